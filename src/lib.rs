//! An OpenXR and Vulkan stereo renderer.

pub use glam;
