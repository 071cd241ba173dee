//! The smallest OpenXR runtime that a loader accepts. It has a name, and never has a headset.

use std::ffi::{CStr, c_char};
use std::mem::transmute;

use openxr_sys::{self as sys, Handle, Result as Code, pfn};

#[unsafe(no_mangle)]
extern "system" fn xrNegotiateLoaderRuntimeInterface(
    loader: &sys::NegotiateLoaderInfo,
    request: &mut sys::NegotiateRuntimeRequest,
) -> Code {
    request.runtime_interface_version = loader.max_interface_version;
    request.runtime_api_version = sys::CURRENT_API_VERSION;
    request.get_instance_proc_addr = Some(find);
    Code::SUCCESS
}

unsafe extern "system" fn find(
    _: sys::Instance,
    name: *const c_char,
    function: *mut Option<pfn::VoidFunction>,
) -> Code {
    // SAFETY: the loader gives a string and a place for the answer. On x86-64, a function may take
    // fewer arguments than it is given.
    unsafe {
        let found = match CStr::from_ptr(name).to_bytes() {
            b"xrEnumerateInstanceExtensionProperties" => list_extensions as *const (),
            b"xrCreateInstance" => create_instance as _,
            b"xrGetInstanceProperties" => describe as _,
            b"xrDestroyInstance" => succeed as _,
            _ => have_no_headset as _,
        };
        *function = transmute::<*const (), Option<pfn::VoidFunction>>(found);
    }
    Code::SUCCESS
}

fn write(text: &CStr, field: &mut [c_char]) {
    field.iter_mut().zip(text.to_bytes_with_nul()).for_each(|(to, &from)| *to = from as c_char);
}

extern "system" fn list_extensions(
    _layer: *const c_char,
    capacity: u32,
    count: &mut u32,
    first: Option<&mut sys::ExtensionProperties>,
) -> Code {
    *count = 1;
    if let Some(first) = first.filter(|_| capacity > 0) {
        write(c"XR_KHR_vulkan_enable2", &mut first.extension_name);
        first.extension_version = 2;
    }
    Code::SUCCESS
}

extern "system" fn create_instance(_: &sys::InstanceCreateInfo, made: &mut sys::Instance) -> Code {
    *made = sys::Instance::from_raw(1);
    Code::SUCCESS
}

extern "system" fn describe(_: sys::Instance, properties: &mut sys::InstanceProperties) -> Code {
    write(c"Unplugged", &mut properties.runtime_name);
    properties.runtime_version = sys::Version::new(1, 2, 3);
    Code::SUCCESS
}

extern "system" fn succeed() -> Code {
    Code::SUCCESS
}

extern "system" fn have_no_headset() -> Code {
    Code::ERROR_FORM_FACTOR_UNAVAILABLE
}
