use std::sync::Arc;

use ash::vk;

use crate::gpu::{
    BufferSlice, Commands, Gpu, GpuError, Pipeline, PipelineFactory, ResourceState, StagingBuffer,
};
use crate::render::interface::{ScatterPush, shaders};

/// The compute shaders that write to a scene's buffers.
pub struct UploadPipelines {
    scatter: Pipeline,
    pub(super) deform: Pipeline,
}

impl UploadPipelines {
    pub fn new(factory: &PipelineFactory) -> Result<Self, GpuError> {
        Ok(Self {
            scatter: factory.compute("scatter", shaders::SCATTER_COMP, &[])?,
            deform: factory.compute("deform", shaders::DEFORM_COMP, &[])?,
        })
    }
}

/// Records one frame's uploads, through its staging buffer.
pub struct Uploader<'a> {
    pub gpu: &'a Arc<Gpu>,
    pub staging: &'a mut StagingBuffer,
    commands: &'a Commands<'a>,
    pub(super) pipelines: &'a UploadPipelines,
    /// Bytes of meshes and textures that may still go, so that loading never costs a frame.
    budget: u64,
    started: bool,
}

impl<'a> Uploader<'a> {
    const BUDGET: u64 = 16 << 20;
    const USERS: ResourceState = ResourceState::DRAW.and(ResourceState::COMPUTE);

    pub fn new(
        commands: &'a Commands<'a>,
        staging: &'a mut StagingBuffer,
        pipelines: &'a UploadPipelines,
    ) -> Self {
        Self {
            gpu: commands.gpu,
            staging,
            commands,
            pipelines,
            budget: Self::BUDGET,
            started: false,
        }
    }

    /// The first use waits for earlier frames to stop reading what is about to be overwritten.
    pub fn commands(&mut self) -> &'a Commands<'a> {
        if !std::mem::replace(&mut self.started, true) {
            self.commands.barrier(
                Self::USERS.and(ResourceState::COPY),
                ResourceState::COPY.and(ResourceState::COMPUTE),
            );
        }
        self.commands
    }

    /// How many of `wanted` things, each costing `cost` bytes, may go now.
    pub fn take_budget(&mut self, wanted: u64, cost: u64) -> u64 {
        const COST_OF_A_COPY: u64 = 4 << 10;
        let count = wanted.min(self.budget.div_ceil(cost));
        self.budget = self.budget.saturating_sub(count * cost + COST_OF_A_COPY);
        count
    }

    /// Whether the meshes and textures so far have taken a good part of the frame.
    pub fn is_busy(&self) -> bool {
        Self::BUDGET - self.budget > Self::BUDGET / 8
    }

    /// Copies each of `rows` to its index in `table`. The indices ascend, and there is at least one.
    pub fn scatter(
        &mut self,
        rows: BufferSlice,
        row_indices: &[u32],
        table: BufferSlice,
    ) -> Result<(), GpuError> {
        /// Drivers make a job of each region, Intel's a whole draw; past this many, a shader does it.
        const MAX_REGIONS: usize = 128;
        let row_bytes = rows.size / row_indices.len() as u64;
        let runs = || row_indices.chunk_by(|a, b| a + 1 == *b);
        if runs().nth(MAX_REGIONS).is_some() {
            let push = ScatterPush {
                rows: rows.address,
                row_indices: self.staging.put(row_indices)?.address,
                table: table.address,
                row_count: row_indices.len() as u32,
                row_words: row_bytes as u32 / 4,
            };
            self.commands().dispatch(
                &self.pipelines.scatter,
                &push,
                push.row_count * push.row_words,
            );
        } else {
            let (mut regions, mut src_offset) = ([vk::BufferCopy::default(); MAX_REGIONS], 0);
            for (region, run) in regions.iter_mut().zip(runs()) {
                let (dst_offset, size) =
                    (u64::from(run[0]) * row_bytes, run.len() as u64 * row_bytes);
                *region = vk::BufferCopy { src_offset, dst_offset, size };
                src_offset += size;
            }
            self.commands().copy_regions(rows, table, &mut regions[..runs().count()]);
        }
        Ok(())
    }

    /// Makes all that was written visible to the rest of the frame.
    pub fn finish(self) {
        if self.started {
            self.commands.barrier(ResourceState::COPY.and(ResourceState::COMPUTE), Self::USERS);
        }
    }
}
