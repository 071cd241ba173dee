//! What X11 and Wayland need around winit.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use x11_dl::xlib::{Display, Xlib};

type Handler = unsafe extern "C" fn(*mut Display) -> c_int;

/// The window thread's ID, and the previous I/O error handler, which other threads still get.
static HANDLER_STATE: OnceLock<(ThreadId, Option<Handler>)> = OnceLock::new();

/// Names the display that winit will choose, or says why winit would fail or panic on it.
pub fn display() -> Result<String, String> {
    let named = |variable| std::env::var(variable).ok().filter(|value| !value.is_empty());
    let (name, lacks_x11) = match named("WAYLAND_DISPLAY").or_else(|| named("WAYLAND_SOCKET")) {
        Some(socket) => (format!("Wayland {socket}"), false),
        None => (
            format!("X11 {}", named("DISPLAY").ok_or("there is no display")?),
            xkbcommon_dl::x11::xkbcommon_x11_option().is_none(),
        ),
    };
    match () {
        () if xkbcommon_dl::xkbcommon_option().is_none() => Err("libxkbcommon is missing".into()),
        () if lacks_x11 => Err("libxkbcommon-x11 is missing".into()),
        () => Ok(name),
    }
}

/// After this, losing the X server parks the calling thread and leaves the others running. Xlib
/// exits the process if its I/O error handler returns, so ours never does.
pub fn install_x11_error_handler() {
    let Ok(xlib) = Xlib::open() else { return };
    // SAFETY: the handler is a plain function, and x11-dl never unloads Xlib.
    let previous = unsafe { (xlib.XSetIOErrorHandler)(Some(on_io_error)) };
    HANDLER_STATE.get_or_init(|| (thread::current().id(), previous));
}

unsafe extern "C" fn on_io_error(display: *mut Display) -> c_int {
    match HANDLER_STATE.get() {
        Some((window_thread, _)) if *window_thread == thread::current().id() => {
            log::warn!("the mirror window was lost with its X server; continuing without it");
            loop {
                thread::park();
            }
        }
        // SAFETY: this is the call that Xlib would have made.
        Some((_, Some(previous))) => unsafe { previous(display) },
        _ => 0,
    }
}
