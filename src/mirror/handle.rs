use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::Mutex;

use super::MirrorMode;
use super::shared::{FrameCost, PLOTTED_FRAMES, PanelInfo, PanelRequest, Shared, Status};
use super::views::snapshot::{Snapshot, ViewSettings};
use super::window::{Message, WindowThread};
use crate::input::{DesktopInput, Event};
use crate::render::FrameStats;

/// The frame loop's handle to a window. Dropping it closes the window.
pub struct Mirror {
    thread: &'static WindowThread,
    shared: Arc<Mutex<Shared>>,
    /// The latest settings from the window.
    pub(super) settings: ViewSettings,
    is_mouse_down: bool,
    /// The window gets a copy, so that the plots lose no frame while it holds the lock.
    costs: RefCell<VecDeque<FrameCost>>,
}

/// The user's input since the last frame.
#[derive(Default)]
pub struct Requests {
    pub desktop_input: DesktopInput,
    pub close: bool,
}

impl Mirror {
    /// Opens a window that suits eyes of this size, or says why none can be opened.
    pub fn open(mode: MirrorMode, [width, height]: [u32; 2]) -> Result<Self, String> {
        let thread = WindowThread::get()?;
        let settings = ViewSettings { mode, ..ViewSettings::default() };
        let costs = VecDeque::with_capacity(PLOTTED_FRAMES);
        let shared = Arc::new(Mutex::new(Shared { settings, costs, ..Shared::default() }));
        let size = match mode {
            MirrorMode::Left | MirrorMode::Right => [width, height],
            MirrorMode::Both | MirrorMode::Depth | MirrorMode::Insets => {
                [width.saturating_mul(2), height]
            }
            _ => [height.saturating_mul(16) / 9, height],
        };
        thread.send(Message::Open { shared: Arc::downgrade(&shared), size });
        let costs = VecDeque::with_capacity(PLOTTED_FRAMES).into();
        Ok(Self { thread, shared, settings, is_mouse_down: false, costs })
    }

    /// While `is_typing`, every key gives an event and does nothing else.
    pub fn take_requests(&mut self, events: &mut Vec<Event>, is_typing: bool) -> Requests {
        let mut unchanged = Requests::default();
        unchanged.desktop_input.mouse.is_down = self.is_mouse_down;
        let mut requests = self.shared.try_lock().map_or(unchanged, |mut shared| {
            (self.settings, shared.is_typing) = (shared.settings, is_typing);
            events.append(&mut shared.events);
            Requests { desktop_input: shared.controls.take_desktop_input(), close: shared.close }
        });
        self.is_mouse_down = requests.desktop_input.mouse.is_down;
        requests.desktop_input.pointer = self.settings.pointer;
        requests
    }

    /// Sets the status text: the headset's name while `live`, or else what is being waited for.
    pub fn set_status(&self, text: &str, live: bool) {
        let mut shared = self.shared.lock();
        shared.status = Status { text: text.into(), advice: String::new(), live };
        // A snapshot that the window never took would keep a lost device alive.
        shared.snapshot = None;
        drop(shared);
        self.thread.send(Message::Update);
        if !live {
            self.wait_for_compose();
        }
    }

    /// Call this only when frames have stopped. A snapshot keeps its device alive, and the window's
    /// thread must not be left to destroy that while the process exits.
    fn wait_for_compose(&self) {
        let composing = Arc::clone(&self.shared.lock().composing);
        drop(composing.try_lock_for(Duration::from_secs(5)));
    }

    pub fn status_handle(&self) -> StatusHandle {
        StatusHandle { thread: self.thread, shared: Arc::downgrade(&self.shared) }
    }

    pub fn shows_panel(&self) -> bool {
        self.settings.panel
    }

    pub fn reads_depth(&self) -> bool {
        let ViewSettings { mode, probe, size, .. } = self.settings;
        (mode == MirrorMode::Depth || probe.is_some()) && !size.contains(&0)
    }

    pub fn take_panel_request(&mut self) -> Option<PanelRequest> {
        self.shared.try_lock()?.panel_requests.pop_front()
    }

    pub fn set_panel_info(&self, panel_info: PanelInfo) {
        self.shared.lock().panel_info = Some(panel_info);
        self.thread.send(Message::Update);
    }

    pub fn note_submitted(&self, cost: FrameCost) {
        let mut costs = self.costs.borrow_mut();
        if costs.len() == PLOTTED_FRAMES {
            costs.pop_front();
        }
        costs.push_back(cost);
    }

    pub fn note_finished(&self, stats: &FrameStats) {
        if !self.settings.panel {
            return;
        }
        let mut costs = self.costs.borrow_mut();
        if let Some(cost) = costs.iter_mut().rfind(|it| it.submission == stats.submission) {
            cost.gpu_ms = stats.queries.milliseconds;
        }
        if let Some(mut shared) = self.shared.try_lock() {
            shared.costs.clone_from(&costs);
            shared.stats = *stats;
        }
    }

    pub(super) fn show(&self, snapshot: Snapshot) {
        let Some(mut shared) = self.shared.try_lock() else { return };
        let was_pending = shared.snapshot.replace(snapshot).is_some();
        drop(shared);
        if !was_pending {
            self.thread.send(Message::Update);
        }
    }
}

impl Drop for Mirror {
    fn drop(&mut self) {
        let mut shared = self.shared.lock();
        (shared.close, shared.snapshot) = (true, None);
        drop(shared);
        self.thread.send(Message::Update);
        self.wait_for_compose();
    }
}

/// Sets a window's status from any thread, without waiting for the window.
pub struct StatusHandle {
    thread: &'static WindowThread,
    shared: Weak<Mutex<Shared>>,
}

impl StatusHandle {
    pub fn set(&self, text: &str, advice: &str, live: bool) {
        let Some(shared) = self.shared.upgrade() else { return };
        let status = Status { text: text.into(), advice: advice.into(), live };
        if std::mem::replace(&mut shared.lock().status, status.clone()) != status {
            self.thread.send(Message::Update);
        }
    }
}
