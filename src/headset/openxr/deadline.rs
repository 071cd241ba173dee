//! Runtimes have hung as they shut down, so that happens on a thread that is waited for only so long.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;
use std::time::Duration;

use openxr as xr;

const DEADLINE: Duration = Duration::from_secs(5);

static UNFINISHED: AtomicUsize = AtomicUsize::new(0);

pub fn shut_down(work: impl FnOnce() + Send + 'static) {
    let (done, wait) = channel();
    let thread = std::thread::Builder::new().name("farewell".into()).spawn(move || {
        UNFINISHED.fetch_add(1, Ordering::Relaxed);
        work();
        UNFINISHED.fetch_sub(1, Ordering::Relaxed);
        let _nobody_waits = done.send(());
    });
    match (thread, wait.recv_timeout(DEADLINE)) {
        (Ok(thread), Ok(())) => drop(thread.join()),
        _ => log::warn!("the OpenXR runtime did not shut down in time; going on without it"),
    }
}

/// While it is, the loader holds a lock that a new instance would wait for.
pub fn is_shutting_down() -> bool {
    UNFINISHED.load(Ordering::Relaxed) > 0
}

/// A hold on an instance that lets go under the deadline, in case it is the last.
pub struct LastHold(pub Option<xr::Instance>);

impl Drop for LastHold {
    fn drop(&mut self) {
        let instance = self.0.take();
        shut_down(|| drop(instance));
    }
}
