//! The two-layer colour swapchain, and the depth one where the runtime takes float depth.

use std::sync::Arc;

use ash::vk::{self, Handle};
use openxr::{self as xr, SwapchainUsageFlags as Usage, sys};

use crate::gpu::{Commands, Gpu, Image, ImageDesc, ResourceState};
use crate::headset::HeadsetError;
use crate::headset::openxr::result::{check, failed};

/// Best first. A runtime takes every format but sRGB as linear, so 8-bit UNORM would band.
const COLOR_FORMATS: [vk::Format; 6] = [
    vk::Format::R8G8B8A8_SRGB,
    vk::Format::B8G8R8A8_SRGB,
    vk::Format::R16G16B16A16_SFLOAT,
    vk::Format::A2B10G10R10_UNORM_PACK32,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::B8G8R8A8_UNORM,
];
/// Reversed depth gains nothing in a fixed-point format, so with those no depth is submitted.
const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

pub struct Swapchains {
    pub color: Swapchain,
    pub depth: Option<Swapchain>,
}

pub struct Swapchain {
    gpu: Arc<Gpu>,
    images: Vec<Image>,
    current: usize,
    /// The state that its images are acquired in, and must be released in.
    attachment: ResourceState,
    raw: xr::Swapchain<xr::Vulkan>,
}

impl Swapchains {
    pub fn new(
        session: &xr::Session<xr::Vulkan>,
        gpu: &Arc<Gpu>,
        size: [u32; 2],
        depth_layer: bool,
    ) -> Result<Self, HeadsetError> {
        let offered =
            session.enumerate_swapchain_formats().map_err(failed("xrEnumerateSwapchainFormats"))?;
        let is_offered = |format: &vk::Format| offered.contains(&(format.as_raw() as u32));
        let format = COLOR_FORMATS.into_iter().find(is_offered).ok_or_else(|| {
            HeadsetError::Unsupported(
                "the OpenXR runtime offers no usable colour format. Update it".into(),
            )
        })?;
        let make = |format, usage| {
            Swapchain::new(session, gpu, ImageDesc::stereo(size, format, Default::default()), usage)
        };
        // Any error but a loss is a refusal, and the session can run without the feature.
        let optional = |what: &str, format, usage| match make(format, usage) {
            Err(refusal @ HeadsetError::Call { .. }) => {
                log::debug!("{refusal}");
                log::warn!("the runtime refused {what}");
                Ok(None)
            }
            made => made.map(Some),
        };
        let readable = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
        let color = optional("a readable swapchain: no mirror or screenshot", format, readable)?
            .map_or_else(|| make(format, Usage::COLOR_ATTACHMENT), Ok)?;
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_DST;
        let depth = (depth_layer && is_offered(&DEPTH_FORMAT)).then(|| {
            // Readable if it can be, for the mirror's depth view and probe.
            let readable = make(DEPTH_FORMAT, usage | Usage::TRANSFER_SRC);
            readable.map(Some).or_else(|_| optional("a depth layer", DEPTH_FORMAT, usage))
        });
        Ok(Self { color, depth: depth.transpose()?.flatten() })
    }

    pub fn images(&self) -> (&Image, Option<&Image>) {
        (self.color.image(), self.depth.as_ref().map(Swapchain::image))
    }

    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut Swapchain> {
        std::iter::once(&mut self.color).chain(&mut self.depth)
    }

    pub fn prepare_release(&self, commands: &Commands<'_>) {
        for swapchain in std::iter::once(&self.color).chain(&self.depth) {
            commands.transition(swapchain.image(), swapchain.attachment);
        }
    }
}

