use std::cell::Cell;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{AllocationCreateDesc, AllocationScheme};

use super::device::DEDICATED_BYTES;
use super::{Gpu, GpuError, Owned, Purpose, ResourceState};

/// How shaders and passes see an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageKind {
    Flat,
    Layers(u32),
    Cube,
}

#[derive(Clone, Copy, Debug)]
pub struct ImageDesc {
    pub size: [u32; 2],
    pub format: vk::Format,
    pub usage: vk::ImageUsageFlags,
    pub kind: ImageKind,
    pub levels: u32,
    pub samples: u32,
}

impl ImageDesc {
    /// One layer for each eye.
    pub fn stereo(size: [u32; 2], format: vk::Format, usage: vk::ImageUsageFlags) -> Self {
        Self { size, format, usage, kind: ImageKind::Layers(2), levels: 1, samples: 1 }
    }

    pub fn layers(&self) -> u32 {
        match self.kind {
            ImageKind::Flat => 1,
            ImageKind::Layers(count) => count,
            ImageKind::Cube => 6,
        }
    }

    pub fn level_size(&self, level: u32) -> [u32; 2] {
        crate::mipmap::size(self.size, level)
    }

    pub(super) fn is_depth(&self) -> bool {
        matches!(self.format, vk::Format::D16_UNORM | vk::Format::D32_SFLOAT)
    }

    pub(super) fn range(&self) -> vk::ImageSubresourceRange {
        let aspect =
            if self.is_depth() { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR };
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspect)
            .level_count(self.levels)
            .layer_count(self.layers())
    }

    pub(super) fn level(&self, level: u32) -> vk::ImageSubresourceLayers {
        vk::ImageSubresourceLayers::default()
            .aspect_mask(self.range().aspect_mask)
            .mip_level(level)
            .layer_count(self.layers())
    }
}

/// An image, a view of all of it, and its last use, so that a barrier never has to guess a layout.
pub struct Image {
    pub desc: ImageDesc,
    pub(super) handle: vk::Image,
    pub(super) last_use: Cell<ResourceState>,
    view: Owned<vk::ImageView>,
    _storage: Option<Owned<vk::Image>>,
}

impl Image {
    pub fn new(gpu: &Arc<Gpu>, label: &str, desc: ImageDesc) -> Result<Self, GpuError> {
        Self::for_purpose(gpu, label, desc, Purpose::Other)
    }

    pub fn for_purpose(
        gpu: &Arc<Gpu>,
        label: &str,
        desc: ImageDesc,
        purpose: Purpose,
    ) -> Result<Self, GpuError> {
        let ([width, height], largest) = (desc.size, gpu.capabilities.largest_image());
        if width.min(height) == 0 || width.max(height) > largest {
            let gpu = &gpu.capabilities.name;
            return Err(GpuError::Unsupported(format!(
                "{label} would be {width}x{height}, and {gpu} allows 1 to {largest} pixels a side"
            )));
        }
        let cube = desc.kind == ImageKind::Cube;
        let info = vk::ImageCreateInfo::default()
            .flags(if cube { vk::ImageCreateFlags::CUBE_COMPATIBLE } else { Default::default() })
            .image_type(vk::ImageType::TYPE_2D)
            .format(desc.format)
            .extent(vk::Extent3D { width, height, depth: 1 })
            .mip_levels(desc.levels)
            .array_layers(desc.layers())
            .samples(vk::SampleCountFlags::from_raw(desc.samples))
            .usage(desc.usage);
        // SAFETY: the size was checked, and each format is guaranteed or was checked by `Capabilities`.
        let mut raw = Owned::new(gpu, label, |device| unsafe { device.create_image(&info, None) })?;
        let handle = raw.handle();
        // SAFETY: the image was just made.
        let needs = unsafe { gpu.raw().get_image_memory_requirements(handle) };
        // Some drivers draw faster to an image that has its memory to itself.
        let drawn_to = Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT;
        let wanted = AllocationCreateDesc {
            name: label,
            requirements: needs,
            location: MemoryLocation::GpuOnly,
            linear: false,
            allocation_scheme: match desc.usage.intersects(drawn_to)
                || needs.size >= DEDICATED_BYTES
            {
                true => AllocationScheme::DedicatedImage(handle),
                false => AllocationScheme::GpuAllocatorManaged,
            },
        };
        let memory = &raw.memory.insert(gpu.allocate(&wanted, purpose)?).allocation;
        // SAFETY: the memory meets the image's needs.
        unsafe { gpu.raw().bind_image_memory(handle, memory.memory(), memory.offset()) }
            .map_err(GpuError::during(format_args!("bind {label}")))?;
        let view = view(gpu, label, handle, &desc, desc.kind, desc.range())?;
        Ok(Self {
            desc,
            handle,
            last_use: Cell::new(ResourceState::NOTHING),
            view,
            _storage: Some(raw),
        })
    }

    /// Wraps an image that someone else owns.
    ///
    /// # Safety
    ///
    /// `handle` is an image of this device as `desc` describes it, in `arrives_in`'s layout, and
    /// lives until the result is dropped and the GPU drained.
    pub unsafe fn borrowed(
        gpu: &Arc<Gpu>,
        label: &str,
        handle: vk::Image,
        desc: ImageDesc,
        arrives_in: ResourceState,
    ) -> Result<Self, GpuError> {
        gpu.label(handle, label);
        let view = view(gpu, label, handle, &desc, desc.kind, desc.range())?;
        Ok(Self { desc, handle, last_use: Cell::new(arrives_in), view, _storage: None })
    }

    pub fn view(&self) -> vk::ImageView {
        self.view.handle()
    }

    pub fn layout(&self) -> vk::ImageLayout {
        self.last_use.get().layout
    }

    /// A view of some layers of one level, to draw to.
    pub fn target_view(
        &self,
        label: &str,
        level: u32,
        layers: std::ops::Range<u32>,
    ) -> Result<Owned<vk::ImageView>, GpuError> {
        let count = layers.end - layers.start;
        let range = self
            .desc
            .range()
            .base_mip_level(level)
            .level_count(1)
            .base_array_layer(layers.start)
            .layer_count(count);
        view(&self.view.gpu, label, self.handle, &self.desc, ImageKind::Layers(count), range)
    }
}

fn view(
    gpu: &Arc<Gpu>,
    label: &str,
    image: vk::Image,
    desc: &ImageDesc,
    kind: ImageKind,
    range: vk::ImageSubresourceRange,
) -> Result<Owned<vk::ImageView>, GpuError> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .format(desc.format)
        .subresource_range(range)
        .view_type(match kind {
            ImageKind::Flat => vk::ImageViewType::TYPE_2D,
            ImageKind::Layers(_) => vk::ImageViewType::TYPE_2D_ARRAY,
            ImageKind::Cube => vk::ImageViewType::CUBE,
        });
    // SAFETY: the image has memory, and the format and range are its own.
    Owned::new(gpu, label, |device| unsafe { device.create_image_view(&info, None) })
}
