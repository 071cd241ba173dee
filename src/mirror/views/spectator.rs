//! The spectator view's camera: smoothed, level, and always inside the left eye's field of view.

use glam::{DQuat, DVec3};

use super::snapshot::FrameInfo;
use super::warp::corners;
use crate::camera::{Fov, Pose, View};

/// Time constants in seconds, for following a turn and for widening again after narrowing.
const TURNING_TIME: f64 = 0.2;
const WIDENING_TIME: f64 = 1.0;
/// How far the camera may lag behind the head, in radians.
const MAX_LAG: f64 = 0.12;
/// The fraction of the widest possible view that is used at rest, leaving a margin for lag and
/// roll.
const CROP: f64 = 0.85;

#[derive(Clone, Copy)]
pub struct Spectator {
    orientation: DQuat,
    /// The tangent of half the vertical angle.
    tan_half_fov: f64,
    display_time: f64,
}

impl Spectator {
    /// Advances `previous` to a new frame, staying inside `eye`, for a window of this aspect ratio.
    pub fn follow(previous: Option<Self>, frame: &FrameInfo, eye: &View, aspect: f64) -> Self {
        let head = frame.head.orientation;
        let (target, at_rest) = (upright(head), CROP * max_tan_half_fov(eye, head, aspect));
        let (orientation, tan_half_fov) = previous.map_or((target, at_rest), |previous| {
            let seconds = (frame.display_time - previous.display_time).abs();
            let decay = |time: f64| (-seconds / time).exp();
            let lag =
                (MAX_LAG / target.angle_between(previous.orientation)).min(decay(TURNING_TIME));
            let tan_half_fov = at_rest + (previous.tan_half_fov - at_rest) * decay(WIDENING_TIME);
            (target.slerp(previous.orientation, lag), tan_half_fov)
        });
        let tan_half_fov = tan_half_fov.min(max_tan_half_fov(eye, orientation, aspect)).max(0.05);
        Self { orientation, tan_half_fov, display_time: frame.display_time }
    }

    pub fn view(&self, aspect: f64) -> Option<View> {
        let fov = Fov::from_vertical(2.0 * self.tan_half_fov.atan(), aspect).ok()?;
        Some(View { pose: Pose::new(DVec3::ZERO, self.orientation), fov })
    }
}

/// Removes the roll. Near straight up or down, where level is undefined, the roll fades back in.
fn upright(head: DQuat) -> DQuat {
    let ahead = head * DVec3::NEG_Z;
    let level = Pose::look_at(DVec3::ZERO, ahead, DVec3::Y).map_or(head, |pose| pose.orientation);
    level.slerp(head, ((ahead.y.abs() - 0.9) / 0.09).clamp(0.0, 1.0))
}

/// The largest vertical tangent at which a centred view that faces this way stays inside the eye's.
fn max_tan_half_fov(eye: &View, facing: DQuat, aspect: f64) -> f64 {
    let [a, b, c, d] = corners(eye, facing);
    let inward = [a.cross(b), b.cross(d), d.cross(c), c.cross(a)];
    let limits = inward.map(|normal| -normal.z / (normal.x.abs() * aspect + normal.y.abs()));
    limits.into_iter().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(previous: Option<Spectator>, display_time: f64, yaw: f64, roll: f64) -> Spectator {
        let head = Pose::from_yaw_pitch_roll(DVec3::ZERO, yaw, 0.0, roll);
        let fov = Fov::from_tangents(-1.2, 0.8, 1.0, -1.0).unwrap();
        let eyes = [View { pose: head, fov }; 2];
        let frame = FrameInfo {
            display_time,
            head,
            eyes,
            hands: [None; 2],
            near: 0.1,
            insets: None,
            object: None,
        };
        Spectator::follow(previous, &frame, &eyes[0], 2.0)
    }

    #[test]
    fn jitter_is_damped_and_a_turn_is_followed() {
        let mut camera = follow(None, 0.0, 0.0, 0.0);
        assert!((camera.tan_half_fov - CROP * 0.4).abs() < 1e-12);
        for frame in 1..90 {
            let yaw = if frame % 2 == 0 { 0.02 } else { -0.02 };
            camera = follow(Some(camera), f64::from(frame) / 90.0, yaw, 0.3);
            assert!(camera.orientation.angle_between(DQuat::IDENTITY) < 0.002);
        }
        camera = follow(Some(camera), 1.0, 1.0, 0.0);
        assert!(camera.orientation.angle_between(DQuat::from_rotation_y(1.0)) < MAX_LAG + 1e-6);
    }
}
