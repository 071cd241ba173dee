//! An OpenXR and Vulkan stereo renderer.
//!
//! An `App` owns a `scene::Scene` and shows it on a headset, or on a simulated one in a window.
//! Start with `App`, whose page has a whole program; `Frame` is what that program can read and
//! change before each picture. [`camera`] is the maths alone, and needs none of the cargo features.
//!
//! Everything is in metres, right-handed, with +Y up and -Z forward. A transform is named for what
//! it does: `view_from_world` takes a point in the world to the view.

pub use glam;

pub mod camera;

// Not `cfg_select!`, in which rustfmt would miss these modules.
cfg_if::cfg_if! {
    if #[cfg(feature = "renderer")] {
        pub use {ash, openxr, serde};

        pub mod import;
        pub mod scene;
        #[cfg(feature = "shaders")]
        pub mod shader;
        #[cfg(feature = "ui")]
        pub mod ui;

        mod app;
        mod bake;
        mod config;
        mod gpu;
        mod headset;
        mod input;
        mod mipmap;
        mod mirror;
        mod player;
        mod render;
        mod text;

        pub use app::{
            App, Backend, Diagnosis, EnvironmentSource, Error, Finding, Foveation, Frame, LightingMode,
            Optimization, Percentiles, PictureTest, Screenshot, SessionReport, Settings, Statistics,
            Step, Tolerance,
        };
        #[cfg(feature = "logger")]
        pub use app::init_logger;
        pub use config::ConfigError;
        pub use gpu::GpuError;
        pub use headset::{HeadsetError, HeadsetGeometry, OpenXrEvent, OpenXrHandles};
        pub use input::{Button, Event, Hand, Input, Joint, RecordingError, Side};
        pub use mirror::MirrorMode;
        pub use player::{Movement, Placement, Player, UpAxis};
        pub use render::{ToneMap, VulkanHandles, VulkanPass};

        #[cfg(doctest)]
        #[doc = include_str!("../README.md")]
        struct Readme;

        #[cfg(doctest)]
        #[doc = include_str!("../docs/library.md")]
        struct LibraryManual;

        #[cfg(all(doctest, feature = "shaders", feature = "ui", feature = "logger"))]
        #[doc = include_str!("../docs/tutorial.md")]
        #[doc = include_str!("../docs/shaders.md")]
        #[doc = include_str!("../docs/panels.md")]
        struct OtherManuals;
    }
}
