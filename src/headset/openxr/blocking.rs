//! Any call into a runtime can block. This lets another thread see which one has.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// One is enough, since the loader allows a process only one instance.
static CURRENT_TASK: Mutex<Option<(&str, Instant)>> = Mutex::new(None);

/// Runs `calls`. `task` completes the sentence "waiting for the OpenXR runtime to ...".
pub fn watched<T>(task: &'static str, calls: impl FnOnce() -> T) -> T {
    *CURRENT_TASK.lock() = Some((task, Instant::now()));
    let result = calls();
    *CURRENT_TASK.lock() = None;
    result
}

/// The task that the runtime has been busy with for longer than `threshold`, if there is one.
pub fn blocked_task(threshold: Duration) -> Option<&'static str> {
    CURRENT_TASK.lock().filter(|(_, start)| start.elapsed() > threshold).map(|(task, _)| task)
}
