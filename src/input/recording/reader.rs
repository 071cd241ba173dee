use std::cell::Cell;
use std::io::Read;
use std::path::Path;

use super::codec::Bytes;
use super::{FRAME, HEADSET, MAGIC, RecordedFrame, RecordingError, VERSION};
use crate::text::sanitize;

/// A recording that is being played. Its frames stay encoded, which is a tenth of the memory.
pub struct Recording {
    pub headset: String,
    /// Of one eye, in pixels.
    pub size: [u32; 2],
    pub frames: u64,
    pub first: RecordedFrame,
    pub has_gaze: bool,
    bytes: Vec<u8>,
    /// Where the frame to be shown starts, and where the last complete one ends.
    playhead: Cell<usize>,
    end: usize,
}

impl Recording {
    pub fn read(path: &Path) -> Result<Self, RecordingError> {
        let refuse = |problem: &str| RecordingError::new(path, problem);
        let unreadable = |cause: std::io::Error| refuse(&format!("it cannot be read: {cause}"));
        // Opening a pipe would block.
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(refuse("it is not an ordinary file. Name one made with --record"));
        }
        let (mut file, mut bytes) = (std::fs::File::open(path).map_err(unreadable)?, Vec::new());
        file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        if !MAGIC.starts_with(&bytes) {
            return Err(refuse("it is not a Vergence recording. Name one made with --record"));
        }
        bytes.clear();
        file.read_to_end(&mut bytes).map_err(unreadable)?;

        let empty = || refuse("it has no whole frame. Record it again");
        let mut rest = Bytes(&bytes);
        let version = rest.u32().ok_or_else(empty)?;
        if version != VERSION {
            return Err(refuse(&format!(
                "it is a recording of version {version}, and Vergence {} reads version {VERSION}. \
                 Update Vergence",
                env!("CARGO_PKG_VERSION")
            )));
        }
        let mut header = rest.record_of(HEADSET).ok_or_else(empty)?;
        let size = header.u32().zip(header.u32()).map(<[u32; 2]>::from);
        let size = size.filter(|size| !size.contains(&0));
        let size = size.ok_or_else(|| refuse("its picture has no size. Record it again"))?;
        let headset = sanitize(header.text().unwrap_or("a headset"));

        let (start, mut frames, mut first) = (bytes.len() - rest.0.len(), 0, None);
        let mut has_gaze = false;
        while let Some(mut record) = rest.record_of(FRAME) {
            let invalid = || refuse(&format!("frame {frames} is not valid. Record it again"));
            let frame = record.frame().ok_or_else(invalid)?;
            has_gaze |= frame.gaze.is_some();
            first.get_or_insert(frame);
            frames += 1;
        }
        let (first, left) = (first.ok_or_else(empty)?, rest.0.len());
        if left > 0 {
            log::warn!("{} is cut short or damaged after {frames} whole frames", path.display());
        }
        let end = bytes.len() - left;
        Ok(Self { headset, size, frames, first, has_gaze, bytes, playhead: Cell::new(start), end })
    }

    fn rest(&self) -> Bytes<'_> {
        Bytes(&self.bytes[self.playhead.get()..self.end])
    }

    /// The frame to be shown; `None` after the last.
    pub fn current_frame(&self) -> Option<RecordedFrame> {
        self.rest().record_of(FRAME)?.frame()
    }

    pub fn advance(&self) {
        let mut rest = self.rest();
        rest.record_of(FRAME);
        self.playhead.set(self.end - rest.0.len());
    }
}
