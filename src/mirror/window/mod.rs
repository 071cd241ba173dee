//! The native window. `event_loop` runs winit on its own thread, and passes events to each
//! `mirror_window`. `linux` guards against the ways in which X11 and Wayland can fail.

mod event_loop;
#[cfg(target_os = "linux")]
mod linux;
mod mirror_window;

pub use event_loop::{Message, WindowThread, find_display};
