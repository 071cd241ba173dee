//! The simulated headset's controllers, which are held in front of the head.

use glam::{DVec3, Vec2};

use crate::camera::Pose;
use crate::input::{Button, DesktopInput, DesktopKeys, Hand, Side};

/// Metres from the head to the middle of the two hands.
const HELD_AT: DVec3 = DVec3::new(0.0, -0.22, -0.4);
/// Metres ahead at which each hand's aim crosses the line of sight.
const FOCUS: f64 = 2.0;
/// Radians by which a controller's handle rises above its aim.
const HANDLE_TILT: f64 = 0.9;

#[derive(Default)]
pub struct SimulatedHands {
    /// `None` until one is used.
    keys: Option<DesktopKeys>,
    /// The logarithm of how much further apart they are than at first.
    spread: f64,
}

impl SimulatedHands {
    pub fn apply_desktop_input(&mut self, desktop_input: DesktopInput) {
        self.keys = desktop_input.controllers.or(self.keys);
        self.spread = (self.spread + desktop_input.spread).clamp(-1.5, 1.5);
        if desktop_input.reset {
            self.spread = 0.0;
        }
    }

    pub fn hands(&self, head: Pose) -> [Option<Hand>; 2] {
        Side::BOTH.map(|side| self.keys.map(|keys| self.hand(head, side, keys)))
    }

    fn hand(&self, head: Pose, side: Side, keys: DesktopKeys) -> Hand {
        let across = if side == Side::Left { -0.18 } else { 0.18 } * self.spread.exp();
        let aim = Pose::look_at(HELD_AT + DVec3::X * across, DVec3::NEG_Z * FOCUS, DVec3::Y);
        let aim = head * aim.unwrap_or_default();
        let grip =
            aim * Pose::from_yaw_pitch_roll(DVec3::new(0.0, -0.02, 0.06), 0.0, HANDLE_TILT, 0.0);
        let value = |key| f32::from(keys.contains(key));
        let mut hand = Hand { grip, aim, ..Hand::default() };
        if side == Side::Left {
            hand.squeeze = value(DesktopKeys::LEFT_SQUEEZE);
            hand.stick.y = value(DesktopKeys::LEFT_FORWARD);
        } else {
            hand.trigger = value(DesktopKeys::TRIGGER);
            hand.squeeze = value(DesktopKeys::SQUEEZE);
            let sideways = value(DesktopKeys::RIGHT) - value(DesktopKeys::LEFT);
            hand.stick = Vec2::new(sideways, value(DesktopKeys::FORWARD));
            hand.set(Button::Primary, keys.contains(DesktopKeys::PRIMARY));
            hand.set(Button::Secondary, keys.contains(DesktopKeys::SECONDARY));
        }
        hand
    }
}
