//! What a physical device must have, and what it may.

use std::ffi::CStr;

use ash::vk;

use super::GpuError;
use crate::config::unknown;

/// The environment variable that turns optional features off, for a faulty driver or for a test.
const WITHOUT: &str = "VERGENCE_GPU_WITHOUT";

/// What the device can do beyond the floor.
pub struct Capabilities {
    pub name: String,
    pub properties: vk::PhysicalDeviceProperties,
    pub queue_family: u32,
    /// Of a second queue, which copies over the bus while the first draws.
    pub transfer_family: Option<u32>,
    /// Zero where the queue has no timestamps.
    pub timestamp_bits: u32,
    pub draw_indirect_count: bool,
    pub bc_textures: bool,
    pub anisotropy: bool,
    pub depth_clamp: bool,
    pub large_points: bool,
    pub statistics: bool,
    pub memory_budget: bool,
    /// Only if they are to be logged.
    pub shader_statistics: bool,
    /// How many textures one descriptor set can hold.
    pub texture_slots: u32,
    pub largest_buffer: u64,
    pub memory_bytes: u64,
}

/// Individual structures, never `Vulkan12Features`: runtimes append their own timeline-semaphore
/// structure to the chain, which is invalid beside it.
#[derive(Default)]
pub(super) struct Features {
    pub core: vk::PhysicalDeviceFeatures,
    pub indexing: vk::PhysicalDeviceDescriptorIndexingFeatures<'static>,
}

impl Features {
    /// Those that Vulkan 1.3 leaves optional, and every desktop GPU has.
    fn needed(&mut self) -> [(&'static str, &mut vk::Bool32); 11] {
        let Self { core, indexing } = self;
        [
            ("multiDrawIndirect", &mut core.multi_draw_indirect),
            ("drawIndirectFirstInstance", &mut core.draw_indirect_first_instance),
            ("fragmentStoresAndAtomics", &mut core.fragment_stores_and_atomics),
            ("fullDrawIndexUint32", &mut core.full_draw_index_uint32),
            ("dynamic texture indexing", &mut core.shader_sampled_image_array_dynamic_indexing),
            ("shaderClipDistance", &mut core.shader_clip_distance),
            ("runtimeDescriptorArray", &mut indexing.runtime_descriptor_array),
            ("descriptorBindingPartiallyBound", &mut indexing.descriptor_binding_partially_bound),
            (
                "non-uniform texture indexing",
                &mut indexing.shader_sampled_image_array_non_uniform_indexing,
            ),
            (
                "texture updates after binding",
                &mut indexing.descriptor_binding_sampled_image_update_after_bind,
            ),
            (
                "descriptor updates while pending",
                &mut indexing.descriptor_binding_update_unused_while_pending,
            ),
        ]
    }

    pub fn to_enable(capabilities: &Capabilities) -> Self {
        let mut features = Self::default();
        features.needed().into_iter().for_each(|(_, feature)| *feature = vk::TRUE);
        features.core = (features.core)
            .texture_compression_bc(capabilities.bc_textures)
            .sampler_anisotropy(capabilities.anisotropy)
            .depth_clamp(capabilities.depth_clamp)
            .large_points(capabilities.large_points)
            .pipeline_statistics_query(capabilities.statistics);
        features
    }
}

impl Capabilities {
    pub(super) fn of(
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
    ) -> Result<Self, GpuError> {
        // SAFETY: the device came from this instance.
        let (properties, families, extensions, memory) = unsafe {
            (
                instance.get_physical_device_properties(device),
                instance.get_physical_device_queue_family_properties(device),
                instance.enumerate_device_extension_properties(device),
                instance.get_physical_device_memory_properties(device),
            )
        };
        let name = properties.device_name_as_c_str().unwrap_or_default().to_string_lossy();
        let lacks = |what: &str| {
            GpuError::Unsupported(format!("{name} lacks {what}. Update the GPU's driver"))
        };
        if properties.api_version < vk::API_VERSION_1_3 {
            return Err(lacks("Vulkan 1.3"));
        }

        let mut offered = Features::default();
        let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut offered.indexing);
        let mut limits13 = vk::PhysicalDeviceVulkan13Properties::default();
        let mut limits12 = vk::PhysicalDeviceVulkan12Properties::default();
        let mut limits11 = vk::PhysicalDeviceVulkan11Properties::default();
        let mut limits = vk::PhysicalDeviceProperties2::default()
            .push_next(&mut limits11)
            .push_next(&mut limits12)
            .push_next(&mut limits13);
        // SAFETY: the device has Vulkan 1.3, so it knows each structure in these chains.
        unsafe {
            instance.get_physical_device_features2(device, &mut features);
            instance.get_physical_device_properties2(device, &mut limits);
        }
        offered.core = features.features;
        if let Some((feature, _)) = offered.needed().into_iter().find(|(_, on)| **on == vk::FALSE) {
            return Err(lacks(feature));
        }

