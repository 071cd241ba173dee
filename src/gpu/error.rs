use ash::vk;

/// What went wrong with Vulkan or the GPU.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// There is no Vulkan loader, or no driver.
    #[error(
        "Vulkan is not available: {0}. Install your GPU's driver; on Linux with no GPU, install \
         the Vulkan loader and Mesa's lavapipe (libvulkan1 and mesa-vulkan-drivers)"
    )]
    NoVulkan(String),
    /// The GPU or its driver lacks something that is needed.
    #[error("{0}")]
    Unsupported(String),
    /// An allocation failed.
    #[error(
        "out of GPU memory: {what} needs {:.1} MiB, with {:.1} MiB in use of {:.0} MiB. Lower the \
         resolution or MSAA, or load less",
        mebibytes(*wanted), mebibytes(*in_use), mebibytes(*capacity)
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// The label of the object.
        what: String,
        /// Its size in bytes.
        wanted: u64,
        /// Bytes that Vergence already holds.
        in_use: u64,
        /// Bytes of memory that the device has.
        capacity: u64,
    },
    /// The driver was reset, or the GPU hung or was removed.
    #[error("the Vulkan device was lost. If it keeps happening, update the GPU's driver")]
    DeviceLost,
    /// Any other failure of a Vulkan call.
    #[error("Vulkan could not {action}: {result}")]
    #[non_exhaustive]
    Call {
        /// What was being done.
        action: String,
        /// The driver's answer.
        result: String,
    },
}

fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

impl GpuError {
    /// For `map_err`; `action` completes "Vulkan could not …".
    pub(crate) fn during(action: impl std::fmt::Display) -> impl FnOnce(vk::Result) -> Self {
        move |result| match result {
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            _ => Self::Call { action: action.to_string(), result: format!("{result:?}") },
        }
    }
}
