use glam::{DQuat, DVec3, EulerRot};

use crate::camera::{Pose, View};

/// Where in the world the viewer's play area is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "XR origin", alias = "camera rig", alias = "play space")]
pub struct Player {
    /// Takes tracking space to world space. It can be any distance from the world's origin.
    ///
    /// If it is still the identity when a real headset is first worn, it is set as
    /// [`return_to_start`](Self::return_to_start) describes. Any other value is kept.
    pub origin: Pose,
    /// Metres by which the real floor is above the scene's, for someone seated.
    floor_offset: f64,
    /// The origin before and after the viewer was placed, which waits until the headset is worn.
    start: Option<[Pose; 2]>,
    /// The part of `origin` that makes up for where the viewer stood and faced in their room.
    alignment: Option<Pose>,
    /// The pose last given to `look_from`, and the origin that it gave.
    viewpoint: Option<(Pose, Pose)>,
}

impl Player {
    /// Moves and turns the play area so that `head`, in tracking space, is at `goal` in world
    /// space and faces its way. The floor stays level, so pitch and roll are left to the viewer.
    pub fn stand_at(&mut self, goal: Pose, head: Pose) {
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

    /// Puts the viewer back at the start, as soon as the headset is being worn.
    ///
    /// On a real headset, under any [`Placement`](crate::Placement) but `World`, they then stand at
    /// the world's origin and face -Z, wherever they are in their room. Otherwise
    /// [`origin`](Self::origin) is the identity. A seated height is measured again.
    #[doc(alias = "recenter", alias = "respawn")]
    pub fn return_to_start(&mut self) {
        *self = Self::default();
    }

    /// Like [`stand_at`](Self::stand_at), but done again at the start if that is still to come,
    /// since until then `head` is that of a headset on a desk.
    pub(crate) fn look_from(&mut self, goal: Pose, head: Pose) {
        self.stand_at(goal, head);
        self.viewpoint = Some((goal, self.origin));
    }

    /// Puts the viewer at the world's origin, facing -Z, and measures the eyes' height again.
    pub(super) fn recenter(&mut self, eye_height: Option<f64>, head: Pose) {
        self.floor_offset = eye_height.map_or(0.0, |height| height - head.position.y);
        self.origin = *self.alignment.insert(alignment(head));
        self.origin.position.y += self.floor_offset;
    }

    /// Places the viewer, if they have yet to start, and says whether it did. With `align` they
    /// face the scene, unless the program has already moved the play area.
    pub(super) fn start(&mut self, align: bool, eye_height: Option<f64>, head: Pose) -> bool {
        if self.start.is_some() {
            return false;
        }
        let (before, goal) = (self.origin, self.current_viewpoint());
        self.recenter(eye_height, head);
        if let Some(goal) = goal {
            self.look_from(goal, head);
        } else if !align || before != Pose::IDENTITY {
            (self.origin, self.alignment) = (before, None);
            self.origin.position.y += self.floor_offset;
        }
        self.start = Some([before, self.origin]);
        true
    }

    /// Lets the viewer start again, unless they have been moved since they last did.
    pub(super) fn undo_start(&mut self) {
        match self.start {
            _ if self.current_viewpoint().is_some() => self.start = None,
            Some([before, after]) if after == self.origin => {
                (self.origin, self.start) = (before, None)
            }
            _ => {}
        }
    }

    /// The pose last given to `look_from`, unless the play area has moved since.
    fn current_viewpoint(&self) -> Option<Pose> {
        self.viewpoint.filter(|(_, origin)| *origin == self.origin).map(|(goal, _)| goal)
    }

    /// After the runtime has recentred, the old alignment would turn the viewer away again.
    pub(super) fn realign(&mut self, head: Pose) {
        if let Some(old) = &mut self.alignment {
            self.origin = self.origin * old.inverse() * alignment(head);
            *old = alignment(head);
        }
    }

    /// Lifts or lowers the viewer where they stand.
    pub(super) fn set_eye_height(&mut self, eye_height: Option<f64>, head: Pose) {
        let offset = eye_height.map_or(0.0, |height| height - head.position.y);
        self.origin.position.y += offset - std::mem::replace(&mut self.floor_offset, offset);
    }

    /// Lifts a seated viewer again after the program has reset the origin.
    pub(super) fn keep_eye_height(&mut self) {
        if self.origin == Pose::IDENTITY {
            self.origin.position.y += self.floor_offset;
        }
    }

    pub(crate) fn world_eyes(&self, eyes: &[View; 2]) -> [View; 2] {
        eyes.map(|eye| View { pose: self.origin * eye.pose, ..eye })
    }
}

fn yaw(pose: Pose) -> f64 {
    pose.orientation.to_euler(EulerRot::YXZ).0
}

/// The horizontal move and turn that put `head` above the origin, facing -Z.
fn alignment(head: Pose) -> Pose {
    Pose::new(head.position.with_y(0.0), DQuat::from_rotation_y(yaw(head))).inverse()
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
