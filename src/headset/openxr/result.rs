//! Turns OpenXR's result codes into errors that say what to do next.

use openxr::sys::Result as Code;

use crate::gpu::GpuError;
use crate::headset::HeadsetError;

/// For `map_err`.
pub fn failed(call: &'static str) -> impl FnOnce(Code) -> HeadsetError {
    move |code| match code {
        Code::SESSION_LOSS_PENDING
        | Code::ERROR_SESSION_LOST
        | Code::ERROR_INSTANCE_LOST
        // The headset was unplugged while it was being set up.
        | Code::ERROR_SYSTEM_INVALID => HeadsetError::Lost(format!("{call} gave {code:?}")),
        Code::ERROR_GRAPHICS_DEVICE_INVALID if call != "xrCreateSession" => GpuError::DeviceLost.into(),
        _ => HeadsetError::Call { call, result: format!("{code:?}") },
    }
}

/// For a raw call. A pending loss is a success code, which the `openxr` crate's wrappers drop.
pub fn check(call: &'static str, code: Code) -> Result<Code, HeadsetError> {
    let succeeded = code.into_raw() >= 0 && code != Code::SESSION_LOSS_PENDING;
    if succeeded { Ok(code) } else { Err(failed(call)(code)) }
}
