//! The outside view's camera, and the lines that are drawn over its picture.

use glam::{DVec2, DVec3};

use super::report::{FrameInfo, Order};
use super::warp::{corners, world_from_picture};
use crate::camera::{CameraError, Fov, Pose, View};

const TURN_PER_POINT: f64 = 0.006;
const VERTICAL_ANGLE: f64 = 0.9;
/// The left eye's and the right's, as in the anaglyph.
const SIDE_COLORS: [u32; 2] = [0x00ff_4040, 0x0040_ffff];
const HEAD_COLOR: u32 = 0x00ff_ffff;

/// It circles a point that starts between the eyes, and moves with them.
#[derive(Clone, Copy)]
pub struct Orbit {
    yaw: f64,
    pitch: f64,
    distance: f64,
    offset: DVec3,
}

impl Default for Orbit {
    fn default() -> Self {
        Self { yaw: 0.5, pitch: -0.5, distance: 4.0, offset: DVec3::ZERO }
    }
}

impl Orbit {
    pub fn turn(&mut self, points: DVec2) {
        self.yaw -= points.x * TURN_PER_POINT;
        self.pitch = (self.pitch - points.y * TURN_PER_POINT).clamp(-1.57, 1.57);
    }

    pub fn slide(&mut self, points: DVec2) {
        let along = DVec3::new(-points.x, points.y, 0.0) * self.distance / 800.0;
        self.offset += self.facing(DVec3::ZERO).transform_point(along);
    }

    pub fn zoom(&mut self, notches: f64) {
        self.distance = (self.distance * 0.8_f64.powf(notches)).clamp(0.2, 1e5);
    }

    fn facing(&self, position: DVec3) -> Pose {
        Pose::from_yaw_pitch_roll(position, self.yaw, self.pitch, 0.0)
    }

    pub fn view(&self, eyes: &[View; 2], [width, height]: [u32; 2]) -> Result<View, CameraError> {
        let middle = eyes[0].pose.position.midpoint(eyes[1].pose.position) + self.offset;
        let pose = self.facing(self.facing(middle).transform_point(DVec3::Z * self.distance));
        let fov = Fov::from_vertical(VERTICAL_ANGLE, f64::from(width) / f64::from(height))?;
        Ok(View { pose, fov })
    }
}

/// Draws the head, the hands and the frusta that culling used, in front of everything.
pub fn draw_viewer(pixels: &mut [u32], size: [u32; 2], order: &Order, report: &FrameInfo) {
    let Some(camera) = order.outside else { return };
    let mut pen = Pen { pixels, size, camera };
    let reach = order.wanted.orbit.distance * 0.25;
    for (eye, color) in order.wanted.frozen.unwrap_or(report.eyes).iter().zip(SIDE_COLORS) {
        let [a, b, c, d] =
            corners(eye, glam::DQuat::IDENTITY).map(|it| eye.pose.position + it * reach);
        for (from, to) in [(a, b), (b, d), (d, c), (c, a)] {
            pen.line(from, to, color);
            pen.line(eye.pose.position, from, color);
        }
    }
    pen.cuboid(
        report.head,
        DVec3::new(-0.08, -0.11, -0.02),
        DVec3::new(0.08, 0.1, 0.18),
        HEAD_COLOR,
    );
    for (aim, color) in report.hands.iter().zip(SIDE_COLORS) {
        let Some(aim) = *aim else { continue };
        pen.cuboid(aim, DVec3::new(-0.03, -0.03, 0.0), DVec3::new(0.03, 0.03, 0.12), color);
        pen.line(aim.position, aim.transform_point(DVec3::NEG_Z * 0.3), color);
    }
}

struct Pen<'a> {
    pixels: &'a mut [u32],
    size: [u32; 2],
    camera: View,
}

impl Pen<'_> {
    fn cuboid(&mut self, pose: Pose, low: DVec3, high: DVec3, color: u32) {
        let corner = |bits: u8| {
            let chosen = glam::BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0);
            pose.transform_point(DVec3::select(chosen, high, low))
        };
        for (bits, axis) in (0..8).flat_map(|bits| [1, 2, 4].map(|axis| (bits, axis))) {
            if bits & axis == 0 {
                self.line(corner(bits), corner(bits | axis), color);
            }
        }
    }

    fn line(&mut self, from: DVec3, to: DVec3, color: u32) {
        let picture_from_world = world_from_picture(&self.camera).inverse();
        let [mut a, mut b] =
            [from, to].map(|it| picture_from_world * (it - self.camera.pose.position));
        // Cut to the picture's four sides, and to just in front of the camera.
        let sides: [fn(DVec3) -> f64; 5] =
            [|p| p.z - 1e-3, |p| p.x, |p| p.y, |p| p.z - p.x, |p| p.z - p.y];
        for inside in sides {
            match (inside(a), inside(b)) {
                (..0.0, ..0.0) => return,
                (at_a @ ..0.0, at_b) => a = a.lerp(b, at_a / (at_a - at_b)),
                (at_a, at_b @ ..0.0) => b = a.lerp(b, at_a / (at_a - at_b)),
                _ => {}
            }
        }
        let [width, height] = self.size;
        let [a, b] =
            [a, b].map(|it| it.truncate() / it.z * DVec2::new(width.into(), height.into()));
        let steps = ((b - a).abs().max_element() as u32).min(width + height) + 1;
        for step in 0..=steps {
            let at = a.lerp(b, f64::from(step) / f64::from(steps)).as_uvec2();
            self.pixels[(at.y.min(height - 1) * width + at.x.min(width - 1)) as usize] = color;
        }
    }
}
