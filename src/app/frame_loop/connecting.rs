//! How [`App`] gets a headset and a window, and what it does when the headset is lost.

use std::ops::ControlFlow::Break;

use super::App;
use super::connection::Connection;
use super::hotplug::Hotplug;
use super::wait_reason;
use crate::app::Error;
use crate::camera::Pose;
use crate::headset::HeadsetInfo;
use crate::mirror::{Mirror, MirrorMode};

/// The size of each eye in a window that opens before there is a headset to ask.
const FIRST_EYE_SIZE: [u32; 2] = [720, 800];

impl App {
    /// Makes one attempt to connect. If that is worth trying again, it returns with no connection.
    pub(super) fn connect(&mut self) -> Result<(), Error> {
        // A new renderer reads the whole scene, so the changes need not pile up for it.
        self.scene.sync_transforms();
        self.baker.note_edits(&mut self.scene);
        self.scene.clear_dirty();
        if self.first_mirror_mode != MirrorMode::Off {
            // It can take seconds, which must not fall within a session.
            let _logged_below = crate::mirror::find_display();
        }
        let previous_status = self.connector.status;
        if let Some(headset) = self.connector.connect(self.settings.head)? {
            match Connection::new(
                self.record_replay.wrap(headset),
                &self.settings,
                self.connector.memory,
                self.clock.repeatable,
            ) {
                Ok(connection) => self.connection = Some(connection),
                Err(error) => self.connector.retry_or_fail(error)?,
            }
        }
        let opened_window = self.open_window();
        if let Some(connection) = &self.connection {
            self.inspector.sent_state = "";
            self.stats.latest.backend = Some(self.connector.backend);
            if self.connector.is_simulated() {
                self.watchdog.pause();
            }
            self.watchdog.note_connected();
            self.set_status(&connection.headset.info().name, true);
        } else if opened_window || self.connector.status != previous_status {
            self.show_waiting();
        }
        Ok(())
    }

    /// Opens the mirror once the headset's size is known, or there is a wait to tell the user about.
    fn open_window(&mut self) -> bool {
        let size = self.headset_info().map(|info| info.size);
        let waiting = self.connector.status.is_some() || self.connector.is_slow();
        let size = size.or(self.connector.found_eye_size()).or(waiting.then_some(FIRST_EYE_SIZE));
        let Some(size) = size.filter(|_| self.first_mirror_mode != MirrorMode::Off) else {
            return false;
        };
        let mode = std::mem::replace(&mut self.first_mirror_mode, MirrorMode::Off);
        let opened = Mirror::open(mode, size);
        self.mirror = opened.inspect_err(|why| log::info!("no mirror window: {why}")).ok();
        self.mirror.iter().for_each(|mirror| self.watchdog.report_to(mirror.status_handle()));
        true
    }

    fn show_waiting(&self) {
        let reason = self.connector.status;
        reason.inspect(|&reason| self.watchdog.note_waiting(reason));
        if let Some(mirror) = &self.mirror {
            let (what, advice) = reason.map_or(("connecting", ""), |it| (it.what, it.advice));
            mirror.status_handle().set(what, advice, false);
        }
    }

    /// Tells the user if a real headset appears while `Backend::Auto` is simulating one.
    pub(super) fn poll_hotplug(&mut self) {
        const ADVICE: &str = "A real headset is now connected. Restart this program to use it.";
        self.connector.hotplug.take_if(|_| self.clock.repeatable);
        let Some(Break(found)) = self.connector.hotplug.as_mut().map(Hotplug::poll) else { return };
        self.connector.hotplug = None;
        if found {
            log::warn!("{ADVICE}");
            let title = "simulating; restart to use the real headset";
            self.mirror.iter().for_each(|mirror| mirror.status_handle().set(title, ADVICE, true));
        }
    }

    /// Returns a frame's error, unless reconnecting may fix it.
    pub(super) fn recover(&mut self, error: Error) -> Result<(), Error> {
        if !matches!(error, Error::Headset(_) | Error::Gpu(_)) {
            return Err(error);
        }
        let tighter = match (&error, &self.connection) {
            (Error::Gpu(error), Some(connection)) => connection.renderer.limits_after(error),
            _ => None,
        };
        self.disconnect("disconnecting");
        if let Some(limits) = tighter {
            log::info!("starting again with smaller textures, after this: {error}");
            self.connector.memory = limits;
            return Ok(());
        }
        self.connector.retry_or_fail(error).inspect(|()| self.show_waiting())
    }

    /// The next step connects again.
    pub(super) fn disconnect(&mut self, status: &str) {
        self.watchdog.note_waiting(wait_reason::RESTART);
        self.set_status(status, false);
        if let Some(mut connection) = self.connection.take() {
            self.connector.saved_head = connection.headset.untracked_head().copied();
        }
        self.stats.awaited.clear();
        self.clock.interrupt();
    }

    pub(in crate::app) fn headset_info(&self) -> Option<&HeadsetInfo> {
        self.connection.as_ref().map(|connection| connection.headset.info())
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
