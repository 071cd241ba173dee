//! What the layer does with the product's Vulkan device, as a runtime would.

use ash::prelude::VkResult;
use ash::vk::{self, Handle, ImageLayout as Layout};
use openxr::sys;

use crate::swapchains::Swapchain;

#[derive(Clone, Copy)]
pub struct Device {
    instance: vk::Instance,
    physical: vk::PhysicalDevice,
    handle: vk::Device,
    family: u32,
}

impl Device {
    pub fn bound_by(binding: &sys::GraphicsBindingVulkanKHR) -> Self {
        Self {
            instance: Handle::from_raw(binding.instance as u64),
            physical: Handle::from_raw(binding.physical_device as u64),
            handle: Handle::from_raw(binding.device as u64),
            family: binding.queue_family_index,
        }
    }

    /// The product holds the loader for as long as the device lives.
    unsafe fn load(&self) -> (ash::Instance, ash::Device) {
        let entry = ash::Entry::load().expect("the Vulkan loader");
        let instance = ash::Instance::load(entry.static_fn(), self.instance);
        let device = ash::Device::load(instance.fp_v1_0(), self.handle);
        (instance, device)
    }

    /// Invalid, and harmless.
    pub unsafe fn trigger_validation_error(&self) {
        let (_, device) = self.load();
        let info = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::from_raw(1 << 20));
        if let Ok(fence) = device.create_fence(&info, None) {
            device.destroy_fence(fence, None);
        }
    }

    /// Both layers of an image, which must be in the layout that OpenXR asks for at release.
    pub unsafe fn read(&self, swapchain: &Swapchain, image: vk::Image) -> VkResult<Vec<u8>> {
        let (instance, device) = self.load();
        let [width, height] = swapchain.size;
        let texel = if swapchain.format == vk::Format::R16G16B16A16_SFLOAT { 8 } else { 4 };
        let size = u64::from(width * height * 2 * texel);

        let info = vk::BufferCreateInfo::default().size(size);
        let buffer = device.create_buffer(&info.usage(vk::BufferUsageFlags::TRANSFER_DST), None)?;
        let kinds = instance.get_physical_device_memory_properties(self.physical).memory_types;
        let coherent = vk::MemoryPropertyFlags::HOST_COHERENT;
        let kind = kinds.iter().position(|kind| kind.property_flags.contains(coherent));
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(device.get_buffer_memory_requirements(buffer).size)
            .memory_type_index(kind.expect("memory that the host can see") as u32);
        let memory = device.allocate_memory(&info, None)?;
        device.bind_buffer_memory(buffer, memory, 0)?;

        let info = vk::CommandPoolCreateInfo::default().queue_family_index(self.family);
        let pool = device.create_command_pool(&info, None)?;
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool);
        let commands = device.allocate_command_buffers(&info.command_buffer_count(1))?;
        device.begin_command_buffer(commands[0], &Default::default())?;
        record_copy(&device, commands[0], swapchain, image, buffer);
        device.end_command_buffer(commands[0])?;
        let queue = device.get_device_queue(self.family, 0);
        let batch = vk::SubmitInfo::default().command_buffers(&commands);
        device.queue_submit(queue, &[batch], vk::Fence::null())?;
        device.queue_wait_idle(queue)?;

        let start = device.map_memory(memory, 0, size, Default::default())?;
        let texels = std::slice::from_raw_parts(start.cast(), size as usize).to_vec();
        device.destroy_command_pool(pool, None);
        device.destroy_buffer(buffer, None);
        device.free_memory(memory, None);
        Ok(texels)
    }
}

unsafe fn record_copy(
    device: &ash::Device,
    commands: vk::CommandBuffer,
    swapchain: &Swapchain,
    image: vk::Image,
    buffer: vk::Buffer,
) {
    let (aspect, attachment) = match swapchain.is_depth {
        true => (vk::ImageAspectFlags::DEPTH, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL),
        false => (vk::ImageAspectFlags::COLOR, Layout::COLOR_ATTACHMENT_OPTIMAL),
    };
    let transition = |old, new| {
        let range = vk::ImageSubresourceRange::default().aspect_mask(aspect);
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(range.level_count(1).layer_count(2))
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
            .old_layout(old)
            .new_layout(new);
        let all = vk::PipelineStageFlags::ALL_COMMANDS;
        device.cmd_pipeline_barrier(commands, all, all, Default::default(), &[], &[], &[barrier]);
    };
    let [width, height] = swapchain.size;
    let region = vk::BufferImageCopy::default()
        .image_subresource(vk::ImageSubresourceLayers::default().aspect_mask(aspect).layer_count(2))
        .image_extent(vk::Extent3D { width, height, depth: 1 });
    let source = Layout::TRANSFER_SRC_OPTIMAL;
    transition(attachment, source);
    device.cmd_copy_image_to_buffer(commands, image, source, buffer, &[region]);
    transition(source, attachment);
}
