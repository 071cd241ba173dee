//! The parts of [`App`] that record and replay.

use std::path::Path;

use super::App;
use crate::app::{Backend, Error};
use crate::input::RecordingWriter;

impl App {
    /// Writes each frame's time, eyes, hands, buttons, keys and play area to a file, from the next
    /// fully loaded frame. A file that is there is replaced then. Frames never wait
    /// for the disk, and a crash loses about a tenth of a second.
    ///
    /// # Errors
    /// [`Error::Recording`] if the file cannot be opened, or an earlier recording was not written.
    pub fn record(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.finish_recording()?;
        self.record_replay.writer = Some(RecordingWriter::create(path.as_ref())?);
        Ok(())
    }

    /// Ends the recording, if there is one, and says whether all of it was written. Dropping the app
    /// ends it too, but can only log a failure.
    pub fn finish_recording(&mut self) -> Result<(), Error> {
        Ok(self.record_replay.writer.take().map_or(Ok(()), |mut writer| writer.finish())?)
    }

    /// Plays a recording in place of a headset, with no runtime, and gives its number of frames.
    ///
    /// Each [`Step::Shown`](crate::Step::Shown) is its next frame, and after the last the run has
    /// ended. It sets the eyes, the hands, the clock and [`Player::origin`](crate::Player::origin),
    /// presses the keys again, and makes the app [`repeatable`](Self::repeatable).
    ///
    /// # Errors
    /// [`Error::Recording`] if the file is no recording, is of a later version or has no complete frame.
    pub fn replay(&mut self, path: impl AsRef<Path>) -> Result<u64, Error> {
        let (geometry, frames) = self.record_replay.load(path.as_ref())?;
        self.disconnect("connecting again");
        (self.connector.backend, self.connector.geometry) = (Backend::Simulated, geometry);
        (self.clock.repeatable, self.loader.watcher, self.buttons) = (true, None, [0; 2]);
        // The recorded size has been scaled already.
        self.connector.config.render_scale = 1.0;
        Ok(frames)
    }
}
