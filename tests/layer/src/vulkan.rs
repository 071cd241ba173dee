//! The Vulkan layer. It watches a few calls, and lets the rest go straight past.

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;

use ash::vk::{self, Handle};
use openxr::sys::Result as Code;
use parking_lot::Mutex;
use serde_json::json;

use crate::call::{Call, Function, intercept, wrap};
use crate::state::state;

const WATCHED: [&CStr; 10] = [
    c"vkAllocateMemory",
    c"vkCmdPipelineBarrier2",
    c"vkCreateImageView",
    c"vkDestroyDevice",
    c"vkDestroyImageView",
    c"vkDeviceWaitIdle",
    c"vkFreeMemory",
    c"vkQueueSubmit",
    c"vkQueueSubmit2",
    c"vkWaitForFences",
];

const COMMANDS: [&CStr; 2] = [c"vkCmdBeginRendering", c"vkCmdCopyBuffer"];

const LABEL: &CStr = c"vkSetDebugUtilsObjectNameEXT";

static BELOW_INSTANCE: Mutex<Option<(vk::PFN_vkGetInstanceProcAddr, vk::Instance)>> =
    Mutex::new(None);
static BELOW_DEVICE: Mutex<Option<vk::PFN_vkGetDeviceProcAddr>> = Mutex::new(None);

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    if call.quirks.records_labels && makes_or_labels(call.name.as_bytes()) {
        return Some(record_label(call));
    }
    match call.name {
        "vkCmdPipelineBarrier2" => {
            let info: &vk::DependencyInfo<'_> = call.input(1);
            let barriers = (0..info.image_memory_barrier_count as usize)
                .map(|index| &*info.p_image_memory_barriers.add(index))
                .filter(|barrier| is_the_runtimes(barrier.image));
            let describe = |barrier: &vk::ImageMemoryBarrier2<'_>| {
                json!({
                    "image": barrier.image.as_raw(),
                    "old": format!("{:?}", barrier.old_layout),
                    "new": format!("{:?}", barrier.new_layout),
                    "layers": barrier.subresource_range.layer_count.min(2),
                })
            };
            call.detail = barriers.map(describe).collect();
        }
        "vkCmdBeginRendering" => {
            let info: &vk::RenderingInfo<'_> = call.input(1);
            let color = (info.color_attachment_count > 0).then(|| &*info.p_color_attachments);
            let mut attachments = color.into_iter().chain(info.p_depth_attachment.as_ref());
            let clears = attachments.any(|it| it.load_op == vk::AttachmentLoadOp::CLEAR);
            call.detail = json!({"width": info.render_area.extent.width, "clears": clears});
        }
        "vkCreateImageView" => {
            let of_swapchain = is_the_runtimes(call.input::<vk::ImageViewCreateInfo<'_>>(1).image);
            let code = call.forward();
            call.detail = json!({"view": call.input::<u64>(3), "of_swapchain": of_swapchain});
            return Some(code);
        }
        "vkDestroyImageView" => call.detail = json!({"view": call.arguments[1]}),
        _ => {}
    }
    let returns_nothing =
        ["vkCmd", "vkDestroy", "vkFree"].iter().any(|prefix| call.name.starts_with(prefix));
    returns_nothing.then(|| {
        call.forward();
        Code::SUCCESS
    })
}

fn makes_or_labels(name: &[u8]) -> bool {
    let makes = name.starts_with(b"vkCreate") || name.starts_with(b"vkAllocate");
    name == LABEL.to_bytes() || (makes && name != b"vkCreateInstance")
}

/// The product makes one object in each call.
unsafe fn record_label(call: &mut Call) -> Code {
    let code = call.forward();
    call.detail = match call.name {
        name if name.as_bytes() == LABEL.to_bytes() => {
            let info: &vk::DebugUtilsObjectNameInfoEXT<'_> = call.input(1);
            let label = info.object_name_as_c_str().map(CStr::to_string_lossy);
            json!({"labelled": info.object_handle, "label": label})
        }
        "vkAllocateCommandBuffers" | "vkAllocateDescriptorSets" => {
            json!({"made": call.input::<u64>(2)})
        }
        name if name.ends_with("Pipelines") => json!({"made": call.input::<u64>(5)}),
        _ => json!({"made": call.input::<u64>(3)}),
    };
    code
}

