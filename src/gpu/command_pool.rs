use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::{Gpu, GpuError, Owned};

/// Command buffers that are reset together, and the fence that says when they may be.
pub struct CommandPool {
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
}

impl CommandPool {
    pub fn new(gpu: &Arc<Gpu>, label: &str, queue_family: u32) -> Result<Self, GpuError> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(queue_family);
        // SAFETY: the family is that of one of the device's queues.
        let pool =
            Owned::new(gpu, label, |device| unsafe { device.create_command_pool(&info, None) })?;
        // SAFETY: a default fence asks for nothing.
        let fence = Owned::new(gpu, label, |device| unsafe {
            device.create_fence(&Default::default(), None)
        })?;
        Ok(Self { pool, fence })
    }

    pub fn allocate(&self, label: &str) -> Result<vk::CommandBuffer, GpuError> {
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool.handle())
            .command_buffer_count(1);
        // SAFETY: the pool is alive, and frees the buffer with itself.
        let buffers = unsafe { self.pool.gpu.raw().allocate_command_buffers(&info) };
        let buffer = buffers.map_err(GpuError::during("allocate a command buffer"))?[0];
        self.pool.gpu.label(buffer, label);
        Ok(buffer)
    }

    pub fn fence(&self) -> vk::Fence {
        self.fence.handle()
    }

    /// # Safety
    ///
    /// No unfinished submission uses its buffers or its fence.
    pub unsafe fn reset(&self) -> VkResult<()> {
        let device = self.pool.gpu.raw();
        // SAFETY: the caller's promise is what Vulkan asks.
        unsafe {
            device.reset_fences(&[self.fence()])?;
            device.reset_command_pool(self.pool.handle(), Default::default())
        }
    }
}

pub fn one_time() -> vk::CommandBufferBeginInfo<'static> {
    vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT)
}
