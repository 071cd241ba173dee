//! Says what is being waited for whenever no frame has reached a real headset for five seconds. It
//! has its own thread, since the frame loop's may be the one that is blocked.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::wait_reason::{self, WaitReason};
use crate::app::Error;
use crate::headset::blocked_task;
use crate::mirror::StatusHandle;

const STALL: Duration = Duration::from_secs(5);
/// A call or a phase that has taken this long is taken to be the cause of a stall.
const BLOCKED: Duration = Duration::from_secs(2);
const POLL_INTERVAL: Duration = Duration::from_millis(250);
const BLOCKED_ADVICE: &str =
    "Check that the headset is connected. If it is, restart the runtime and then this program.";

#[derive(Default)]
pub struct Watchdog {
    state: Arc<Mutex<State>>,
    /// Dropping it ends the thread.
    stop: Option<Sender<()>>,
}

#[derive(Default)]
struct State {
    /// When the last frame was submitted, or watching began. It is `None` while nothing is watched.
    last_frame: Option<Instant>,
    /// Why the last step drew nothing.
    reason: Option<WaitReason>,
    /// What the frame loop's thread is doing, and since when.
    phase: Option<(WaitReason, Instant)>,
    window: Option<StatusHandle>,
    /// What has been logged during this stall.
    logged: Vec<String>,
}

impl Watchdog {
    /// Starts watching, unless it already is.
    pub fn start(&mut self) -> Result<(), Error> {
        self.state.lock().last_frame.get_or_insert_with(Instant::now);
        if self.stop.is_none() {
            let ((stop, stopped), state) = (channel(), Arc::downgrade(&self.state));
            let watch = move || {
                while stopped.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    state.upgrade().inspect(|state| state.lock().report_stall());
                }
            };
            let thread = std::thread::Builder::new().name("watchdog".into());
            thread.spawn(watch).map_err(Error::Thread)?;
            self.stop = Some(stop);
        }
        Ok(())
    }

    pub fn pause(&self) {
        self.state.lock().last_frame = None;
    }

    pub fn report_to(&self, window: StatusHandle) {
        self.state.lock().window = Some(window);
    }

    /// Names what to blame if the frame loop's thread blocks from now on, outside the runtime.
    pub fn enter(&self, phase: WaitReason) {
        self.state.lock().phase = Some((phase, Instant::now()));
    }

    pub fn note_waiting(&self, reason: WaitReason) {
        self.state.lock().reason = Some(reason);
    }

    /// After a stall that has been reported, a new session gets the full time to draw a frame.
    pub fn note_connected(&self) {
        let mut state = self.state.lock();
        state.reason = None;
        if !state.logged.is_empty() {
            state.logged.clear();
            state.last_frame = state.last_frame.map(|_| Instant::now());
        }
    }

    /// Returns true if this frame ends a stall that was reported.
    pub fn note_frame(&self) -> bool {
        let mut state = self.state.lock();
        (state.last_frame, state.reason) = (state.last_frame.map(|_| Instant::now()), None);
        !std::mem::take(&mut state.logged).is_empty()
    }
}

impl State {
    fn report_stall(&mut self) {
        if self.last_frame.is_none_or(|last| last.elapsed() < STALL) {
            return;
        }
        let (what, advice) = match blocked_task(BLOCKED) {
            Some(task) => (format!("{} to {task}", wait_reason::RUNTIME.what), BLOCKED_ADVICE),
            None => {
                // With no reason given, the current phase is the best guess.
                let blocked = self.phase.filter(|(_, start)| start.elapsed() > BLOCKED);
                let phase_of = |(phase, _)| phase;
                let reason = blocked.map(phase_of).or(self.reason).or(self.phase.map(phase_of));
                let WaitReason { what, advice } = reason.unwrap_or(wait_reason::PROGRAM);
                (what.to_owned(), advice)
            }
        };
        self.window.iter().for_each(|window| window.set(&what, advice, false));
        if !self.logged.contains(&what) {
            log::warn!(
                "no frame has reached the headset for {} s: {what}. {advice}",
                STALL.as_secs()
            );
            self.logged.push(what);
        }
    }
}
