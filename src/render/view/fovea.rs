//! Where the picture is sharp, and the inset frustum that holds that part. `docs/foveation.md`
//! derives it.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, UVec2};

use crate::camera::{Fov, StereoPair, View};
use crate::render::interface::constants::FOVEA_SIDES;

/// Insets grow in such steps, which leaves room for a gaze that is located again.
const SIZE_STEP: u32 = 16;

/// A cone of directions. It is the same for both eyes, so neither is sharp where the other is coarse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fovea {
    /// A unit vector, in the space of the eyes.
    pub direction: DVec3,
    /// Radians from that: how far it is wholly sharp, and from where it is wholly coarse.
    pub inner: f64,
    pub outer: f64,
}

/// Each eye's inset, as a rectangle of the full picture's pixels.
#[derive(Clone, Copy)]
pub struct InsetRects {
    pub corners: [UVec2; 2],
    pub size: UVec2,
}

impl Fovea {
    /// The pixels that the outer cone covers in a picture of this size, from one corner to the other.
    fn pixel_bounds(&self, eye: &View, size: UVec2) -> [UVec2; 2] {
        let [left, right, up, down] = eye.fov.tangents();
        let axis = eye.pose.orientation.inverse() * self.direction;
        let (across, along) = axis.any_orthonormal_pair();
        // A polygon that holds the cone.
        let radius = self.outer.tan() / (TAU / 2.0 / f64::from(FOVEA_SIDES)).cos();
        let pixels = (0..FOVEA_SIDES).map(|corner| {
            let (sin, cos) = (TAU * f64::from(corner) / f64::from(FOVEA_SIDES)).sin_cos();
            let ray = axis + radius * (cos * across + sin * along);
            let tangents = ray.truncate() / (-ray.z).max(1e-6);
            (tangents - DVec2::new(left, up)) / DVec2::new(right - left, down - up)
                * size.as_dvec2()
        });
        let (low, high) =
            pixels.fold((DVec2::MAX, DVec2::MIN), |(a, b), it| (a.min(it), b.max(it)));
        // Even, so that the quads in which derivatives are taken are those of the full picture.
        [low.as_uvec2().min(size) / 2 * 2, high.ceil().as_uvec2().min(size)]
    }

    /// What both eyes' insets need.
    pub fn inset_size(&self, eyes: &StereoPair, size: UVec2) -> UVec2 {
        let [left, right] = eyes.each_ref().map(|eye| self.pixel_bounds(eye, size));
        let needed = (left[1] - left[0]).max(right[1] - right[0]);
        needed.map(|side| (side + 2).next_multiple_of(SIZE_STEP)).min(size + size % 2)
    }

    /// Places insets whose size is already fixed. If the gaze has since moved to where the cone
    /// needs more, the cone narrows for this frame.
    pub fn place(
        mut self,
        eyes: &StereoPair,
        size: UVec2,
        inset_size: UVec2,
    ) -> (Self, InsetRects) {
        loop {
            let bounds = eyes.each_ref().map(|eye| self.pixel_bounds(eye, size));
            if self.outer < 1e-3
                || bounds.iter().all(|[low, high]| (high - low).cmple(inset_size).all())
            {
                let last = (size.saturating_sub(inset_size) + 1) / 2 * 2;
                return (
                    self,
                    InsetRects { corners: bounds.map(|[low, _]| low.min(last)), size: inset_size },
                );
            }
            (self.inner, self.outer) = (0.95 * self.inner, 0.95 * self.outer);
        }
    }
}

impl InsetRects {
    /// Their frusta: the same poses, with the tangents of the rectangles' edges.
    pub fn views(&self, eyes: &StereoPair, size: UVec2) -> StereoPair {
        [0, 1].map(|index| {
            let (eye, corner) = (eyes[index], self.corners[index]);
            let [left, right, up, down] = eye.fov.tangents();
            let [low, high] = [corner, corner + self.size].map(|pixel| {
                DVec2::new(left, up)
                    + DVec2::new(right - left, down - up) * pixel.as_dvec2() / size.as_dvec2()
            });
            View { fov: Fov::from_tangents(low.x, high.x, low.y, high.y).unwrap_or(eye.fov), ..eye }
        })
    }
}
