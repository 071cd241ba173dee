//! Where recording and replay meet the loop.

use std::path::Path;
use std::rc::Rc;

use super::Error;
use crate::headset::{Headset, HeadsetGeometry, HeadsetInfo, Replayed};
use crate::input::{Event, Input, RecordedFrame, Recording, RecordingWriter};

#[derive(Default)]
pub struct Tape {
    pub writer: Option<RecordingWriter>,
    playing: Option<Rc<Recording>>,
    /// Whether the frame at the playhead has been tried, and did not show the whole scene.
    repeating: bool,
    /// Those that were pressed for the frame that is being made.
    keys: String,
}

impl Tape {
    /// The headset to simulate, and the number of frames.
    pub fn load(&mut self, path: &Path) -> Result<(HeadsetGeometry, u64), Error> {
        let recording = self.playing.insert(Rc::new(Recording::read(path)?));
        self.repeating = false;
        let name = format!("{}, replayed", recording.headset.trim_start_matches("a simulated "));
        let RecordedFrame { eyes, period, .. } = recording.first;
        let geometry = HeadsetGeometry::seen(name, period, recording.size, &Input::new(eyes));
        Ok((geometry, recording.frames))
    }

    pub fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    pub fn drive(&self, headset: Box<dyn Headset>) -> Box<dyn Headset> {
        match &self.playing {
            Some(recording) => Box::new(Replayed::new(headset, Rc::clone(recording))),
            None => headset,
        }
    }

    /// Before a frame's update: notes the keys among `events`, and gives what the frame replays.
    ///
    /// Time passes and keys are pressed only in the first try at it, so the number of tries, which
    /// depends on how fast things load, changes nothing.
    pub fn cue(&mut self, events: &mut Vec<Event>) -> Option<RecordedFrame> {
        self.keys.clear();
        self.keys.extend(events.iter().filter_map(|event| match event {
            Event::Key(key) => Some(key),
            _ => None,
        }));
        let moment = self.playing.as_ref()?.moment()?;
        if std::mem::replace(&mut self.repeating, true) {
            return Some(RecordedFrame { delta: 0.0, ..moment });
        }
        events.extend(moment.keys.chars().map(Event::Key));
        Some(moment)
    }

    /// After a frame was drawn. A recording starts at the first whole one. `moment` is given the keys.
    pub fn note(
        &mut self,
        whole: bool,
        headset: &HeadsetInfo,
        moment: impl FnOnce(String) -> RecordedFrame,
    ) {
        let live = self.playing.is_none();
        if let Some(writer) = self.writer.as_mut().filter(|it| whole || live && it.has_started()) {
            let replayed = self.playing.as_ref().and_then(|recording| recording.moment());
            let moment = replayed.unwrap_or_else(|| moment(std::mem::take(&mut self.keys)));
            writer.add(&moment, &headset.name, headset.native_size);
        }
        if let Some(recording) = self.playing.as_ref().filter(|_| whole) {
            recording.advance();
            self.repeating = false;
        }
    }
}
