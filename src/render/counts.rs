//! What each frame cost. The CPU counts some of it while recording, and the GPU the rest.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use crate::gpu::{Buffer, BufferSlice, Gpu, GpuError, Memory, QueryResults};

/// What a frame cost, once the GPU has finished it. Counts are for the eyes' pass, and one eye.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameStats {
    pub submission: u64,
    pub size: [u32; 2],
    pub draw_calls: u32,
    pub instanced_draws: u32,
    pub objects: u32,
    pub triangles: u64,
    pub bytes_uploaded: u64,
    pub measured: QueryResults,
}

/// What culling counted, as in `cull.glsl`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Tally {
    pub triangles: u64,
    pub draws: u32,
    pub objects: u32,
    pub cover: u32,
    pub occluder_cost: u32,
    pub hideable_cost: u32,
    padding: u32,
}

/// Of one frame in flight.
pub struct Counts {
    pub by_cpu: FrameStats,
    by_gpu: Buffer,
}

impl Counts {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        let by_gpu = Buffer::new(gpu, "tally", size_of::<Tally>() as u64, Memory::Download)?;
        Ok(Self { by_cpu: FrameStats::default(), by_gpu })
    }

    /// Where the GPU is to put its [`Tally`].
    pub fn room_for_tally(&self) -> BufferSlice {
        self.by_gpu.whole()
    }

    /// Once the frame has finished: the sum of both counts, and the GPU's own.
    pub fn total(&self, measured: QueryResults) -> (FrameStats, Tally) {
        let tally: Tally = bytemuck::pod_read_unaligned(self.by_gpu.bytes());
        let total = FrameStats {
            instanced_draws: self.by_cpu.instanced_draws + tally.draws,
            objects: self.by_cpu.objects + tally.objects,
            triangles: self.by_cpu.triangles + tally.triangles,
            measured,
            ..self.by_cpu
        };
        (total, tally)
    }
}
