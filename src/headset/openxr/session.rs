//! The session's states, and the frame calls. These are raw where the `openxr` crate's wrappers
//! would drop a success code or allocate.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use ash::vk::Handle;
use openxr::{self as xr, SessionState as State, sys};

use super::event::OpenXrEvent;
use super::result::{check, failed};
use super::runtime::Runtime;
use super::system::ViewConfiguration;
use super::tracking::Tracking;
use crate::camera::View;
use crate::gpu::Gpu;
use crate::headset::{FrameTiming, HeadsetError, WaitResult};
use crate::input::Presence;

const MAX_EVENTS: usize = 256;
const IDLE_PAUSE: Duration = Duration::from_millis(20);
const EXIT_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Session {
    pub tracking: Tracking,
    pub raw: xr::Session<xr::Vulkan>,
    pub mask_changed: bool,
    pub state: State,
    pub passthrough: bool,
    blend_mode: xr::EnvironmentBlendMode,
    /// Between xrBeginSession and xrEndSession.
    running: bool,
    exiting: bool,
    /// True unless `XR_EXT_user_presence` has said that the headset is off.
    user_present: bool,
    phase: Phase,
    pub display_time: xr::Time,
    /// For a program's hooks.
    pub events: Vec<OpenXrEvent>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    BetweenFrames,
    Waited,
    Begun,
}

impl Session {
    pub fn new(
        runtime: Runtime,
        system: xr::SystemId,
        views: ViewConfiguration,
        gpu: &Gpu,
        passthrough: bool,
    ) -> Result<Self, HeadsetError> {
        let modes = (runtime.instance.enumerate_environment_blend_modes(system, views.kind()))
            .map_err(failed("xrEnumerateEnvironmentBlendModes"))?;
        let offered = |mode| modes.contains(&mode).then_some(mode);
        let see_through = offered(xr::EnvironmentBlendMode::ALPHA_BLEND).filter(|_| passthrough);
        if passthrough && see_through.is_none() {
            log::warn!("{} offers no passthrough (no alpha blend mode)", runtime.name);
        }
        let blend_mode =
            see_through.or(offered(xr::EnvironmentBlendMode::OPAQUE)).or(modes.first().copied());
        let blend_mode = blend_mode.ok_or_else(|| runtime.unsupported("offers no blend mode"))?;

        let (instance, physical_device, device) = gpu.handles();
        let binding = xr::vulkan::SessionCreateInfo {
            instance: instance.as_raw() as _,
            physical_device: physical_device.as_raw() as _,
            device: device.as_raw() as _,
            queue_family_index: gpu.capabilities.queue_family,
            queue_index: 0,
        };
        // SAFETY: the runtime made these handles, and `SessionGuard` keeps them until the session is gone.
        let made = unsafe { runtime.instance.create_session::<xr::Vulkan>(system, &binding) };
        let (raw, ..) = made.map_err(failed("xrCreateSession"))?;
        Ok(Self {
            tracking: Tracking::new(&raw, views)?,
            raw,
            mask_changed: true,
            passthrough: see_through.is_some(),
            blend_mode,
            state: State::UNKNOWN,
            running: false,
            exiting: false,
            user_present: true,
            phase: Phase::BetweenFrames,
            display_time: xr::Time::from_nanos(0),
            events: Vec::new(),
        })
    }

    fn functions(&self) -> &xr::raw::Instance {
        self.raw.instance().fp()
    }

