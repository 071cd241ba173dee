//! Makes force sensors and trackpads behave like the grips and sticks of other controllers.

use glam::Vec2;

use crate::input::PRESS_THRESHOLDS;

/// The forces at which a squeeze is pressed and released. The usual 0.7 is tiring to hold.
const FORCE_THRESHOLDS: (f32, f32) = (0.4, 0.1);
/// A click within this distance of a trackpad's centre has no direction.
const TRACKPAD_CENTER: f32 = 0.4;

/// A piecewise linear map from 0 to 1, which takes the force thresholds to the usual ones.
pub fn squeeze_from_force(force: f32) -> f32 {
    let release = Vec2::new(FORCE_THRESHOLDS.1, PRESS_THRESHOLDS.1);
    let press = Vec2::new(FORCE_THRESHOLDS.0, PRESS_THRESHOLDS.0);
    let (from, to) = match force {
        _ if force < release.x => (Vec2::ZERO, release),
        _ if force < press.x => (release, press),
        _ => (press, Vec2::ONE),
    };
    from.y + (to.y - from.y) * (force - from.x) / (to.x - from.x)
}

/// A click away from the centre counts as a full push of the stick in that direction.
pub fn stick_from_trackpad(position: Vec2) -> Option<Vec2> {
    (position.length() >= TRACKPAD_CENTER).then(|| position.normalize())
}
