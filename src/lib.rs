//! An OpenXR and Vulkan stereo renderer.

pub use glam;

#[cfg(feature = "renderer")]
pub mod scene;
