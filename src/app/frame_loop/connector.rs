//! Decides which headset to use, and what to do when there is none or it is lost.

use std::time::{Duration, Instant};

use super::hotplug::Hotplug;
use super::stuck_session::StuckSession;
use super::wait_reason::{self, WaitReason};
use crate::app::{Backend, Error, Foveation, Optimization, Settings};
use crate::camera::Pose;
use crate::gpu::GpuError;
use crate::headset::{
    Discovery, Headset, HeadsetConfig, HeadsetError, HeadsetGeometry, InteractionProfile,
    OpenXrConfig, Simulated, System, manifest,
};
use crate::render::MemoryLimits;

const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// The longest that a step waits for a runtime, so that the window and Ctrl-C stay responsive.
const POLL_INTERVAL: Duration = Duration::from_millis(25);
const SLOW_ATTEMPT: Duration = Duration::from_secs(4);
/// However short the `wait` setting is, an attempt that is under way gets this long.
const MIN_ATTEMPT: Duration = Duration::from_secs(6);
/// Errors other than a lost session are retried this many times, unless enough good frames follow.
const MAX_FAULTS: u32 = 3;
const FRAMES_TO_RESET_FAULTS: u32 = 1000;

pub struct Connector {
    /// `Auto` only until the first connection has chosen a backend.
    pub backend: Backend,
    pub geometry: HeadsetGeometry,
    pub config: HeadsetConfig,
    pub openxr_config: OpenXrConfig,
    discovery: Discovery,
    found: Option<System>,
    /// Set while `Auto` is simulating, and a real headset may yet appear.
    pub hotplug: Option<Hotplug>,
    /// The seconds after the first attempt for which an installed runtime is waited for.
    wait: f64,
    first_attempt: Option<Instant>,
    pub stuck_session: StuckSession,
    /// Once it is known that a runtime is there, it is waited for if it goes away.
    retrying: bool,
    last_attempt: Option<Instant>,
    faults: u32,
    good_frames: u32,
    /// What is being waited for.
    pub status: Option<WaitReason>,
    /// Where a simulated head was when its device was lost.
    pub saved_head: Option<Pose>,
    /// They tighten each time that the GPU runs out.
    pub memory: MemoryLimits,
}

