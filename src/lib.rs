//! An OpenXR and Vulkan stereo renderer.

pub use glam;

#[cfg(feature = "renderer")]
mod app;
pub mod camera;
#[cfg(feature = "renderer")]
mod config;
#[cfg(feature = "renderer")]
mod headset;
#[cfg(feature = "renderer")]
pub mod import;
#[cfg(feature = "renderer")]
mod mirror;
#[cfg(feature = "renderer")]
mod player;
#[cfg(feature = "renderer")]
mod render;
#[cfg(feature = "renderer")]
pub mod scene;
#[cfg(feature = "renderer")]
mod text;

#[cfg(feature = "renderer")]
pub use {
    app::{Backend, EnvironmentSource, Optimisation, Settings},
    config::ConfigError,
    headset::HeadsetGeometry,
    mirror::MirrorMode,
    player::Placement,
    render::ToneMap,
};
