//! Turns the mouse and keyboard into movement of a simulated head and its controllers.

use std::time::Instant;

use glam::{DVec2, DVec3};
use winit::keyboard::KeyCode;

use crate::input::{DesktopInput, DesktopKeys};

const WALKING_SPEED: f64 = 1.4;
const HURRY: f64 = 6.0;
/// Radians a second for the arrow keys, and for each point dragged.
const TURNING_SPEED: f64 = 1.2;
const TURN_PER_POINT: f64 = 0.003;
/// The hands move apart by a factor of e in this many seconds.
const SPREADING_TIME: f64 = 1.5;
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
    desktop_input: DesktopInput,
    /// Pressed since the last frame, which must see even the shortest tap. `None` until one is used.
    tapped: Option<DesktopKeys>,
}

impl Controls {
    pub fn key(&mut self, key: KeyCode, pressed: bool) {
        self.catch_up();
        self.held.retain(|&(held, _)| held != key);
        match key {
            KeyCode::ShiftLeft | KeyCode::ShiftRight => self.hurrying = pressed,
            KeyCode::Home => self.desktop_input.reset |= pressed,
            _ if pressed => {
                if let Some(part) = controller_part(key) {
                    *self.tapped.get_or_insert_default() |= part;
                }
                self.hold(key, TAP);
                self.held.push((key, Instant::now()));
            }
            _ => {}
        }
    }

    pub fn button(&mut self, pressed: bool) {
        self.dragging = pressed;
    }

    pub fn point_at(&mut self, point: DVec2) {
        if let (Some(before), true) = (self.pointer.replace(point), self.dragging) {
            self.desktop_input.turn += (before - point) * TURN_PER_POINT;
        }
    }

    /// When the window loses the keyboard, releases never arrive.
    pub fn let_go(&mut self) {
        self.catch_up();
        *self = Self { desktop_input: self.desktop_input, tapped: self.tapped, ..Self::default() };
    }

    pub fn take_desktop_input(&mut self) -> DesktopInput {
        self.catch_up();
        let held: DesktopKeys =
            self.held.iter().filter_map(|&(key, _)| controller_part(key)).collect();
        let controllers = self.tapped.as_mut().map(|tapped| std::mem::take(tapped) | held);
        DesktopInput { controllers, ..std::mem::take(&mut self.desktop_input) }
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
        let (DesktopInput { walk, turn, spread, .. }, angle) =
            (&mut self.desktop_input, seconds * TURNING_SPEED);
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
            KeyCode::Equal => *spread += seconds / SPREADING_TIME,
            KeyCode::Minus => *spread -= seconds / SPREADING_TIME,
            _ => {}
        }
    }
}

fn controller_part(key: KeyCode) -> Option<DesktopKeys> {
    Some(match key {
        KeyCode::KeyF => DesktopKeys::TRIGGER,
        KeyCode::KeyG => DesktopKeys::SQUEEZE,
        KeyCode::KeyH => DesktopKeys::LEFT_SQUEEZE,
        KeyCode::KeyT => DesktopKeys::FORWARD,
        KeyCode::KeyY => DesktopKeys::LEFT_FORWARD,
        KeyCode::KeyZ => DesktopKeys::LEFT,
        KeyCode::KeyX => DesktopKeys::RIGHT,
        KeyCode::KeyR => DesktopKeys::PRIMARY,
        KeyCode::KeyB => DesktopKeys::SECONDARY,
        _ => return None,
    })
}
