//! The plain data that the window is told, and that it asks with.

use std::sync::Arc;

use glam::DVec2;

use super::MirrorMode;
use super::crop::Crop;
use super::orbit::Orbit;
use crate::camera::{Pose, View};
use crate::gpu::{DepthReadback, HostImage};

/// What a frame was drawn with. Poses are in world space.
#[derive(Clone)]
pub struct FrameInfo {
    /// Seconds, from no time in particular.
    pub display_time: f64,
    pub head: Pose,
    pub eyes: [View; 2],
    /// Each one's aim.
    pub hands: [Option<Pose>; 2],
    /// Metres.
    pub near: f64,
    /// The name of what is under the probe.
    pub object: Option<Arc<str>>,
}

/// One frame, as the window gets it.
pub(super) struct Snapshot {
    pub picture: Arc<HostImage>,
    /// All of them in the depth view, and otherwise the probe's pixel.
    pub depths: Option<Arc<DepthReadback>>,
    pub order: Order,
    pub report: FrameInfo,
}

/// What a snapshot was taken for.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub wanted: Wanted,
    /// Of one eye, as drawn.
    pub eye_size: [u32; 2],
    pub crop: Crop,
    /// The free camera, if the picture is its.
    pub outside: Option<View>,
}

/// What the window would like to show.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub mode: MirrorMode,
    /// Of the room for the picture, in pixels; zero while nothing of it can be seen.
    pub size: [u32; 2],
    pub panel: bool,
    pub probe: Option<Spot>,
    /// Counts the times that a reading was asked for, to tell its answer from older pictures.
    pub question: u32,
    pub orbit: Orbit,
    /// The eyes that the outside view culls for, if not the live ones.
    pub frozen: Option<[View; 2]>,
    pub color_levels: bool,
}

/// A place in one eye's picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spot {
    pub eye: usize,
    /// From 0 to 1, right and down.
    pub place: DVec2,
}

impl Spot {
    pub fn pixel(self, [width, height]: [u32; 2]) -> [u32; 2] {
        [(self.place.x, width), (self.place.y, height)]
            .map(|(share, side)| ((share * f64::from(side)) as u32).min(side - 1))
    }
}

/// What seldom changes.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "panel"), expect(dead_code, reason = "the panel shows it"))]
pub struct PanelInfo {
    pub runtime: String,
    pub state: &'static str,
    pub gpu: String,
    /// The headsets that can be changed to: none, unless this one is simulated.
    pub headsets: Vec<String>,
    /// Each optimisation, and whether it is on.
    pub switches: Vec<(String, bool)>,
}

/// What the panel asks for. An index is into the [`PanelInfo`]'s list.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "panel"), expect(dead_code, reason = "the panel makes them"))]
pub enum PanelRequest {
    Headset(usize),
    /// Metres.
    EyeDistance(f64),
    Switch(usize, bool),
}

/// One frame's place in the plots.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "panel"), expect(dead_code, reason = "the panel shows it"))]
pub struct FrameCost {
    pub submission: u64,
    pub cpu_ms: f64,
    pub gpu_ms: Option<f64>,
    pub budget_ms: f64,
    /// Whether a refresh went by with no new frame, before this one.
    pub missed: bool,
    pub memory_bytes: u64,
}
