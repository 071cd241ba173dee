//! The instance, the system, and what is agreed before the first frame.

use std::ffi::{CStr, c_char};
use std::mem::zeroed;

use ash::vk;
use openxr::sys::{self, Result as Code};
use serde_json::json;

use crate::call::Call;
use crate::capture::Device;
use crate::state::state;

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    let quirks = call.quirks.clone();
    Some(match call.name {
        "xrEnumerateInstanceExtensionProperties" => {
            let blank = sys::ExtensionProperties { ty: sys::ExtensionProperties::TYPE, ..zeroed() };
            call.edit_list(1, blank, |list| {
                list.retain(|it| {
                    !quirks.hidden_extensions.contains(&text(it.extension_name.as_ptr()))
                });
                for name in &quirks.extra_extensions {
                    let mut extension = blank;
                    extension.extension_version = 1;
                    extension
                        .extension_name
                        .iter_mut()
                        .zip(name.bytes())
                        .for_each(|(to, it)| *to = it as _);
                    list.push(extension);
                }
            })
        }
        "xrCreateInstance" => {
            let info: &sys::InstanceCreateInfo = call.input(0);
            let extensions: Vec<_> = (0..info.enabled_extension_count as usize)
                .map(|index| text(*info.enabled_extension_names.add(index)))
                .collect();
            call.detail = json!({"extensions": extensions});
            if quirks.refuses_openxr_1_1 && info.application_info.api_version.minor() > 0 {
                return Some(Code::ERROR_API_VERSION_UNSUPPORTED);
            }
            let known: Vec<_> = (0..extensions.len())
                .filter(|&index| !quirks.extra_extensions.contains(&extensions[index]))
                .map(|index| *info.enabled_extension_names.add(index))
                .collect();
            let info = sys::InstanceCreateInfo {
                enabled_extension_count: known.len() as u32,
                enabled_extension_names: known.as_ptr(),
                ..*info
            };
            call.arguments[0] = &raw const info as usize;
            call.forward()
        }
        "xrGetSystemProperties" if quirks.max_layers.is_some() => {
            let (code, properties) = (call.forward(), call.output::<sys::SystemProperties>(2));
            properties.graphics_properties.max_layer_count = quirks.max_layers?;
            code
        }
        "xrGetVulkanGraphicsRequirements2KHR" => {
            let versions = quirks.vulkan_versions?;
            let (code, needs) =
                (call.forward(), call.output::<sys::GraphicsRequirementsVulkanKHR>(2));
            [needs.min_api_version_supported, needs.max_api_version_supported] =
                versions.map(|[major, minor]| sys::Version::new(major, minor, 0));
            code
        }
        "xrCreateVulkanDeviceKHR" => {
            let info: &sys::VulkanDeviceCreateInfoKHR = call.input(1);
            let info = &*info.vulkan_create_info.cast::<vk::DeviceCreateInfo<'_>>();
            let first = info.p_next.cast::<vk::BaseInStructure<'_>>().as_ref();
            let chain = std::iter::successors(first, |link| link.p_next.as_ref());
            call.detail = json!({
                "chain": chain.map(|link| link.s_type.as_raw()).collect::<Vec<_>>(),
                "has_enabled_features": !info.p_enabled_features.is_null(),
            });
            call.forward()
        }
        "xrEnumerateViewConfigurations" if quirks.lists_quad_views_first => {
            let quad = sys::ViewConfigurationType::PRIMARY_QUAD_VARJO;
            call.edit_list(2, quad, |list| list.insert(0, quad))
        }
        "xrEnumerateViewConfigurationViews" => {
            let blank =
                sys::ViewConfigurationView { ty: sys::ViewConfigurationView::TYPE, ..zeroed() };
            call.edit_list(3, blank, |views| {
                for (view, size) in views.iter_mut().zip(quirks.sizes.into_iter().flatten()) {
                    [view.recommended_image_rect_width, view.recommended_image_rect_height] = size;
                }
            })
        }
        "xrCreateSession" => {
            let info: &sys::SessionCreateInfo = call.input(1);
            let device = Device::bound_by(&*info.next.cast());
            let code = call.forward();
            let mut state = state();
            (state.device, state.session) = (Some(device), Default::default());
            state.session.handle = *call.input(2);
            code
        }
        "xrEnumerateReferenceSpaces" => call.edit_list(1, 0_i32, |list| {
            list.retain(|kind| !quirks.hidden_spaces.contains(kind));
        }),
        "xrCreateReferenceSpace" => {
            let info: &sys::ReferenceSpaceCreateInfo = call.input(1);
            let kind = info.reference_space_type.into_raw();
            call.detail = json!({"kind": kind, "height": info.pose_in_reference_space.position.y});
            if quirks.hidden_spaces.contains(&kind) {
                return Some(Code::ERROR_REFERENCE_SPACE_UNSUPPORTED);
            }
            let code = call.forward();
            state().spaces.insert(*call.input(2), kind);
            code
        }
        "xrStringToPath" => {
            let code = call.forward();
            state().paths.insert(*call.input(2), text(call.arguments[1] as _));
            code
        }
        _ => return None,
    })
}

unsafe fn text(start: *const c_char) -> String {
    CStr::from_ptr(start).to_string_lossy().into_owned()
}
