//! The parts of [`App`] that record, replay and obey the mirror's panel.

use std::path::Path;

use super::App;
use crate::app::inspector::SWITCHES;
use crate::app::{Backend, Error, Optimization};
use crate::camera::Pose;
use crate::headset::HeadsetGeometry;
use crate::input::RecordingWriter;
use crate::mirror::Change;

impl App {
    /// Writes each frame's time, eyes, hands, buttons, keys and play area to a file, from the next
    /// frame that shows the whole scene. A file that is there is replaced then. Frames never wait
    /// for the disk, and a crash loses about a tenth of a second.
    ///
    /// # Errors
    /// [`Error::Recording`] if the file cannot be opened, or an earlier recording was not written.
    pub fn record(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.finish_recording()?;
        self.tape.writer = Some(RecordingWriter::create(path.as_ref())?);
        Ok(())
    }

    /// Ends the recording, if there is one, and says whether all of it was written. Dropping the app
    /// ends it too, but can only log a failure.
    pub fn finish_recording(&mut self) -> Result<(), Error> {
        Ok(self.tape.writer.take().map_or(Ok(()), |mut writer| writer.finish())?)
    }

    /// Plays a recording in place of a headset, with no runtime, and gives its number of frames.
    ///
    /// Each [`Step::Shown`](crate::Step::Shown) is its next frame, and after the last the run has
    /// ended. It sets the eyes, the hands, the clock and [`Player::origin`](crate::Player::origin),
    /// presses the keys again, and makes the app [`repeatable`](Self::repeatable).
    ///
    /// # Errors
    /// [`Error::Recording`] if the file is no recording, is of a later version or has no whole frame.
    pub fn replay(&mut self, path: impl AsRef<Path>) -> Result<u64, Error> {
        let (geometry, frames) = self.tape.load(path.as_ref())?;
        self.disconnect("connecting again");
        (self.connector.backend, self.connector.geometry) = (Backend::Simulated, geometry);
        (self.clock.repeatable, self.loader.watcher, self.buttons) = (true, None, [0; 2]);
        // The recorded size has been scaled already.
        self.connector.wishes.render_scale = 1.0;
        Ok(frames)
    }

    pub(in crate::app) fn place_simulated_head(&mut self, head: Pose) {
        (self.settings.head, self.connector.left_at) = (head, None);
        if let Some(connection) = &mut self.connection {
            connection.headset.simulate(&self.connector.geometry, Some(head));
        }
    }

    pub(super) fn serve_panel(&mut self) {
        while let Some(change) = self.mirror.as_mut().and_then(|mirror| mirror.take_change()) {
            self.make(change);
        }
        if let (Some(mirror), Some(connection)) = (&self.mirror, &self.connection) {
            let adjustable = self.connector.is_simulated() && !self.tape.is_playing();
            self.inspector.describe(mirror, connection, &self.settings, adjustable);
        }
    }

    fn make(&mut self, change: Change) {
        let geometry = &mut self.connector.geometry;
        match change {
            Change::Switch(index, on) => return self.switch(SWITCHES[index], on),
            Change::Headset(index) => *geometry = HeadsetGeometry::built_in().swap_remove(index),
            Change::EyeDistance(metres) => geometry.set_ipd(metres),
        }
        log::debug!("simulating {}, eyes {:.1} mm apart", geometry.name, geometry.ipd() * 1e3);
        if let (Some(mirror), Some(connection)) = (&self.mirror, &mut self.connection) {
            connection.headset.simulate(geometry, None);
            if matches!(change, Change::Headset(_)) {
                mirror.set_status(&connection.headset.description().name, true);
            }
        }
    }

    fn switch(&mut self, optimization: Optimization, on: bool) {
        log::info!("{optimization} is {}", if on { "on" } else { "off" });
        let disabled = &mut self.settings.disable;
        disabled.retain(|&it| it != optimization);
        disabled.extend((!on).then_some(optimization));
        self.connector.wishes.mask = self.settings.uses(Optimization::Mask);
        self.connector.wishes.depth_layer = self.settings.uses(Optimization::DepthLayer);
        self.inspector.told = "";

        let Some(connection) = &mut self.connection else { return };
        let simulated = self.connector.is_simulated();
        // These two are agreed with a runtime when its session starts.
        let agreed = matches!(optimization, Optimization::Mask | Optimization::DepthLayer);
        if !connection.switch(&self.settings, self.clock.repeatable) || agreed && !simulated {
            self.disconnect("connecting again");
        }
    }
}
