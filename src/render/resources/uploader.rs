use std::sync::Arc;

use ash::vk;

use crate::gpu::{BufferSlice, Commands, Gpu, GpuError, Pipeline, PipelineFactory, StagingBuffer};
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
    pub commands: &'a Commands<'a>,
    pub(super) pipelines: &'a UploadPipelines,
    /// Bytes of meshes and textures that may still go, so that loading never costs a frame.
    budget: u64,
}

impl<'a> Uploader<'a> {
    const BUDGET: u64 = 16 << 20;

    pub fn new(
        commands: &'a Commands<'a>,
        staging: &'a mut StagingBuffer,
        pipelines: &'a UploadPipelines,
    ) -> Self {
        Self { gpu: commands.gpu, staging, commands, pipelines, budget: Self::BUDGET }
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
            let indices = self.staging.put(row_indices)?;
            let (row_count, row_words) = (row_indices.len() as u32, row_bytes as u32 / 4);
            self.commands.dispatch(&self.pipelines.scatter, row_count * row_words, |access| {
                ScatterPush {
                    rows: access.read(rows),
                    row_indices: access.read(indices),
                    table: access.write(table),
                    row_count,
                    row_words,
                }
            });
        } else {
            let (mut regions, mut src_offset) = ([vk::BufferCopy::default(); MAX_REGIONS], 0);
            for (region, run) in regions.iter_mut().zip(runs()) {
                let (dst_offset, size) =
                    (u64::from(run[0]) * row_bytes, run.len() as u64 * row_bytes);
                *region = vk::BufferCopy { src_offset, dst_offset, size };
                src_offset += size;
            }
            self.commands.copy_regions(rows, table, &mut regions[..runs().count()]);
        }
        Ok(())
    }
}
