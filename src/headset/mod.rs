//! One small interface to a headset, and its two implementations.

mod bindings;
mod desk_hands;
mod error;
mod geometry;
mod measured;
mod openxr;
mod replayed;
mod simulated;

use std::sync::Arc;

use ash::vk;
use glam::Vec2;

pub use self::openxr::{OpenXrHandles, Runtime};
use crate::camera::{Pose, View};
use crate::gpu::{Commands, Gpu, Image};
use crate::input::{DesktopInput, Hand, Side};
pub use bindings::InteractionProfile;
pub use error::HeadsetError;
pub use geometry::HeadsetGeometry;
pub use replayed::Replayed;
pub use simulated::Simulated;

/// Each frame: `wait`, `locate`, `begin`, then to draw `acquire`, `images`, `locate` again and
/// `prepare_release`, and last `end`. Dropping it ends the session.
pub trait Headset {
    fn gpu(&self) -> &Arc<Gpu>;

    fn info(&self) -> &HeadsetInfo;

    /// The runtime's name and the session's state, for people.
    fn runtime_status(&self) -> (&str, &'static str) {
        ("none", "simulated")
    }

    /// Handles events, and blocks until it is time to make a frame.
    fn wait(&mut self) -> Result<WaitResult, HeadsetError>;

    /// The eyes in tracking space, at the frame's display time; `None` while they are unknown.
    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError>;

    /// Once a frame: the hands in tracking space, at the frame's display time. What depends on the
    /// frame before is left to `Input::with_hands`.
    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        Ok([None, None])
    }

    /// Shakes a controller with a strength from 0 to 1, in place of any shaking under way.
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

    /// Records whatever leaves the images as their owner wants them.
    fn prepare_release(&self, _commands: &Commands<'_>) {}

    /// After the commands were submitted; with `None` if nothing was acquired or drawn.
    fn end(&mut self, _drawn: Option<SubmittedFrame>) -> Result<(), HeadsetError> {
        Ok(())
    }

    /// Each eye's triangles that the lenses hide, as tangents, whenever they have changed.
    fn take_mask(&mut self) -> Result<Option<[Vec<[Vec2; 3]>; 2]>, HeadsetError> {
        Ok(None)
    }

    /// Gives a simulated headset other optics, and perhaps moves it. Its pictures keep their size.
    fn simulate(&mut self, _geometry: &HeadsetGeometry, _head: Option<Pose>) {}

    /// Whether the real room shows where the picture is transparent.
    fn passthrough(&self) -> bool {
        false
    }

    fn openxr(&self) -> Option<OpenXrHandles<'_>> {
        None
    }

    /// A real head takes no notice.
    fn apply_desktop_input(&mut self, _steering: DesktopInput) {}

    /// A head that nothing tracks, and so must be put back after the device is lost.
    fn untracked_head(&mut self) -> Option<&mut Pose> {
        None
    }
}

/// What is asked of a headset.
#[derive(Clone, Copy, Debug)]
pub struct HeadsetConfig {
    /// Of one eye; `None` takes the headset's advice.
    pub size: Option<[u32; 2]>,
    pub depth_layer: bool,
    pub mask: bool,
    /// Multiplies each side of the size that the headset advises.
    pub render_scale: f64,
    /// Hertz.
    pub refresh_rate: Option<f64>,
    pub passthrough: bool,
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
        }
    }
}

impl HeadsetConfig {
    /// Of one eye. Scaling stops, keeping the shape, where a side reaches the `most` allowed.
    fn eye_size(&self, advised: [u32; 2], most: [u32; 2]) -> [u32; 2] {
        let room = [0, 1].map(|axis| f64::from(most[axis]) / f64::from(advised[axis]));
        let scale = self.render_scale.min(room[0]).min(room[1]);
        let scaled = |side: u32| ((f64::from(side) * scale).round() as u32).max(side.min(1));
        self.size.unwrap_or(advised.map(scaled))
    }
}

/// What is asked of an OpenXR runtime alone.
#[derive(Clone, Debug, Default)]
pub struct OpenXrConfig {
    pub profiles: Vec<InteractionProfile>,
    /// To be enabled if they are offered.
    pub extensions: Vec<String>,
}

/// What a headset turned out to be.
#[derive(Clone, Debug)]
pub struct HeadsetInfo {
    pub name: String,
    /// Of one eye.
    pub size: [u32; 2],
    /// What `size` stands in for, where the picture was shrunk to suit a desk.
    pub native_size: [u32; 2],
    pub format: vk::Format,
    /// Whether the colour image can be copied from, for the mirror and screenshots.
    pub readable: bool,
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
    /// When the frame will be seen, in seconds from no time in particular.
    pub display_time: f64,
    /// Seconds from one refresh to the next.
    pub period: f64,
    pub should_render: bool,
}

/// Exactly what a frame was drawn with.
#[derive(Clone, Copy, Debug)]
pub struct SubmittedFrame {
    /// In tracking space.
    pub eyes: [View; 2],
    /// How much of the images was drawn to, from their top left corner.
    pub size: [u32; 2],
    /// Metres.
    pub near: f64,
}
