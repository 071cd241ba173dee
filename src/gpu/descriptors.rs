use std::collections::VecDeque;
use std::marker::PhantomData;
use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind};
use parking_lot::Mutex;

use super::{Buffer, Gpu, GpuError, Memory, Owned, ResourceState};

const MAX_TEXTURES: u32 = 16_384;

/// Indices of the texture array, each with the last submission that can read it.
type Released = Arc<Mutex<VecDeque<(u64, u32)>>>;

/// The one layout of every pipeline: set 0 is a uniform buffer, and set 1 a bindless array of every
/// texture. Other buffers are reached by device address.
pub struct Descriptors {
    gpu: Arc<Gpu>,
    layout: Owned<vk::PipelineLayout>,
    textures: vk::DescriptorSet,
    unused: std::ops::Range<u32>,
    released: Released,
    _pool: Owned<vk::DescriptorPool>,
    set_layouts: [Owned<vk::DescriptorSetLayout>; 2],
}

/// A mapped uniform buffer and its descriptor set. Bind it only while its [`Descriptors`] lives.
pub struct UniformBuffer<T> {
    buffer: Buffer,
    pub(super) layout: vk::PipelineLayout,
    pub(super) sets: [vk::DescriptorSet; 2],
    _pool: Owned<vk::DescriptorPool>,
    _content: PhantomData<T>,
}

impl<T: bytemuck::Pod> UniformBuffer<T> {
    /// At any time until the frame that reads it is submitted.
    pub fn write(&mut self, uniforms: &T) {
        self.buffer.bytes_mut().copy_from_slice(bytemuck::bytes_of(uniforms));
    }
}

/// An element of the texture array, which is released when this is dropped.
pub struct TextureSlot {
    pub index: u32,
    gpu: Arc<Gpu>,
    released: Released,
}

impl Drop for TextureSlot {
    fn drop(&mut self) {
        self.released.lock().push_back((self.gpu.recording(), self.index));
    }
}

impl Descriptors {
    pub(super) const PUSH_BYTES: usize = 128;
    pub(super) const PUSH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::ALL;

    pub fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        use vk::DescriptorBindingFlags as Binding;
        let capacity = gpu.capabilities.texture_slots.min(MAX_TEXTURES);
        let bindless = Binding::PARTIALLY_BOUND
            | Binding::UPDATE_AFTER_BIND
            | Binding::UPDATE_UNUSED_WHILE_PENDING;
        let set_layouts = [
            set_layout(gpu, "uniform set", Kind::UNIFORM_BUFFER, 1, Binding::empty())?,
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
        let layout = Owned::new(gpu, "pipeline layout", |device| unsafe {
            device.create_pipeline_layout(&info, None)
        })?;
        let (_pool, textures) =
            allocate_set(gpu, "textures", handles[1], Kind::COMBINED_IMAGE_SAMPLER, capacity)?;
        let (gpu, released) = (Arc::clone(gpu), Released::default());
        Ok(Self { gpu, layout, textures, unused: 0..capacity, released, _pool, set_layouts })
    }

    pub(super) fn layout(&self) -> vk::PipelineLayout {
        self.layout.handle()
    }

    pub fn uniform_buffers<T>(
        &self,
        label: &str,
        count: usize,
    ) -> Result<Vec<UniformBuffer<T>>, GpuError> {
        let (gpu, set_layout) = (&self.gpu, self.set_layouts[0].handle());
        let each = (0..count).map(|_| {
            let buffer = Buffer::new(gpu, label, size_of::<T>() as u64, Memory::Upload)?;
            let (_pool, set) = allocate_set(gpu, label, set_layout, Kind::UNIFORM_BUFFER, 1)?;
            let info = [vk::DescriptorBufferInfo::default()
                .buffer(buffer.whole().buffer)
                .range(vk::WHOLE_SIZE)];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .descriptor_type(Kind::UNIFORM_BUFFER);
            // SAFETY: the set is new, and is kept beside its buffer.
            unsafe { gpu.raw().update_descriptor_sets(&[write.buffer_info(&info)], &[]) };
            let (layout, sets) = (self.layout(), [set, self.textures]);
            Ok(UniformBuffer { buffer, layout, sets, _pool, _content: PhantomData })
        });
        each.collect()
    }

    pub fn add_texture(
        &mut self,
        view: vk::ImageView,
        sampler: vk::Sampler,
    ) -> Result<TextureSlot, GpuError> {
        let reused =
            self.released.lock().pop_front_if(|(last_use, _)| self.gpu.has_finished(*last_use));
        let index =
            reused.map(|(_, index)| index).or_else(|| self.unused.next()).ok_or_else(|| {
                let limit = self.unused.end;
                GpuError::Unsupported(format!("the scene has over {limit} textures. Load less"))
            })?;
        let image_layout = ResourceState::SAMPLED.layout;
        let info = [vk::DescriptorImageInfo { sampler, image_view: view, image_layout }];
        let write = vk::WriteDescriptorSet::default()
            .dst_set(self.textures)
            .dst_array_element(index)
            .descriptor_type(Kind::COMBINED_IMAGE_SAMPLER)
            .image_info(&info);
        // SAFETY: no unfinished submission reads this element, which is all that the binding asks.
        unsafe { self.gpu.raw().update_descriptor_sets(&[write], &[]) };
        Ok(TextureSlot { index, gpu: Arc::clone(&self.gpu), released: Arc::clone(&self.released) })
    }
}

/// One set, in a pool of its own.
fn allocate_set(
    gpu: &Arc<Gpu>,
    label: &str,
    layout: vk::DescriptorSetLayout,
    ty: Kind,
    descriptor_count: u32,
) -> Result<(Owned<vk::DescriptorPool>, vk::DescriptorSet), GpuError> {
    let (sizes, layouts) = ([vk::DescriptorPoolSize { ty, descriptor_count }], [layout]);
    let info = vk::DescriptorPoolCreateInfo::default()
        .flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
        .max_sets(1)
        .pool_sizes(&sizes);
    // SAFETY: `info` borrows all that it points to.
    let pool =
        Owned::new(gpu, label, |device| unsafe { device.create_descriptor_pool(&info, None) })?;
    let info = vk::DescriptorSetAllocateInfo::default()
        .descriptor_pool(pool.handle())
        .set_layouts(&layouts);
    // SAFETY: the pool was sized for exactly this set.
    let sets = unsafe { gpu.raw().allocate_descriptor_sets(&info) };
    let set = sets.map_err(GpuError::during("allocate descriptors"))?[0];
    gpu.label(set, label);
    Ok((pool, set))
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
