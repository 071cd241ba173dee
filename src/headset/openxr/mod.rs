//! A real headset, through OpenXR and `XR_KHR_vulkan_enable2`.
//!
//! `discovery` looks for a `runtime` with a headset, and `manifest` says whether one is installed.
//! `vulkan` creates the device, `session` runs the session's states and the frame calls, and
//! `tracking` locates the eyes of its `system`. `layers` holds what is submitted, and `input` the controllers.
//! A program gets the `handles`, with each `event`, and adds `program_layers`.

mod blocking;
mod convert;
mod discovery;
mod event;
mod handles;
mod input;
mod layers;
pub mod manifest;
mod program_layers;
mod refresh_rate;
mod result;
mod runtime;
mod session;
mod shutdown;
mod system;
mod tracking;
mod visibility_mask;
mod vulkan;
pub mod xdg;

use std::sync::Arc;

use glam::{DVec3, Vec2};
use openxr as xr;

use super::{
    Headset, HeadsetConfig, HeadsetError, HeadsetInfo, OpenXrConfig, PanelLayer, SubmittedFrame,
    WaitResult,
};
use crate::camera::{Fov, Pose, View};
use crate::gpu::{Commands, Gpu, Image};
use crate::input::{Hand, Presence, Side};
pub use blocking::blocked_task;
use blocking::watched;
pub use discovery::Discovery;
pub use event::OpenXrEvent;
pub use handles::OpenXrHandles;
use input::Actions;
pub use input::InteractionProfile;
use layers::{PanelLayers, Swapchains};
use program_layers::ProgramLayers;
use result::OptionalFeature;
pub use runtime::Runtime;
use session::Session;
pub use system::System;
use system::ViewConfiguration;

/// The fields are dropped in this order: the views of the swapchains' images and the swapchains, the rest of
/// OpenXR, and last the Vulkan device, which a runtime may use until its instance is gone.
pub struct OpenXr {
    info: HeadsetInfo,
    runtime_name: String,
    wants_mask: bool,
    mask: OptionalFeature,
    system: xr::SystemId,
    extensions: Vec<String>,
    /// The eyes', and then with quad views the insets'.
    swapchains: Vec<Swapchains>,
    panels: PanelLayers,
    program_layers: ProgramLayers,
    actions: Actions,
    session: SessionGuard,
    gpu: Arc<Gpu>,
}

impl System {
    /// Creates the Vulkan device and the session.
    pub fn connect(
        self,
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Box<dyn Headset>, HeadsetError> {
        let connect = || OpenXr::connect(self, config, openxr_config);
        Ok(Box::new(watched("create the session", connect)?))
    }
}

impl OpenXr {
    fn connect(
        System { runtime, id: system, views }: System,
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Self, HeadsetError> {
        let (name, max_layers) = runtime.describe(system)?;
        let runtime_name = runtime.name.clone();
        let enabled = runtime.extensions.clone();
        let gpu = vulkan::create(&runtime, system)?;
        let mut session = SessionGuard {
            session: None,
            instance: Some(runtime.instance.clone()),
            gpu: Arc::clone(&gpu),
        };
        let started =
            session.session.insert(Session::new(runtime, system, views, &gpu, config.passthrough)?);
        let extensions = started.raw.instance().exts();
        let depth_layer = config.depth_layer && extensions.khr_composition_layer_depth.is_some();
        let wants_mask = config.mask && extensions.khr_visibility_mask.is_some();
        let ViewConfiguration { eye_size: size, inset_size } = views;
        let sizes = std::iter::once(size).chain(inset_size);
        let swapchains = sizes.map(|size| Swapchains::new(&started.raw, &gpu, size, depth_layer));
        let swapchains = swapchains.collect::<Result<Vec<_>, _>>()?;
        let known =
            |profile: &&InteractionProfile| profile.extension.iter().all(|it| enabled.contains(it));
        let profiles = openxr_config.profiles.iter().filter(known);
        let actions = Actions::new(
            &started.raw,
            system,
            profiles,
            config.tracks_gaze && inset_size.is_none(),
        )?;
        config.refresh_rate.map_or(Ok(()), |hertz| request_rate(&started.raw, Some(hertz)))?;
        let desc = swapchains[0].color.image().desc;
        let readable = desc.usage.contains(ash::vk::ImageUsageFlags::TRANSFER_SRC);
        let info = HeadsetInfo {
            name,
            size,
            native_size: size,
            format: desc.format,
            readable,
            inset_size,
            has_gaze: actions.gaze.is_some(),
        };
        Ok(Self {
            info,
            runtime_name,
            wants_mask,
            mask: OptionalFeature::new("the visibility mask"),
            system,
            extensions: enabled,
            swapchains,
            panels: PanelLayers::new(),
            program_layers: ProgramLayers::new(max_layers),
            actions,
            session,
            gpu,
        })
    }
}

fn request_rate(session: &xr::Session<xr::Vulkan>, hertz: Option<f64>) -> Result<(), HeadsetError> {
    let mut feature = OptionalFeature::new("the requested refresh rate");
    feature.call(|| refresh_rate::request(session, hertz)).map(drop)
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
        self.program_layers.clear();
        watched("ask for a frame", || self.session.get()?.wait())
    }

    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        watched("locate the eyes", || self.session.get()?.locate())
    }

