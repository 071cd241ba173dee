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

/// A feature that the session can run without, such as haptics.
pub struct OptionalFeature {
    name: &'static str,
    warned: bool,
    consecutive_failures: u32,
}

impl OptionalFeature {
    /// One failure may be a passing one. After this many in a row, the calls stop.
    const MAX_FAILURES: u32 = 5;

    pub fn new(name: &'static str) -> Self {
        Self { name, warned: false, consecutive_failures: 0 }
    }

    /// Gives `None` if the calls fail, with one warning in all. A loss is still an error.
    pub fn call<T>(
        &mut self,
        calls: impl FnOnce() -> Result<T, HeadsetError>,
    ) -> Result<Option<T>, HeadsetError> {
        if self.consecutive_failures >= Self::MAX_FAILURES {
            return Ok(None);
        }
        match calls() {
            Err(HeadsetError::Call { call, result }) => {
                if !std::mem::replace(&mut self.warned, true) {
                    log::warn!("going on without {}, since {call} gave {result}", self.name);
                }
                self.consecutive_failures += 1;
                Ok(None)
            }
            other => {
                self.consecutive_failures = 0;
                other.map(Some)
            }
        }
    }
}
