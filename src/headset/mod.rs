//! The [`Headset`] trait, and its implementations: `openxr` for a real headset, and `simulated` for
//! the desktop and for replays. `geometry` describes the optics that a simulated one has.

mod error;
mod geometry;
mod openxr;
mod simulated;

use std::sync::Arc;

use ash::vk;
use glam::{DVec2, DVec3, Vec2};

pub use self::openxr::{
    Discovery, InteractionProfile, OpenXrEvent, OpenXrHandles, Runtime, System, blocked_task,
    manifest, xdg,
};
use crate::camera::{Fov, Pose, View};
use crate::gpu::{Commands, Gpu, Image};
use crate::input::{DesktopInput, Hand, Presence, Side};
pub use error::HeadsetError;
pub use geometry::HeadsetGeometry;
pub use simulated::{ReplayHeadset, Simulated, SimulatedGaze};

/// Each frame calls `wait`, `locate`, `begin` and `end`. A frame that is drawn also calls `acquire`,
/// `images`, `prepare_release` and `locate` again before `end`. Dropping it ends the session.
pub trait Headset {
    fn gpu(&self) -> &Arc<Gpu>;

    fn info(&self) -> &HeadsetInfo;

    /// The runtime's name and the session's state, for display.
    fn runtime_status(&self) -> (&str, &'static str) {
        ("none", "simulated")
    }

    /// Handles events, and blocks until it is time to make a frame.
    fn wait(&mut self) -> Result<WaitResult, HeadsetError>;

    /// The eyes in tracking space, at the frame's display time; `None` while they are unknown.
    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError>;

    /// With quad views: the angles of each eye's inset, as they were last located.
    fn inset_fovs(&self) -> Option<[Fov; 2]> {
        None
    }

    /// After `hands`: where the eyes look, in the space of this head. `None` if that is not known.
    fn gaze(&mut self, head: Pose) -> Result<Option<DVec3>, HeadsetError>;

    /// Call it once a frame, after `locate`. It is `None` for a headset that nobody can wear.
    fn take_presence(&mut self) -> Option<Presence> {
        None
    }

    /// Whether the session's state says that its frames are being shown.
    fn is_visible(&self) -> bool {
        true
    }

    /// Once a frame: the hands in tracking space, at the frame's display time. What depends on the
    /// frame before is left to `Input::with_hands`.
    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        Ok([None, None])
    }

    /// Starts a haptic pulse with a strength from 0 to 1, which replaces any that is playing.
    fn vibrate(&mut self, _side: Side, _strength: f32, _seconds: f64) -> Result<(), HeadsetError> {
        Ok(())
    }

    fn begin(&mut self) -> Result<(), HeadsetError> {
        Ok(())
    }

    fn acquire(&mut self) -> Result<(), HeadsetError> {
        Ok(())
    }

    /// The colour and depth images that were last acquired.
    fn images(&self) -> (&Image, Option<&Image>);

    /// The same for the insets of quad views.
    fn inset_images(&self) -> Option<(&Image, Option<&Image>)> {
        None
    }

    /// Offers it a panel to show in this frame, nearest first, and says whether it will. It copies the
    /// picture if it does not have that version.
    fn show_panel(
        &mut self,
        _panel: PanelLayer,
        _picture: &Image,
        _commands: &Commands<'_>,
    ) -> Result<bool, HeadsetError> {
        Ok(false)
    }

    /// Asks for the rate that is nearest to so many hertz, or else leaves it to the runtime.
    fn set_refresh_rate(&mut self, _hertz: Option<f64>) -> Result<(), HeadsetError> {
        Ok(())
    }

    /// Records the layout transitions that the images need before they are released.
    fn prepare_release(&self, _commands: &Commands<'_>) {}

    /// Call it after the commands were submitted, or with `None` if nothing was acquired.
    fn end(&mut self, _drawn: Option<SubmittedFrame>) -> Result<(), HeadsetError> {
        Ok(())
    }

    /// Each eye's hidden area mesh, as tangents, if it has changed since the last call.
    fn take_mask(&mut self) -> Result<Option<[Vec<[Vec2; 3]>; 2]>, HeadsetError> {
        Ok(None)
    }

    /// Gives a simulated headset other optics, and perhaps moves it. Its images keep their size.
    fn simulate(&mut self, _geometry: &HeadsetGeometry, _head: Option<Pose>) {}

    /// Whether the real room shows where the image is transparent.
    fn passthrough(&self) -> bool {
        false
    }

    fn openxr(&self) -> Option<OpenXrHandles<'_>> {
        None
    }

    /// Moves a simulated headset. A real one ignores it.
    fn apply_desktop_input(&mut self, _input: DesktopInput) {}

    /// A simulated head's pose, which must be restored after the device is lost.
    fn untracked_head(&mut self) -> Option<&mut Pose> {
        None
    }
}

