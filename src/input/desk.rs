use std::path::PathBuf;

use glam::{DVec2, DVec3};

/// Something that was done in the mirror window.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key was pressed that types this character.
    Key(char),
    /// Files were dropped on it.
    Dropped(Vec<PathBuf>),
}

/// How the mouse and keyboard have moved a simulated head since the last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Steering {
    /// Metres to the right, up and back, on the level.
    pub walk: DVec3,
    /// Radians to the left, and up.
    pub turn: DVec2,
    /// Radians above the horizon to look, before turning.
    pub pitch: Option<f64>,
    /// Back to where it started.
    pub reset: bool,
}
