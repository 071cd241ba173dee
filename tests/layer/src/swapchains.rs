use std::mem::zeroed;

use ash::vk::{self, Handle};
use openxr::sys::{self, Result as Code, SwapchainUsageFlags as Usage};
use serde_json::json;

use crate::call::Call;
use crate::state::{file, state};

#[derive(Clone, Default)]
pub struct Swapchain {
    pub format: vk::Format,
    pub size: [u32; 2],
    pub is_depth: bool,
    /// In Monado's order.
    pub images: Vec<u64>,
    acquired: usize,
    /// From the product's indices to Monado's.
    offset: usize,
}

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    let (quirks, handle) = (call.quirks.clone(), call.arguments[0]);
    Some(match call.name {
        "xrEnumerateSwapchainFormats" => {
            let formats = quirks.formats.as_ref()?;
            call.edit_list(1, 0_i64, |list| *list = formats.iter().map(|&it| it.into()).collect())
        }
        "xrCreateSwapchain" => create(call),
        "xrDestroySwapchain" => {
            state().swapchains.remove(&handle);
            call.forward()
        }
        "xrEnumerateSwapchainImages" => {
            let blank =
                sys::SwapchainImageVulkanKHR { ty: sys::SwapchainImageVulkanKHR::TYPE, ..zeroed() };
            call.edit_list(1, blank, |images| {
                let mut state = state();
                let swapchain = state.swapchains.get_mut(&handle).expect("a swapchain");
                swapchain.images = images.iter().map(|image| image.image).collect();
                images.rotate_left(swapchain.offset);
            })
        }
        "xrAcquireSwapchainImage" => {
            let (code, index) = (call.forward(), call.output::<u32>(2));
            let mut state = state();
            let swapchain = state.swapchains.get_mut(&handle).expect("a swapchain");
            let count = swapchain.images.len();
            swapchain.acquired = *index as usize;
            *index = ((swapchain.acquired + count - swapchain.offset) % count) as u32;
            call.detail = json!({"index": index, "image": swapchain.images[swapchain.acquired]});
            code
        }
        "xrReleaseSwapchainImage" if quirks.captures => {
            let swapchain = state().swapchains[&handle].clone();
            let device = state().device.expect("a session");
            let image = vk::Image::from_raw(swapchain.images[swapchain.acquired]);
            let texels = device.read(&swapchain, image).expect("a copy of the image");
            std::fs::write(file("partial"), texels).expect("room for the image");
            let name = if swapchain.is_depth { "depth" } else { "color" };
            // By its shape, since a program may scale it.
            let has_shape =
                |[width, height]: [u32; 2]| width * swapchain.size[1] == height * swapchain.size[0];
            let is_inset = quirks.quad_views.is_some_and(|it| has_shape(it.sizes[1]));
            let name = format!("{}{name}", if is_inset { "inset-" } else { "" });
            std::fs::rename(file("partial"), file(&name)).expect("the image's file");
            call.forward()
        }
        _ => return None,
    })
}

unsafe fn create(call: &mut Call) -> Code {
    let (quirks, mut info) = (call.quirks.clone(), *call.input::<sys::SwapchainCreateInfo>(1));
    let (format, size) = (info.format as i32, [info.width, info.height]);
    let is_depth = info.usage_flags.contains(Usage::DEPTH_STENCIL_ATTACHMENT);
    let readable = info.usage_flags.contains(Usage::TRANSFER_SRC);
    call.detail = json!({"format": format, "size": size, "depth": is_depth, "readable": readable});
    call.detail["sampled"] = json!(info.usage_flags.contains(Usage::SAMPLED));
    if quirks.formats.as_ref().is_some_and(|formats| !formats.contains(&format)) {
        return Code::ERROR_SWAPCHAIN_FORMAT_UNSUPPORTED;
    }
    if (quirks.refuses_multisampling && info.sample_count > 1)
        || (quirks.refuses_transfer_source && readable)
    {
        return Code::ERROR_FEATURE_UNSUPPORTED;
    }
    if quirks.captures {
        info.usage_flags |= Usage::TRANSFER_SRC;
    }
    call.arguments[1] = &raw const info as usize;
    let code = call.forward();
    let offset = if is_depth { quirks.depth_index_offset } else { 0 };
    let format = vk::Format::from_raw(format);
    let swapchain = Swapchain { format, size, is_depth, offset, ..Default::default() };
    state().swapchains.insert(*call.input(2), swapchain);
    code
}
