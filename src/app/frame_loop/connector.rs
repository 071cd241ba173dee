//! Decides which headset to use, and what to do when there is none or it is lost.

use std::time::{Duration, Instant};

use crate::app::{Backend, Error, Optimization, Settings};
use crate::camera::Pose;
use crate::gpu::GpuError;
use crate::headset::{
    Headset, HeadsetConfig, HeadsetError, HeadsetGeometry, InteractionProfile, OpenXrConfig,
    Runtime, Simulated,
};

const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Errors other than a lost session are retried this many times, unless enough good frames follow.
const MAX_FAULTS: u32 = 3;
const FRAMES_TO_RESET_FAULTS: u32 = 1000;

pub struct Connector {
    /// `Auto` only until the first connection has chosen a backend.
    pub backend: Backend,
    pub geometry: HeadsetGeometry,
    pub config: HeadsetConfig,
    pub openxr_config: OpenXrConfig,
    waiting_runtime: Option<Runtime>,
    /// Once it is known that a runtime is there, it is waited for if it goes away.
    retrying: bool,
    last_attempt: Option<Instant>,
    faults: u32,
    good_frames: u32,
    /// What is being waited for.
    pub status: &'static str,
    /// Where a simulated head was when its device was lost.
    pub saved_head: Option<Pose>,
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
            },
            openxr_config: OpenXrConfig {
                profiles: InteractionProfile::all(settings.bindings.as_deref())?,
                extensions: Vec::new(),
            },
            waiting_runtime: None,
            retrying: false,
            last_attempt: None,
            faults: 0,
            good_frames: 0,
            status: "",
            saved_head: None,
        })
    }

    pub fn is_simulated(&self) -> bool {
        self.backend == Backend::Simulated
    }

    /// `None` while there is a reason to wait. A simulated head starts at `head`.
    pub fn connect(&mut self, head: Pose) -> Result<Option<Box<dyn Headset>>, Error> {
        if self.last_attempt.is_some_and(|last| last.elapsed() < RETRY_INTERVAL) {
            std::thread::sleep(RETRY_INTERVAL / 20);
            return Ok(None);
        }
        self.last_attempt = Some(Instant::now());
        let connected = match self.backend {
            Backend::Simulated => {
                Simulated::new(self.geometry.clone(), head, self.config).map(|it| Box::new(it) as _)
            }
            _ => Runtime::connect(&mut self.waiting_runtime, self.config, &self.openxr_config),
        };
        match (connected, self.backend) {
            (Ok(mut headset), backend) => {
                if let (Some(head), Some(saved_head)) = (headset.untracked_head(), self.saved_head)
                {
                    *head = saved_head;
                }
                self.backend = if backend == Backend::Auto { Backend::OpenXr } else { backend };
                self.retrying = true;
                self.status = "";
                Ok(Some(headset))
            }
            (Err(why_not), Backend::Auto) => {
                log::info!("simulating a headset, because {why_not}");
                (self.backend, self.waiting_runtime, self.last_attempt) =
                    (Backend::Simulated, None, None);
                self.connect(head)
            }
            (Err(error), _) => self.retry_or_fail(error.into()).map(|()| None),
        }
    }

    /// Returns the error, unless reconnecting may fix it.
    pub fn retry_or_fail(&mut self, error: Error) -> Result<(), Error> {
        let status = match &error {
            Error::Headset(HeadsetError::NoHeadset(_)) => {
                self.reset_faults("waiting for the headset")
            }
            Error::Headset(HeadsetError::NoRuntime(_)) if self.retrying => {
                self.reset_faults("waiting for the OpenXR runtime")
            }
            Error::Headset(HeadsetError::Lost(_)) => "waiting for the OpenXR runtime",
            // A driver that is being reset can fail in any of these ways.
            Error::Headset(HeadsetError::Call { .. })
            | Error::Gpu(GpuError::DeviceLost | GpuError::Call { .. } | GpuError::NoVulkan(_))
                if self.retrying && self.faults < MAX_FAULTS =>
            {
                (self.faults, self.good_frames) = (self.faults + 1, 0);
                self.status = "";
                "starting again"
            }
            _ => return Err(error),
        };
        self.retrying = true;
        if self.status != status {
            log::warn!("{status}: {error}");
            self.status = status;
            return_freed_memory();
        }
        Ok(())
    }

    /// A runtime that is shutting down returns all sorts of errors first, which must not be counted.
    fn reset_faults(&mut self, status: &'static str) -> &'static str {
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
