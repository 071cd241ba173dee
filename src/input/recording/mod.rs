//! Records input to a file, frame by frame, for replay. The `writer` and the `reader` share the
//! `codec`, and `docs/debugging.md` gives the format.

mod codec;
mod reader;
mod writer;

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::Hand;
use crate::camera::{Pose, View};
pub use reader::Recording;
pub use writer::RecordingWriter;

const MAGIC: &[u8; 8] = b"VERGREC\n";
/// It rises only if a reader could not skip what is new: see [`HEADSET`].
const VERSION: u32 = 1;
/// The kinds of record. A reader skips other kinds, and any bytes after the fields that it
/// knows, so the format can grow in both ways.
const HEADSET: u8 = 0;
const FRAME: u8 = 1;

/// All that one frame took from outside the program.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordedFrame {
    /// Seconds: on the animation clock, since the frame before, and between refreshes.
    pub time: f64,
    pub delta: f64,
    pub period: f64,
    /// Takes tracking space to world space.
    pub origin: Pose,
    /// As drawn, in tracking space.
    pub eyes: [View; 2],
    pub hands: [Option<Hand>; 2],
    /// What was typed in the window since the frame before.
    pub keys: String,
    /// Where the eyes looked, in head space, if foveation followed them.
    pub gaze: Option<DVec3>,
}

/// A recording that cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
#[non_exhaustive]
pub struct RecordingError {
    /// The file, as it was named.
    pub path: PathBuf,
    /// What is wrong, and what to do.
    pub problem: String,
}

impl RecordingError {
    fn new(path: &Path, problem: impl Into<String>) -> Self {
        Self { path: path.into(), problem: problem.into() }
    }
}
