use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{DQuat, EulerRot};

use super::desk_hands::DeskHands;
use super::{Description, Headset, HeadsetError, HeadsetGeometry, Timing, Wait, Wishes};
use crate::camera::{Pose, View};
use crate::gpu::{Direct, Gpu, Image, ImageDesc};
use crate::input::{Hand, Side, Steering};

/// By default an eye is scaled to fit this many pixels each way, so both fit a desktop window.
const DESK_SIDE: u32 = 800;

/// A headset's geometry with no headset: it needs Vulkan, and nothing else.
pub struct Simulated {
    gpu: Arc<Gpu>,
    description: Description,
    geometry: HeadsetGeometry,
    color: Image,
    home: Pose,
    head: Pose,
    hands: DeskHands,
    sees_through: bool,
    wished_rate: Option<f64>,
    started: Instant,
    /// The refresh that the last frame was made for.
    refresh: u64,
}

impl Simulated {
    pub fn new(
        mut geometry: HeadsetGeometry,
        head: Pose,
        wishes: Wishes,
    ) -> Result<Self, HeadsetError> {
        let gpu = Gpu::new(&Direct)?;
        let longer = u64::from(geometry.resolution[0].max(geometry.resolution[1]).max(DESK_SIDE));
        let for_desk = |side| (u64::from(side) * u64::from(DESK_SIDE)).div_ceil(longer) as u32;
        let size = wishes.eye_size(geometry.resolution.map(for_desk), [u32::MAX; 2]);
        let worn_size = wishes.eye_size(geometry.resolution, [u32::MAX; 2]);
        geometry.refresh_hz = wishes.refresh_rate.unwrap_or(geometry.refresh_hz);
        let (format, usage) =
            (vk::Format::R8G8B8A8_SRGB, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
        let color = Image::new(&gpu, "each eye's picture", ImageDesc::stereo(size, format, usage))?;
        let name = format!("a simulated {}", geometry.name);
        let description = Description { name, size, worn_size, format, readable: true };
        Ok(Self {
            gpu,
            description,
            geometry,
            color,
            home: head,
            head,
            hands: DeskHands::default(),
            sees_through: wishes.passthrough,
            wished_rate: wishes.refresh_rate,
            started: Instant::now(),
            refresh: 0,
        })
    }
}

impl Headset for Simulated {
    fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }

    fn description(&self) -> &Description {
        &self.description
    }

    fn wait(&mut self) -> Result<Wait, HeadsetError> {
        let (period, now) =
            (self.geometry.refresh_hz.recip(), self.started.elapsed().as_secs_f64());
        self.refresh = (self.refresh + 1).max((now / period) as u64);
        let due = self.refresh as f64 * period;
        std::thread::sleep(Duration::try_from_secs_f64(due - now).unwrap_or_default());
        Ok(Wait::Frame(Timing { display_time: due + period, period, should_render: true }))
    }

    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        Ok(Some(self.geometry.eyes.map(|eye| View { pose: self.head * eye.pose, ..eye })))
    }

    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        Ok(self.hands.hands(self.head))
    }

    fn vibrate(&mut self, side: Side, strength: f32, seconds: f64) -> Result<(), HeadsetError> {
        log::debug!("{side:?} hand vibrates at {strength} for {seconds} s");
        Ok(())
    }

    /// With no room to see, what is transparent is black.
    fn sees_through(&self) -> bool {
        self.sees_through
    }

    fn images(&self) -> (&Image, Option<&Image>) {
        (&self.color, None)
    }

    fn simulate(&mut self, geometry: &HeadsetGeometry, head: Option<Pose>) {
        let refresh_hz = self.wished_rate.unwrap_or(geometry.refresh_hz);
        self.refresh = (self.refresh as f64 * refresh_hz / self.geometry.refresh_hz) as u64;
        self.description.name = format!("a simulated {}", geometry.name);
        self.geometry = HeadsetGeometry { refresh_hz, ..geometry.clone() };
        self.head = head.unwrap_or(self.head);
    }

    fn untracked_head(&mut self) -> Option<&mut Pose> {
        Some(&mut self.head)
    }

    fn steer(&mut self, steering: Steering) {
        self.hands.steer(steering);
        if steering.reset {
            self.head = self.home;
        } else if (Steering { controllers: None, ..steering }) != Steering::default() {
            let (yaw, pitch, roll) = self.head.orientation.to_euler(EulerRot::YXZ);
            // Short of straight up, where yaw and roll could not be told apart.
            let steepest = FRAC_PI_2 - 0.01;
            let pitch =
                (steering.pitch.unwrap_or(pitch) + steering.turn.y).clamp(-steepest, steepest);
            let yaw = yaw + steering.turn.x;
            let position = self.head.position + DQuat::from_rotation_y(yaw) * steering.walk;
            self.head = Pose::from_yaw_pitch_roll(position, yaw, pitch, roll);
        }
    }
}
