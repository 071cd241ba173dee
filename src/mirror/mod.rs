//! The desktop window.
//!
//! It runs on its own thread, and shows images that have already been read back from the GPU. It
//! shares no queue, swapchain or blocking lock with the headset, so a window that is slow, dragged,
//! minimised or on another GPU cannot delay a frame, and it outlives a lost device.
//!
//! The frame loop holds a [`Mirror`] (`handle`) and reads frames back with `capture`. They pass
//! through `shared` to the `window`, which composes one of the `views` and draws the `panel` over
//! it, both from its `state`. Input returns the same way, and `controls` turns it into movement.

mod capture;
mod controls;
mod handle;
mod mode;
#[cfg_attr(not(feature = "panel"), path = "no_panel.rs")]
mod panel;
mod shared;
mod state;
mod views;
mod window;

pub use capture::MirrorCapture;
pub use handle::{Mirror, StatusHandle};
pub use mode::MirrorMode;
pub use shared::{FrameCost, PanelInfo, PanelRequest};
pub use views::snapshot::FrameInfo;
pub use window::find_display;
