use std::sync::Arc;

use ash::vk;

use crate::gpu::{
    BufferSlice, Commands, Gpu, GpuError, Pipeline, PipelineFactory, StagingBuffer, Worker,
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

/// Records one frame's uploads.
pub struct Uploader<'a> {
    pub gpu: &'a Arc<Gpu>,
    pub staging: &'a mut StagingBuffer,
    pub commands: &'a Commands<'a>,
    pub(super) pipelines: &'a UploadPipelines,
    pub(super) worker: &'a Worker,
    /// Bytes of meshes and textures that the render thread may still stage itself.
    budget: u64,
    /// What all the new ones would have taken of it.
    added: u64,
    /// How many more of the worker's tasks this frame may copy from. That bounds the GPU's time too.
    pub(super) tasks_left: u32,
    /// What those held.
    pub streamed_bytes: u64,
}

impl<'a> Uploader<'a> {
    const USUAL_BUDGET: u64 = 1 << 20;

    /// A frame that is `inserting` a file has other work, and nobody expects that file at once. A
    /// frame `must_keep_up` if something would otherwise blink, or if a program adds so much in frame
    /// after frame that its scene would never be fully loaded.
    pub fn budget(inserting: bool, must_keep_up: bool) -> u64 {
        match (inserting, must_keep_up) {
            (true, _) => 64 << 10,
            (false, false) => Self::USUAL_BUDGET,
            (false, true) => 16 << 20,
        }
    }

    pub fn new(
        commands: &'a Commands<'a>,
        staging: &'a mut StagingBuffer,
        worker: &'a Worker,
        pipelines: &'a UploadPipelines,
        budget: u64,
    ) -> Self {
        let (gpu, added, tasks_left, streamed_bytes) = (commands.gpu, 0, 8, 0);
        Self {
            gpu,
            staging,
            commands,
            pipelines,
            worker,
            budget,
            added,
            tasks_left,
            streamed_bytes,
        }
    }

    /// Takes this from the budget, if there is enough.
    pub(super) fn can_afford(&mut self, cost: u64) -> bool {
        self.added += cost;
        self.budget.checked_sub(cost).map(|left| self.budget = left).is_some()
    }

    pub fn is_adding_much(&self) -> bool {
        self.added > Self::USUAL_BUDGET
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
