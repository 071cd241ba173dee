//! Says what the GPU does with memory, and orders one use after another.

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

use super::{Commands, Image};

/// One way of using memory. The layout matters only for images.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResourceState {
    stage: Stage,
    access: Access,
    pub layout: Layout,
}

impl ResourceState {
    pub const NOTHING: Self = Self::new(&[], &[], Layout::UNDEFINED);
    pub const COPY_SOURCE: Self =
        Self::new(&[Stage::ALL_TRANSFER], &[Access::TRANSFER_READ], Layout::TRANSFER_SRC_OPTIMAL);
    pub const COPY_TARGET: Self =
        Self::new(&[Stage::ALL_TRANSFER], &[Access::TRANSFER_WRITE], Layout::TRANSFER_DST_OPTIMAL);
    pub const COLOR_TARGET: Self = Self::new(
        &[Stage::COLOR_ATTACHMENT_OUTPUT],
        &[Access::COLOR_ATTACHMENT_READ, Access::COLOR_ATTACHMENT_WRITE],
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    );
    /// With the colour-output stage, which is where a depth resolve reads and writes.
    pub const DEPTH_TARGET: Self = Self::new(
        &[Stage::EARLY_FRAGMENT_TESTS, Stage::LATE_FRAGMENT_TESTS],
        &[Access::DEPTH_STENCIL_ATTACHMENT_READ, Access::DEPTH_STENCIL_ATTACHMENT_WRITE],
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    )
    .and(Self::COLOR_TARGET);
    pub const SAMPLED: Self = Self::new(
        &[Stage::FRAGMENT_SHADER, Stage::COMPUTE_SHADER],
        &[Access::SHADER_SAMPLED_READ],
        Layout::SHADER_READ_ONLY_OPTIMAL,
    );
    pub const COMPUTE: Self = Self::new(
        &[Stage::COMPUTE_SHADER],
        &[Access::SHADER_STORAGE_READ, Access::SHADER_STORAGE_WRITE],
        Layout::GENERAL,
    );
    /// All the ways in which a draw reads buffers.
    pub const DRAW: Self = Self::new(
        &[Stage::DRAW_INDIRECT, Stage::VERTEX_INPUT, Stage::VERTEX_SHADER, Stage::FRAGMENT_SHADER],
        &[
            Access::INDIRECT_COMMAND_READ,
            Access::INDEX_READ,
            Access::VERTEX_ATTRIBUTE_READ,
            Access::SHADER_STORAGE_READ,
        ],
        Layout::GENERAL,
    );
    pub const COPY: Self = Self::COPY_TARGET.and(Self::COPY_SOURCE);
    pub const ANYTHING: Self = Self::new(
        &[Stage::ALL_COMMANDS],
        &[Access::MEMORY_READ, Access::MEMORY_WRITE],
        Layout::GENERAL,
    );
    pub const HOST: Self = Self::new(&[Stage::HOST], &[Access::HOST_READ], Layout::GENERAL);

    const fn new(mut stages: &[Stage], mut accesses: &[Access], layout: Layout) -> Self {
        let (mut stage, mut access) = (0, 0);
        while let [first, rest @ ..] = stages {
            (stage, stages) = (stage | first.as_raw(), rest);
        }
        while let [first, rest @ ..] = accesses {
            (access, accesses) = (access | first.as_raw(), rest);
        }
        Self { stage: Stage::from_raw(stage), access: Access::from_raw(access), layout }
    }

    /// Both uses, in this one's layout.
    pub const fn and(self, other: Self) -> Self {
        Self::new(&[self.stage, other.stage], &[self.access, other.access], self.layout)
    }
}

impl Commands<'_> {
    /// Orders uses of every buffer.
    pub fn barrier(&self, before: ResourceState, after: ResourceState) {
        let barrier = [vk::MemoryBarrier2::default()
            .src_stage_mask(before.stage)
            .src_access_mask(before.access)
            .dst_stage_mask(after.stage)
            .dst_access_mask(after.access)];
        self.dependency(&vk::DependencyInfo::default().memory_barriers(&barrier));
    }

    /// Readies all of an image for `next`, keeping what it holds.
    pub fn transition(&self, image: &Image, next: ResourceState) {
        self.transition_part(image, image.desc.range(), image.last_use.replace(next), next);
    }

    /// Readies an image of our own for `next`, which overwrites all of it.
    pub fn discard(&self, image: &Image, next: ResourceState) {
        let before = ResourceState { layout: Layout::UNDEFINED, ..image.last_use.replace(next) };
        self.transition_part(image, image.desc.range(), before, next);
    }

    pub(super) fn transition_part(
        &self,
        image: &Image,
        range: vk::ImageSubresourceRange,
        before: ResourceState,
        after: ResourceState,
    ) {
        let barrier = [vk::ImageMemoryBarrier2::default()
            .image(image.handle)
            .subresource_range(range)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .src_stage_mask(before.stage)
            .src_access_mask(before.access)
            .old_layout(before.layout)
            .dst_stage_mask(after.stage)
            .dst_access_mask(after.access)
            .new_layout(after.layout)];
        self.dependency(&vk::DependencyInfo::default().image_memory_barriers(&barrier));
    }

    fn dependency(&self, info: &vk::DependencyInfo<'_>) {
        // SAFETY: the buffer is recording, and `info` borrows all that it points to.
        unsafe { self.device().cmd_pipeline_barrier2(self.raw, info) };
    }
}
