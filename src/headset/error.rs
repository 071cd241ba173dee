use crate::gpu::GpuError;

/// Why a headset cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HeadsetError {
    /// The OpenXR loader library is not installed. On Windows it is linked in.
    #[error(
        "no OpenXR loader was found ({0}). Install it (libopenxr-loader1 on Debian and Ubuntu)"
    )]
    NoLoader(String),
    /// No runtime is installed, or it is not running.
    #[error(
        "no OpenXR runtime answered ({0}). Connect the headset, start SteamVR, Meta Link, WiVRn or \
         Monado, and make it the active OpenXR runtime"
    )]
    NoRuntime(String),
    /// The runtime is there, and has no headset. One may be connected later.
    #[error("{0} has no headset. Connect one, and wake it")]
    NoHeadset(String),
    /// The runtime lacks something that is needed.
    #[error("{0}")]
    Unsupported(String),
    /// The session or the runtime went away. It may come back.
    #[error("the OpenXR session was lost ({0})")]
    Lost(String),
    /// Any other failure of an OpenXR call.
    #[error("the OpenXR runtime failed in {call} with {result}. Restart the runtime, or update it")]
    #[non_exhaustive]
    Call {
        /// The function's name.
        call: &'static str,
        /// The runtime's answer.
        result: String,
    },
    /// Vulkan failed while the headset was being set up. A program gets it as `Error::Gpu`.
    #[doc(hidden)]
    #[error(transparent)]
    Gpu(#[from] GpuError),
}
