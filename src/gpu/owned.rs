use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk::{self, Handle};

use super::device::{Allocated, Retired};
use super::{Gpu, GpuError};

/// A labelled Vulkan object, with its memory if it has any.
pub struct Owned<H: Object> {
    handle: H,
    pub(super) memory: Option<Allocated>,
    pub(super) gpu: Arc<Gpu>,
}

/// A kind of handle that a device destroys.
pub trait Object: Handle + Copy {
    /// # Safety
    ///
    /// `raw` is a handle of this kind and of this device, which nothing uses any more.
    unsafe fn destroy(device: &ash::Device, raw: u64);
}

macro_rules! objects {
    ($($handle:ident => $destroy:ident),* $(,)?) => {$(
        impl Object for vk::$handle {
            unsafe fn destroy(device: &ash::Device, raw: u64) {
                // SAFETY: the caller's promise is what Vulkan asks.
                unsafe { device.$destroy(Self::from_raw(raw), None) }
            }
        }
    )*};
}

objects! {
    Buffer => destroy_buffer,
    CommandPool => destroy_command_pool,
    DescriptorPool => destroy_descriptor_pool,
    DescriptorSetLayout => destroy_descriptor_set_layout,
    Fence => destroy_fence,
    Image => destroy_image,
    ImageView => destroy_image_view,
    Pipeline => destroy_pipeline,
    PipelineCache => destroy_pipeline_cache,
    PipelineLayout => destroy_pipeline_layout,
    QueryPool => destroy_query_pool,
    Sampler => destroy_sampler,
    ShaderModule => destroy_shader_module,
}

impl<H: Object> Owned<H> {
    /// Takes over the object that `create` makes.
    pub(super) fn new(
        gpu: &Arc<Gpu>,
        label: &str,
        create: impl FnOnce(&ash::Device) -> VkResult<H>,
    ) -> Result<Self, GpuError> {
        let handle = create(gpu.raw()).map_err(GpuError::during(format_args!("create {label}")))?;
        gpu.label(handle, label);
        Ok(Self { handle, memory: None, gpu: Arc::clone(gpu) })
    }

    pub fn handle(&self) -> H {
        self.handle
    }
}

impl Owned<vk::Sampler> {
    pub fn sampler(
        gpu: &Arc<Gpu>,
        label: &str,
        info: &vk::SamplerCreateInfo<'_>,
    ) -> Result<Self, GpuError> {
        // SAFETY: `info` borrows all that it points to.
        Self::new(gpu, label, |device| unsafe { device.create_sampler(info, None) })
    }
}

impl<H: Object> Drop for Owned<H> {
    fn drop(&mut self) {
        let (raw, memory) = (self.handle.as_raw(), self.memory.take());
        self.gpu.retire(Retired { raw, memory, destroy: H::destroy });
    }
}
