use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use crate::gpu::{BufferSlice, Commands, Gpu, GpuError, Pipeline, ResourceState, StagingBuffer};

/// As in `scatter.comp`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    rows: u64,
    places: u64,
    table: u64,
    row_count: u32,
    row_words: u32,
}

/// What one frame's uploads go through.
pub struct Uploader<'a> {
    pub gpu: &'a Arc<Gpu>,
    pub staging: &'a mut StagingBuffer,
    commands: &'a Commands<'a>,
    /// Of `scatter.comp`.
    scatter: &'a Pipeline,
    /// Bytes of meshes and textures that may still go, so that loading never costs a frame.
    budget: u64,
    started: bool,
}

impl<'a> Uploader<'a> {
    const BUDGET: u64 = 16 << 20;
    const USERS: ResourceState = ResourceState::DRAW.and(ResourceState::COMPUTE);

    pub fn new(
        gpu: &'a Arc<Gpu>,
        commands: &'a Commands<'a>,
        staging: &'a mut StagingBuffer,
        scatter: &'a Pipeline,
    ) -> Self {
        Self { gpu, staging, commands, scatter, budget: Self::BUDGET, started: false }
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
    pub fn afford(&mut self, wanted: u64, cost: u64) -> u64 {
        const COST_OF_A_COPY: u64 = 4 << 10;
        let count = wanted.min(self.budget.div_ceil(cost));
        self.budget = self.budget.saturating_sub(count * cost + COST_OF_A_COPY);
        count
    }

    /// Whether the meshes and textures so far have taken a good part of the frame.
    pub fn is_busy(&self) -> bool {
        Self::BUDGET - self.budget > Self::BUDGET / 8
    }

    /// Copies each of `rows` to its place in `table`. The places ascend, and there is at least one.
    pub fn scatter(
        &mut self,
        rows: BufferSlice,
        places: &[u32],
        table: BufferSlice,
    ) -> Result<(), GpuError> {
        /// Drivers make a job of each region, Intel's a whole draw; past this many, a shader does it.
        const MOST_REGIONS: usize = 128;
        let row_bytes = rows.size / places.len() as u64;
        let runs = || places.chunk_by(|a, b| a + 1 == *b);
        if runs().nth(MOST_REGIONS).is_some() {
            let push = Push {
                rows: rows.address,
                places: self.staging.put(places)?.address,
                table: table.address,
                row_count: places.len() as u32,
                row_words: row_bytes as u32 / 4,
            };
            self.commands().dispatch(self.scatter, &push, push.row_count * push.row_words);
        } else {
            let (mut regions, mut src_offset) = ([vk::BufferCopy::default(); MOST_REGIONS], 0);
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
