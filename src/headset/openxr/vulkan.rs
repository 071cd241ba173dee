//! Lets the runtime make the Vulkan instance and device, on the GPU that the headset is plugged into.

use std::sync::Arc;

use ash::vk::{self, Handle};
use openxr as xr;

use super::result::failed;
use super::runtime::Runtime;
use crate::gpu::{DeviceFactory, Gpu, GpuError};
use crate::headset::HeadsetError;

pub fn create(runtime: &Runtime, system: xr::SystemId) -> Result<Arc<Gpu>, HeadsetError> {
    let needs = (runtime.instance.graphics_requirements::<xr::Vulkan>(system))
        .map_err(failed("xrGetVulkanGraphicsRequirements2KHR"))?;
    // The maximum is only the newest version that was tested; Meta Link has said 1.0.
    let min = needs.min_api_version_supported;
    if (min.major(), min.minor()) > (1, 3) {
        return Err(runtime.unsupported(&format!("needs Vulkan {min}, and Vergence uses 1.3")));
    }
    Gpu::new(&RuntimeFactory { instance: &runtime.instance, system })
}

struct RuntimeFactory<'a> {
    instance: &'a xr::Instance,
    system: xr::SystemId,
}

fn proc_addr(entry: &ash::Entry) -> xr::sys::platform::VkGetInstanceProcAddr {
    // SAFETY: both types are vkGetInstanceProcAddr, as two crates spell it.
    unsafe { std::mem::transmute(entry.static_fn().get_instance_proc_addr) }
}

// SAFETY: each handle is one that the runtime reports Vulkan to have made from the description.
unsafe impl DeviceFactory for RuntimeFactory<'_> {
    type Error = HeadsetError;

    fn instance(
        &self,
        entry: &ash::Entry,
        info: &vk::InstanceCreateInfo<'_>,
    ) -> Result<vk::Instance, HeadsetError> {
        let info = std::ptr::from_ref(info).cast();
        // SAFETY: `info` is a VkInstanceCreateInfo that outlives the call.
        let made =
            unsafe { self.instance.create_vulkan_instance(self.system, proc_addr(entry), info) };
        let no_driver = |code| {
            GpuError::NoVulkan(format!("no driver would start ({:?})", vk::Result::from_raw(code)))
        };
        let raw = made.map_err(failed("xrCreateVulkanInstanceKHR"))?.map_err(no_driver)?;
        Ok(vk::Instance::from_raw(raw as u64))
    }

    fn physical_device(
        &self,
        instance: &ash::Instance,
    ) -> Result<vk::PhysicalDevice, HeadsetError> {
        // SAFETY: the instance is the one that the runtime made for this system.
        let chosen = unsafe {
            self.instance.vulkan_graphics_device(self.system, instance.handle().as_raw() as _)
        };
        Ok(vk::PhysicalDevice::from_raw(
            chosen.map_err(failed("xrGetVulkanGraphicsDevice2KHR"))? as u64
        ))
    }

    fn device(
        &self,
        entry: &ash::Entry,
        _instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo<'_>,
    ) -> Result<vk::Device, HeadsetError> {
        let (physical, info) = (physical.as_raw() as _, std::ptr::from_ref(info).cast());
        // SAFETY: the GPU is the runtime's choice, and `info` is a VkDeviceCreateInfo that outlives the call.
        let made = unsafe {
            self.instance.create_vulkan_device(self.system, proc_addr(entry), physical, info)
        };
        let made = made.map_err(failed("xrCreateVulkanDeviceKHR"))?.map_err(vk::Result::from_raw);
        Ok(vk::Device::from_raw(made.map_err(GpuError::during("create a device"))? as u64))
    }
}
