use crate::camera::CameraError;
use crate::config::ConfigError;
use crate::gpu::GpuError;
use crate::headset::HeadsetError;
use crate::import::ImportError;
use crate::input::RecordingError;
use crate::render::RenderError;
use crate::scene::SceneError;

/// Anything that can go wrong. Each message names the cause and, where there is one, the next step.
///
/// `Debug` gives that message too, since it is what shows when `main` returns an error.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, a settings file or a headset file is wrong.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// A model or an environment would not load. The scene is as it was, and the app can go on.
    #[error(transparent)]
    Import(#[from] ImportError),
    /// The scene refused a handle or some data.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// A pose or a projection is degenerate.
    #[error(transparent)]
    Camera(#[from] CameraError),
    /// There is no headset to be had, or its runtime failed.
    #[error(transparent)]
    Headset(HeadsetError),
    /// Vulkan is missing, or failed.
    #[error(transparent)]
    Gpu(#[from] GpuError),
    /// The system would not start a thread.
    #[error("a thread could not be started: {0}. Close some programs")]
    Thread(std::io::Error),
    /// A recording cannot be read or written.
    #[error(transparent)]
    Recording(#[from] RecordingError),
    /// An image differs from its reference, or a file of either cannot be used.
    #[error("{0}")]
    Picture(String),
    /// There is no image to give; the text says why.
    #[error("no screenshot: {0}")]
    NoScreenshot(String),
    /// A program's own shader does not compile.
    #[error(transparent)]
    Shader(#[from] crate::scene::ShaderError),
    /// A panel's size or place is impossible.
    #[cfg(feature = "ui")]
    #[error(transparent)]
    Panel(#[from] crate::ui::PanelError),
    /// The program's own error, from [`Error::program`].
    #[error(transparent)]
    Program(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Wraps an error of your own, or a message, so that it can leave an update:
    /// `save().map_err(Error::program)?`.
    pub fn program(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Program(error.into())
    }

    /// True if what was given is at fault, and false if the machine is.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Headset(_) | Self::Gpu(_) | Self::Thread(_) | Self::NoScreenshot(_))
    }
}

impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

impl From<HeadsetError> for Error {
    fn from(error: HeadsetError) -> Self {
        match error {
            HeadsetError::Gpu(error) => Self::Gpu(error),
            other => Self::Headset(other),
        }
    }
}

impl From<RenderError> for Error {
    fn from(error: RenderError) -> Self {
        match error {
            RenderError::Gpu(error) => Self::Gpu(error),
            RenderError::Camera(error) => Self::Camera(error),
        }
    }
}
