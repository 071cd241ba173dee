//! What is at the pixel that is pointed at.

use std::fmt;
use std::sync::Arc;

use glam::{DVec2, UVec2};

use super::MirrorMode;
use super::report::{Snapshot, Spot};
use super::warp::world_from_picture;
use crate::camera::{Ray, View};

#[derive(Clone)]
pub(super) struct Reading {
    pub spot: Spot,
    pixel: [u32; 2],
    /// Metres from the eye, and along its axis.
    distance: f64,
    depth: f64,
    /// Radians between the two eyes' lines of sight.
    disparity: f64,
    /// Where the other eye's picture has the same point, if that is within it.
    other_pixel: Option<DVec2>,
    object: Option<Arc<str>>,
}

/// Through the centre of the spot's pixel, in world space.
pub(super) fn ray(eyes: &[View; 2], spot: Spot, size: [u32; 2]) -> Ray {
    let centre = (UVec2::from(spot.pixel(size)).as_dvec2() + 0.5) / UVec2::from(size).as_dvec2();
    let direction = (world_from_picture(&eyes[spot.eye]) * centre.extend(1.0)).normalize();
    Ray { origin: eyes[spot.eye].pose.position, direction }
}

impl Reading {
    pub fn of(Snapshot { depths, order, report, .. }: &Snapshot) -> Option<Self> {
        let (spot, size) = (order.wanted.probe?, order.eye_size);
        let pixel = spot.pixel(size);
        let within = if order.wanted.mode == MirrorMode::Depth { pixel } else { [0, 0] };
        let stored = f64::from(depths.as_ref()?.at(spot.eye, within).abs());

        let (ray, [eye, other]) = (ray(&report.eyes, spot, size), [spot.eye, 1 - spot.eye]);
        let slant = ray.direction.dot(report.eyes[eye].pose.orientation * glam::DVec3::NEG_Z);
        let depth = report.near / stored;
        let distance = depth / slant;
        // Divided through by the distance, so that infinity needs no case of its own.
        let from_other = ray.direction + (ray.origin - report.eyes[other].pose.position) / distance;
        let seen = world_from_picture(&report.eyes[other]).inverse() * from_other;
        let place = seen.truncate() / seen.z;
        let visible = seen.z > 0.0 && place.min_element() >= 0.0 && place.max_element() <= 1.0;
        Some(Self {
            spot,
            pixel,
            distance,
            depth,
            disparity: ray
                .direction
                .cross(from_other)
                .length()
                .atan2(ray.direction.dot(from_other)),
            other_pixel: visible.then(|| place * UVec2::from(size).as_dvec2() - 0.5),
            object: report.object.clone(),
        })
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, [x, y]) = (["left", "right"], self.pixel);
        write!(f, "{} eye {x},{y}", names[self.spot.eye])?;
        match (self.other_pixel, names[1 - self.spot.eye]) {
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
