//! A real headset, through OpenXR and `XR_KHR_vulkan_enable2`.
//!
//! `runtime` creates the instance, `vulkan` the device, and `session` runs the session's states and
//! the frame calls. `layers` holds what is submitted, and `input` the controllers and hands.

mod convert;
mod handles;
mod input;
mod layers;
mod refresh_rate;
mod result;
mod runtime;
mod session;
mod shutdown;
mod visibility_mask;
mod vulkan;

use std::sync::Arc;

use glam::Vec2;
use openxr::{self as xr, sys::Result as Code};

use super::{
    Headset, HeadsetConfig, HeadsetError, HeadsetInfo, OpenXrConfig, SubmittedFrame, WaitResult,
};
use crate::camera::View;
use crate::gpu::{Commands, Gpu, Image};
use crate::input::{Hand, Side};
pub use handles::OpenXrHandles;
use input::Actions;
pub use input::InteractionProfile;
use layers::Swapchains;
use result::failed;
pub use runtime::Runtime;
use session::Session;

const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;

/// The fields are dropped in this order: the views of the swapchains' images and the swapchains, the rest of
/// OpenXR, and last the Vulkan device, which a runtime may use until its instance is gone.
pub struct OpenXr {
    info: HeadsetInfo,
    runtime_name: String,
    wants_mask: bool,
    system: xr::SystemId,
    extensions: Vec<String>,
    swapchains: Swapchains,
    actions: Actions,
    session: SessionGuard,
    gpu: Arc<Gpu>,
}

impl Runtime {
    /// Starts a session on the runtime in `waiting`, starting that first if there is none.
    ///
    /// While there is no headset the runtime is left there, to be asked again: making an instance
    /// can launch SteamVR.
    pub fn connect(
        waiting: &mut Option<Self>,
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Box<dyn Headset>, HeadsetError> {
        let runtime = waiting.take().map_or_else(|| Self::start(openxr_config), Ok)?;
        match runtime.instance.system(xr::FormFactor::HEAD_MOUNTED_DISPLAY) {
            Ok(system) => Ok(Box::new(OpenXr::connect(runtime, system, config, openxr_config)?)),
            Err(Code::ERROR_FORM_FACTOR_UNAVAILABLE) => {
                Err(HeadsetError::NoHeadset(waiting.insert(runtime).name.clone()))
            }
            Err(Code::ERROR_FORM_FACTOR_UNSUPPORTED) => {
                Err(runtime.unsupported("does not drive headsets"))
            }
            Err(code) => Err(failed("xrGetSystem")(code)),
        }
    }
}

impl OpenXr {
    fn connect(
        runtime: Runtime,
        system: xr::SystemId,
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Self, HeadsetError> {
        let name = runtime.headset_name(system)?;
        let runtime_name = runtime.name.clone();
        let size = runtime.eye_size(system, config)?;
        let enabled = runtime.extensions.clone();
        let gpu = vulkan::create(&runtime, system)?;
        let mut session = SessionGuard {
            session: None,
            instance: Some(runtime.instance.clone()),
            gpu: Arc::clone(&gpu),
        };
        let started =
            session.session.insert(Session::new(runtime, system, &gpu, config.passthrough)?);
        let extensions = started.raw.instance().exts();
        let depth_layer = config.depth_layer && extensions.khr_composition_layer_depth.is_some();
        let wants_mask = config.mask && extensions.khr_visibility_mask.is_some();
        let swapchains = Swapchains::new(&started.raw, &gpu, size, depth_layer)?;
        let known =
            |profile: &&InteractionProfile| profile.extension.iter().all(|it| enabled.contains(it));
        let actions =
            Actions::new(&started.raw, system, openxr_config.profiles.iter().filter(known))?;
        config.refresh_rate.map_or(Ok(()), |hertz| refresh_rate::request(&started.raw, hertz))?;
        let desc = swapchains.color.image().desc;
        let readable = desc.usage.contains(ash::vk::ImageUsageFlags::TRANSFER_SRC);
        let info = HeadsetInfo { name, size, native_size: size, format: desc.format, readable };
        Ok(Self {
            info,
            runtime_name,
            wants_mask,
            system,
            extensions: enabled,
            swapchains,
            actions,
            session,
            gpu,
        })
    }
}

impl Headset for OpenXr {
    fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }

    fn info(&self) -> &HeadsetInfo {
        &self.info
    }

    fn runtime_status(&self) -> (&str, &'static str) {
        (
            &self.runtime_name,
            self.session.session.as_ref().map_or("none", |it| session::state_name(it.state)),
        )
    }

    fn wait(&mut self) -> Result<WaitResult, HeadsetError> {
        self.session.get()?.wait()
    }

    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        self.session.get()?.locate()
    }

    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        let session = self.session.get()?;
        self.actions.hands(&session.raw, &session.space, session.display_time)
    }

    fn vibrate(&mut self, side: Side, strength: f32, seconds: f64) -> Result<(), HeadsetError> {
        self.actions.vibrate(&self.session.get()?.raw, side, strength, seconds)
    }

    fn passthrough(&self) -> bool {
        self.session.session.as_ref().is_some_and(|session| session.passthrough)
    }

    fn openxr(&self) -> Option<OpenXrHandles<'_>> {
        self.session.session.as_ref().map(|session| OpenXrHandles {
            instance: session.raw.instance(),
            extensions: &self.extensions,
            system: self.system,
            session: &session.raw,
            space: &session.space,
            display_time: session.display_time,
        })
    }

    fn begin(&mut self) -> Result<(), HeadsetError> {
        self.session.get()?.begin()
    }

    fn acquire(&mut self) -> Result<(), HeadsetError> {
        self.swapchains.each_mut().try_for_each(|swapchain| swapchain.acquire())
    }

    fn images(&self) -> (&Image, Option<&Image>) {
        (self.swapchains.color.image(), self.swapchains.depth.as_ref().map(|depth| depth.image()))
    }

    fn prepare_release(&self, commands: &Commands<'_>) {
        self.swapchains.prepare_release(commands);
    }

    fn end(&mut self, drawn: Option<SubmittedFrame>) -> Result<(), HeadsetError> {
        let session = self.session.get()?;
        let Some(drawn) = drawn else { return session.end(None) };
        self.swapchains.each_mut().try_for_each(|swapchain| swapchain.release())?;
        layers::submit(session, &self.swapchains, &drawn)
    }

    fn take_mask(&mut self) -> Result<Option<[Vec<[Vec2; 3]>; 2]>, HeadsetError> {
        let session = self.session.get()?;
        if !(self.wants_mask && std::mem::take(&mut session.mask_changed)) {
            return Ok(None);
        }
        Ok(Some([
            visibility_mask::hidden_triangles(&session.raw, 0)?,
            visibility_mask::hidden_triangles(&session.raw, 1)?,
        ]))
    }
}

/// Ends the session and destroys the instance when dropped, with a timeout.
struct SessionGuard {
    session: Option<Session>,
    instance: Option<xr::Instance>,
    gpu: Arc<Gpu>,
}

impl SessionGuard {
    fn get(&mut self) -> Result<&mut Session, HeadsetError> {
        self.session.as_mut().ok_or_else(|| HeadsetError::Lost("it never started".into()))
    }
}

impl Drop for SessionGuard {
    fn drop(&mut self) {
        let (session, instance, gpu) =
            (self.session.take(), self.instance.take(), Arc::clone(&self.gpu));
        shutdown::with_timeout(move || {
            session.into_iter().for_each(Session::exit);
            // A thread that hangs keeps the device, which the runtime may yet use.
            drop((instance, gpu));
        });
    }
}
