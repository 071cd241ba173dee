use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk::ImageUsageFlags as Usage;
use glam::Vec2;

use super::canvas::fit;
use super::crop::Crop;
use super::outside::OutsideView;
use super::report::{FrameInfo, Order, Snapshot};
use super::{Mirror, MirrorMode, probe};
use crate::camera::{Ray, View};
use crate::gpu::{DepthReadback, Gpu, Readback};
use crate::render::{CullCamera, RenderError, Renderer, Target};

/// These bound what the mirror costs the GPU. A larger window is filled by stretching.
pub(super) const LARGEST: [u32; 2] = [1920, 1200];
const SHORTEST_INTERVAL: Duration = Duration::from_millis(12);
/// For the views that read all the depth, or draw the scene again.
const SHORTEST_DEAR_INTERVAL: Duration = Duration::from_millis(45);

/// Takes copies of the headset's picture for a mirror. When the window falls behind, it skips.
#[derive(Default)]
pub struct MirrorCapture {
    /// One being drawn, one waiting, one being shown.
    slots: [Option<Slot>; 3],
    last: Option<Instant>,
    outside: Option<OutsideView>,
    /// Each eye's triangles that the lenses hide, as tangents.
    pub hidden: [Vec<[Vec2; 3]>; 2],
}

struct Slot {
    readback: Readback,
    depths: Option<Arc<DepthReadback>>,
    order: Order,
    /// It comes after the frame was submitted, when the eyes are final.
    report: Option<FrameInfo>,
}

impl Slot {
    fn is_free(&self) -> bool {
        self.readback.is_free() && self.depths.as_ref().is_none_or(|it| Arc::strong_count(it) == 1)
    }
}

impl MirrorCapture {
    /// After the renderer has recorded the frame, for these eyes in world space.
    pub fn record(
        &mut self,
        gpu: &Arc<Gpu>,
        renderer: &mut Renderer,
        mirror: &Mirror,
        target: Target<'_>,
        eyes: &[View; 2],
    ) -> Result<(), RenderError> {
        let (wanted, mode) = (mirror.wanted, mirror.wanted.mode);
        let dear = matches!(mode, MirrorMode::Depth | MirrorMode::Outside);
        let interval = if dear { SHORTEST_DEAR_INTERVAL } else { SHORTEST_INTERVAL };
        let due = self.last.is_none_or(|last| last.elapsed() >= interval);
        let free = self.slots.iter_mut().find(|slot| slot.as_ref().is_none_or(Slot::is_free));
        let (Some(slot), true, false) = (free, due, wanted.size.contains(&0)) else {
            return Ok(());
        };
        self.last = Some(Instant::now());

        let (layers, room) = (mode.eyes(), [0, 1].map(|axis| wanted.size[axis].min(LARGEST[axis])));
        let count = layers.len() as u32;
        let side_by_side = |[width, height]: [u32; 2]| [width.div_ceil(count), height];
        let crop = Crop::clear_of(&self.hidden, eyes);
        let size = match mode {
            MirrorMode::Outside => side_by_side(room),
            // It only marks the frame's end.
            MirrorMode::Depth => [1, 1],
            // The window resamples these, so they gain nothing by being stretched first.
            MirrorMode::Spectator | MirrorMode::Anaglyph | MirrorMode::Difference => {
                target.size.map(|side| side.min(LARGEST[0]).min(2 * room[0].max(room[1])))
            }
            _ => {
                let uncropped =
                    [0, 1].map(|i| LARGEST[i].min((f64::from(room[i]) / crop.0) as u32));
                side_by_side(fit(eyes[0].fov.aspect() * f64::from(count), uncropped))
            }
        };
        let (readback, depths) = slot.take().map(|slot| (slot.readback, slot.depths)).unzip();
        let mut readback = match readback.filter(|it| it.is_for(size, &layers)) {
            Some(readback) => readback,
            None => Readback::new(gpu, "mirror", size, count)?,
        };

        let mut order = Order { wanted, eye_size: target.size, crop, outside: None };
        if mode == MirrorMode::Outside {
            let culled_for = wanted.frozen.unwrap_or(*eyes);
            let camera = wanted.orbit.view(&culled_for, [2 * size[0], size[1]])?;
            let cull_camera = CullCamera { eyes: culled_for, size: target.size };
            let kept = self.outside.take().filter(|it| it.has_size(size));
            let outside = kept.map_or_else(|| OutsideView::new(gpu, renderer, size, target), Ok)?;
            let image = self.outside.insert(outside).draw(
                renderer,
                camera,
                cull_camera,
                wanted.color_levels,
            )?;
            readback.record(&renderer.commands(), image, 0, size);
            (order.outside, order.crop) = (Some(camera), Crop::NONE);
        } else {
            self.outside = None;
            readback.record(&renderer.commands(), target.color, layers.start, target.size);
        }

        let rectangle = match mode {
            MirrorMode::Depth => Some(([0, 0], target.size)),
            _ => wanted.probe.map(|spot| (spot.pixel(target.size), [1, 1])),
        };
        let readable = target.depth.filter(|image| image.desc.usage.contains(Usage::TRANSFER_SRC));
        let depths = rectangle.zip(readable).map(|((corner, size), image)| {
            let kept = depths.flatten().filter(|it| it.size == size);
            let depths = kept.map_or_else(|| DepthReadback::new(gpu, size).map(Arc::new), Ok);
            depths.inspect(|depths| depths.record(&renderer.commands(), image, corner))
        });
        *slot = Some(Slot { readback, depths: depths.transpose()?, order, report: None });
        Ok(())
    }

    /// After a frame was submitted. `describe` is called if a copy was taken, with the probe's ray.
    pub fn annotate(&mut self, eyes: &[View; 2], describe: impl FnOnce(Option<Ray>) -> FrameInfo) {
        if let Some(slot) = self.slots.iter_mut().flatten().find(|slot| slot.report.is_none()) {
            let Order { wanted, eye_size, .. } = slot.order;
            slot.report = Some(describe(wanted.probe.map(|spot| probe::ray(eyes, spot, eye_size))));
        }
    }

    /// Gives the window the newest picture that the GPU has finished.
    pub fn deliver(&mut self, mirror: &Mirror) {
        let slots = self.slots.iter_mut().flatten();
        let finished = slots.filter_map(|slot| Some((slot.readback.take()?, &*slot)));
        if let Some(((_, picture), slot)) = finished.max_by_key(|((submission, _), _)| *submission)
            && let Some(report) = slot.report.clone()
        {
            mirror.show(Snapshot {
                picture,
                depths: slot.depths.clone(),
                order: slot.order,
                report,
            });
        }
    }
}
