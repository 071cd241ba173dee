//! How the OpenXR loader comes in: to a layer, and to a runtime.

use std::ffi::{CStr, c_char};
use std::mem::transmute;
use std::sync::LazyLock;

use openxr::sys::{self, Result as Code, pfn};
use parking_lot::Mutex;

use crate::call::{Function, intercept, wrap};

static BELOW_LAYER: Mutex<Option<pfn::GetInstanceProcAddr>> = Mutex::new(None);
static BELOW_PROXY: Mutex<Option<pfn::GetInstanceProcAddr>> = Mutex::new(None);
const LIST_EXTENSIONS: &CStr = c"xrEnumerateInstanceExtensionProperties";

#[unsafe(no_mangle)]
unsafe extern "system" fn xrNegotiateLoaderApiLayerInterface(
    loader: &sys::NegotiateLoaderInfo,
    _name: *const c_char,
    request: &mut sys::NegotiateApiLayerRequest,
) -> Code {
    request.layer_interface_version = loader.max_interface_version;
    request.layer_api_version = sys::CURRENT_API_VERSION;
    request.get_instance_proc_addr = Some(layer_function);
    request.create_api_layer_instance = Some(create_instance);
    Code::SUCCESS
}

unsafe extern "system" fn create_instance(
    info: *const sys::InstanceCreateInfo,
    layers: *const sys::ApiLayerCreateInfo,
    instance: *mut sys::Instance,
) -> Code {
    let link = &*(*layers).next_info;
    *BELOW_LAYER.lock() = link.next_get_instance_proc_addr;
    let rest = sys::ApiLayerCreateInfo { next_info: link.next, ..*layers };
    let next = link.next_create_api_layer_instance.expect("something below the layer");
    let arguments = [info as usize, &raw const rest as usize, instance as usize, 0, 0, 0];
    intercept(
        "xrCreateInstance",
        transmute::<pfn::CreateApiLayerInstance, Function>(next),
        arguments,
        0.0,
    )
}

unsafe extern "system" fn layer_function(
    instance: sys::Instance,
    name: *const c_char,
    function: *mut Option<Function>,
) -> Code {
    let below = BELOW_LAYER.lock().expect("an instance");
    let (code, name) = (below(instance, name, function), CStr::from_ptr(name));
    if name == c"xrGetInstanceProcAddr" {
        *function = Some(transmute::<pfn::GetInstanceProcAddr, Function>(layer_function));
    } else if code == Code::SUCCESS && name != LIST_EXTENSIONS {
        *function = (*function).map(|next| wrap(name, next));
    }
    code
}

#[unsafe(no_mangle)]
unsafe extern "system" fn xrNegotiateLoaderRuntimeInterface(
    loader: &sys::NegotiateLoaderInfo,
    request: &mut sys::NegotiateRuntimeRequest,
) -> Code {
    static MONADO: LazyLock<libloading::Library> = LazyLock::new(|| {
        // SAFETY: this is the library that the loader would have loaded.
        unsafe { libloading::Library::new("libopenxr_monado.so") }.expect("Monado's library")
    });
    let negotiate =
        MONADO.get::<pfn::NegotiateLoaderRuntimeInterface>(b"xrNegotiateLoaderRuntimeInterface");
    let code = negotiate.expect("a runtime")(loader, request);
    *BELOW_PROXY.lock() = request.get_instance_proc_addr.replace(proxy_function);
    code
}

unsafe extern "system" fn proxy_function(
    instance: sys::Instance,
    name: *const c_char,
    function: *mut Option<Function>,
) -> Code {
    let below = BELOW_PROXY.lock().expect("a negotiation");
    let code = below(instance, name, function);
    if code == Code::SUCCESS && CStr::from_ptr(name) == LIST_EXTENSIONS {
        *function = (*function).map(|next| wrap(LIST_EXTENSIONS, next));
    }
    code
}
