//! Keeps the textures within what the GPU's memory has left for them.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use super::plan::{self, Candidate, MIN_SIDE};
use super::{TextureSource, Textures};
use crate::bake::{AlphaEncoding, Reduction};
use crate::gpu::{GpuError, Purpose};
use crate::mipmap;
use crate::render::options::MemoryLimits;
use crate::scene::Scene;

/// For the allocators' blocks, which are partly empty.
const SLACK_BYTES: u64 = 24 << 20;
const BUDGET_LIFETIME: Duration = Duration::from_secs(5);
/// The longer side of what is shown while a texture is being compressed.
const PREVIEW_SIDE: u32 = 256;

#[derive(Default)]
pub(super) struct Budget {
    pub limits: MemoryLimits,
    /// The device's, and when it was asked.
    reported: Option<(u64, Instant)>,
    /// What all the textures take, once they are reduced as planned.
    pub planned_bytes: u64,
    /// While some are reduced: that sum just after they were planned, and the room that there was.
    last_plan: Option<(u64, u64)>,
    has_reported: bool,
}

/// A texture's reduced images, from the thread that makes them. Dropping it cancels that.
pub(super) struct Reducing {
    pub results: Receiver<TextureSource>,
    _is_wanted: Arc<()>,
}

impl Textures {
    /// Plans the reductions again if the textures have outgrown their room, or have far more of it.
    /// `coming_bytes` are about to be allocated for something else.
    pub(super) fn fit_budget(&mut self, scene: &Scene, coming_bytes: u64) {
        let Budget { limits, reported, planned_bytes, last_plan, .. } = &mut self.budget;
        let is_growing = !self.new.is_empty() || coming_bytes > 0;
        reported.take_if(|(_, asked)| is_growing && asked.elapsed() > BUDGET_LIFETIME);
        let ask = || (self.gpu.memory_budget(), Instant::now());
        let total = limits.total.unwrap_or_else(|| reported.get_or_insert_with(ask).0);
        let others = self.gpu.live_bytes(Purpose::Other) + coming_bytes + SLACK_BYTES;
        // Where the rest takes it all, blurring the textures further would gain nothing.
        let room =
            total.saturating_sub(others).max(total / 32).min(limits.textures.unwrap_or(u64::MAX));

        let has_changed = last_plan.map_or(*planned_bytes > room, |(planned, had)| {
            let is_tighter = *planned_bytes > planned + had / 64 || room < had;
            let is_looser = *planned_bytes + had / 4 < planned || room > had + had / 4;
            *planned_bytes > room && is_tighter || is_looser
        });
        // A file's textures are judged by the nodes that use them, so those must all be in.
        self.is_held = has_changed && scene.is_inserting();
        if has_changed && !self.is_held {
            // With some to spare, so that a little more does not change the plan.
            self.plan(scene, room - room / 16);
            let is_over = self.budget.planned_bytes > room;
            self.budget.last_plan = (is_over || self.reductions().next().is_some())
                .then_some((self.budget.planned_bytes, room));
            self.budget.has_reported &= self.budget.last_plan.is_some();
        }
        if self.budget.last_plan.is_some() && !self.budget.has_reported && !self.is_held {
            self.report(total, others);
        }
    }

    fn reductions(&self) -> impl Iterator<Item = Reduction> {
        self.resident.values().map(|it| it.reduction).filter(|&it| it != Reduction::default())
    }

    fn plan(&mut self, scene: &Scene, room: u64) {
        let (texel_sizes, mut entries) =
            (plan::texel_sizes(scene), Vec::from_iter(&mut self.resident));
        entries.sort_unstable_by_key(|(_, texture)| texture.first_serial);
        let (mut candidates, mut fixed_bytes) = (Vec::new(), 0);
        entries.retain(|(source, texture)| match source {
            // One that is replaced in every frame would never be ready.
            TextureSource::Image { image, .. }
                if !texture.is_urgent
                    && !image.is_editable()
                    && image.size().iter().any(|&it| it > MIN_SIDE) =>
            {
                let texel_size = texel_sizes.get(image).copied().unwrap_or(0.0);
                candidates.push(Candidate {
                    size: image.size(),
                    full_bytes: source.bytes(&self.gpu),
                    texel_size,
                });
                true
            }
            _ => {
                fixed_bytes += texture.planned_bytes;
                false
            }
        });
        let can_compress = Reduction::CAN_COMPRESS && self.gpu.capabilities.bc_textures;
        let reductions =
            plan::reductions(&candidates, room.saturating_sub(fixed_bytes), can_compress);
        let mut slow_work = Vec::new();
        for (((source, texture), candidate), reduction) in
            entries.into_iter().zip(candidates).zip(reductions)
        {
            if std::mem::replace(&mut texture.reduction, reduction) == reduction {
                continue;
            }
            self.budget.planned_bytes -=
                std::mem::replace(&mut texture.planned_bytes, candidate.bytes(reduction));
            self.budget.planned_bytes += texture.planned_bytes;
            let (reducing, work) = start_reducing(source, reduction, texture.image.is_none());
            // Whatever was on its way is given up.
            (texture.serial, texture.incoming, texture.is_arriving) = (0, None, false);
            self.reducing.insert(source.clone(), reducing);
            slow_work.push(work);
        }
        // After all the previews.
        slow_work.into_iter().for_each(rayon::spawn_fifo);
    }

