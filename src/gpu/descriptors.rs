use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;

use super::{Buffer, FRAMES_IN_FLIGHT, Gpu, GpuError, Memory, Owned};

const MOST_TEXTURES: u32 = 16_384;
/// For each frame in flight: the eyes', and two for the outside view.
const UNIFORM_SETS: u32 = 3 * FRAMES_IN_FLIGHT as u32;

/// The one layout of every pipeline: set 0 is a uniform buffer for each frame in flight, and set 1
/// an array of every texture. Other buffers are reached by address.
pub struct Descriptors {
    gpu: Arc<Gpu>,
    layout: Owned<vk::PipelineLayout>,
    uniforms: Vec<(Buffer, vk::DescriptorSet)>,
    textures: vk::DescriptorSet,
    unused: std::ops::Range<u32>,
    /// Each with the last submission that can read it.
    released: VecDeque<(u64, u32)>,
    _pool: Owned<vk::DescriptorPool>,
    _set_layouts: [Owned<vk::DescriptorSetLayout>; 2],
}

impl Descriptors {
    pub(super) const PUSH_BYTES: usize = 128;
    pub(super) const PUSH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::ALL;

    pub fn new(gpu: &Arc<Gpu>, uniform_bytes: usize) -> Result<Self, GpuError> {
        use vk::{DescriptorBindingFlags as Binding, DescriptorType as Kind};
        let capacity = gpu.capabilities.texture_slots.min(MOST_TEXTURES);
        let bindless = Binding::PARTIALLY_BOUND
            | Binding::UPDATE_AFTER_BIND
            | Binding::UPDATE_UNUSED_WHILE_PENDING;
        let set_layouts = [
            set_layout(gpu, "frame set", Kind::UNIFORM_BUFFER, 1, Binding::empty())?,
            set_layout(gpu, "texture set", Kind::COMBINED_IMAGE_SAMPLER, capacity, bindless)?,
        ];
        let handles = set_layouts.each_ref().map(Owned::handle);
        let push = [vk::PushConstantRange::default()
            .stage_flags(Self::PUSH_STAGES)
            .size(Self::PUSH_BYTES as u32)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&handles)
            .push_constant_ranges(&push);
        // SAFETY: `info` borrows all that it points to, and every device has 128 bytes to push.
        let layout = Owned::new(gpu, "the layout", |device| unsafe {
            device.create_pipeline_layout(&info, None)
        })?;

        let sizes =
            [(Kind::UNIFORM_BUFFER, UNIFORM_SETS), (Kind::COMBINED_IMAGE_SAMPLER, capacity)]
                .map(|(ty, descriptor_count)| vk::DescriptorPoolSize { ty, descriptor_count });
        let info = vk::DescriptorPoolCreateInfo::default()
            .flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
            .max_sets(UNIFORM_SETS + 1)
            .pool_sizes(&sizes);
        // SAFETY: `info` borrows all that it points to.
        let pool = Owned::new(gpu, "descriptors", |device| unsafe {
            device.create_descriptor_pool(&info, None)
        })?;
        let allocate = |label, layout| {
            let layouts = [layout];
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(pool.handle())
                .set_layouts(&layouts);
            // SAFETY: the pool was sized for exactly these sets.
            let set = unsafe { gpu.raw().allocate_descriptor_sets(&info) }
                .map_err(GpuError::during("allocate descriptors"))?[0];
            gpu.label(set, label);
            Ok::<_, GpuError>(set)
        };
        let uniforms = (0..UNIFORM_SETS).map(|_| {
            let buffer = Buffer::new(gpu, "frame uniforms", uniform_bytes as u64, Memory::Upload)?;
            let set = allocate("frame set", handles[0])?;
            let info = [vk::DescriptorBufferInfo::default()
                .buffer(buffer.whole().buffer)
                .range(vk::WHOLE_SIZE)];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .descriptor_type(Kind::UNIFORM_BUFFER);
            // SAFETY: the set is new, and is kept beside its buffer.
            unsafe { gpu.raw().update_descriptor_sets(&[write.buffer_info(&info)], &[]) };
            Ok((buffer, set))
        });
        Ok(Self {
            gpu: Arc::clone(gpu),
            layout,
            uniforms: uniforms.collect::<Result<_, GpuError>>()?,
            textures: allocate("texture set", handles[1])?,
            unused: 0..capacity,
            released: VecDeque::new(),
            _pool: pool,
            _set_layouts: set_layouts,
        })
    }

    pub(super) fn layout(&self) -> vk::PipelineLayout {
        self.layout.handle()
    }

    pub(super) fn sets(&self, slot: usize) -> [vk::DescriptorSet; 2] {
        [self.uniforms[slot].1, self.textures]
    }

    /// For the slot that is recording, at any time until it is submitted.
    pub fn write_uniforms(&mut self, slot: usize, uniforms: &impl bytemuck::Pod) {
        self.uniforms[slot].0.bytes_mut().copy_from_slice(bytemuck::bytes_of(uniforms));
    }

    /// The index at which shaders find this texture.
    pub fn add_texture(
        &mut self,
        view: vk::ImageView,
        sampler: vk::Sampler,
    ) -> Result<u32, GpuError> {
        let reused = self.released.pop_front_if(|(last_use, _)| self.gpu.has_finished(*last_use));
        let index =
            reused.map(|(_, index)| index).or_else(|| self.unused.next()).ok_or_else(|| {
                GpuError::Unsupported(format!(
                    "the scene has over {} textures. Load less",
                    self.unused.end
                ))
            })?;
        let image_layout = super::ResourceState::SAMPLED.layout;
        let info = [vk::DescriptorImageInfo { sampler, image_view: view, image_layout }];
        let write = vk::WriteDescriptorSet::default()
            .dst_set(self.textures)
            .dst_array_element(index)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&info);
        // SAFETY: no unfinished submission reads this element, which is all that the binding asks.
        unsafe { self.gpu.raw().update_descriptor_sets(&[write], &[]) };
        Ok(index)
    }

    pub fn remove_texture(&mut self, index: u32) {
        self.released.push_back((self.gpu.recording(), index));
    }
}

fn set_layout(
    gpu: &Arc<Gpu>,
    label: &str,
    kind: vk::DescriptorType,
    count: u32,
    flags: vk::DescriptorBindingFlags,
) -> Result<Owned<vk::DescriptorSetLayout>, GpuError> {
    let binding = [vk::DescriptorSetLayoutBinding::default()
        .descriptor_type(kind)
        .descriptor_count(count)
        .stage_flags(vk::ShaderStageFlags::ALL)];
    let binding_flags = [flags];
    let mut chained =
        vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&binding_flags);
    let mut info =
        vk::DescriptorSetLayoutCreateInfo::default().bindings(&binding).push_next(&mut chained);
    if flags.contains(vk::DescriptorBindingFlags::UPDATE_AFTER_BIND) {
        info.flags = vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL;
    }
    // SAFETY: `info` borrows all that it points to, and the features behind the flags are enabled.
    Owned::new(gpu, label, |device| unsafe { device.create_descriptor_set_layout(&info, None) })
}
