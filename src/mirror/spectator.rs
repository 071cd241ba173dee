//! A steady, upright camera within what the left eye sees.

use glam::{DQuat, DVec3};

use super::report::FrameInfo;
use super::warp::corners;
use crate::camera::{Fov, Pose, View};

/// Seconds for the camera to make up most of a turn, and to widen again after it had to narrow.
const TURNING_TIME: f64 = 0.2;
const WIDENING_TIME: f64 = 1.0;
/// Radians that it may fall behind the head.
const MOST_LAG: f64 = 0.12;
/// The share of the widest crop that it takes at rest, which leaves room to lag and roll.
const CROP: f64 = 0.85;

#[derive(Clone, Copy)]
pub struct Spectator {
    orientation: DQuat,
    /// The tangent of half the vertical angle.
    reach: f64,
    display_time: f64,
}

impl Spectator {
    /// Moves on from `before` to a new frame, within this view and for a window of this width over height.
    pub fn follow(before: Option<Self>, report: &FrameInfo, eye: &View, aspect: f64) -> Self {
        let head = report.head.orientation;
        let (goal, at_rest) = (upright(head), CROP * widest(eye, head, aspect));
        let (orientation, reach) = before.map_or((goal, at_rest), |before| {
            let seconds = (report.display_time - before.display_time).abs();
            let kept = |time: f64| (-seconds / time).exp();
            let lag = (MOST_LAG / goal.angle_between(before.orientation)).min(kept(TURNING_TIME));
            let reach = at_rest + (before.reach - at_rest) * kept(WIDENING_TIME);
            (goal.slerp(before.orientation, lag), reach)
        });
        let reach = reach.min(widest(eye, orientation, aspect)).max(0.05);
        Self { orientation, reach, display_time: report.display_time }
    }

    pub fn view(&self, aspect: f64) -> Option<View> {
        let fov = Fov::from_vertical(2.0 * self.reach.atan(), aspect).ok()?;
        Some(View { pose: Pose::new(DVec3::ZERO, self.orientation), fov })
    }
}

/// Without its roll. Near straight up or down, where level means nothing, the roll fades back in.
fn upright(head: DQuat) -> DQuat {
    let ahead = head * DVec3::NEG_Z;
    let level = Pose::look_at(DVec3::ZERO, ahead, DVec3::Y).map_or(head, |pose| pose.orientation);
    level.slerp(head, ((ahead.y.abs() - 0.9) / 0.09).clamp(0.0, 1.0))
}

/// The largest vertical tangent at which a centred view that faces this way stays inside the eye's.
fn widest(eye: &View, facing: DQuat, aspect: f64) -> f64 {
    let [a, b, c, d] = corners(eye, facing);
    let inward = [a.cross(b), b.cross(d), d.cross(c), c.cross(a)];
    let limits = inward.map(|normal| -normal.z / (normal.x.abs() * aspect + normal.y.abs()));
    limits.into_iter().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(before: Option<Spectator>, display_time: f64, yaw: f64, roll: f64) -> Spectator {
        let head = Pose::from_yaw_pitch_roll(DVec3::ZERO, yaw, 0.0, roll);
        let fov = Fov::from_tangents(-1.2, 0.8, 1.0, -1.0).unwrap();
        let eyes = [View { pose: head, fov }; 2];
        let report =
            FrameInfo { display_time, head, eyes, hands: [None; 2], near: 0.1, object: None };
        Spectator::follow(before, &report, &eyes[0], 2.0)
    }

    #[test]
    fn a_tremor_is_damped_and_a_turn_is_followed() {
        let mut camera = follow(None, 0.0, 0.0, 0.0);
        assert!((camera.reach - CROP * 0.4).abs() < 1e-12);
        for frame in 1..90 {
            let yaw = if frame % 2 == 0 { 0.02 } else { -0.02 };
            camera = follow(Some(camera), f64::from(frame) / 90.0, yaw, 0.3);
            assert!(camera.orientation.angle_between(DQuat::IDENTITY) < 0.002);
        }
        camera = follow(Some(camera), 1.0, 1.0, 0.0);
        assert!(camera.orientation.angle_between(DQuat::from_rotation_y(1.0)) < MOST_LAG + 1e-6);
    }
}
