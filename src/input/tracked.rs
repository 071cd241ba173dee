use super::{Button, Hand, Side};
use crate::camera::{Pose, View};

/// Where the viewer is predicted to be when a frame is displayed.
///
/// Poses are in *tracking space*: metres, +Y up, the origin on the floor of the play area.
/// [`Player::origin`](crate::Player::origin) takes them to world space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// Between the eyes, looking along its -Z.
    pub head: Pose,
    /// Left, then right.
    pub eyes: [View; 2],
    /// Left, then right. A hand is absent while it is not tracked, or another program has the focus.
    pub hands: [Option<Hand>; 2],
}

impl Input {
    pub(crate) fn new(eyes: [View; 2]) -> Self {
        let [left, right] = eyes.map(|eye| eye.pose);
        let orientation = left.orientation.slerp(right.orientation, 0.5);
        let head = Pose::new(left.position.midpoint(right.position), orientation);
        Self { head, eyes, hands: [None, None] }
    }

    /// `buttons` carries each hand's buttons from one frame to the next.
    pub(crate) fn with_hands(mut self, hands: [Option<Hand>; 2], buttons: &mut [u8; 2]) -> Self {
        self.hands = hands;
        for (hand, buttons) in self.hands.iter_mut().zip(buttons) {
            *buttons = hand.as_mut().map_or(0, |hand| {
                hand.update_buttons(*buttons);
                hand.buttons
            });
        }
        self
    }

    /// One hand, if it is there.
    pub fn hand(&self, side: Side) -> Option<&Hand> {
        self.hands[side as usize].as_ref()
    }

    /// Whether that hand is there, and its button went down since the last frame.
    pub fn pressed(&self, side: Side, button: Button) -> bool {
        self.hand(side).is_some_and(|hand| hand.pressed(button))
    }
}

/// What a runtime says about its wearer in one frame.
#[derive(Clone, Copy)]
pub struct Presence {
    /// Whether the headset is on a head, as far as the runtime knows, and the session has the focus.
    pub worn: bool,
    /// Whether the origin of tracking space has moved since the previous frame.
    pub recentered: bool,
}
