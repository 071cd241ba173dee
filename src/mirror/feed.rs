use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::canvas::fit;
use super::{Mirror, MirrorMode};
use crate::gpu::{Commands, Gpu, GpuError, Readback};
use crate::render::Target;

/// These bound what the mirror costs the GPU. A larger window is filled by stretching.
const LARGEST: [u32; 2] = [1920, 1200];
const SHORTEST_INTERVAL: Duration = Duration::from_millis(12);

/// The layers that a mode shows, from left to right.
pub(super) fn eyes(mode: MirrorMode) -> Range<u32> {
    match mode {
        MirrorMode::Left => 0..1,
        MirrorMode::Right => 1..2,
        MirrorMode::Both | MirrorMode::Off => 0..2,
    }
}

/// Takes copies of the headset's picture for a mirror. When the window falls behind, it skips.
#[derive(Default)]
pub struct Feed {
    /// Each with the aspect of its picture: one being drawn, one waiting, one being shown.
    readbacks: [Option<(Readback, f64)>; 3],
    last: Option<Instant>,
}

impl Feed {
    /// `eye_aspect` is the width of an eye's field of view over its height.
    pub fn record(
        &mut self,
        gpu: &Arc<Gpu>,
        commands: &Commands<'_>,
        mirror: &Mirror,
        target: Target<'_>,
        eye_aspect: f64,
    ) -> Result<(), GpuError> {
        let free =
            self.readbacks.iter_mut().find(|slot| slot.as_ref().is_none_or(|(it, _)| it.is_free()));
        let due = self.last.is_none_or(|last| last.elapsed() >= SHORTEST_INTERVAL);
        let (Some(slot), true, false) = (free, due, mirror.wanted.size.contains(&0)) else {
            return Ok(());
        };
        self.last = Some(Instant::now());

        let eyes = eyes(mirror.wanted.mode);
        let (count, aspect) = (eyes.len() as u32, eye_aspect * eyes.len() as f64);
        let [width, height] =
            fit(aspect, [0, 1].map(|axis| mirror.wanted.size[axis].min(LARGEST[axis])));
        let size = [width.div_ceil(count), height];
        let mut readback = match slot.take() {
            Some((readback, _)) if readback.is_for(size, &eyes) => readback,
            _ => Readback::new(gpu, "mirror", size, count)?,
        };
        readback.record(commands, target.color, eyes.start, target.size);
        *slot = Some((readback, aspect));
        Ok(())
    }

    /// Gives the window the newest picture that the GPU has finished.
    pub fn deliver(&mut self, mirror: &Mirror) {
        let finished = self
            .readbacks
            .iter_mut()
            .flatten()
            .filter_map(|(it, aspect)| Some((it.take()?, *aspect)));
        if let Some(((_, picture), aspect)) =
            finished.max_by_key(|((submission, _), _)| *submission)
        {
            mirror.show(picture, aspect);
        }
    }
}