    fn handle_events(&mut self) -> Result<(), HeadsetError> {
        while let Some(polled) =
            OpenXrEvent::poll(self.raw.instance()).map_err(failed("xrPollEvent"))?
        {
            self.events.drain(..self.events.len().saturating_sub(MAX_EVENTS - 1));
            self.events.push(polled.clone());
            let Some(event) = polled.get() else { continue };
            match event {
                xr::Event::SessionStateChanged(change) => {
                    let state = change.state();
                    self.enter(state)?;
                }
                xr::Event::InstanceLossPending(_) => {
                    return Err(HeadsetError::Lost("the runtime is going away".into()));
                }
                xr::Event::VisibilityMaskChangedKHR(_) => self.mask_changed = true,
                xr::Event::ReferenceSpaceChangePending(change) => {
                    self.tracking.note_change(change.reference_space_type(), change.change_time());
                }
                xr::Event::UserPresenceChangedEXT(change) => {
                    self.user_present = change.is_user_present();
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn enter(&mut self, state: State) -> Result<(), HeadsetError> {
        log::debug!("session state: {state:?}");
        self.state = state;
        match state {
            // Frames start here: SteamVR stays READY until they arrive.
            State::READY if !self.running => {
                check(
                    "xrBeginSession",
                    self.raw.begin(self.tracking.views.kind()).unwrap_or_else(|code| code),
                )?;
                self.running = true;
            }
            // A pause, not an exit: Meta Link sends it when the headset comes off.
            State::STOPPING if self.running => {
                self.running = false;
                check("xrEndSession", self.raw.end().unwrap_or_else(|code| code))?;
            }
            State::EXITING => (self.running, self.exiting) = (false, true),
            State::LOSS_PENDING => {
                return Err(HeadsetError::Lost("the headset is going away".into()));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn wait(&mut self) -> Result<WaitResult, HeadsetError> {
        // An error may have cut a frame short, and xrWaitFrame would block until it was begun.
        if self.phase == Phase::Waited {
            self.begin()?;
        }
        if self.phase == Phase::Begun {
            self.end_empty()?;
        }
        self.handle_events()?;
        if self.exiting {
            return Ok(WaitResult::Exit);
        }
        if !self.running {
            std::thread::sleep(IDLE_PAUSE);
            return Ok(WaitResult::Idle);
        }
        let mut state = sys::FrameState::out(null_mut());
        // SAFETY: the session is alive, and `state` has its type set.
        let code =
            unsafe { (self.functions().wait_frame)(self.raw.as_raw(), null(), state.as_mut_ptr()) };
        // No frame can follow a failure; after a pending loss, another wait would block for ever.
        check("xrWaitFrame", code).inspect_err(|_| self.running = false)?;
        // SAFETY: the call succeeded, so it filled the structure.
        let state = unsafe { state.assume_init() };
        (self.phase, self.display_time) = (Phase::Waited, state.predicted_display_time);
        Ok(WaitResult::Frame(FrameTiming {
            display_time: state.predicted_display_time.as_nanos() as f64 / 1e9,
            period: state.predicted_display_period.as_nanos() as f64 / 1e9,
            should_render: state.should_render.into(),
        }))
    }

    pub fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        self.tracking.locate(&self.raw, self.display_time)
    }

    pub fn take_presence(&mut self) -> Presence {
        let worn = self.state == State::FOCUSED && self.user_present;
        Presence { worn, recentered: self.tracking.take_origin_change(self.display_time) }
    }

    pub fn begin(&mut self) -> Result<(), HeadsetError> {
        // SAFETY: the session is alive, and no other thread is using the Vulkan queue.
        check("xrBeginFrame", unsafe {
            (self.functions().begin_frame)(self.raw.as_raw(), null())
        })?;
        self.phase = Phase::Begun;
        Ok(())
    }

    pub fn end_empty(&mut self) -> Result<(), HeadsetError> {
        // SAFETY: there are no layers.
        unsafe { self.end(&[]) }
    }

    /// # Safety
    /// Each of `layers`, which go from back to front, is valid with all that it points to.
    pub unsafe fn end(
        &mut self,
        layers: &[*const sys::CompositionLayerBaseHeader],
    ) -> Result<(), HeadsetError> {
        let info = sys::FrameEndInfo {
            ty: sys::FrameEndInfo::TYPE,
            next: null(),
            display_time: self.display_time,
            environment_blend_mode: self.blend_mode,
            layer_count: layers.len() as u32,
            layers: if layers.is_empty() { null() } else { layers.as_ptr() },
        };
        self.phase = Phase::BetweenFrames;
        // SAFETY: the caller vouches for the layers, and no other thread is using the queue.
        check("xrEndFrame", unsafe { (self.functions().end_frame)(self.raw.as_raw(), &info) })
            .map(drop)
    }

    /// Asks to exit, and runs on with empty frames until the runtime agrees.
    pub fn exit(mut self) {
        if !self.running || self.raw.request_exit().is_err() {
            return;
        }
        let start = Instant::now();
        while start.elapsed() < EXIT_TIMEOUT
            && matches!(self.wait(), Ok(WaitResult::Idle | WaitResult::Frame(_)))
        {}
    }
}

pub fn state_name(state: State) -> &'static str {
    match state {
        State::IDLE => "idle",
        State::READY => "ready",
        State::SYNCHRONIZED => "synchronized",
        State::VISIBLE => "visible",
        State::FOCUSED => "focused",
        State::STOPPING => "stopping",
        State::LOSS_PENDING => "about to be lost",
        State::EXITING => "exiting",
        _ => "unknown",
    }
}
