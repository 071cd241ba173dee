//! How [`App`] gets a headset and a window, and what it does when the headset is lost.

use super::App;
use super::connection::Connection;
use crate::app::Error;
use crate::camera::Pose;
use crate::mirror::{Mirror, MirrorMode};

/// The size of each eye in a window that opens before there is a headset to ask.
const FIRST_EYE_SIZE: [u32; 2] = [720, 800];

impl App {
    /// Makes one attempt to connect. If that is worth trying again, it returns with no connection.
    pub(super) fn connect(&mut self) -> Result<(), Error> {
        // A new renderer reads the whole scene, so the changes need not pile up for it.
        self.scene.sync_transforms();
        self.scene.clear_dirty();
        if self.settings.mirror != MirrorMode::Off {
            // It can take seconds, which must not fall within a session.
            let _logged_below = crate::mirror::find_display();
        }
        let was_waiting = !self.connector.status.is_empty();
        if let Some(headset) = self.connector.connect(self.settings.head)? {
            match Connection::new(
                self.record_replay.wrap(headset),
                &self.settings,
                self.clock.repeatable,
            ) {
                Ok(connection) => self.connection = Some(connection),
                Err(error) => self.connector.retry_or_fail(error)?,
            }
        }
        let info = self.connection.as_ref().map(|it| it.headset.info());
        // The setting is cleared, so that a window that was closed or refused stays so.
        let mode = std::mem::replace(&mut self.settings.mirror, MirrorMode::Off);
        if mode != MirrorMode::Off {
            let opened = Mirror::open(mode, info.map_or(FIRST_EYE_SIZE, |it| it.size));
            self.mirror = opened.inspect_err(|why| log::info!("no mirror window: {why}")).ok();
        }
        if let Some(info) = info {
            self.inspector.sent_state = "";
            self.stats.latest.backend = Some(self.connector.backend);
            self.set_status(&info.name, true);
        } else if was_waiting || !self.connector.status.is_empty() {
            self.set_status(self.connector.status, false);
        }
        Ok(())
    }

    /// Returns a frame's error, unless reconnecting may fix it.
    pub(super) fn recover(&mut self, error: Error) -> Result<(), Error> {
        if !matches!(error, Error::Headset(_) | Error::Gpu(_)) {
            return Err(error);
        }
        self.disconnect("disconnecting");
        self.connector.retry_or_fail(error)
    }

    /// The next step connects again.
    pub(super) fn disconnect(&mut self, status: &str) {
        self.set_status(status, false);
        if let Some(mut connection) = self.connection.take() {
            self.connector.saved_head = connection.headset.untracked_head().copied();
        }
        self.stats.awaited.clear();
        self.clock.interrupt();
    }

    pub(in crate::app) fn place_simulated_head(&mut self, head: Pose) {
        (self.settings.head, self.connector.saved_head) = (head, None);
        if let Some(connection) = &mut self.connection {
            connection.headset.simulate(&self.connector.geometry, Some(head));
        }
    }

    pub(super) fn set_status(&self, status: &str, connected: bool) {
        if let Some(mirror) = &self.mirror {
            mirror.set_status(status, connected);
        }
    }
}
