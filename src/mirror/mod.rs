//! The desktop window.
//!
//! It lives on a thread of its own, and is given pictures that the GPU has already brought to the
//! CPU. It shares no queue, swapchain or blocking lock with the headset, so a window that is slow,
//! dragged, minimised or on another GPU cannot hold a frame up, and it outlives a lost device.

mod canvas;
mod controls;
mod feed;
mod host;
mod link;
mod mode;
mod window;
#[cfg(target_os = "linux")]
mod x11;

pub use feed::Feed;
pub use link::Mirror;
pub use mode::MirrorMode;
