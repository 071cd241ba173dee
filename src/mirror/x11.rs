//! Xlib ends the process when it loses its server, unless its handler never returns.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use x11_dl::xlib::{Display, Xlib};

type Handler = unsafe extern "C" fn(*mut Display) -> c_int;

/// The windows' thread, and the handler that the rest of the process had.
static GUARDED: OnceLock<(ThreadId, Option<Handler>)> = OnceLock::new();

/// From now on, losing the X server stops the calling thread and nothing else.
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
