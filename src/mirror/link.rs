//! What passes between the frame loop and the window's thread.

use std::sync::Arc;

use parking_lot::Mutex;

use super::MirrorMode;
use super::controls::Controls;
use super::host::{Host, Message};
use crate::gpu::Picture;
use crate::input::{Event, Steering};

/// The frame loop's end of a window. Dropping it closes the window.
pub struct Mirror {
    host: &'static Host,
    shared: Arc<Mutex<Shared>>,
    /// As last heard from the window.
    pub(super) wanted: Wanted,
}

/// What the window would like to show.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub mode: MirrorMode,
    /// In pixels; zero while nothing of it can be seen.
    pub size: [u32; 2],
}

/// Neither side holds it while it does anything that can block.
pub(super) struct Shared {
    pub wanted: Wanted,
    pub controls: Controls,
    pub events: Vec<Event>,
    pub close: bool,
    pub status: Status,
    /// The newest picture, and its width over its height as it should be seen.
    pub picture: Option<(Arc<Picture>, f64)>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Status {
    pub text: String,
    /// Whether pictures are coming.
    pub live: bool,
}

/// What the person at the desk has asked for.
#[derive(Default)]
pub struct Requests {
    pub steering: Steering,
    pub close: bool,
}

impl Mirror {
    /// The window starts at a size that suits eyes of this size. The error says why there can be none.
    pub fn open(mode: MirrorMode, [width, height]: [u32; 2]) -> Result<Self, String> {
        let host = Host::get()?;
        let wanted = Wanted { mode, size: [0, 0] };
        let (controls, events, status) = Default::default();
        let shared = Arc::new(Mutex::new(Shared {
            wanted,
            controls,
            events,
            close: false,
            status,
            picture: None,
        }));
        let size = [width.saturating_mul(super::feed::eyes(mode).len() as u32), height];
        host.send(Message::Open { shared: Arc::downgrade(&shared), size });
        Ok(Self { host, shared, wanted })
    }

    pub fn take_requests(&mut self, events: &mut Vec<Event>) -> Requests {
        let Some(mut shared) = self.shared.try_lock() else { return Requests::default() };
        self.wanted = shared.wanted;
        events.append(&mut shared.events);
        Requests { steering: shared.controls.take_steering(), close: shared.close }
    }

    /// What the window says: the headset's name while `live`, and otherwise what is being waited for.
    pub fn set_status(&self, text: &str, live: bool) {
        let mut shared = self.shared.lock();
        shared.status = Status { text: text.into(), live };
        // One that was never taken would keep a lost device alive.
        shared.picture = None;
        drop(shared);
        self.host.send(Message::Look);
    }

    pub(super) fn show(&self, picture: Arc<Picture>, aspect: f64) {
        let Some(mut shared) = self.shared.try_lock() else { return };
        let unnoticed = shared.picture.replace((picture, aspect)).is_some();
        drop(shared);
        if !unnoticed {
            self.host.send(Message::Look);
        }
    }
}

impl Drop for Mirror {
    fn drop(&mut self) {
        let mut shared = self.shared.lock();
        (shared.close, shared.picture) = (true, None);
        drop(shared);
        self.host.send(Message::Look);
    }
}
