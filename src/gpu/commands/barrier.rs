//! Pipeline barriers and image layout transitions.

use ash::vk::{self, ImageLayout as Layout};

use super::{Access, Commands};
use crate::gpu::{Image, ResourceState};

impl Commands<'_> {
    /// Before each command that uses buffers: records the barrier that it needs, if it needs one.
    pub(super) fn declare<T>(
        &self,
        stage: ResourceState,
        uses: impl FnOnce(&mut Access) -> T,
    ) -> T {
        const ALL: ResourceState =
            ResourceState::COPY.and(ResourceState::COMPUTE).and(ResourceState::DRAW);
        let mut hazards = self.hazards.borrow_mut();
        let result = uses(&mut hazards.next);
        hazards.advance(stage).inspect(|&earlier| self.barrier(earlier, ALL));
        result
    }

    /// Ends every command buffer. It serves the next one, every read-back, and the runtime: Monado's
    /// own barrier overlooks a depth resolve.
    pub(in crate::gpu) fn final_barrier(&self) {
        self.barrier(ResourceState::ANYTHING, ResourceState::ANYTHING.and(ResourceState::HOST));
    }

    fn barrier(&self, before: ResourceState, after: ResourceState) {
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
