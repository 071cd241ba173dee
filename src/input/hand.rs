use glam::Vec2;

use crate::camera::Pose;

/// A trigger or a squeeze counts as a button from the first value up, and until it falls below the
/// second. This hysteresis keeps a trembling finger from pressing it again and again.
pub const PRESS_THRESHOLDS: (f32, f32) = (0.7, 0.4);

/// One of the viewer's hands. `side as usize` is its place in [`Input::hands`](crate::Input::hands).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "Handedness")]
pub enum Side {
    /// The left hand.
    Left,
    /// The right hand.
    Right,
}

impl Side {
    /// Left, then right.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The opposite hand.
    #[must_use]
    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// Something on a controller that is either down or up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Button {
    /// The trigger, pulled most of the way; a pinch, for a bare hand.
    Trigger,
    /// The grip, squeezed most of the way; a fist, for a bare hand.
    Squeeze,
    /// The stick or trackpad, pushed in.
    Stick,
    /// A or X.
    Primary,
    /// B or Y.
    Secondary,
    /// The menu button. Many controllers have one on the left alone.
    Menu,
}

impl Button {
    pub(crate) const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// For each side, a vibration that is asked for: its strength from 0 to 1, and its seconds.
pub type Haptics = [Option<(f32, f64)>; 2];

/// A joint of a tracked hand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Joint {
    /// In tracking space. -Z runs along the bone to the fingertip, and +Y out of the hand's back.
    pub pose: Pose,
    /// Metres from the joint to the skin.
    pub radius: f32,
}

/// A controller or a bare hand, at the same predicted time as the eyes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "Controller")]
pub struct Hand {
    /// Where to put something that is held, in tracking space: the middle of the fist, with -Z
    /// running through it from the little finger to the thumb, and +X to the right.
    pub grip: Pose,
    /// Where to point from, in tracking space. It points along its -Z.
    pub aim: Pose,
    /// From 0, at rest, to 1.
    pub trigger: f32,
    /// From 0, at rest, to 1.
    pub squeeze: f32,
    /// The stick, from -1 to 1: +X is right and +Y is forward. A Vive wand's trackpad counts only
    /// while it is clicked.
    #[doc(alias = "thumbstick", alias = "joystick")]
    pub stick: Vec2,
    /// Where the system tracks fingers, OpenXR's joints: the palm, the wrist, four for the thumb,
    /// then five for each finger from the index on. Each digit runs from the wrist to its tip.
    pub joints: Option<[Joint; 26]>,
    /// Each [`Button::bit`] that is down.
    pub(crate) buttons: u8,
    /// Those that were down a frame ago.
    pub(crate) buttons_before: u8,
}

impl Hand {
    /// Whether the button is down.
    #[doc(alias = "is_down")]
    pub fn held(&self, button: Button) -> bool {
        self.buttons & button.bit() != 0
    }

    /// Whether the button went down since the last frame.
    #[doc(alias = "just_pressed")]
    pub fn pressed(&self, button: Button) -> bool {
        self.buttons & !self.buttons_before & button.bit() != 0
    }

    /// Whether the button came up since the last frame.
    #[doc(alias = "just_released")]
    pub fn released(&self, button: Button) -> bool {
        !self.buttons & self.buttons_before & button.bit() != 0
    }

    /// Puts a button down or up, for [`App::pretend_hand`](crate::App::pretend_hand). The trigger
    /// and the squeeze go all the way.
    pub fn set(&mut self, button: Button, down: bool) {
        match button {
            Button::Trigger => self.trigger = down.into(),
            Button::Squeeze => self.squeeze = down.into(),
            _ => {}
        }
        self.set_bit(button, down);
    }

    fn set_bit(&mut self, button: Button, down: bool) {
        self.buttons = self.buttons & !button.bit() | if down { button.bit() } else { 0 };
    }

    /// Updates the button states, given the buttons that were down in the previous frame.
    pub(super) fn update_buttons(&mut self, before: u8) {
        self.buttons_before = before;
        for (button, value) in [(Button::Trigger, self.trigger), (Button::Squeeze, self.squeeze)] {
            self.set_bit(
                button,
                value
                    >= if before & button.bit() == 0 {
                        PRESS_THRESHOLDS.0
                    } else {
                        PRESS_THRESHOLDS.1
                    },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trembling_pull_is_one_press_and_one_release() {
        let mut before = 0;
        let seen = [0.0, 0.5, 0.75, 0.65, 0.75, 0.5, 0.3, 0.5].map(|trigger| {
            let mut hand = Hand { trigger, ..Hand::default() };
            hand.update_buttons(before);
            before = hand.buttons;
            match [Hand::pressed, Hand::held, Hand::released].map(|is| is(&hand, Button::Trigger)) {
                [true, true, false] => 'v',
                [false, true, false] => '_',
                [false, false, true] => '^',
                [false, false, false] => '-',
                _ => '?',
            }
        });
        assert_eq!(String::from_iter(seen), "--v___^-");
    }
}
