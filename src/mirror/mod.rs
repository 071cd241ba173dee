//! The desktop window.
//!
//! It lives on a thread of its own, and is given pictures that the GPU has already brought to the
//! CPU. It shares no queue, swapchain or blocking lock with the headset, so a window that is slow,
//! dragged, minimised or on another GPU cannot hold a frame up, and it outlives a lost device.

mod canvas;
mod compose;
mod controls;
mod crop;
mod desk;
mod feed;
mod host;
mod link;
#[cfg(target_os = "linux")]
mod linux;
mod mode;
mod orbit;
mod outside;
#[cfg_attr(not(feature = "panel"), path = "no_overlay.rs")]
mod overlay;
mod probe;
mod report;
mod spectator;
mod warp;
mod window;

pub use feed::MirrorCapture;
pub use host::find_display;
pub use link::Mirror;
pub use mode::MirrorMode;
pub use report::{FrameCost, FrameInfo, PanelInfo, PanelRequest};
