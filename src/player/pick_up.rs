//! Notices a headset being picked up from a desk and put on. Some runtimes give a session the focus
//! while the headset is still lying there, and have no other way to say that it is worn.

use glam::DVec3;

use crate::camera::Pose;

/// Metres. A headset below this height is probably not on a head.
const MAX_DESK_HEIGHT: f64 = 1.0;
const MIN_RISE: f64 = 0.2;
/// It counts as worn once it has stayed level and nearly still for this many seconds.
const STEADY_SECONDS: f64 = 0.7;
const STEADY_METERS: f64 = 0.05;
const STEADY_DEGREES: f64 = 15.0;
const MAX_TILT_DEGREES: f64 = 25.0;

pub(super) struct PickUp {
    desk_height: f64,
    /// The pose that the head has stayed near, and for how many seconds.
    steady: (Pose, f64),
}

impl PickUp {
    /// `None` if the head is too high to be on a desk.
    pub fn expect(head: Pose) -> Option<Self> {
        let desk_height = head.position.y;
        (desk_height < MAX_DESK_HEIGHT).then_some(Self { desk_height, steady: (head, 0.0) })
    }

    /// Returns true once the headset seems to be on. `delta` is in seconds.
    pub fn update(&mut self, head: Pose, delta: f64) -> bool {
        let (anchor, seconds) = self.steady;
        let still = anchor.position.distance(head.position) < STEADY_METERS
            && anchor.orientation.angle_between(head.orientation) < STEADY_DEGREES.to_radians();
        let level = (head.orientation * DVec3::Y).y > MAX_TILT_DEGREES.to_radians().cos();
        let risen = head.position.y > self.desk_height + MIN_RISE;
        self.steady = if still && level && risen { (anchor, seconds + delta) } else { (head, 0.0) };
        self.steady.1 >= STEADY_SECONDS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_headset_is_on_once_it_is_higher_and_level_and_still() {
        let at = |x, y, pitch| Pose::from_yaw_pitch_roll(DVec3::new(x, y, 0.0), 0.0, pitch, 0.0);
        let is_put_on = |head: &dyn Fn(f64) -> Pose| {
            let mut pick_up = PickUp::expect(at(0.0, 0.8, 0.0)).expect("a desk's height");
            (0..20).any(|frame| pick_up.update(head(f64::from(frame) * 0.1), 0.1))
        };
        assert!(is_put_on(&|_| at(0.5, 1.2, 0.1)));
        assert!(!is_put_on(&|_| at(0.5, 0.9, 0.0)), "it was only slid along");
        assert!(!is_put_on(&|_| at(0.5, 1.2, -1.0)), "it is held face down");
        assert!(!is_put_on(&|seconds| at(0.3 * seconds, 1.2, 0.0)), "it is being carried");
        assert!(PickUp::expect(at(0.0, 1.15, 0.0)).is_none());
    }
}
