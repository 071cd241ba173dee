//! Passes what Vulkan's layers say to `log`.

use std::ffi::c_void;

use ash::vk;
use ash::vk::{
    DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind,
};

pub(super) fn messenger_info() -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::ERROR | Severity::WARNING)
        .message_type(Kind::GENERAL | Kind::VALIDATION | Kind::PERFORMANCE)
        .pfn_user_callback(Some(report))
}

/// Never fatal: SteamVR's own Vulkan calls raise validation errors.
unsafe extern "system" fn report(
    _severity: Severity,
    kind: Kind,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _user: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes a valid structure, whose message lasts for this call.
    let message = unsafe { data.as_ref().and_then(|data| data.message_as_c_str()) };
    let message = message.unwrap_or_default().to_string_lossy();
    if kind.contains(Kind::VALIDATION) {
        log::error!("Vulkan validation: {message}");
    } else {
        log::debug!("Vulkan: {message}");
    }
    vk::FALSE
}