/// The options that every kind of headset takes.
#[derive(Clone, Copy, Debug)]
pub struct HeadsetConfig {
    /// The size of one eye's image. `None` uses the recommended size.
    pub size: Option<[u32; 2]>,
    pub depth_layer: bool,
    pub mask: bool,
    /// Multiplies each side of the size that the headset recommends.
    pub render_scale: f64,
    /// Hertz.
    pub refresh_rate: Option<f64>,
    pub passthrough: bool,
    /// Whether to use these two, where the runtime has them.
    pub quad_views: bool,
    pub tracks_gaze: bool,
    pub simulated_gaze: SimulatedGaze,
}

impl Default for HeadsetConfig {
    fn default() -> Self {
        Self {
            size: None,
            depth_layer: false,
            mask: false,
            render_scale: 1.0,
            refresh_rate: None,
            passthrough: false,
            quad_views: false,
            tracks_gaze: false,
            simulated_gaze: SimulatedGaze::Untracked,
        }
    }
}

impl HeadsetConfig {
    /// The size of one eye's image. The scale is limited so that neither side exceeds `max`.
    fn eye_size(&self, recommended: [u32; 2], max: [u32; 2]) -> [u32; 2] {
        let max_scale = [0, 1].map(|axis| f64::from(max[axis]) / f64::from(recommended[axis]));
        let scale = self.render_scale.min(max_scale[0]).min(max_scale[1]);
        let scaled = |side: u32| ((f64::from(side) * scale).round() as u32).max(side.min(1));
        self.size.unwrap_or(recommended.map(scaled))
    }
}

/// The options that only an OpenXR runtime takes.
#[derive(Clone, Debug, Default)]
pub struct OpenXrConfig {
    pub profiles: Vec<InteractionProfile>,
    /// Extensions to enable if the runtime supports them.
    pub extensions: Vec<String>,
}

/// The properties of a connected headset.
#[derive(Clone, Debug)]
pub struct HeadsetInfo {
    pub name: String,
    /// The size of one eye's image.
    pub size: [u32; 2],
    /// The headset's full size, which `size` is less than if it was shrunk to fit a desktop window.
    pub native_size: [u32; 2],
    pub format: vk::Format,
    /// Whether the colour image can be copied from, for the mirror and screenshots.
    pub readable: bool,
    /// With quad views, the size of one eye's inset.
    pub inset_size: Option<[u32; 2]>,
    pub has_gaze: bool,
}

pub enum WaitResult {
    /// The session is not running. A short while has passed.
    Idle,
    /// The runtime has ended the session, and wants no other.
    Exit,
    Frame(FrameTiming),
}

#[derive(Clone, Copy, Debug)]
pub struct FrameTiming {
    /// When the frame will be seen, in seconds from an arbitrary epoch.
    pub display_time: f64,
    /// Seconds from one refresh to the next.
    pub period: f64,
    pub should_render: bool,
}

/// A rectangle that faces its pose's +Z, and may bend towards that about a vertical axis.
#[derive(Clone, Copy)]
pub struct PanelLayer {
    pub id: u64,
    /// Of its picture.
    pub version: u64,
    /// Of its middle, in tracking space.
    pub pose: Pose,
    /// Metres, along its surface.
    pub size: DVec2,
    pub radius: Option<f64>,
}

/// Exactly what a frame was drawn with.
#[derive(Clone, Copy, Debug)]
pub struct SubmittedFrame {
    /// In tracking space.
    pub eyes: [View; 2],
    pub insets: Option<[View; 2]>,
    /// How much of the images was drawn to, from their top left corner.
    pub size: [u32; 2],
    /// The near plane's distance, in metres.
    pub near: f64,
}
