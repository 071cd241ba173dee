//! Where recording and replay meet the loop.

use std::path::Path;
use std::rc::Rc;

use crate::app::Error;
use crate::headset::{Headset, HeadsetGeometry, HeadsetInfo, ReplayHeadset};
use crate::input::{Event, Input, RecordedFrame, Recording, RecordingWriter};

#[derive(Default)]
pub struct RecordReplay {
    pub writer: Option<RecordingWriter>,
    playing: Option<Rc<Recording>>,
    /// Whether the frame at the playhead has been tried, and was not fully loaded.
    repeating: bool,
    /// The keys that were pressed for the frame that is being made.
    keys: String,
}

impl RecordReplay {
    /// The headset to simulate, and the number of frames.
    pub fn load(&mut self, path: &Path) -> Result<(HeadsetGeometry, u64), Error> {
        let recording = self.playing.insert(Rc::new(Recording::read(path)?));
        self.repeating = false;
        let name = format!("{}, replayed", recording.headset.trim_start_matches("a simulated "));
        let RecordedFrame { eyes, period, .. } = recording.first;
        let geometry = HeadsetGeometry::measured(name, period, recording.size, &Input::new(eyes));
        Ok((geometry, recording.frames))
    }

    pub fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    pub fn wrap(&self, headset: Box<dyn Headset>) -> Box<dyn Headset> {
        match &self.playing {
            Some(recording) => Box::new(ReplayHeadset::new(headset, Rc::clone(recording))),
            None => headset,
        }
    }

    /// Before a frame's update: notes the keys among `events`, and gives what the frame replays.
    ///
    /// Time passes and keys are pressed only in the first attempt, so the number of attempts, which
    /// depends on how fast things load, changes nothing.
    pub fn begin_frame(&mut self, events: &mut Vec<Event>) -> Option<RecordedFrame> {
        self.keys.clear();
        self.keys.extend(events.iter().filter_map(|event| match event {
            Event::Key(key) => Some(key),
            _ => None,
        }));
        let recorded = self.playing.as_ref()?.current_frame()?;
        if std::mem::replace(&mut self.repeating, true) {
            return Some(RecordedFrame { delta: 0.0, ..recorded });
        }
        events.extend(recorded.keys.chars().map(Event::Key));
        Some(recorded)
    }

    /// After a frame was drawn. A recording starts at the first fully loaded one. `recorded` is given the keys.
    pub fn end_frame(
        &mut self,
        fully_loaded: bool,
        headset: &HeadsetInfo,
        recorded: impl FnOnce(String) -> RecordedFrame,
    ) {
        let live = self.playing.is_none();
        if let Some(writer) =
            self.writer.as_mut().filter(|it| fully_loaded || live && it.has_started())
        {
            let replayed = self.playing.as_ref().and_then(|recording| recording.current_frame());
            let recorded = replayed.unwrap_or_else(|| recorded(std::mem::take(&mut self.keys)));
            writer.add(&recorded, &headset.name, headset.native_size);
        }
        if let Some(recording) = self.playing.as_ref().filter(|_| fully_loaded) {
            recording.advance();
            self.repeating = false;
        }
    }
}
