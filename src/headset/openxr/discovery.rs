//! Looks for a headset on another thread. Creating an instance can block for ever, as it does when
//! WiVRn's socket listens but does not accept.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::manifest;
use super::runtime::Runtime;
use super::system::System;
use crate::headset::{HeadsetConfig, HeadsetError, OpenXrConfig};

/// How long a drop waits for an attempt, so that the process does not exit in the middle of one.
const DROP_TIMEOUT: Duration = Duration::from_secs(1);

type Attempt = (Option<Runtime>, Result<System, HeadsetError>);

#[derive(Default)]
pub struct Discovery {
    /// A runtime with no headset is kept and asked again, since a new instance can launch SteamVR.
    runtime: Option<Runtime>,
    pending: Option<(Receiver<Attempt>, Instant)>,
    last_error: Option<HeadsetError>,
}

impl Discovery {
    /// Starts an attempt unless one is running, and waits up to `timeout` for its result.
    pub fn poll(
        &mut self,
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
        timeout: Duration,
    ) -> Option<Result<System, HeadsetError>> {
        if self.pending.is_none() {
            if let Some(error @ HeadsetError::NoRuntime(_)) = &self.last_error
                && manifest::monado_is_stopped()
            {
                return Some(Err(error.clone()));
            }
            self.start(config, openxr_config.clone());
        }
        let (runtime, result) = match self.pending.as_ref()?.0.recv_timeout(timeout) {
            Ok(attempt) => attempt,
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => {
                (None, Err(HeadsetError::NoRuntime("the thread that starts it failed".into())))
            }
        };
        (self.runtime, self.pending) = (runtime, None);
        self.last_error = result.as_ref().err().cloned();
        Some(result)
    }

    /// How long the current attempt has taken, if one is running.
    pub fn running_for(&self) -> Option<Duration> {
        self.pending.as_ref().map(|(_, start)| start.elapsed())
    }

    fn start(&mut self, config: HeadsetConfig, openxr_config: OpenXrConfig) {
        let ((sender, receiver), runtime) = (channel(), self.runtime.take());
        let attempt =
            move || match runtime.map_or_else(|| Runtime::start(config, &openxr_config), Ok) {
                Ok(runtime) => {
                    let system = runtime.find_system(config);
                    let keep = matches!(system, Err(HeadsetError::NoHeadset(_)));
                    (keep.then_some(runtime), system)
                }
                Err(error) => (None, Err(error)),
            };
        // If it does not start, the sender is dropped, which `poll` reports.
        let thread = std::thread::Builder::new().name("openxr discovery".into());
        let _detached = thread.spawn(move || drop(sender.send(attempt())));
        self.pending = Some((receiver, Instant::now()));
    }
}

impl Drop for Discovery {
    fn drop(&mut self) {
        if let Some((receiver, _)) = &self.pending {
            drop(receiver.recv_timeout(DROP_TIMEOUT));
        }
    }
}
