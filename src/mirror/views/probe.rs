//! The probe measures the distance, disparity and object at the pixel under the pointer.

use std::fmt;
use std::sync::Arc;

use glam::{DVec2, UVec2};

use super::snapshot::{EyePoint, Snapshot};
use super::warp::world_from_uv;
use crate::camera::{Ray, StereoPair};
use crate::mirror::MirrorMode;

#[derive(Clone)]
pub struct ProbeReading {
    pub point: EyePoint,
    pixel: [u32; 2],
    /// Metres from the eye, and along its axis.
    distance: f64,
    depth: f64,
    /// Radians between the two eyes' lines of sight.
    disparity: f64,
    /// Where the other eye sees the same point, if it does.
    other_pixel: Option<DVec2>,
    object: Option<Arc<str>>,
}

/// The world-space ray through the centre of the point's pixel.
pub fn ray(eyes: &StereoPair, point: EyePoint, size: [u32; 2]) -> Ray {
    let centre = (UVec2::from(point.pixel(size)).as_dvec2() + 0.5) / UVec2::from(size).as_dvec2();
    let direction = (world_from_uv(&eyes[point.eye]) * centre.extend(1.0)).normalize();
    Ray { origin: eyes[point.eye].pose.position, direction }
}

impl ProbeReading {
    pub fn of(Snapshot { depths, capture, frame, .. }: &Snapshot) -> Option<Self> {
        let (point, size) = (capture.settings.probe?, capture.eye_size);
        let pixel = point.pixel(size);
        let texel = if capture.settings.mode == MirrorMode::Depth { pixel } else { [0, 0] };
        let stored = f64::from(depths.as_ref()?.at(point.eye, texel).abs());

        let (ray, [eye, other]) = (ray(&frame.eyes, point, size), [point.eye, 1 - point.eye]);
        let cosine = ray.direction.dot(frame.eyes[eye].pose.orientation * glam::DVec3::NEG_Z);
        let depth = frame.near / stored;
        let distance = depth / cosine;
        // Divided by the distance, so that infinity needs no special case.
        let from_other = ray.direction + (ray.origin - frame.eyes[other].pose.position) / distance;
        let projected = world_from_uv(&frame.eyes[other]).inverse() * from_other;
        let uv = projected.truncate() / projected.z;
        let visible = projected.z > 0.0 && uv.min_element() >= 0.0 && uv.max_element() <= 1.0;
        let (cross, dot) = (ray.direction.cross(from_other), ray.direction.dot(from_other));
        Some(Self {
            point,
            pixel,
            distance,
            depth,
            disparity: cross.length().atan2(dot),
            other_pixel: visible.then(|| uv * UVec2::from(size).as_dvec2() - 0.5),
            object: frame.object.clone(),
        })
    }
}

impl fmt::Display for ProbeReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, [x, y]) = (["left", "right"], self.pixel);
        write!(f, "{} eye {x},{y}", names[self.point.eye])?;
        match (self.other_pixel, names[1 - self.point.eye]) {
            (Some(at), other) => writeln!(f, "; {other} eye {:.1},{:.1}", at.x, at.y)?,
            (None, other) => writeln!(f, "; outside the {other} eye's view")?,
        }
        if self.distance.is_finite() {
            writeln!(f, "distance {:.4} m; depth {:.4} m", self.distance, self.depth)?;
        } else {
            writeln!(f, "infinitely far")?;
        }
        writeln!(f, "disparity {:.4}°", self.disparity.to_degrees())?;
        write!(f, "object {}", self.object.as_deref().unwrap_or("none"))
    }
}
