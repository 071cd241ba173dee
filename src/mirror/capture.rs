use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk::ImageUsageFlags as Usage;
use glam::Vec2;

use super::views::compose::{MAX_SIZE, fit};
use super::views::crop::Crop;
use super::views::probe;
use super::views::snapshot::{CaptureInfo, FrameInfo, Snapshot};
use super::{Mirror, MirrorMode};
use crate::camera::{Ray, StereoPair};
use crate::gpu::{DepthReadback, Gpu, Readback};
use crate::render::{CullCamera, MonoView, RenderError, Renderer, Target};

const MIN_INTERVAL: Duration = Duration::from_millis(12);
/// For the views that read all the depth, or draw the scene again.
const MIN_EXPENSIVE_INTERVAL: Duration = Duration::from_millis(45);

/// Reads the headset's images back for a mirror. It skips frames when the window falls behind.
#[derive(Default)]
pub struct MirrorCapture {
    /// Triple buffering: one is on the GPU, one is waiting, and one is being shown.
    slots: [Option<Slot>; 3],
    last: Option<Instant>,
    outside: Option<MonoView>,
    /// Each eye's visibility mask: the triangles that the lenses hide, as tangents.
    pub hidden: [Vec<[Vec2; 3]>; 2],
}

struct Slot {
    readback: Readback,
    depths: Option<Arc<DepthReadback>>,
    capture: CaptureInfo,
    /// Set after the frame is submitted, when late latching has fixed the eye poses.
    frame: Option<FrameInfo>,
}

impl Slot {
    fn is_free(&self) -> bool {
        self.readback.is_free() && self.depths.as_ref().is_none_or(|it| Arc::strong_count(it) == 1)
    }
}

impl MirrorCapture {
    /// Records the readback, after the frame's own passes. The eyes are in world space.
    pub fn record(
        &mut self,
        gpu: &Arc<Gpu>,
        renderer: &mut Renderer,
        mirror: &Mirror,
        target: Target<'_>,
        eyes: &StereoPair,
    ) -> Result<(), RenderError> {
        let (settings, mode) = (mirror.settings, mirror.settings.mode);
        let expensive = matches!(mode, MirrorMode::Depth | MirrorMode::Outside);
        let interval = if expensive { MIN_EXPENSIVE_INTERVAL } else { MIN_INTERVAL };
        let due = self.last.is_none_or(|last| last.elapsed() >= interval);
        let free = self.slots.iter_mut().find(|slot| slot.as_ref().is_none_or(Slot::is_free));
        let (Some(slot), true, false) = (free, due, settings.size.contains(&0)) else {
            return Ok(());
        };
        self.last = Some(Instant::now());

        let (layers, viewport) =
            (mode.eyes(), [0, 1].map(|axis| settings.size[axis].min(MAX_SIZE[axis])));
        let count = layers.len() as u32;
        let side_by_side = |[width, height]: [u32; 2]| [width.div_ceil(count), height];
        let crop = Crop::clear_of(&self.hidden, eyes);
        let size = match mode {
            MirrorMode::Outside => side_by_side(viewport),
            // This colour readback only signals that the frame has finished.
            MirrorMode::Depth => [1, 1],
            // The window resamples these, so they gain nothing by being stretched first.
            MirrorMode::Spectator | MirrorMode::Anaglyph | MirrorMode::Difference => within_budget(
                target.size.map(|side| side.min(2 * viewport[0].max(viewport[1]))),
                count,
            ),
            _ => {
                let uncropped =
                    [0, 1].map(|i| MAX_SIZE[i].min((f64::from(viewport[i]) / crop.0) as u32));
                side_by_side(fit(eyes[0].fov.aspect() * f64::from(count), uncropped))
            }
        };
        let (readback, depths) = slot.take().map(|slot| (slot.readback, slot.depths)).unzip();
        let mut readback = match readback.filter(|it| it.is_for(size, &layers)) {
            Some(readback) => readback,
            None => Readback::new(gpu, "mirror", size, count)?,
        };

        let mut capture = CaptureInfo { settings, eye_size: target.size, crop, outside: None };
        if mode == MirrorMode::Outside {
            let culled_for = settings.frozen.unwrap_or(*eyes);
            let camera = settings.orbit.view(&culled_for, [2 * size[0], size[1]])?;
            let cull_camera = CullCamera { eyes: culled_for, size: target.size };
            let reusable = self.outside.take().filter(|it| it.halves.desc.size == size);
            // The depth prepass runs at the eyes' size, so that it culls exactly what theirs does.
            let new = || MonoView::new(renderer, [2 * size[0], size[1]], target.color.desc.size);
            let view = reusable.map_or_else(new, Ok)?;
            let view = self.outside.insert(view);
            view.draw(renderer, camera, |it| {
                (it.cull_camera, it.show_lods) = (Some(cull_camera), settings.show_lods)
            })?;
            readback.record(&renderer.commands(), &view.halves, 0, size);
            (capture.outside, capture.crop) = (Some(camera), Crop::NONE);
        } else {
            self.outside = None;
            let color = renderer.panels.composited().unwrap_or(target.color);
            readback.record(&renderer.commands(), color, layers.start, target.size);
        }

        let rectangle = match mode {
            MirrorMode::Depth => Some(([0, 0], target.size)),
            _ => settings.probe.map(|point| (point.pixel(target.size), [1, 1])),
        };
        let readable = target.depth.filter(|image| image.desc.usage.contains(Usage::TRANSFER_SRC));
        let depths = rectangle.zip(readable).map(|((corner, size), image)| {
            let reusable = depths.flatten().filter(|it| it.size == size);
            let depths = reusable.map_or_else(|| DepthReadback::new(gpu, size).map(Arc::new), Ok);
            depths.inspect(|depths| depths.record(&renderer.commands(), image, corner))
        });
        *slot = Some(Slot { readback, depths: depths.transpose()?, capture, frame: None });
        Ok(())
    }

