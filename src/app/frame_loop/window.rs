//! Does what the mirror window and its panel ask.

use std::ops::ControlFlow::{self, Break, Continue};

use super::App;
use crate::app::Optimization;
use crate::headset::HeadsetGeometry;
use crate::input::DesktopInput;
use crate::mirror::PanelRequest;

impl App {
    /// It breaks if the window was closed.
    pub(super) fn poll_window(&mut self) -> ControlFlow<()> {
        let Some(mirror) = &mut self.mirror else { return Continue(()) };
        let requests = mirror.take_requests(&mut self.events, self.panels.is_typing());
        self.desktop_input =
            DesktopInput { pitch: self.desktop_input.pitch, ..requests.desktop_input };
        if requests.close {
            self.mirror = None;
            return Break(());
        }
        self.poll_panel();
        Continue(())
    }

    fn poll_panel(&mut self) {
        while let Some(change) = self.mirror.as_mut().and_then(|mirror| mirror.take_panel_request())
        {
            self.apply_panel_request(change);
        }
        if let (Some(mirror), Some(connection)) = (&self.mirror, &self.connection) {
            let adjustable = self.connector.is_simulated() && !self.record_replay.is_playing();
            self.inspector.describe(mirror, connection, &self.settings, adjustable);
        }
    }

    fn apply_panel_request(&mut self, change: PanelRequest) {
        let geometry = &mut self.connector.geometry;
        match change {
            PanelRequest::Switch(index, on) => return self.switch(Optimization::ALL[index], on),
            PanelRequest::Headset(index) => {
                *geometry = HeadsetGeometry::built_in().swap_remove(index)
            }
            PanelRequest::EyeDistance(metres) => geometry.set_ipd(metres),
        }
        log::debug!("simulating {}, eyes {:.1} mm apart", geometry.name, geometry.ipd() * 1e3);
        if let (Some(mirror), Some(connection)) = (&self.mirror, &mut self.connection) {
            connection.headset.simulate(geometry, None);
            if matches!(change, PanelRequest::Headset(_)) {
                mirror.set_status(&connection.headset.info().name, true);
            }
        }
    }

    fn switch(&mut self, optimization: Optimization, on: bool) {
        log::info!("{optimization} is {}", if on { "on" } else { "off" });
        let disabled = &mut self.settings_mut().disable;
        disabled.retain(|&it| it != optimization);
        disabled.extend((!on).then_some(optimization));
        self.inspector.sent_state = "";
    }
}