    fn report(&mut self, total: u64, others: u64) {
        let compressed = self.reductions().filter(|it| it.compressed).count();
        let shrunk = self.reductions().filter(|it| it.dropped_levels > 0).count();
        let most = self.reductions().map(|it| it.dropped_levels).max().unwrap_or(0);
        let done = [
            (compressed > 0).then(|| format!("{compressed} textures are compressed to BC7")),
            (shrunk > 0)
                .then(|| format!("{shrunk} textures lose up to {most} of their finest mip levels")),
        ];
        let done = Vec::from_iter(done.into_iter().flatten()).join(", and ");
        if done.is_empty() {
            return;
        }
        let room = match self.budget.limits.textures {
            Some(_) => "the GPU memory that could be allocated".into(),
            None => format!("{} MiB of GPU memory", total >> 20),
        };
        let excess =
            format!("; all else takes {} MiB, so lower the resolution or MSAA", others >> 20);
        log::warn!("to fit {room}, {done}{}", if others > total { &excess } else { "" });
        self.budget.has_reported = true;
    }

    /// The limits to start again with after this error, if smaller textures could prevent it.
    pub fn limits_after(&self, error: &GpuError) -> Option<MemoryLimits> {
        let (GpuError::OutOfMemory { wanted, .. }, limits) = (error, self.budget.limits) else {
            return None;
        };
        let could_fit =
            *wanted <= limits.total.unwrap_or(u64::MAX).min(self.gpu.capabilities.largest_buffer);
        let can_shrink = self.resident.iter().any(|(source, texture)| {
            matches!(source, TextureSource::Image { image, .. } if !texture.is_urgent && !image.is_editable()
                && mipmap::size(image.size(), texture.reduction.dropped_levels + 1).iter().any(|&it| it >= MIN_SIDE))
        });
        let planned = self.budget.planned_bytes.min(limits.textures.unwrap_or(u64::MAX));
        let allocated = self.gpu.live_bytes(Purpose::Texture).clamp(planned / 3, planned);
        (could_fit && can_shrink && allocated > 0)
            .then_some(MemoryLimits { textures: Some(allocated / 4 * 3), ..limits })
    }
}

/// Starts on a preview if one is wanted, and gives the slow work for the caller to start.
fn start_reducing(
    source: &TextureSource,
    reduction: Reduction,
    wants_preview: bool,
) -> (Reducing, impl FnOnce() + Send + use<>) {
    let ((send, results), is_wanted) = (channel(), Arc::new(()));
    let (wanted, source) = (Arc::downgrade(&is_wanted), source.clone());
    // The last sender is dropped after the final result, which must not be overtaken.
    let send = Arc::new(parking_lot::Mutex::new(Some(send)));
    let make = move |wished: Reduction, source: &TextureSource| {
        let result = match *source {
            TextureSource::Image { ref image, srgb, alpha } if wished != Reduction::default() => {
                let image = wished.apply(image, srgb, alpha, &|_| wanted.upgrade().map(drop))?;
                TextureSource::Image { image, srgb, alpha: AlphaEncoding::Straight }
            }
            _ => source.clone(),
        };
        let mut sender = send.lock();
        sender.as_ref()?.send(result).ok()?;
        sender.take_if(|_| wished == reduction).map(drop)
    };
    if let TextureSource::Image { image, .. } = &source
        && let Some(dropped_levels) =
            (0..32).find(|&it| mipmap::size(image.size(), it).iter().all(|&it| it <= PREVIEW_SIDE))
        && wants_preview
        && reduction.compressed
        && dropped_levels > reduction.dropped_levels + 1
    {
        let (make, source) = (make.clone(), source.clone());
        rayon::spawn_fifo(move || {
            _ = make(Reduction { compressed: false, dropped_levels }, &source)
        });
    }
    (Reducing { results, _is_wanted: is_wanted }, move || _ = make(reduction, &source))
}
