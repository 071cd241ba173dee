//! An OpenXR and Vulkan stereo renderer.
//!
//! Start at `App`, which shows a `scene::Scene` and hands your update a `Frame`. The [`camera`]
//! maths also stands alone, with default features off.

pub use glam;
#[cfg(feature = "renderer")]
pub use {ash, openxr};

#[cfg(feature = "renderer")]
mod app;
pub mod camera;
#[cfg(feature = "renderer")]
mod config;
#[cfg(feature = "renderer")]
mod gpu;
#[cfg(feature = "renderer")]
mod headset;
#[cfg(feature = "renderer")]
pub mod import;
#[cfg(feature = "renderer")]
mod input;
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
    app::{
        App, Backend, Diagnosis, EnvironmentSource, Error, Finding, Frame, Optimisation,
        Percentiles, PictureTest, Screenshot, Settings, Statistics, Step, Tolerance,
    },
    config::ConfigError,
    gpu::GpuError,
    headset::{HeadsetError, HeadsetGeometry, OpenXrHandles},
    input::{Button, Event, Hand, Input, Joint, RecordingError, Side},
    mirror::MirrorMode,
    player::{Movement, Placement, Player},
    render::{ToneMap, VulkanHandles, VulkanPass},
};

#[cfg(all(doctest, feature = "renderer"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