    /// Call this after submitting. If the frame was captured, it gives `describe` the probe's ray.
    pub fn annotate(&mut self, eyes: &StereoPair, describe: impl FnOnce(Option<Ray>) -> FrameInfo) {
        if let Some(slot) = self.slots.iter_mut().flatten().find(|slot| slot.frame.is_none()) {
            let CaptureInfo { settings, eye_size, .. } = slot.capture;
            slot.frame =
                Some(describe(settings.probe.map(|point| probe::ray(eyes, point, eye_size))));
        }
    }

    /// Sends the window the newest image that the GPU has finished.
    pub fn deliver(&mut self, mirror: &Mirror) {
        let slots = self.slots.iter_mut().flatten();
        let finished = slots.filter_map(|slot| Some((slot.readback.take()?, &*slot)));
        if let Some(((_, image), slot)) = finished.max_by_key(|((submission, _), _)| *submission)
            && let Some(frame) = slot.frame.clone()
        {
            let (depths, capture) = (slot.depths.clone(), slot.capture);
            mirror.show(Snapshot { image, depths, capture, frame });
        }
    }
}

/// Shrinks the size of each layer until they all have no more pixels than the largest window.
fn within_budget(size: [u32; 2], layers: u32) -> [u32; 2] {
    let area = |[width, height]: [u32; 2]| f64::from(width) * f64::from(height);
    let scale = (area(MAX_SIZE) / (area(size) * f64::from(layers))).sqrt().min(1.0);
    size.map(|side| ((f64::from(side) * scale) as u32).max(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_view_reads_back_more_than_9_2_megabytes() {
        for (size, layers) in [([2880, 2720], 2), ([1920, 1920], 2), ([3840, 2160], 1)] {
            let [width, height] = within_budget(size, layers);
            assert!((9_100_000..=9_216_000).contains(&(width * height * layers * 4)), "{size:?}");
        }
        assert_eq!(within_budget([800, 700], 2), [800, 700]);
    }
}
