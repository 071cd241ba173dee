//! The ways to open and close the menu.

use crate::camera::Pose;
use crate::glam::DVec3;
use crate::{Button, Event, Frame, Hand, Side};

/// Some runtimes keep the menu button, so a tap of B or Y does as well. Holding it recentres.
const TAP_SECONDS: f64 = 0.4;
const PALM_SECONDS: f64 = 1.0;
const PALM: usize = 0;
const FINGERTIPS: [usize; 4] = [10, 15, 20, 25];
/// Metres from the palm, beyond which a finger counts as straight.
const STRAIGHT_FINGER: f64 = 0.06;

#[derive(Default)]
pub struct Toggle {
    button_seconds: Option<f64>,
    palm_seconds: f64,
}

impl Toggle {
    /// Whether the user has just asked for it.
    pub fn update(&mut self, frame: &Frame<'_>) -> bool {
        let is_held = |button| frame.input.hands.iter().flatten().any(|hand| hand.held(button));
        // One button may be bound as both.
        let step = if is_held(Button::Menu) { f64::INFINITY } else { frame.delta };
        let held_for = self.button_seconds.take();
        self.button_seconds = is_held(Button::Secondary).then(|| held_for.unwrap_or(0.0) + step);
        let is_released =
            frame.input.hands.iter().flatten().any(|hand| hand.released(Button::Secondary));
        let is_tapped = is_released && held_for.is_some_and(|seconds| seconds < TAP_SECONDS);

        let before = self.palm_seconds;
        let is_shown =
            frame.input.hand(Side::Left).is_some_and(|hand| shows_palm(hand, frame.input.head));
        self.palm_seconds = if is_shown { before + frame.delta } else { 0.0 };

        let is_key = |event: &Event| matches!(event, Event::Key('m' | 'M'));
        is_tapped
            || before < PALM_SECONDS && self.palm_seconds >= PALM_SECONDS
            || Side::BOTH.into_iter().any(|side| frame.input.pressed(side, Button::Menu))
            || !frame.is_typing() && frame.events.iter().any(is_key)
    }
}

/// The hand is open, in view, and its palm faces the head.
fn shows_palm(hand: &Hand, head: Pose) -> bool {
    let Some(joints) = &hand.joints else { return false };
    let palm = joints[PALM].pose;
    let to_head = (head.position - palm.position).normalize_or_zero();
    FINGERTIPS
        .iter()
        .all(|&tip| joints[tip].pose.position.distance(palm.position) > STRAIGHT_FINGER)
        && (palm.orientation * DVec3::NEG_Y).dot(to_head) > 0.8
        && (head.orientation * DVec3::Z).dot(to_head) > 0.8
}