    fn inset_fovs(&self) -> Option<[Fov; 2]> {
        self.session.session.as_ref()?.tracking.inset_fovs
    }

    fn gaze(&mut self, head: Pose) -> Result<Option<DVec3>, HeadsetError> {
        let (session, Some(gaze)) = (self.session.get()?, &mut self.actions.gaze) else {
            return Ok(None);
        };
        let located = watched("locate the gaze", || {
            gaze.locate(session.tracking.space(), session.display_time)
        });
        Ok(located?.map(|direction| head.orientation.inverse() * direction))
    }

    fn take_presence(&mut self) -> Option<Presence> {
        self.session.session.as_mut().map(Session::take_presence)
    }

    fn is_visible(&self) -> bool {
        use xr::SessionState as State;
        self.session
            .session
            .as_ref()
            .is_some_and(|it| matches!(it.state, State::VISIBLE | State::FOCUSED))
    }

    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        let session = self.session.get()?;
        let (space, time) = (session.tracking.space(), session.display_time);
        watched("read the controllers", || self.actions.hands(&session.raw, space, time))
    }

    fn vibrate(&mut self, side: Side, strength: f32, seconds: f64) -> Result<(), HeadsetError> {
        let session = &self.session.get()?.raw;
        watched("vibrate a controller", || self.actions.vibrate(session, side, strength, seconds))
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
            space: session.tracking.space(),
            display_time: session.display_time,
            events: &session.events,
            layers: &self.program_layers,
        })
    }

    fn begin(&mut self) -> Result<(), HeadsetError> {
        self.panels.begin_frame();
        watched("begin a frame", || self.session.get()?.begin())
    }

    fn acquire(&mut self) -> Result<(), HeadsetError> {
        watched("free an image", || {
            self.swapchains
                .iter_mut()
                .flat_map(Swapchains::each_mut)
                .try_for_each(|it| it.acquire())
        })
    }

    fn images(&self) -> (&Image, Option<&Image>) {
        self.swapchains[0].images()
    }

    fn inset_images(&self) -> Option<(&Image, Option<&Image>)> {
        self.swapchains.get(1).map(Swapchains::images)
    }

    fn show_panel(
        &mut self,
        panel: PanelLayer,
        picture: &Image,
        commands: &Commands<'_>,
    ) -> Result<bool, HeadsetError> {
        let (session, picture) = (self.session.get()?, (picture, self.info.format));
        let has_room = self.panels.layers.len() < self.program_layers.room_left();
        let add =
            || self.panels.add((&session.raw, session.tracking.space()), panel, picture, commands);
        Ok(has_room && watched("free a panel's image", add)?)
    }

    fn set_refresh_rate(&mut self, hertz: Option<f64>) -> Result<(), HeadsetError> {
        watched("change the refresh rate", || request_rate(&self.session.get()?.raw, hertz))
    }

    fn prepare_release(&self, commands: &Commands<'_>) {
        self.swapchains.iter().for_each(|pair| pair.prepare_release(commands));
    }

    fn end(&mut self, drawn: Option<SubmittedFrame>) -> Result<(), HeadsetError> {
        let session = self.session.get()?;
        watched("accept a frame", || {
            let Some(drawn) = drawn else { return session.end_empty() };
            self.swapchains
                .iter_mut()
                .flat_map(Swapchains::each_mut)
                .try_for_each(|swapchain| swapchain.release())?;
            self.panels.release()?;
            session.events.clear();
            layers::submit(
                session,
                &self.swapchains,
                (&self.panels, &mut self.program_layers),
                &drawn,
            )
        })
    }

    fn take_mask(&mut self) -> Result<Option<[Vec<[Vec2; 3]>; 2]>, HeadsetError> {
        let session = self.session.get()?;
        if !(self.wants_mask && std::mem::take(&mut session.mask_changed)) {
            return Ok(None);
        }
        let read = |eye| {
            visibility_mask::hidden_triangles(&session.raw, session.tracking.views.kind(), eye)
        };
        let masks =
            watched("give the visibility mask", || self.mask.call(|| Ok([read(0)?, read(1)?])));
        Ok(Some(masks?.unwrap_or_default()))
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