fn is_the_runtimes(image: vk::Image) -> bool {
    state().swapchains.values().any(|swapchain| swapchain.images.contains(&image.as_raw()))
}

/// The start of the loader's `VkLayerInstanceCreateInfo` and `VkLayerDeviceCreateInfo`.
#[repr(C)]
struct LoaderInfo {
    kind: vk::StructureType,
    next: *mut LoaderInfo,
    /// Zero where `link` is a link.
    function: u32,
    link: *const Link,
}

#[repr(C)]
struct Link {
    next: *const Link,
    instance_function: vk::PFN_vkGetInstanceProcAddr,
    /// For a device alone.
    device_function: Option<vk::PFN_vkGetDeviceProcAddr>,
}

/// Takes this layer's link off the loader's chain.
unsafe fn take_link<'a>(chain: *const c_void, kind: vk::StructureType) -> &'a Link {
    let mut info = chain as *mut LoaderInfo;
    while (*info).kind != kind || (*info).function != 0 {
        info = (*info).next;
    }
    let link = &*(*info).link;
    (*info).link = link.next;
    link
}

unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo<'_>,
    allocator: usize,
    instance: *mut vk::Instance,
) -> Code {
    let kind = vk::StructureType::LOADER_INSTANCE_CREATE_INFO;
    let below = take_link((*info).p_next, kind).instance_function;
    let next = below(vk::Instance::null(), c"vkCreateInstance".as_ptr()).expect("a driver");
    let arguments = [info as usize, allocator, instance as usize, 0, 0, 0];
    let code = intercept("vkCreateInstance", next, arguments, 0.0);
    *BELOW_INSTANCE.lock() = Some((below, *instance));
    code
}

unsafe extern "system" fn create_device(
    physical: usize,
    info: *const vk::DeviceCreateInfo<'_>,
    allocator: usize,
    device: usize,
) -> Code {
    let link = take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
    *BELOW_DEVICE.lock() = link.device_function;
    let (_, instance) = BELOW_INSTANCE.lock().expect("an instance");
    let next = (link.instance_function)(instance, c"vkCreateDevice".as_ptr()).expect("a driver");
    intercept("vkCreateDevice", next, [physical, info as usize, allocator, device, 0, 0], 0.0)
}

unsafe fn erase(function: *const ()) -> Option<Function> {
    Some(transmute::<*const (), Function>(function))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vergence_layer_instance_function(
    instance: vk::Instance,
    name: *const c_char,
) -> Option<Function> {
    match CStr::from_ptr(name).to_bytes() {
        b"vkGetInstanceProcAddr" => erase(vergence_layer_instance_function as _),
        b"vkGetDeviceProcAddr" => erase(vergence_layer_device_function as _),
        b"vkCreateInstance" => erase(create_instance as _),
        b"vkCreateDevice" => erase(create_device as _),
        _ => {
            let (below, _) = (*BELOW_INSTANCE.lock())?;
            let (next, name) = (below(instance, name)?, CStr::from_ptr(name));
            let watched =
                name == c"vkDestroyInstance" || (name == LABEL && state().quirks.records_labels);
            Some(if watched { wrap(name, next) } else { next })
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vergence_layer_device_function(
    device: vk::Device,
    name: *const c_char,
) -> Option<Function> {
    let below = (*BELOW_DEVICE.lock())?;
    let watched = |name: &CStr| {
        WATCHED.contains(&name)
            || (COMMANDS.contains(&name) && state().quirks.records_commands)
            || (makes_or_labels(name.to_bytes()) && state().quirks.records_labels)
    };
    match CStr::from_ptr(name) {
        name if name == c"vkGetDeviceProcAddr" => erase(vergence_layer_device_function as _),
        name if watched(name) => Some(wrap(name, below(device, name.as_ptr())?)),
        _ => below(device, name),
    }
}
