//! Turns the mouse and keyboard into movement of a simulated head and its controllers.

use std::time::Instant;

use glam::{DVec2, DVec3};
use winit::keyboard::KeyCode;

use crate::input::{DesktopInput, DesktopKeys};

const WALKING_SPEED: f64 = 1.4;
const SPRINT_FACTOR: f64 = 6.0;
/// Radians per second for the arrow keys, and radians per logical pixel of a drag.
const TURNING_SPEED: f64 = 1.2;
const DRAG_SENSITIVITY: f64 = 0.003;
/// The hands move apart by a factor of e in this many seconds.
const SPREADING_TIME: f64 = 1.5;
/// A key press counts for this many seconds at once, so that the shortest tap has an effect.
const TAP_SECONDS: f64 = 0.05;

/// Movement follows how long keys were held, not how many frames saw them.
#[derive(Default)]
pub struct Controls {
    /// Each held key, with the time up to which its movement has been applied.
    held: Vec<(KeyCode, Instant)>,
    sprinting: bool,
    /// The logical pixels that the mouse has moved since its button went down.
    dragged: Option<f64>,
    pointer: Option<DVec2>,
    desktop_input: DesktopInput,
    /// Keys pressed since the last frame, so that no tap is missed. `None` until the first one.
    tapped: Option<DesktopKeys>,
}

impl Controls {
    pub fn key(&mut self, key: KeyCode, pressed: bool) {
        self.advance();
        self.held.retain(|&(held, _)| held != key);
        match key {
            KeyCode::ShiftLeft | KeyCode::ShiftRight => self.sprinting = pressed,
            KeyCode::Home => self.desktop_input.reset |= pressed,
            _ if pressed => {
                if let Some(button) = controller_key(key) {
                    *self.tapped.get_or_insert_default() |= button;
                }
                self.apply_key(key, TAP_SECONDS);
                self.held.push((key, Instant::now()));
            }
            _ => {}
        }
    }

    pub fn button(&mut self, pressed: bool) {
        const CLICK_SLACK: f64 = 4.0;
        let before = std::mem::replace(&mut self.dragged, pressed.then_some(0.0));
        self.desktop_input.mouse.is_down |= pressed;
        self.desktop_input.mouse.clicked |= !pressed && before.is_some_and(|it| it < CLICK_SLACK);
    }

    pub fn turn_wheel(&mut self, notches: f32) {
        self.desktop_input.mouse.wheel += notches;
    }

    pub fn move_pointer(&mut self, point: DVec2) {
        if let (Some(before), Some(dragged)) = (self.pointer.replace(point), &mut self.dragged) {
            *dragged += before.distance(point);
            self.desktop_input.turn += (before - point) * DRAG_SENSITIVITY;
        }
    }

    /// For when the window loses focus, after which no key release arrives.
    pub fn release_all(&mut self) {
        self.advance();
        *self = Self { desktop_input: self.desktop_input, tapped: self.tapped, ..Self::default() };
    }

    pub fn take_desktop_input(&mut self) -> DesktopInput {
        self.advance();
        let held: DesktopKeys =
            self.held.iter().filter_map(|&(key, _)| controller_key(key)).collect();
        let controllers = self.tapped.as_mut().map(|tapped| std::mem::take(tapped) | held);
        self.desktop_input.mouse.is_down |= self.dragged.is_some();
        DesktopInput { controllers, ..std::mem::take(&mut self.desktop_input) }
    }

    fn advance(&mut self) {
        for i in 0..self.held.len() {
            let (now, (key, since)) = (Instant::now(), self.held[i]);
            self.held[i].1 = now;
            self.apply_key(key, (now - since).as_secs_f64());
        }
    }

    fn apply_key(&mut self, key: KeyCode, seconds: f64) {
        let step = seconds * WALKING_SPEED * if self.sprinting { SPRINT_FACTOR } else { 1.0 };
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

fn controller_key(key: KeyCode) -> Option<DesktopKeys> {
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