impl Connector {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        Ok(Self {
            backend: settings.backend,
            geometry: HeadsetGeometry::find(&settings.headset)?,
            config: HeadsetConfig {
                size: settings.resolution,
                depth_layer: settings.uses(Optimization::DepthLayer),
                mask: settings.uses(Optimization::Mask),
                render_scale: settings.render_scale,
                refresh_rate: settings.refresh_rate,
                passthrough: settings.passthrough,
                quad_views: settings.foveation == Foveation::Auto,
                tracks_gaze: matches!(settings.foveation, Foveation::Auto | Foveation::Gaze),
                simulated_gaze: settings.simulated_gaze(),
            },
            openxr_config: OpenXrConfig {
                profiles: InteractionProfile::all(settings.bindings.as_deref())?,
                extensions: Vec::new(),
            },
            discovery: Discovery::default(),
            found: None,
            hotplug: None,
            wait: settings.wait,
            first_attempt: None,
            stuck_session: StuckSession::default(),
            retrying: false,
            last_attempt: None,
            faults: 0,
            good_frames: 0,
            status: None,
            saved_head: None,
            memory: MemoryLimits {
                total: settings.gpu_memory.map(|mib| u64::from(mib) << 20),
                textures: None,
            },
        })
    }

    pub fn is_simulated(&self) -> bool {
        self.backend == Backend::Simulated
    }

    /// The size of one eye, from when a headset is found until its session is created.
    pub fn found_eye_size(&self) -> Option<[u32; 2]> {
        self.found.as_ref().map(|system| system.views.eye_size)
    }

    /// Whether the runtime has been starting for so long that the user should be told.
    pub fn is_slow(&self) -> bool {
        self.discovery.running_for().is_some_and(|time| time > SLOW_ATTEMPT)
    }

    /// `None` while there is a reason to wait. A simulated head starts at `head`.
    pub fn connect(&mut self, head: Pose) -> Result<Option<Box<dyn Headset>>, Error> {
        self.first_attempt.get_or_insert_with(Instant::now);
        let Some(connected) = self.attempt(head) else { return Ok(None) };
        match (connected, self.backend) {
            (Ok(mut headset), backend) => {
                if let (Some(head), Some(saved_head)) = (headset.untracked_head(), self.saved_head)
                {
                    *head = saved_head;
                }
                self.backend = if backend == Backend::Auto { Backend::OpenXr } else { backend };
                (self.retrying, self.status) = (true, None);
                self.stuck_session.since = None;
                Ok(Some(headset))
            }
            (Err(why_not), Backend::Auto) => {
                log::info!("simulating a headset, because {why_not}");
                let discovery = std::mem::take(&mut self.discovery);
                self.hotplug = Hotplug::after(&why_not, discovery);
                (self.backend, self.last_attempt) = (Backend::Simulated, None);
                self.connect(head)
            }
            (Err(error), _) => self.retry_or_fail(error.into()).map(|()| None),
        }
    }

    /// Takes the next step of an attempt to connect, and gives its result if that was the last.
    fn attempt(&mut self, head: Pose) -> Option<Result<Box<dyn Headset>, HeadsetError>> {
        if let Some(system) = self.found.take().filter(|_| !self.is_simulated()) {
            return Some(system.connect(self.config, &self.openxr_config));
        }
        if self.discovery.running_for().is_none() {
            if self.last_attempt.is_some_and(|last| last.elapsed() < RETRY_INTERVAL) {
                std::thread::sleep(POLL_INTERVAL);
                return None;
            }
            self.last_attempt = Some(Instant::now());
        }
        if self.is_simulated() {
            let simulated = Simulated::new(self.geometry.clone(), head, self.config);
            return Some(simulated.map(|it| Box::new(it) as _));
        }
        match self.discovery.poll(self.config, &self.openxr_config, POLL_INTERVAL) {
            // The session is left to the next step, so that the window can open before it.
            Some(Ok(system)) => self.found = Some(system),
            Some(Err(error)) => return Some(Err(error)),
            None => {}
        }
        let had_its_time = self.discovery.running_for().is_some_and(|time| time > MIN_ATTEMPT);
        let gives_up = had_its_time && !self.retrying && self.wait_is_over();
        gives_up.then(|| Err(HeadsetError::NoRuntime("it did not finish starting".into())))
    }

    fn wait_is_over(&self) -> bool {
        self.first_attempt.is_some_and(|first| first.elapsed().as_secs_f64() >= self.wait)
    }

    /// Returns the error, unless reconnecting may fix it.
    pub fn retry_or_fail(&mut self, error: Error) -> Result<(), Error> {
        let status = match &error {
            Error::Headset(HeadsetError::NoHeadset(_)) => {
                self.retrying = true;
                self.reset_faults(wait_reason::HEADSET)
            }
            Error::Headset(HeadsetError::NoRuntime(_)) if self.retrying => {
                self.reset_faults(wait_reason::RUNTIME)
            }
            Error::Headset(HeadsetError::NoRuntime(_))
                if !self.wait_is_over() && manifest::is_installed() =>
            {
                if self.status.replace(wait_reason::RUNTIME).is_none() {
                    log::warn!("{} for up to {} s: {error}", wait_reason::RUNTIME.what, self.wait);
                }
                return Ok(());
            }
            Error::Headset(HeadsetError::Lost(_)) if self.retrying || !self.wait_is_over() => {
                wait_reason::RUNTIME
            }
            // A driver that is being reset can fail in any of these ways, and so can a runtime that
            // is only just starting.
            Error::Headset(HeadsetError::Call { .. })
            | Error::Gpu(GpuError::DeviceLost | GpuError::Call { .. } | GpuError::NoVulkan(_))
                if (self.retrying || self.status.is_some()) && self.faults < MAX_FAULTS =>
            {
                (self.faults, self.good_frames, self.status) = (self.faults + 1, 0, None);
                wait_reason::RESTART
            }
            _ => return Err(error),
        };
        if self.status.replace(status) != Some(status) {
            log::warn!("{}: {error}", status.what);
            return_freed_memory();
        }
        Ok(())
    }

    /// A runtime that is shutting down returns all sorts of errors first, which must not be counted.
    fn reset_faults(&mut self, status: WaitReason) -> WaitReason {
        self.faults = 0;
        status
    }

    pub fn note_good_frame(&mut self) {
        self.good_frames = self.good_frames.saturating_add(1);
        if self.good_frames >= FRAMES_TO_RESET_FAULTS {
            self.faults = 0;
        }
    }
}

/// glibc keeps what a lost device freed, and each new device would add to that.
fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's declaration, and the call touches only memory that is free.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
