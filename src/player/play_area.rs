use glam::{DQuat, DVec3, EulerRot};

use crate::camera::{Pose, View};

/// Where in the world the viewer's play area is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "XR origin", alias = "camera rig", alias = "play space")]
pub struct Player {
    /// Takes tracking space to world space. It can be any distance from the world's origin.
    pub origin: Pose,
    /// Metres by which the real floor is above the scene's, for someone seated.
    floor_offset: f64,
    measured: bool,
}

impl Player {
    /// Moves and turns the play area so that `head`, in tracking space, is at `goal` in world
    /// space and faces its way. The floor stays level, so pitch and roll are left to the viewer.
    pub fn stand_at(&mut self, goal: Pose, head: Pose) {
        let yaw = |pose: Pose| pose.orientation.to_euler(EulerRot::YXZ).0;
        let orientation = DQuat::from_rotation_y(yaw(goal) - yaw(head));
        self.origin = Pose::new(goal.position - orientation * head.position, orientation);
    }

    /// Moves the play area so that the viewer, whose `head` is in tracking space, stands on a point
    /// in world space.
    pub fn teleport(&mut self, ground: DVec3, head: Pose) {
        let feet = self.origin.orientation * head.position.with_y(-self.floor_offset);
        self.origin.position = ground - feet;
    }

    /// Turns the viewer to the left by `radians`, about their `head`, which is in tracking space.
    pub fn turn(&mut self, radians: f64, head: Pose) {
        let pivot = self.origin.transform_point(head.position);
        let orientation = (DQuat::from_rotation_y(radians) * self.origin.orientation).normalize();
        self.origin = Pose::new(pivot - orientation * head.position, orientation);
    }

    /// Back to the world's origin, facing -Z, with the eyes' height measured anew.
    pub(super) fn recenter(&mut self, eye_height: Option<f64>, head: Pose) {
        let height = eye_height.unwrap_or(head.position.y);
        self.floor_offset = height - head.position.y;
        self.stand_at(Pose::new(DVec3::Y * height, DQuat::IDENTITY), head);
    }

    /// Lifts a viewer who has just arrived, or whom the program has put back at the start.
    pub(super) fn keep_eye_height(&mut self, eye_height: Option<f64>, head: Pose) {
        if let Some(height) = eye_height.filter(|_| !self.measured || self.origin == Pose::IDENTITY)
        {
            if !std::mem::replace(&mut self.measured, true) {
                self.floor_offset = height - head.position.y;
            }
            self.origin.position.y += self.floor_offset;
        }
    }

    pub(crate) fn world_eyes(&self, eyes: &[View; 2]) -> [View; 2] {
        eyes.map(|eye| View { pose: self.origin * eye.pose, ..eye })
    }
}

/// Radians above the horizon that a pose looks.
pub(crate) fn pitch(pose: Pose) -> f64 {
    (pose.orientation * DVec3::NEG_Z).y.clamp(-1.0, 1.0).asin()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standing_somewhere_puts_the_head_there_and_keeps_the_floor_level() {
        let head = Pose::from_yaw_pitch_roll(DVec3::new(1.0, 1.6, 0.5), 0.7, 0.0, 0.0);
        let goal = Pose::look_at(DVec3::new(10.0, 3.0, 0.0), DVec3::ZERO, DVec3::Y).unwrap();
        let mut player = Player::default();
        player.stand_at(goal, head);
        let in_world = player.origin * head;
        assert!(in_world.position.abs_diff_eq(goal.position, 1e-12));
        assert!((in_world.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-12));
    }
}
