//! A headset with no hardware. `hands` are its controllers, and `replay` drives it from a recording.

mod hands;
mod replay;

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{DQuat, DVec3, EulerRot};

use self::hands::SimulatedHands;
pub use self::replay::ReplayHeadset;
use super::{
    FrameTiming, Headset, HeadsetConfig, HeadsetError, HeadsetGeometry, HeadsetInfo, WaitResult,
};
use crate::camera::{Pose, Ray, View};
use crate::gpu::{Gpu, Image, ImageDesc, SystemVulkan};
use crate::input::{DesktopInput, Hand, Side};

/// By default an eye is scaled to fit this many pixels each way, so both fit a desktop window.
const DESKTOP_EYE_SIZE: u32 = 800;

/// Where the simulated eyes look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SimulatedGaze {
    Untracked,
    /// Straight ahead, until the pointer is over an eye's picture.
    Mouse,
    /// In head space.
    Held(DVec3),
}

/// A headset's geometry with no headset: it needs Vulkan, and nothing else.
pub struct Simulated {
    gpu: Arc<Gpu>,
    info: HeadsetInfo,
    geometry: HeadsetGeometry,
    color: Image,
    home: Pose,
    head: Pose,
    hands: SimulatedHands,
    gaze: SimulatedGaze,
    /// In head space.
    pointer: Option<Ray>,
    passthrough: bool,
    requested_rate: Option<f64>,
    started: Instant,
    /// The refresh that the last frame was made for.
    refresh: u64,
}

impl Simulated {
    pub fn new(
        mut geometry: HeadsetGeometry,
        head: Pose,
        config: HeadsetConfig,
    ) -> Result<Self, HeadsetError> {
        let gpu = Gpu::new(&SystemVulkan)?;
        let longer =
            u64::from(geometry.resolution[0].max(geometry.resolution[1]).max(DESKTOP_EYE_SIZE));
        let for_desktop =
            |side| (u64::from(side) * u64::from(DESKTOP_EYE_SIZE)).div_ceil(longer) as u32;
        let size = config.eye_size(geometry.resolution.map(for_desktop), [u32::MAX; 2]);
        let native_size = config.eye_size(geometry.resolution, [u32::MAX; 2]);
        geometry.refresh_hz = config.refresh_rate.unwrap_or(geometry.refresh_hz);
        let (format, usage) =
            (vk::Format::R8G8B8A8_SRGB, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
        let color = Image::new(&gpu, "each eye's image", ImageDesc::stereo(size, format, usage))?;
        let name = format!("a simulated {}", geometry.name);
        let has_gaze = config.simulated_gaze != SimulatedGaze::Untracked;
        let info = HeadsetInfo {
            name,
            size,
            native_size,
            format,
            readable: true,
            inset_size: None,
            has_gaze,
        };
        Ok(Self {
            gpu,
            info,
            geometry,
            color,
            home: head,
            head,
            hands: SimulatedHands::default(),
            gaze: config.simulated_gaze,
            pointer: None,
            passthrough: config.passthrough,
            requested_rate: config.refresh_rate,
            started: Instant::now(),
            refresh: 0,
        })
    }
}

impl Headset for Simulated {
    fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }

    fn info(&self) -> &HeadsetInfo {
        &self.info
    }

    fn wait(&mut self) -> Result<WaitResult, HeadsetError> {
        let (period, now) =
            (self.geometry.refresh_hz.recip(), self.started.elapsed().as_secs_f64());
        self.refresh = (self.refresh + 1).max((now / period) as u64);
        let due = self.refresh as f64 * period;
        std::thread::sleep(Duration::try_from_secs_f64(due - now).unwrap_or_default());
        Ok(WaitResult::Frame(FrameTiming {
            display_time: due + period,
            period,
            should_render: true,
        }))
    }

    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        Ok(Some(self.geometry.eyes.map(|eye| View { pose: self.head * eye.pose, ..eye })))
    }

    fn gaze(&mut self, _: Pose) -> Result<Option<DVec3>, HeadsetError> {
        Ok(match self.gaze {
            SimulatedGaze::Untracked => None,
            SimulatedGaze::Mouse => Some(self.pointer.map_or(DVec3::NEG_Z, |ray| ray.direction)),
            SimulatedGaze::Held(direction) => Some(direction),
        })
    }

    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        Ok(self.hands.hands(self.head))
    }

    fn vibrate(&mut self, side: Side, strength: f32, seconds: f64) -> Result<(), HeadsetError> {
        log::debug!("{side:?} hand vibrates at {strength} for {seconds} s");
        Ok(())
    }

    fn set_refresh_rate(&mut self, hertz: Option<f64>) -> Result<(), HeadsetError> {
        self.requested_rate = hertz;
        self.simulate(&self.geometry.clone(), None);
        Ok(())
    }

    /// There is no camera image, so transparent pixels show as black.
    fn passthrough(&self) -> bool {
        self.passthrough
    }

    fn images(&self) -> (&Image, Option<&Image>) {
        (&self.color, None)
    }

    fn simulate(&mut self, geometry: &HeadsetGeometry, head: Option<Pose>) {
        let refresh_hz = self.requested_rate.unwrap_or(geometry.refresh_hz);
        self.refresh = (self.refresh as f64 * refresh_hz / self.geometry.refresh_hz) as u64;
        self.info.name = format!("a simulated {}", geometry.name);
        self.geometry = HeadsetGeometry { refresh_hz, ..geometry.clone() };
        self.head = head.unwrap_or(self.head);
    }

    fn untracked_head(&mut self) -> Option<&mut Pose> {
        Some(&mut self.head)
    }

    fn apply_desktop_input(&mut self, desktop_input: DesktopInput) {
        self.hands.apply_desktop_input(desktop_input);
        self.pointer = desktop_input.pointer.map(|point| point.ray(&self.geometry.eyes));
        if desktop_input.reset {
            self.head = self.home;
        } else if desktop_input.moves_head() {
            let (yaw, pitch, roll) = self.head.orientation.to_euler(EulerRot::YXZ);
            // Short of straight up, where yaw and roll could not be told apart.
            let steepest = FRAC_PI_2 - 0.01;
            let pitch = (desktop_input.pitch.unwrap_or(pitch) + desktop_input.turn.y)
                .clamp(-steepest, steepest);
            let yaw = yaw + desktop_input.turn.x;
            let position = self.head.position + DQuat::from_rotation_y(yaw) * desktop_input.walk;
            self.head = Pose::from_yaw_pitch_roll(position, yaw, pitch, roll);
        }
    }
}
