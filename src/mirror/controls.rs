//! Turns the mouse and keyboard into movement of a simulated head.

use std::time::Instant;

use glam::{DVec2, DVec3};
use winit::keyboard::KeyCode;

use crate::input::Steering;

const WALKING_SPEED: f64 = 1.4;
const HURRY: f64 = 6.0;
/// Radians a second for the arrow keys, and for each pixel dragged.
const TURNING_SPEED: f64 = 1.2;
const TURN_PER_PIXEL: f64 = 0.003;
/// Seconds that a press counts for at once, so that the shortest tap does something.
const TAP: f64 = 0.05;

/// Movement follows how long keys were held, not how many frames saw them.
#[derive(Default)]
pub struct Controls {
    /// Each with the time up to which it has been counted.
    held: Vec<(KeyCode, Instant)>,
    hurrying: bool,
    dragging: bool,
    pointer: Option<DVec2>,
    steering: Steering,
}

impl Controls {
    pub fn key(&mut self, key: KeyCode, pressed: bool) {
        self.catch_up();
        self.held.retain(|&(held, _)| held != key);
        match key {
            KeyCode::ShiftLeft | KeyCode::ShiftRight => self.hurrying = pressed,
            KeyCode::Home => self.steering.reset |= pressed,
            _ if pressed => {
                self.hold(key, TAP);
                self.held.push((key, Instant::now()));
            }
            _ => {}
        }
    }

    pub fn button(&mut self, pressed: bool) {
        self.dragging = pressed;
    }

    pub fn point_at(&mut self, pixel: DVec2) {
        if let (Some(before), true) = (self.pointer.replace(pixel), self.dragging) {
            self.steering.turn += (before - pixel) * TURN_PER_PIXEL;
        }
    }

    /// When the window loses the keyboard, releases never arrive.
    pub fn let_go(&mut self) {
        *self = Self { steering: self.take_steering(), ..Self::default() };
    }

    pub fn take_steering(&mut self) -> Steering {
        self.catch_up();
        std::mem::take(&mut self.steering)
    }

    fn catch_up(&mut self) {
        for i in 0..self.held.len() {
            let (now, (key, since)) = (Instant::now(), self.held[i]);
            self.held[i].1 = now;
            self.hold(key, (now - since).as_secs_f64());
        }
    }

    fn hold(&mut self, key: KeyCode, seconds: f64) {
        let step = seconds * WALKING_SPEED * if self.hurrying { HURRY } else { 1.0 };
        let (Steering { walk, turn, .. }, angle) = (&mut self.steering, seconds * TURNING_SPEED);
        match key {
            KeyCode::KeyW => *walk += DVec3::NEG_Z * step,
            KeyCode::KeyS => *walk += DVec3::Z * step,
            KeyCode::KeyA => *walk += DVec3::NEG_X * step,
            KeyCode::KeyD => *walk += DVec3::X * step,
            KeyCode::KeyQ => *walk += DVec3::NEG_Y * step,
            KeyCode::KeyE => *walk += DVec3::Y * step,
            KeyCode::ArrowLeft => turn.x += angle,
            KeyCode::ArrowRight => turn.x -= angle,
            KeyCode::ArrowUp => turn.y += angle,
            KeyCode::ArrowDown => turn.y -= angle,
            _ => {}
        }
    }
}
