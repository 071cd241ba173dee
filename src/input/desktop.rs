use std::path::PathBuf;

use glam::{DVec2, DVec3};

use crate::camera::{Ray, View};

/// Something that was done in the mirror window.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key was pressed that types this character. The window keeps the keys 1 to 9, P, Tab and
    /// Esc for itself.
    Key(char),
    /// Files were dropped on it.
    Dropped(Vec<PathBuf>),
}

/// How the mouse and keyboard have moved a simulated head since the last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DesktopInput {
    /// Metres to the right, up and back, on the level.
    pub walk: DVec3,
    /// Radians to the left, and up.
    pub turn: DVec2,
    /// Radians above the horizon to look, before turning.
    pub pitch: Option<f64>,
    /// Whether to put the head back where it started.
    pub reset: bool,
    /// The simulated controllers' keys that are down. `None` leaves them as they were.
    pub controllers: Option<DesktopKeys>,
    /// The logarithm of the factor by which the hands have moved apart.
    pub spread: f64,
    /// Where the mouse is, while it is over an eye's picture.
    pub pointer: Option<EyePoint>,
    pub mouse: Mouse,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouse {
    /// Whether a button is down, or has been since the last frame.
    pub is_down: bool,
    /// Whether one came up with no drag since it went down.
    pub clicked: bool,
    /// Notches of the wheel, away from the user.
    pub wheel: f32,
}

impl DesktopInput {
    pub fn moves_head(&self) -> bool {
        self.walk != DVec3::ZERO || self.turn != DVec2::ZERO || self.pitch.is_some()
    }
}

/// A point in one eye's image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EyePoint {
    pub eye: usize,
    /// From 0 to 1, right and down.
    pub uv: DVec2,
}

impl EyePoint {
    pub fn ray(self, eyes: &[View; 2]) -> Ray {
        let (View { pose, fov }, DVec2 { x, y }) = (eyes[self.eye], self.uv);
        let [left, right, up, down] = fov.tangents();
        let direction = DVec3::new(left + (right - left) * x, up + (down - up) * y, -1.0);
        Ray { origin: pose.position, direction: pose.orientation * direction.normalize() }
    }

    pub fn pixel(self, [width, height]: [u32; 2]) -> [u32; 2] {
        [(self.uv.x, width), (self.uv.y, height)]
            .map(|(uv, side)| ((uv * f64::from(side)) as u32).min(side - 1))
    }
}

bitflags::bitflags! {
    /// What is down on the simulated controllers: on the right one, unless it says otherwise.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct DesktopKeys: u16 {
        const TRIGGER = 1;
        const SQUEEZE = 1 << 1;
        const FORWARD = 1 << 2;
        const LEFT = 1 << 3;
        const RIGHT = 1 << 4;
        const PRIMARY = 1 << 5;
        const SECONDARY = 1 << 6;
        const LEFT_SQUEEZE = 1 << 7;
        const LEFT_FORWARD = 1 << 8;
    }
}
