//! The data that the frame loop and the window's thread exchange.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::controls::Controls;
use super::views::snapshot::{Snapshot, ViewSettings};
use crate::input::Event;
use crate::render::FrameStats;

pub const PLOTTED_FRAMES: usize = 160;

/// Neither thread holds the lock on this while it does anything that can block.
#[derive(Default)]
pub struct Shared {
    pub settings: ViewSettings,
    pub controls: Controls,
    pub events: Vec<Event>,
    /// Whether a panel's text field takes the keys.
    pub is_typing: bool,
    pub close: bool,
    pub status: Status,
    pub snapshot: Option<Snapshot>,
    /// The window holds this lock from before it takes a snapshot until it has dropped it.
    pub composing: Arc<Mutex<()>>,
    /// This field and those below are updated only while the panel is open.
    pub panel_requests: VecDeque<PanelRequest>,
    pub panel_info: Option<PanelInfo>,
    pub costs: VecDeque<FrameCost>,
    pub stats: FrameStats,
}

#[derive(Clone, Default, PartialEq)]
pub struct Status {
    pub text: String,
    /// What the user can do about it, if anything.
    pub advice: String,
    /// Whether frames are arriving.
    pub live: bool,
}

/// The part of the panel's content that seldom changes.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "panel"), expect(dead_code, reason = "the panel shows it"))]
pub struct PanelInfo {
    pub runtime: String,
    pub state: &'static str,
    pub gpu: String,
    /// The headsets that the user can switch to. It is empty unless the headset is simulated.
    pub headsets: Vec<String>,
    /// Each optimisation, and whether it is on.
    pub switches: Vec<(String, bool)>,
}

/// A change made in the panel. An index refers to the matching list in [`PanelInfo`].
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "panel"), expect(dead_code, reason = "the panel makes them"))]
pub enum PanelRequest {
    Headset(usize),
    /// In metres.
    EyeDistance(f64),
    Switch(usize, bool),
}

/// One frame's sample in the frame-time plots.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "panel"), expect(dead_code, reason = "the panel shows it"))]
pub struct FrameCost {
    pub submission: u64,
    pub cpu_ms: f64,
    pub gpu_ms: Option<f64>,
    pub budget_ms: f64,
    /// Whether a display refresh was missed just before this frame.
    pub missed: bool,
    pub memory_bytes: u64,
}
