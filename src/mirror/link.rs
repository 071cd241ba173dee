//! What passes between the frame loop and the window's thread.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::MirrorMode;
use super::controls::Controls;
use super::host::{Host, Message};
use super::orbit::Orbit;
use super::report::{FrameCost, PanelInfo, PanelRequest, Snapshot, Wanted};
use crate::input::{DesktopInput, Event};
use crate::render::FrameStats;

pub(super) const PLOTTED_FRAMES: usize = 160;

/// The frame loop's end of a window. Dropping it closes the window.
pub struct Mirror {
    host: &'static Host,
    shared: Arc<Mutex<Shared>>,
    /// As last heard from the window.
    pub(super) wanted: Wanted,
    /// The window gets copies, so that no frame is left out of the plots when it holds the lock.
    costs: RefCell<VecDeque<FrameCost>>,
}

/// Neither side holds it while it does anything that can block.
pub(super) struct Shared {
    pub wanted: Wanted,
    pub controls: Controls,
    pub events: Vec<Event>,
    pub close: bool,
    pub status: Status,
    pub picture: Option<Snapshot>,
    /// The window holds this from before it takes a picture until it has let that go.
    pub composing: Arc<Mutex<()>>,
    /// These are kept up only while the panel shows.
    pub changes: VecDeque<PanelRequest>,
    pub setup: Option<PanelInfo>,
    pub costs: VecDeque<FrameCost>,
    pub rendered: FrameStats,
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
    pub desktop_input: DesktopInput,
    pub close: bool,
}

impl Mirror {
    /// The window starts at a size that suits eyes of this size. The error says why there can be none.
    pub fn open(mode: MirrorMode, [width, height]: [u32; 2]) -> Result<Self, String> {
        let host = Host::get()?;
        let wanted = Wanted {
            mode,
            size: [0, 0],
            panel: false,
            probe: None,
            question: 0,
            orbit: Orbit::default(),
            frozen: None,
            color_levels: false,
        };
        let (controls, events, status) = Default::default();
        let shared = Arc::new(Mutex::new(Shared {
            wanted,
            controls,
            events,
            close: false,
            status,
            picture: None,
            composing: Arc::default(),
            changes: VecDeque::new(),
            setup: None,
            costs: VecDeque::with_capacity(PLOTTED_FRAMES),
            rendered: FrameStats::default(),
        }));
        let size = match mode {
            MirrorMode::Left | MirrorMode::Right => [width, height],
            MirrorMode::Both | MirrorMode::Depth => [width.saturating_mul(2), height],
            _ => [height.saturating_mul(16) / 9, height],
        };
        host.send(Message::Open { shared: Arc::downgrade(&shared), size });
        let costs = VecDeque::with_capacity(PLOTTED_FRAMES).into();
        Ok(Self { host, shared, wanted, costs })
    }

    pub fn take_requests(&mut self, events: &mut Vec<Event>) -> Requests {
        let Some(mut shared) = self.shared.try_lock() else { return Requests::default() };
        self.wanted = shared.wanted;
        events.append(&mut shared.events);
        Requests { desktop_input: shared.controls.take_desktop_input(), close: shared.close }
    }

    /// What the window says: the headset's name while `live`, and otherwise what is being waited for.
    pub fn set_status(&self, text: &str, live: bool) {
        let mut shared = self.shared.lock();
        shared.status = Status { text: text.into(), live };
        // One that was never taken would keep a lost device alive.
        shared.picture = None;
        drop(shared);
        self.host.send(Message::Look);
        if !live {
            self.wait_for_pictures();
        }
    }

    /// Only when no more frames are to be made. A picture holds its device, which must not be left
    /// for the window's thread to destroy while the process exits.
    fn wait_for_pictures(&self) {
        let composing = Arc::clone(&self.shared.lock().composing);
        drop(composing.try_lock_for(Duration::from_secs(5)));
    }

    pub fn shows_panel(&self) -> bool {
        self.wanted.panel
    }

    pub fn reads_depth(&self) -> bool {
        let Wanted { mode, probe, size, .. } = self.wanted;
        (mode == MirrorMode::Depth || probe.is_some()) && !size.contains(&0)
    }

    pub fn take_panel_request(&mut self) -> Option<PanelRequest> {
        self.shared.try_lock()?.changes.pop_front()
    }

    pub fn set_panel_info(&self, setup: PanelInfo) {
        self.shared.lock().setup = Some(setup);
        self.host.send(Message::Look);
    }

    pub fn note_submitted(&self, cost: FrameCost) {
        let mut costs = self.costs.borrow_mut();
        if costs.len() == PLOTTED_FRAMES {
            costs.pop_front();
        }
        costs.push_back(cost);
    }

    pub fn note_finished(&self, frame: &FrameStats) {
        if !self.wanted.panel {
            return;
        }
        let mut costs = self.costs.borrow_mut();
        if let Some(cost) = costs.iter_mut().rfind(|it| it.submission == frame.submission) {
            cost.gpu_ms = frame.queries.milliseconds;
        }
        if let Some(mut shared) = self.shared.try_lock() {
            shared.costs.clone_from(&costs);
            shared.rendered = *frame;
        }
    }

    pub(super) fn show(&self, snapshot: Snapshot) {
        let Some(mut shared) = self.shared.try_lock() else { return };
        let unnoticed = shared.picture.replace(snapshot).is_some();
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
        self.wait_for_pictures();
    }
}
