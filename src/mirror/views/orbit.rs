//! The outside view's orbit camera.

use glam::{DVec2, DVec3};

use crate::camera::{CameraError, Fov, Pose, StereoPair, View};

const DRAG_SENSITIVITY: f64 = 0.006;
const VERTICAL_ANGLE: f64 = 0.9;

/// It orbits a point that starts between the eyes and moves with them.
#[derive(Clone, Copy)]
pub struct Orbit {
    yaw: f64,
    pitch: f64,
    pub distance: f64,
    offset: DVec3,
}

impl Default for Orbit {
    fn default() -> Self {
        Self { yaw: 0.5, pitch: -0.5, distance: 4.0, offset: DVec3::ZERO }
    }
}

impl Orbit {
    pub fn turn(&mut self, points: DVec2) {
        self.yaw -= points.x * DRAG_SENSITIVITY;
        self.pitch = (self.pitch - points.y * DRAG_SENSITIVITY).clamp(-1.57, 1.57);
    }

    pub fn pan(&mut self, points: DVec2) {
        let along = DVec3::new(-points.x, points.y, 0.0) * self.distance / 800.0;
        self.offset += self.facing(DVec3::ZERO).transform_point(along);
    }

    pub fn zoom(&mut self, notches: f64) {
        self.distance = (self.distance * 0.8_f64.powf(notches)).clamp(0.2, 1e5);
    }

    fn facing(&self, position: DVec3) -> Pose {
        Pose::from_yaw_pitch_roll(position, self.yaw, self.pitch, 0.0)
    }

    pub fn view(&self, eyes: &StereoPair, [width, height]: [u32; 2]) -> Result<View, CameraError> {
        let middle = eyes[0].pose.position.midpoint(eyes[1].pose.position) + self.offset;
        let pose = self.facing(self.facing(middle).transform_point(DVec3::Z * self.distance));
        let fov = Fov::from_vertical(VERTICAL_ANGLE, f64::from(width) / f64::from(height))?;
        Ok(View { pose, fov })
    }
}
