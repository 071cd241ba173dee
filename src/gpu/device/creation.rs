//! Makes the Vulkan instance and device, directly or through whoever must have a say in them.

use std::sync::Arc;

use ash::vk;

use super::{Gpu, debug};
use crate::gpu::GpuError;
use crate::gpu::capabilities::{Capabilities, Features, lists};

/// The three steps that an OpenXR runtime takes over.
///
/// # Safety
///
/// The handles returned must be new and valid, made from the descriptions given, perhaps added to.
pub unsafe trait DeviceFactory {
    type Error: From<GpuError>;

    fn instance(
        &self,
        entry: &ash::Entry,
        info: &vk::InstanceCreateInfo<'_>,
    ) -> Result<vk::Instance, Self::Error>;

    fn physical_device(&self, instance: &ash::Instance) -> Result<vk::PhysicalDevice, Self::Error>;

    fn device(
        &self,
        entry: &ash::Entry,
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo<'_>,
    ) -> Result<vk::Device, Self::Error>;
}

/// Asks Vulkan itself, and takes the strongest GPU that will do.
pub struct SystemVulkan;

// SAFETY: each handle comes straight from the Vulkan call that makes it.
unsafe impl DeviceFactory for SystemVulkan {
    type Error = GpuError;

    fn instance(
        &self,
        entry: &ash::Entry,
        info: &vk::InstanceCreateInfo<'_>,
    ) -> Result<vk::Instance, GpuError> {
        // SAFETY: `info` borrows all that it points to.
        let instance = unsafe { entry.create_instance(info, None) };
        let no_driver = |result| GpuError::NoVulkan(format!("no driver would start ({result:?})"));
        instance.map(|instance| instance.handle()).map_err(no_driver)
    }

    fn physical_device(&self, instance: &ash::Instance) -> Result<vk::PhysicalDevice, GpuError> {
        use vk::PhysicalDeviceType as Kind;
        let rank = |capabilities: &Capabilities| match capabilities.properties.device_type {
            Kind::DISCRETE_GPU => 0,
            Kind::INTEGRATED_GPU => 1,
            Kind::CPU => 3,
            _ => 2,
        };
        // SAFETY: the instance is alive.
        let devices = unsafe { instance.enumerate_physical_devices() }.unwrap_or_default();
        let judged = devices.into_iter().map(|device| (device, Capabilities::of(instance, device)));
        let (best, capabilities) = judged
            .min_by_key(|(_, capabilities)| capabilities.as_ref().map_or(u32::MAX, rank))
            .ok_or_else(|| GpuError::NoVulkan("no driver found a GPU".into()))?;
        capabilities.map(|_| best)
    }

    fn device(
        &self,
        _entry: &ash::Entry,
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo<'_>,
    ) -> Result<vk::Device, GpuError> {
        // SAFETY: `info` borrows all that it points to, and asks only for what `Capabilities` found.
        let device = unsafe { instance.create_device(physical, info, None) };
        device.map(|device| device.handle()).map_err(GpuError::during("create a device"))
    }
}

/// The instance, and what lives exactly as long.
pub(super) struct Instance {
    pub raw: ash::Instance,
    pub messenger: Option<(ash::ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    entry: ash::Entry,
}

impl Instance {
    fn new<C: DeviceFactory>(factory: &C) -> Result<Self, C::Error> {
        // SAFETY: this loads the system's Vulkan loader, whose initialisers are trusted.
        let entry = unsafe { ash::Entry::load() }
            .map_err(|cause| GpuError::NoVulkan(format!("its loader would not load ({cause})")))?;
        // SAFETY: the loader is loaded.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) };
        let debug_utils = lists(&offered.unwrap_or_default(), ash::ext::debug_utils::NAME);

        let application = vk::ApplicationInfo::default()
            .engine_name(c"Vergence")
            .api_version(vk::API_VERSION_1_3);
        let extensions = debug_utils.then_some(ash::ext::debug_utils::NAME.as_ptr());
        let info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(extensions.as_slice());
        let handle = factory.instance(&entry, &info)?;
        // SAFETY: a `DeviceFactory` returns a valid instance.
        let raw = unsafe { ash::Instance::load(entry.static_fn(), handle) };

        let utils = debug_utils.then(|| ash::ext::debug_utils::Instance::new(&entry, &raw));
        let messenger = utils.and_then(|utils| {
            // SAFETY: the extension is enabled, and the callback is a plain function.
            let made =
                unsafe { utils.create_debug_utils_messenger(&debug::messenger_info(), None) };
            Some((utils, made.ok()?))
        });
        Ok(Self { raw, messenger, entry })
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the device, the only other child, is destroyed before its instance is dropped.
        unsafe {
            if let Some((utils, messenger)) = &self.messenger {
                utils.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

impl Gpu {
    pub fn new<C: DeviceFactory>(factory: &C) -> Result<Arc<Self>, C::Error> {
        let instance = Instance::new(factory)?;
        let physical = factory.physical_device(&instance.raw)?;
        let capabilities = Capabilities::of(&instance.raw, physical)?;

        let families = [Some(capabilities.queue_family), capabilities.transfer_family];
        let queues = Vec::from_iter(families.into_iter().flatten().map(|family| {
            vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])
        }));
        let extensions = [
            (capabilities.draw_indirect_count, ash::khr::draw_indirect_count::NAME),
            (capabilities.memory_budget, ash::ext::memory_budget::NAME),
            (capabilities.shader_statistics, ash::khr::pipeline_executable_properties::NAME),
        ];
        let extensions =
            Vec::from_iter(extensions.iter().filter(|it| it.0).map(|it| it.1.as_ptr()));
        let mut executables = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        let Features { core, mut indexing } = Features::to_enable(&capabilities);
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        let mut addresses =
            vk::PhysicalDeviceBufferDeviceAddressFeatures::default().buffer_device_address(true);
        let mut vulkan13 = vk::PhysicalDeviceVulkan13Features::default()
            .dynamic_rendering(true)
            .synchronization2(true)
            .shader_demote_to_helper_invocation(true);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(extensions.as_slice())
            // Not in the chain: one runtime has crashed where this pointer was null.
            .enabled_features(&core)
            .push_next(&mut indexing)
            .push_next(&mut multiview)
            .push_next(&mut addresses)
            .push_next(&mut vulkan13);
        if capabilities.shader_statistics {
            info = info.push_next(&mut executables);
        }
        let handle = factory.device(&instance.entry, &instance.raw, physical, &info)?;
        // SAFETY: a `DeviceFactory` returns a valid device, with the queue and features asked for.
        Ok(Arc::new(unsafe { Self::adopt(instance, physical, handle, capabilities) }?))
    }
}