impl Swapchain {
    /// The description's own usage is ignored.
    pub fn new(
        session: &xr::Session<xr::Vulkan>,
        gpu: &Arc<Gpu>,
        desc @ ImageDesc { size, format, .. }: ImageDesc,
        usage_flags: Usage,
    ) -> Result<Self, HeadsetError> {
        use vk::ImageUsageFlags as VkUsage;
        let raw = session.create_swapchain(&xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::EMPTY,
            // The compositor samples the images, and a runtime need not add that usage itself.
            usage_flags: usage_flags | Usage::SAMPLED,
            format: format.as_raw() as u32,
            // Multisampled swapchains are often refused; the renderer resolves for itself.
            sample_count: 1,
            width: size[0],
            height: size[1],
            face_count: 1,
            array_size: desc.layers(),
            mip_count: 1,
        });
        let (label, attachment, mut usage) = match format {
            DEPTH_FORMAT => {
                ("depth swapchain", ResourceState::DEPTH_TARGET, VkUsage::DEPTH_STENCIL_ATTACHMENT)
            }
            _ => ("colour swapchain", ResourceState::COLOR_TARGET, VkUsage::COLOR_ATTACHMENT),
        };
        if usage_flags.contains(Usage::TRANSFER_SRC) {
            usage |= VkUsage::TRANSFER_SRC;
        }
        let raw = raw.map_err(|code| match code {
            sys::Result::ERROR_OUT_OF_MEMORY => {
                let texel = if format == vk::Format::R16G16B16A16_SFLOAT { 8 } else { 4 };
                let bytes = u64::from(size[0]) * u64::from(size[1] * desc.layers()) * texel;
                gpu.out_of_memory(&format!("each image of the {label}"), bytes).into()
            }
            _ => failed("xrCreateSwapchain")(code),
        })?;
        let mut swapchain =
            Self { gpu: Arc::clone(gpu), images: Vec::new(), current: 0, attachment, raw };
        for handle in
            swapchain.raw.enumerate_images().map_err(failed("xrEnumerateSwapchainImages"))?
        {
            let (handle, desc) = (vk::Image::from_raw(handle), ImageDesc { usage, ..desc });
            // SAFETY: the runtime made the image as described and hands it over as an attachment,
            // and `drop` drains the GPU before the swapchain goes.
            swapchain
                .images
                .push(unsafe { Image::borrowed(gpu, label, handle, desc, attachment) }?);
        }
        if swapchain.images.is_empty() {
            return Err(HeadsetError::Call {
                call: "xrEnumerateSwapchainImages",
                result: "no images".into(),
            });
        }
        Ok(swapchain)
    }

    /// The top left `size` of one layer.
    pub fn sub_image(&self, size: [u32; 2], layer: u32) -> sys::SwapchainSubImage {
        let [width, height] = size.map(|side| side as i32);
        let image_rect =
            xr::Rect2Di { offset: Default::default(), extent: xr::Extent2Di { width, height } };
        sys::SwapchainSubImage { swapchain: self.handle(), image_rect, image_array_index: layer }
    }

    fn handle(&self) -> sys::Swapchain {
        self.raw.as_raw()
    }

    pub fn image(&self) -> &Image {
        &self.images[self.current]
    }

    /// The wait is raw: the `openxr` crate takes a timeout for success.
    pub fn acquire(&mut self) -> Result<(), HeadsetError> {
        const TIMEOUT_SECONDS: u32 = 10;
        let index = self.raw.acquire_image().map_err(failed("xrAcquireSwapchainImage"))? as usize;
        if index >= self.images.len() {
            return Err(HeadsetError::Call {
                call: "xrAcquireSwapchainImage",
                result: format!("image {index}"),
            });
        }
        self.current = index;
        let timeout = xr::Duration::from_nanos(1_000_000_000);
        let info = sys::SwapchainImageWaitInfo {
            ty: sys::SwapchainImageWaitInfo::TYPE,
            next: std::ptr::null(),
            timeout,
        };
        for _second in 0..TIMEOUT_SECONDS {
            // SAFETY: the swapchain is alive, and `info` outlives the call.
            let code =
                unsafe { (self.raw.instance().fp().wait_swapchain_image)(self.handle(), &info) };
            if check("xrWaitSwapchainImage", code)? != sys::Result::TIMEOUT_EXPIRED {
                return Ok(());
            }
        }
        Err(HeadsetError::Lost(format!("the runtime kept an image for {TIMEOUT_SECONDS} s")))
    }

    pub fn release(&mut self) -> Result<(), HeadsetError> {
        debug_assert_eq!(
            self.image().layout(),
            self.attachment.layout,
            "released in the wrong layout"
        );
        // SAFETY: the swapchain is alive, and no other thread is using the Vulkan queue.
        let code = unsafe {
            (self.raw.instance().fp().release_swapchain_image)(self.handle(), std::ptr::null())
        };
        check("xrReleaseSwapchainImage", code).map(drop)
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.images.clear();
        self.gpu.wait_idle();
    }
}
