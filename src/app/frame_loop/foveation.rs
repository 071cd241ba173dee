//! Decides how the eyes' picture is divided, and where the fovea is in each frame.

use glam::{DVec3, FloatExt};

use crate::app::{Foveation, Settings};
use crate::headset::HeadsetInfo;
use crate::render::{EyeLayout, Fovea};

/// Degrees, at the usual strength: how far the picture is wholly sharp, and from where it is coarse.
const FIXED_ANGLES: [f64; 2] = [26.0, 31.0];
const GAZE_ANGLES: [f64; 2] = [12.5, 16.5];
/// A blink is shorter than the first. After that the fovea takes the second to become the fixed one.
const HOLD_SECONDS: f64 = 0.5;
const FALLBACK_SECONDS: f64 = 0.5;
/// An eye turns no further than the first. A tracker that says more than the second has failed.
const MAX_GAZE_DEGREES: f64 = 50.0;
const IMPOSSIBLE_GAZE_DEGREES: f64 = 80.0;

pub struct FoveaTracker {
    pub follows_gaze: bool,
    /// Multiplies the angles.
    width: f64,
    periphery_scale: f64,
    /// In head space.
    last_gaze: DVec3,
    seconds_lost: f64,
}

impl FoveaTracker {
    /// `None` unless the picture is foveated by us, and not by the runtime.
    pub fn new(settings: &Settings, headset: &HeadsetInfo) -> Option<Self> {
        let follows_gaze = match settings.foveation {
            Foveation::Auto if headset.has_gaze && headset.inset_size.is_none() => true,
            Foveation::Auto | Foveation::Off => return None,
            Foveation::Fixed => false,
            Foveation::Gaze => headset.has_gaze,
        };
        if settings.foveation == Foveation::Gaze && !follows_gaze {
            log::warn!("{} does not track the eyes, so foveation is fixed", headset.name);
        }
        Some(Self::with_strength(follows_gaze, settings.foveation_strength))
    }

    fn with_strength(follows_gaze: bool, strength: f64) -> Self {
        Self {
            follows_gaze,
            width: 1.25.lerp(0.75, strength),
            periphery_scale: 0.75.lerp(0.25, strength) * if follows_gaze { 0.8 } else { 1.0 },
            last_gaze: DVec3::NEG_Z,
            seconds_lost: f64::INFINITY,
        }
    }

    pub fn layout(&self) -> EyeLayout {
        let widest_fovea = (self.width * FIXED_ANGLES[1]).to_radians();
        EyeLayout::Foveated { periphery_scale: self.periphery_scale, widest_fovea }
    }

    /// The fovea in head space, given the gaze there and the seconds since the last call.
    pub fn update(&mut self, gaze: Option<DVec3>, seconds: f64) -> Fovea {
        let off_center = |gaze: DVec3| gaze.angle_between(DVec3::NEG_Z).to_degrees();
        self.seconds_lost += seconds;
        if let Some(gaze) = gaze.filter(|&it| off_center(it) < IMPOSSIBLE_GAZE_DEGREES) {
            self.last_gaze = DVec3::NEG_Z.rotate_towards(gaze, MAX_GAZE_DEGREES.to_radians());
            self.seconds_lost = 0.0;
        }
        let fallen = ((self.seconds_lost - HOLD_SECONDS) / FALLBACK_SECONDS).clamp(0.0, 1.0);
        let eased = fallen * fallen * (3.0 - 2.0 * fallen);
        let [inner, outer] = [0, 1]
            .map(|it| (self.width * GAZE_ANGLES[it].lerp(FIXED_ANGLES[it], eased)).to_radians());
        Fovea { direction: self.last_gaze.lerp(DVec3::NEG_Z, eased).normalize(), inner, outer }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn looking(degrees_left: f64) -> DVec3 {
        DVec3::new(-degrees_left.to_radians().sin(), 0.0, -degrees_left.to_radians().cos())
    }

    #[test]
    fn a_blink_holds_the_fovea_and_a_loss_slides_it_to_the_fixed_one() {
        let mut tracker = FoveaTracker::with_strength(true, 0.5);
        let fixed = tracker.update(None, 0.01);
        assert_eq!(fixed.direction, DVec3::NEG_Z);
        let tracked = tracker.update(Some(looking(30.0)), 0.01);
        assert!(tracked.direction.abs_diff_eq(looking(30.0), 1e-9) && tracked.outer < fixed.inner);

        let lost = Vec::from_iter((0..120).map(|_| tracker.update(None, 0.01)));
        assert!(lost[..40].iter().all(|&it| it == tracked));
        assert_eq!(lost[119], fixed);
        for [before, after] in lost.array_windows() {
            let moved = before.direction.angle_between(after.direction)
                + (after.outer - before.outer).abs();
            assert!(moved.to_degrees() < 1.5, "{before:?} {after:?}");
        }
    }

    #[test]
    fn a_gaze_far_to_one_side_is_limited_and_one_that_no_eye_could_have_is_ignored() {
        let mut tracker = FoveaTracker::with_strength(true, 0.5);
        for gaze in [looking(70.0), looking(-170.0), DVec3::NAN] {
            assert!(tracker.update(Some(gaze), 0.01).direction.abs_diff_eq(looking(50.0), 1e-9));
        }
    }
}
