use std::f64::consts::{FRAC_PI_2, PI};

use super::Extents;
use super::error::{CameraError, finite, positive};

/// A field of view, given by the directions of the four edges of an eye's image.
///
/// Edges are always in the order left, right, up, down, signed as in OpenXR's `XrFovf`: left and
/// down are negative when the image contains the view axis, which it need not. Every `Fov` has a
/// width and a height, and each edge is less than 90° from the axis. The constructors refuse
/// anything else, and any length or aspect ratio that is not positive and finite.
#[doc(alias = "field of view")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fov {
    angles: [f64; 4],
    tangents: [f64; 4],
}

impl Fov {
    /// Creates a field of view from each edge's angle to the view axis, in radians.
    pub fn from_angles(left: f64, right: f64, up: f64, down: f64) -> Result<Self, CameraError> {
        let angles = [left, right, up, down];
        Self { angles, tangents: angles.map(f64::tan) }.validated()
    }

    /// Creates a field of view from the tangent of each edge's angle.
    pub fn from_tangents(left: f64, right: f64, up: f64, down: f64) -> Result<Self, CameraError> {
        let tangents = [left, right, up, down];
        Self { angles: tangents.map(f64::atan), tangents }.validated()
    }

    /// Creates a symmetric field of view from the full vertical angle in radians and `aspect =
    /// width / height`.
    pub fn from_vertical(angle: f64, aspect: f64) -> Result<Self, CameraError> {
        let up = half_tangent(angle)?;
        Self::symmetric(up * positive("aspect ratio", aspect)?, up)
    }

    /// Creates a symmetric field of view from the full horizontal angle in radians and `aspect =
    /// width / height`.
    pub fn from_horizontal(angle: f64, aspect: f64) -> Result<Self, CameraError> {
        let right = half_tangent(angle)?;
        Self::symmetric(right, right / positive("aspect ratio", aspect)?)
    }

    /// Creates a symmetric field of view from a pinhole camera's focal length and its sensor's
    /// width and height, all in the same unit.
    pub fn from_pinhole(focal_length: f64, width: f64, height: f64) -> Result<Self, CameraError> {
        let focal_length = positive("focal length", focal_length)?;
        Self::symmetric(
            0.5 * positive("sensor width", width)? / focal_length,
            0.5 * positive("sensor height", height)? / focal_length,
        )
    }

    /// Creates a field of view from the rectangle that it covers on a plane `near` metres ahead.
    pub fn from_extents(extents: Extents, near: f64) -> Result<Self, CameraError> {
        let near = positive("near distance", near)?;
        let Extents { left, right, bottom, top } = extents.validated()?;
        Self::from_tangents(left / near, right / near, top / near, bottom / near)
    }

    /// Returns the left, right, up and down angles in radians. They are bit for bit what
    /// [`from_angles`](Self::from_angles) was given, so that they can be handed back to a runtime.
    pub fn angles(&self) -> [f64; 4] {
        self.angles
    }

    /// Returns the tangents of the left, right, up and down angles.
    pub fn tangents(&self) -> [f64; 4] {
        self.tangents
    }

    /// Returns the image's width divided by its height, assuming square pixels.
    pub fn aspect(&self) -> f64 {
        let [left, right, up, down] = self.tangents;
        (right - left) / (up - down)
    }

    fn symmetric(right: f64, up: f64) -> Result<Self, CameraError> {
        Self::from_tangents(-right, right, up, -up)
    }

    fn validated(self) -> Result<Self, CameraError> {
        finite("field of view", &self.angles)?;
        if self.angles.iter().any(|angle| angle.abs() >= FRAC_PI_2) {
            return Err(CameraError::TooWide);
        }
        let has_area = |[left, right, up, down]: [f64; 4]| left < right && down < up;
        if !has_area(self.angles) || !has_area(self.tangents) {
            return Err(CameraError::EmptyView);
        }
        self.aspect().is_normal().then_some(self).ok_or(CameraError::Overflow)
    }
}

fn half_tangent(angle: f64) -> Result<f64, CameraError> {
    if positive("field of view", angle)? >= PI {
        return Err(CameraError::TooWide);
    }
    Ok((0.5 * angle).tan())
}
