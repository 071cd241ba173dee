//! A captured frame, and the settings that it was captured with.

use std::sync::Arc;

use super::crop::Crop;
use super::orbit::Orbit;
use crate::camera::{Pose, StereoPair, View};
use crate::gpu::{DepthReadback, HostImage};
pub use crate::input::EyePoint;
use crate::mirror::MirrorMode;
use crate::render::Fovea;

/// What a frame was drawn with. Poses are in world space.
#[derive(Clone)]
pub struct FrameInfo {
    /// In seconds, from an arbitrary origin.
    pub display_time: f64,
    pub head: Pose,
    pub eyes: StereoPair,
    /// Each hand's aim pose.
    pub hands: [Option<Pose>; 2],
    /// In metres.
    pub near: f64,
    /// Their frusta, and the cone that is sharp if we composite them.
    pub insets: Option<(StereoPair, Option<Fovea>)>,
    /// The name of what is under the probe.
    pub object: Option<Arc<str>>,
}

/// One frame, as the window receives it.
pub struct Snapshot {
    pub image: Arc<HostImage>,
    /// The whole depth buffer in the depth view, and otherwise only the probe's pixel.
    pub depths: Option<Arc<DepthReadback>>,
    pub capture: CaptureInfo,
    pub frame: FrameInfo,
}

/// How a snapshot was captured.
#[derive(Clone, Copy)]
pub struct CaptureInfo {
    pub settings: ViewSettings,
    /// The rendered size of one eye.
    pub eye_size: [u32; 2],
    pub crop: Crop,
    /// The orbit camera, if this is the outside view.
    pub outside: Option<View>,
}

/// What the window asks the frame loop to capture.
#[derive(Clone, Copy)]
pub struct ViewSettings {
    pub mode: MirrorMode,
    /// The viewport's size in pixels. It is zero while the window is hidden.
    pub size: [u32; 2],
    pub panel: bool,
    pub pointer: Option<EyePoint>,
    /// The same, while a reading is wanted there.
    pub probe: Option<EyePoint>,
    /// Counts the requests to log a reading, so that an older snapshot is not taken as the answer.
    pub probe_serial: u32,
    pub orbit: Orbit,
    /// The eyes that the outside view culls for, while culling is frozen.
    pub frozen: Option<StereoPair>,
    pub show_lods: bool,
}

impl Default for ViewSettings {
    fn default() -> Self {
        let (size, panel, probe, probe_serial, orbit, frozen, show_lods) = Default::default();
        Self {
            mode: MirrorMode::Off,
            pointer: None,
            size,
            panel,
            probe,
            probe_serial,
            orbit,
            frozen,
            show_lods,
        }
    }
}
