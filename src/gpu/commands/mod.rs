//! Records draws and dispatches. `pass` adds render passes and `transfer` copies. `barrier` orders them
//! all, with buffer barriers that `hazards` derives.

mod barrier;
mod hazards;
mod pass;
mod transfer;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

pub use self::hazards::{Access, Hazards};
pub use self::pass::Attachment;
use super::{BufferSlice, Descriptors, Gpu, Pipeline, ResourceState, UniformBuffer};

/// A command buffer that is recording.
///
/// Whatever a command names outlives the submission, since dropping defers destruction. That the
/// ranges and states are right is the caller's care, which the validation layers check in tests.
pub struct Commands<'a> {
    pub gpu: &'a Arc<Gpu>,
    /// Which of the frames in flight it is for.
    pub slot: usize,
    pub(super) raw: vk::CommandBuffer,
    pub(super) hazards: &'a RefCell<Hazards>,
    pub(super) downloads: &'a RefCell<Vec<[BufferSlice; 2]>>,
    /// Draw calls recorded so far.
    pub draw_calls: Cell<u32>,
}

impl Commands<'_> {
    pub(super) fn device(&self) -> &ash::Device {
        self.gpu.raw()
    }

    /// For a program's own Vulkan calls.
    pub fn handle(&self) -> vk::CommandBuffer {
        self.raw
    }

    /// With the texture array, for every pipeline from here on: they all share one layout.
    pub fn bind_uniforms<T>(&self, uniforms: &UniformBuffer<T>) {
        self.hazards.borrow_mut().has_uniforms = true;
        let (layout, sets) = (uniforms.layout, uniforms.sets);
        for point in [vk::PipelineBindPoint::GRAPHICS, vk::PipelineBindPoint::COMPUTE] {
            // SAFETY: the buffer is recording, and the sets were made for this layout.
            unsafe {
                self.device().cmd_bind_descriptor_sets(self.raw, point, layout, 0, &sets, &[])
            };
        }
    }

    pub fn bind(&self, pipeline: &Pipeline) {
        // SAFETY: the buffer is recording, and the pipeline knows its own bind point.
        unsafe { self.device().cmd_bind_pipeline(self.raw, pipeline.point, pipeline.raw.handle()) };
    }

    pub fn push<T: Pod>(&self, pipeline: &Pipeline, constants: &T) {
        const { assert!(size_of::<T>() <= Descriptors::PUSH_BYTES) };
        let (stages, bytes) = (Descriptors::PUSH_STAGES, bytemuck::bytes_of(constants));
        // SAFETY: the buffer is recording, and the bytes fit the layout's range.
        unsafe { self.device().cmd_push_constants(self.raw, pipeline.layout, stages, 0, bytes) };
    }

    /// Runs at least `threads` invocations, in workgroups, as rows that `thread_index` in
    /// `dispatch.glsl` joins up again: one row may hold no more than 65,535 groups.
    /// `constants` makes the push constants, and declares the buffers that they point to.
    pub fn dispatch<T: Pod>(
        &self,
        pipeline: &Pipeline,
        threads: u32,
        constants: impl FnOnce(&mut Access) -> T,
    ) {
        let has_uniforms = self.hazards.borrow().has_uniforms;
        let constants = self.declare(ResourceState::COMPUTE, |access| {
            if has_uniforms {
                access.read_everything();
            }
            constants(access)
        });
        self.bind(pipeline);
        self.push(pipeline, &constants);
        let groups = threads.div_ceil(Pipeline::WORKGROUP_SIZE).max(1);
        let rows = groups.div_ceil(65_535);
        // SAFETY: the buffer is recording, a compute pipeline is bound, and the counts are in range.
        unsafe { self.device().cmd_dispatch(self.raw, groups.div_ceil(rows), rows, 1) };
    }

    /// `slope_bias` adds to a triangle's depth as much as that changes over so many pixels.
    pub fn set_faces(&self, cull_back: bool, clockwise: bool, slope_bias: f32) {
        let cull = if cull_back { vk::CullModeFlags::BACK } else { vk::CullModeFlags::NONE };
        let front =
            if clockwise { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE };
        // SAFETY: the buffer is recording.
        unsafe {
            self.device().cmd_set_cull_mode(self.raw, cull);
            self.device().cmd_set_front_face(self.raw, front);
            self.device().cmd_set_depth_bias_enable(self.raw, slope_bias != 0.0);
            self.device().cmd_set_depth_bias(self.raw, 0.0, 0.0, slope_bias);
        }
    }

    pub fn bind_vertices<const N: usize>(&self, streams: [BufferSlice; N]) {
        let (buffers, offsets) = (streams.map(|s| s.buffer), streams.map(|s| s.offset));
        // SAFETY: the buffer is recording, and each slice is of a live buffer.
        unsafe { self.device().cmd_bind_vertex_buffers(self.raw, 0, &buffers, &offsets) };
    }

    pub fn bind_indices(&self, indices: BufferSlice, u32_indices: bool) {
        let kind = if u32_indices { vk::IndexType::UINT32 } else { vk::IndexType::UINT16 };
        // SAFETY: the buffer is recording, and the slice is of a live buffer.
        unsafe {
            self.device().cmd_bind_index_buffer(self.raw, indices.buffer, indices.offset, kind)
        };
    }

    pub fn draw(&self, vertices: u32) {
        self.draw_calls.update(|calls| calls + 1);
        // SAFETY: the buffer is recording, in a pass.
        unsafe { self.device().cmd_draw(self.raw, vertices, 1, 0, 0) };
    }

    pub fn draw_indexed(&self, draw: vk::DrawIndexedIndirectCommand) {
        self.draw_calls.update(|calls| calls + 1);
        // SAFETY: the buffer is recording, in a pass, and meshes check their indices when made.
        unsafe {
            self.device().cmd_draw_indexed(
                self.raw,
                draw.index_count,
                draw.instance_count,
                draw.first_index,
                draw.vertex_offset,
                draw.first_instance,
            );
        }
    }

    /// Draws the first `count` of `draws`. A device that cannot read the count draws them all, so
    /// there the rest must be zero.
    pub fn draw_indirect(&self, draws: BufferSlice, count: BufferSlice) {
        self.draw_calls.update(|calls| calls + 1);
        let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        let (BufferSlice { buffer, offset, .. }, max_count) =
            (draws, (draws.size / u64::from(stride)) as u32);
        // SAFETY: the buffer is recording, in a pass, and no more than the slice holds is read.
        unsafe {
            match &self.gpu.indirect_count {
                Some(khr) => khr.cmd_draw_indexed_indirect_count(
                    self.raw,
                    buffer,
                    offset,
                    count.buffer,
                    count.offset,
                    max_count,
                    stride,
                ),
                None => self
                    .device()
                    .cmd_draw_indexed_indirect(self.raw, buffer, offset, max_count, stride),
            }
        }
    }
}
