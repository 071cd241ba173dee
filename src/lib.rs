//! An OpenXR and Vulkan stereo renderer.
//!
//! An `App` owns a `scene::Scene` and shows it on a headset, or on a simulated one in a window.
//! Start with `App`, whose page has a whole program; `Frame` is what that program can read and
//! change before each picture. [`camera`] is the maths alone, and needs none of the cargo features.
//!
//! Everything is in metres, right-handed, with +Y up and -Z forward. A transform is named for what
//! it does: `view_from_world` takes a point in the world to the view.

#[cfg(all(doctest, feature = "renderer"))]
#[doc = include_str!("../README.md")]
struct Readme;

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
