//! What each frame of a view cost. The CPU counts some of it while recording, and the GPU the rest.

use std::sync::Arc;

use crate::gpu::{Buffer, Gpu, GpuError, Memory, QueryResults};
use crate::render::interface::CullStats;

/// What a frame cost, once the GPU has finished it. Counts are for the forward pass, and one eye.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameStats {
    pub submission: u64,
    pub size: [u32; 2],
    pub draw_calls: u32,
    pub instanced_draws: u32,
    pub objects: u32,
    pub triangles: u64,
    pub points: u32,
    /// Whether any of those are the scene's opaque surfaces or points, and not just the overlay.
    pub shows_scene: bool,
    pub bytes_uploaded: u64,
    /// The part of those that the render thread copied.
    pub bytes_staged: u64,
    pub memory_bytes: u64,
    pub shadow_passes: u32,
    pub shadow_casters: u32,
    /// Of the whole submission.
    pub queries: QueryResults,
}

/// Of one frame in flight.
pub struct PendingStats {
    pub from_cpu: FrameStats,
    /// The GPU copies its [`CullStats`] here.
    pub readback: Buffer,
}

impl PendingStats {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        let readback =
            Buffer::new(gpu, "cull stats", size_of::<CullStats>() as u64, Memory::Download)?;
        Ok(Self { from_cpu: FrameStats::default(), readback })
    }

    /// Once the frame has finished.
    pub fn read_gpu(&self) -> CullStats {
        bytemuck::pod_read_unaligned(self.readback.bytes())
    }
}

impl FrameStats {
    pub(super) fn with_inset(self, inset: &Self) -> Self {
        Self {
            draw_calls: self.draw_calls + inset.draw_calls,
            instanced_draws: self.instanced_draws + inset.instanced_draws,
            objects: self.objects + inset.objects,
            triangles: self.triangles + inset.triangles,
            points: self.points + inset.points,
            shows_scene: self.shows_scene || inset.shows_scene,
            ..*inset
        }
    }

    pub(super) fn plus(self, culled: &CullStats) -> Self {
        Self {
            instanced_draws: self.instanced_draws + culled.draws,
            objects: self.objects + culled.objects,
            triangles: self.triangles + culled.triangles,
            points: self.points + culled.points,
            ..self
        }
    }
}
