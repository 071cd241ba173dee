//! What the window knows and what has been chosen in it, apart from how either is drawn.

use std::collections::VecDeque;

use glam::DVec2;
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::KeyCode;

use super::MirrorMode;
use super::canvas::Canvas;
use super::link::Status;
use super::probe::Reading;
use super::report::{FrameCost, FrameInfo, PanelInfo, PanelRequest, Snapshot, Wanted};
use crate::render::FrameStats;

pub(super) struct Desk {
    pub wanted: Wanted,
    pub canvas: Canvas,
    pub status: Status,
    pub setup: PanelInfo,
    pub costs: VecDeque<FrameCost>,
    pub rendered: FrameStats,
    pub report: Option<FrameInfo>,
    pub reading: Option<Reading>,
    /// Whether the depth view has no depth to show.
    pub depthless: bool,
    /// Until the frame loop is told.
    pub changes: Vec<PanelRequest>,
    /// Until it is on the clipboard.
    pub copied: Option<String>,
    /// What became of the last screenshot.
    pub saved: String,
    pub pointer: Option<DVec2>,
    dragging: Option<MouseButton>,
    /// Whether the next reading at the pointer is to be logged.
    printing: bool,
}

impl Desk {
    pub fn new(wanted: Wanted) -> Self {
        let (canvas, status, setup, costs, rendered, changes, saved) = Default::default();
        let (report, reading, depthless, copied, pointer, dragging, printing) = Default::default();
        Self {
            wanted,
            canvas,
            status,
            setup,
            costs,
            rendered,
            report,
            reading,
            depthless,
            changes,
            copied,
            saved,
            pointer,
            dragging,
            printing,
        }
    }

    pub fn take_in(&mut self, snapshot: Snapshot) {
        self.canvas.picture.compose(&snapshot);
        self.depthless =
            snapshot.order.wanted.mode == MirrorMode::Depth && snapshot.depths.is_none();
        self.reading = Reading::of(&snapshot);
        let answers = self.printing && snapshot.order.wanted.question == self.wanted.question;
        if let Some(reading) = self.reading.as_ref().filter(|_| answers) {
            let line = reading.to_string().replace('\n', "; ");
            log::info!("probe: {line}");
            (self.copied, self.printing) = (Some(line), false);
        }
        self.report = Some(snapshot.report);
    }

    /// The probe costs a depth target, so it runs only while there is somewhere to show it.
    pub fn aim_probe(&mut self) {
        let shown = self.wanted.panel || self.wanted.mode == MirrorMode::Depth || self.printing;
        let pointer = self.pointer.filter(|_| shown);
        self.wanted.probe = pointer.and_then(|pixel| self.canvas.spot(pixel, self.wanted.size));
        self.printing &= self.wanted.probe.is_some();
    }

    pub fn freeze(&mut self, frozen: bool) {
        self.wanted.frozen = self.report.as_ref().filter(|_| frozen).map(|report| report.eyes);
    }

    pub fn save_screenshot(&mut self) {
        self.saved = match self.canvas.save() {
            Ok(name) => format!("saved {name}"),
            Err(cause) => format!("no screenshot was saved in the current folder: {cause}"),
        };
        log::info!("{}", self.saved);
    }

    /// False if the key is not one of the window's own.
    pub fn press(&mut self, key: KeyCode) -> bool {
        use KeyCode::{Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8};
        let digits = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8];
        match (key, digits.iter().position(|&digit| digit == key)) {
            (_, Some(index)) => self.wanted.mode = MirrorMode::SHOWN[index],
            (KeyCode::Tab, _) => self.wanted.panel ^= cfg!(feature = "panel"),
            (KeyCode::F2, _) => self.freeze(self.wanted.frozen.is_none()),
            (KeyCode::F3, _) => self.wanted.color_levels ^= true,
            (KeyCode::F12, _) => self.save_screenshot(),
            (KeyCode::KeyP, _) => {
                (self.printing, self.wanted.question) = (true, self.wanted.question.wrapping_add(1))
            }
            _ => return false,
        }
        true
    }

    /// True if the event is not for the simulated headset: it is the outside camera's or the panel's.
    /// A point is `scale` pixels.
    pub fn point(&mut self, event: &WindowEvent, scale: f64) -> bool {
        let on_panel = self.pointer.is_some_and(|at| at.x >= f64::from(self.wanted.size[0]));
        let outside = self.wanted.mode == MirrorMode::Outside && !on_panel;
        let orbit = &mut self.wanted.orbit;
        match *event {
            WindowEvent::CursorMoved { position, .. } => {
                let now = DVec2::new(position.x, position.y);
                match (self.pointer.replace(now), self.dragging) {
                    (Some(before), Some(MouseButton::Left)) => orbit.turn((now - before) / scale),
                    (Some(before), Some(_)) => orbit.slide((now - before) / scale),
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
