//! The memory that culling writes to, and the indirect draws that it leaves there.

use std::cell::Cell;
use std::sync::Arc;

use crate::gpu::{Buffer, BufferSlice, Commands, Gpu, GpuError, Memory};
use crate::render::interface::Instance;
use crate::render::material::PipelineState;
use crate::render::resources::Group;

const DRAW_BYTES: u64 = size_of::<ash::vk::DrawIndexedIndirectCommand>() as u64;
const INSTANCE_BYTES: u64 = size_of::<Instance>() as u64;

#[derive(Default)]
pub struct CullBuffer {
    buffer: Option<Buffer>,
    is_new: Cell<bool>,
}

impl CullBuffer {
    /// Slices of these sizes, one after another. The buffer grows to hold them.
    pub fn divide<const N: usize>(
        &mut self,
        gpu: &Arc<Gpu>,
        label: &str,
        sizes: [u64; N],
    ) -> Result<[BufferSlice; N], GpuError> {
        /// A small buffer doubles, and a large one has no more than this to spare.
        const MAX_SPARE: u64 = 4 << 20;
        let total: u64 = sizes.iter().sum();
        let kept = self.buffer.take().filter(|buffer| buffer.whole().size >= total);
        self.is_new.update(|is_new| is_new || kept.is_none());
        let grow = || Buffer::new(gpu, label, total + total.min(MAX_SPARE), Memory::Device);
        let (whole, mut end) = (self.buffer.insert(kept.map_or_else(grow, Ok)?).whole(), 0);
        Ok(sizes.map(|size| {
            end += size;
            whole.part(end - size, size)
        }))
    }

    /// The first slices, of which the last is the draws. Those need no clearing where the device
    /// reads their count.
    pub fn cleared_part(&self, gpu: &Gpu, sizes: &[u64]) -> BufferSlice {
        let cleared = &sizes[..sizes.len() - usize::from(gpu.capabilities.draw_indirect_count)];
        self.buffer.as_ref().map(|it| it.whole().part(0, cleared.iter().sum())).unwrap_or_default()
    }

    pub fn take_is_new(&self) -> bool {
        self.is_new.take()
    }
}

#[derive(Default)]
pub struct IndirectDraws {
    /// One for each group.
    pub counts: BufferSlice,
    pub draws: BufferSlice,
    pub instances: BufferSlice,
}

impl IndirectDraws {
    /// In the order of the fields.
    pub fn sizes(groups: usize, draws: u32, instances: u32) -> [u64; 3] {
        [4 * groups as u64, DRAW_BYTES * u64::from(draws), INSTANCE_BYTES * u64::from(instances)]
    }

    /// One indirect draw for each group whose pipeline state `bind` binds.
    pub fn record(
        &self,
        commands: &Commands<'_>,
        groups: &[Group],
        vertices: BufferSlice,
        bind: impl Fn(&PipelineState) -> bool,
    ) {
        if !groups.is_empty() {
            commands.bind_vertices([vertices, self.instances]);
        }
        let mut bound = None;
        for (index, group) in (0..).zip(groups).filter(|(_, group)| !group.is_empty()) {
            if bound != Some(group.state.key) && !bind(&group.state) {
                continue;
            }
            bound = Some(group.state.key);
            let (first, count) = (u64::from(group.draws.start), group.draws.len() as u64);
            let draws = self.draws.part(first * DRAW_BYTES, count * DRAW_BYTES);
            commands.draw_indirect(draws, self.counts.part(4 * index, 4));
        }
    }
}