        // The one format that is used without a fallback, and that Vulkan does not guarantee.
        // SAFETY: the device came from this instance.
        let depth = unsafe {
            instance.get_physical_device_format_properties(device, vk::Format::D32_SFLOAT)
        };
        if !depth.optimal_tiling_features.contains(vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)
        {
            return Err(lacks("32-bit depth buffers"));
        }

        let work = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let (queue_family, family) = (0..)
            .zip(&families)
            .find(|(_, family)| family.queue_flags.contains(work))
            .ok_or_else(|| lacks("a graphics queue"))?;
        let extensions = extensions.map_err(GpuError::during("list device extensions"))?;
        let local = |heap: &&vk::MemoryHeap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL);
        let capabilities = Self {
            name: name.into_owned(),
            properties,
            queue_family,
            transfer_family: transfer_family(&properties, &families),
            timestamp_bits: family.timestamp_valid_bits,
            draw_indirect_count: lists(&extensions, ash::khr::draw_indirect_count::NAME),
            bc_textures: offered.core.texture_compression_bc == vk::TRUE,
            anisotropy: offered.core.sampler_anisotropy == vk::TRUE,
            depth_clamp: offered.core.depth_clamp == vk::TRUE,
            large_points: offered.core.large_points == vk::TRUE,
            statistics: offered.core.pipeline_statistics_query == vk::TRUE,
            memory_budget: lists(&extensions, ash::ext::memory_budget::NAME),
            shader_statistics: log::log_enabled!(target: "vergence::gpu::shader_statistics", log::Level::Trace)
                && lists(&extensions, ash::khr::pipeline_executable_properties::NAME),
            texture_slots: (limits12.max_per_stage_descriptor_update_after_bind_samplers)
                .min(limits12.max_per_stage_descriptor_update_after_bind_sampled_images)
                .min(limits12.max_descriptor_set_update_after_bind_samplers)
                .min(limits12.max_descriptor_set_update_after_bind_sampled_images),
            largest_buffer: limits11.max_memory_allocation_size.min(limits13.max_buffer_size),
            memory_bytes: memory.memory_heaps_as_slice().iter().filter(local).map(|h| h.size).sum(),
        };
        capabilities.without(&std::env::var(WITHOUT).unwrap_or_default())
    }

    /// Gives up the optional features in a comma-separated list.
    fn without(mut self, list: &str) -> Result<Self, GpuError> {
        let (mut timestamps, mut transfer_queue) = (true, true);
        let mut optional = [
            ("draw-indirect-count", &mut self.draw_indirect_count),
            ("bc-textures", &mut self.bc_textures),
            ("depth-clamp", &mut self.depth_clamp),
            ("large-points", &mut self.large_points),
            ("anisotropy", &mut self.anisotropy),
            ("timestamps", &mut timestamps),
            ("transfer-queue", &mut transfer_queue),
            ("pipeline-statistics", &mut self.statistics),
            ("memory-budget", &mut self.memory_budget),
        ];
        for name in list.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            let Some((_, offered)) = optional.iter_mut().find(|(known, _)| *known == name) else {
                let problem = unknown("GPU feature", name, &optional.map(|(known, _)| known));
                return Err(GpuError::Unsupported(format!("{WITHOUT}: {problem}")));
            };
            **offered = false;
        }
        self.timestamp_bits *= u32::from(timestamps);
        self.transfer_family.take_if(|_| !transfer_queue);
        Ok(self)
    }

    /// The most samples, up to `wanted`, that colour and depth can both have.
    pub fn samples_up_to(&self, wanted: u32) -> u32 {
        let limits = &self.properties.limits;
        let offered = limits.framebuffer_color_sample_counts
            & limits.framebuffer_depth_sample_counts
            & limits.sampled_image_depth_sample_counts;
        [8, 4, 2].into_iter().find(|&n| n <= wanted && offered.as_raw() & n != 0).unwrap_or(1)
    }

    /// The longest side that an image can have, and be drawn to.
    pub fn largest_image(&self) -> u32 {
        let limits = &self.properties.limits;
        (limits.max_image_dimension2_d)
            .min(limits.max_framebuffer_width)
            .min(limits.max_framebuffer_height)
    }
}

/// A copy engine, or else an asynchronous compute queue. A GPU that shares main memory needs neither.
fn transfer_family(
    properties: &vk::PhysicalDeviceProperties,
    families: &[vk::QueueFamilyProperties],
) -> Option<u32> {
    use vk::QueueFlags as Queue;
    let find = |wanted: Queue, unwanted: Queue| {
        let fits = |flags: Queue| flags.contains(wanted) && !flags.intersects(unwanted);
        families.iter().position(|it| fits(it.queue_flags)).map(|index| index as u32)
    };
    let video = Queue::VIDEO_DECODE_KHR | Queue::VIDEO_ENCODE_KHR | Queue::OPTICAL_FLOW_NV;
    find(Queue::TRANSFER, Queue::GRAPHICS | Queue::COMPUTE | video)
        .or(find(Queue::COMPUTE, Queue::GRAPHICS))
        .filter(|_| properties.device_type == vk::PhysicalDeviceType::DISCRETE_GPU)
}

pub(super) fn lists(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}
