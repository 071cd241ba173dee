//! What X11 and Wayland need around winit.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use x11_dl::xlib::{Display, Xlib};

type Handler = unsafe extern "C" fn(*mut Display) -> c_int;

/// The windows' thread, and the handler that the rest of the process had.
static GUARDED: OnceLock<(ThreadId, Option<Handler>)> = OnceLock::new();

/// Names the display that winit will choose, unless it would fail or panic for a reason known here.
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

/// From now on, losing the X server stops the calling thread and nothing else. Xlib would end the
/// process, unless its handler never returns.
pub fn outlive_the_server() {
    let Ok(xlib) = Xlib::open() else { return };
    // SAFETY: the handler is a plain function, and x11-dl never unloads Xlib.
    let before = unsafe { (xlib.XSetIOErrorHandler)(Some(on_loss)) };
    GUARDED.get_or_init(|| (thread::current().id(), before));
}

unsafe extern "C" fn on_loss(display: *mut Display) -> c_int {
    match GUARDED.get() {
        Some((guarded, _)) if *guarded == thread::current().id() => {
            log::warn!("the mirror window was lost with its X server; going on without it");
            loop {
                thread::park();
            }
        }
        // SAFETY: this is the call that Xlib would have made.
        Some((_, Some(before))) => unsafe { before(display) },
        _ => 0,
    }
}
