//! The wireframes that are drawn over the outside view.

use glam::{DVec2, DVec3};

use super::snapshot::{CaptureInfo, FrameInfo};
use super::warp::{corners, world_from_uv};
use crate::camera::{Pose, View};

/// The colours of the left and right eye and hand, as in the anaglyph.
const SIDE_COLORS: [u32; 2] = [0x00ff_4040, 0x0040_ffff];
const HEAD_COLOR: u32 = 0x00ff_ffff;

/// Draws the head, the hands and the frusta that culling used, in front of everything.
pub fn draw(pixels: &mut [u32], size: [u32; 2], capture: &CaptureInfo, frame: &FrameInfo) {
    let Some(camera) = capture.outside else { return };
    let mut lines = LineRasterizer { pixels, size, camera };
    let length = capture.settings.orbit.distance * 0.25;
    for (eye, color) in capture.settings.frozen.unwrap_or(frame.eyes).iter().zip(SIDE_COLORS) {
        let [a, b, c, d] =
            corners(eye, glam::DQuat::IDENTITY).map(|it| eye.pose.position + it * length);
        for (from, to) in [(a, b), (b, d), (d, c), (c, a)] {
            lines.line(from, to, color);
            lines.line(eye.pose.position, from, color);
        }
    }
    let (low, high) = (DVec3::new(-0.08, -0.11, -0.02), DVec3::new(0.08, 0.1, 0.18));
    lines.cuboid(frame.head, low, high, HEAD_COLOR);
    for (aim, color) in frame.hands.iter().zip(SIDE_COLORS) {
        let Some(aim) = *aim else { continue };
        lines.cuboid(aim, DVec3::new(-0.03, -0.03, 0.0), DVec3::new(0.03, 0.03, 0.12), color);
        lines.line(aim.position, aim.transform_point(DVec3::NEG_Z * 0.3), color);
    }
}

struct LineRasterizer<'a> {
    pixels: &'a mut [u32],
    size: [u32; 2],
    camera: View,
}

impl LineRasterizer<'_> {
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
        let uv_from_world = world_from_uv(&self.camera).inverse();
        let [mut a, mut b] = [from, to].map(|it| uv_from_world * (it - self.camera.pose.position));
        // Clip to the image's four sides, and to a near plane.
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
