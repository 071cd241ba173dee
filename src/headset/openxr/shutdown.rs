//! Runtimes have hung as they shut down, so shutdown runs on another thread, with a timeout.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;
use std::time::Duration;

use openxr as xr;

const TIMEOUT: Duration = Duration::from_secs(5);

static IN_PROGRESS: AtomicUsize = AtomicUsize::new(0);

pub fn with_timeout(work: impl FnOnce() + Send + 'static) {
    let (done, wait) = channel();
    let thread = std::thread::Builder::new().name("openxr shutdown".into()).spawn(move || {
        IN_PROGRESS.fetch_add(1, Ordering::Relaxed);
        work();
        IN_PROGRESS.fetch_sub(1, Ordering::Relaxed);
        let _timed_out = done.send(());
    });
    match (thread, wait.recv_timeout(TIMEOUT)) {
        (Ok(thread), Ok(())) => drop(thread.join()),
        _ => log::warn!("the OpenXR runtime did not shut down in time; going on without it"),
    }
}

/// During a shutdown the loader holds a lock that a new instance would wait for.
pub fn is_shutting_down() -> bool {
    IN_PROGRESS.load(Ordering::Relaxed) > 0
}

/// A reference to an instance that is dropped with the timeout, in case it is the last one.
pub struct InstanceGuard(pub Option<xr::Instance>);

impl Drop for InstanceGuard {
    fn drop(&mut self) {
        let instance = self.0.take();
        with_timeout(|| drop(instance));
    }
}
