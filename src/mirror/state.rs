//! The window's state: what the frame loop has sent, and what the user has chosen.

use std::collections::VecDeque;

use glam::DVec2;
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::KeyCode;

use super::MirrorMode;
use super::shared::{FrameCost, PanelInfo, PanelRequest, Status};
use super::views::canvas::Canvas;
use super::views::probe::ProbeReading;
use super::views::snapshot::{FrameInfo, Snapshot, ViewSettings};
use crate::render::FrameStats;

#[derive(Default)]
pub struct WindowState {
    pub settings: ViewSettings,
    pub canvas: Canvas,
    pub status: Status,
    pub panel_info: PanelInfo,
    pub costs: VecDeque<FrameCost>,
    pub stats: FrameStats,
    pub frame: Option<FrameInfo>,
    pub reading: Option<ProbeReading>,
    /// Whether the depth view has no depth to show.
    pub depth_missing: bool,
    /// Not yet sent to the frame loop.
    pub panel_requests: Vec<PanelRequest>,
    /// Text that is waiting to be put on the clipboard.
    pub clipboard: Option<String>,
    /// The message that says where the last screenshot was saved, or why it was not.
    pub screenshot_status: String,
    pub pointer: Option<DVec2>,
    dragging: Option<MouseButton>,
    /// Whether the next reading at the pointer is to be logged.
    log_probe: bool,
}

impl WindowState {
    pub fn new(settings: ViewSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn receive(&mut self, snapshot: Snapshot) {
        self.canvas.image.compose(&snapshot);
        let ViewSettings { mode, probe_serial, .. } = snapshot.capture.settings;
        self.depth_missing = mode == MirrorMode::Depth && snapshot.depths.is_none();
        self.reading = ProbeReading::of(&snapshot);
        let is_requested = self.log_probe && probe_serial == self.settings.probe_serial;
        if let Some(reading) = self.reading.as_ref().filter(|_| is_requested) {
            let line = reading.to_string().replace('\n', "; ");
            log::info!("probe: {line}");
            (self.clipboard, self.log_probe) = (Some(line), false);
        }
        self.frame = Some(snapshot.frame);
    }

    /// The probe needs a depth target, so it runs only while its reading is shown or logged.
    pub fn update_probe(&mut self) {
        let ViewSettings { mode, size, panel, .. } = self.settings;
        let pointer = self.pointer.and_then(|pixel| self.canvas.eye_point(pixel, size));
        self.settings.pointer = pointer;
        self.settings.probe =
            pointer.filter(|_| panel || mode == MirrorMode::Depth || self.log_probe);
        self.log_probe &= self.settings.probe.is_some();
    }

    pub fn freeze(&mut self, frozen: bool) {
        self.settings.frozen = self.frame.as_ref().filter(|_| frozen).map(|frame| frame.eyes);
    }

    pub fn save_screenshot(&mut self) {
        self.screenshot_status = match self.canvas.save() {
            Ok(name) => format!("saved {name}"),
            Err(cause) => format!("no screenshot was saved in the current folder: {cause}"),
        };
        log::info!("{}", self.screenshot_status);
    }

    /// Returns false if the key is not one of the window's own shortcuts.
    pub fn handle_key(&mut self, key: KeyCode) -> bool {
        use KeyCode::{Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9};
        let digits = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9];
        match (key, digits.iter().position(|&digit| digit == key)) {
            (_, Some(index)) => self.settings.mode = MirrorMode::SHOWN[index],
            (KeyCode::Tab, _) => self.settings.panel ^= cfg!(feature = "panel"),
            (KeyCode::F2, _) => self.freeze(self.settings.frozen.is_none()),
            (KeyCode::F3, _) => self.settings.show_lods ^= true,
            (KeyCode::F12, _) => self.save_screenshot(),
            (KeyCode::KeyP, _) => {
                self.log_probe = true;
                self.settings.probe_serial = self.settings.probe_serial.wrapping_add(1);
            }
            _ => return false,
        }
        true
    }

    /// Returns true if the outside camera or the panel takes the event, so that the simulated
    /// headset must not. `scale` is the window's scale factor.
    pub fn handle_pointer(&mut self, event: &WindowEvent, scale: f64) -> bool {
        let on_panel = self.pointer.is_some_and(|at| at.x >= f64::from(self.settings.size[0]));
        let outside = self.settings.mode == MirrorMode::Outside && !on_panel;
        let orbit = &mut self.settings.orbit;
        match *event {
            WindowEvent::CursorMoved { position, .. } => {
                let now = DVec2::new(position.x, position.y);
                match (self.pointer.replace(now), self.dragging) {
                    (Some(before), Some(MouseButton::Left)) => orbit.turn((now - before) / scale),
                    (Some(before), Some(_)) => orbit.pan((now - before) / scale),
                    _ => {}
                }
            }
            WindowEvent::CursorLeft { .. } => self.pointer = None,
            WindowEvent::Focused(false) => self.dragging = None,
            WindowEvent::MouseInput { state, button, .. } => {
                self.dragging = (outside && state.is_pressed()).then_some(button);
                return state.is_pressed() && (outside || on_panel);
            }
            WindowEvent::MouseWheel { delta, .. } if outside => {
                orbit.zoom(match delta {
                    MouseScrollDelta::LineDelta(_, lines) => lines.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / scale / 40.0,
                });
                return true;
            }
            WindowEvent::MouseWheel { .. } => return on_panel,
            _ => {}
        }
        false
    }
}
