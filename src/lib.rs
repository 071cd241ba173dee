//! An OpenXR and Vulkan stereo renderer.

pub use glam;

pub mod camera;
#[cfg(feature = "renderer")]
pub mod scene;
#[cfg(feature = "renderer")]
mod text;
