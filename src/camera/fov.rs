use std::f64::consts::{FRAC_PI_2, PI};

use super::Extents;
use super::error::{CameraError, finite, positive};

/// A field of view: the directions of the four edges of an eye's picture.
///
/// Edges are always in the order left, right, up, down, signed as in OpenXR's `XrFovf`: left and
/// down are negative when the picture contains the view axis, which it need not. Every `Fov` has a
/// width and a height, and each edge is less than a quarter turn from the axis; the constructors
/// refuse anything else, and any length or aspect ratio that is not positive and finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fov {
    angles: [f64; 4],
    tangents: [f64; 4],
}

impl Fov {
    /// From each edge's angle to the view axis, in radians.
    pub fn from_angles(left: f64, right: f64, up: f64, down: f64) -> Result<Self, CameraError> {
        let angles = [left, right, up, down];
        Self { angles, tangents: angles.map(f64::tan) }.validated()
    }

    /// From the tangent of each edge's angle.
    pub fn from_tangents(left: f64, right: f64, up: f64, down: f64) -> Result<Self, CameraError> {
        let tangents = [left, right, up, down];
        Self { angles: tangents.map(f64::atan), tangents }.validated()
    }

    /// Symmetric, from the whole vertical angle in radians and `aspect = width / height`.
    pub fn from_vertical(angle: f64, aspect: f64) -> Result<Self, CameraError> {
        let up = half_tangent(angle)?;
        Self::symmetric(up * positive("aspect ratio", aspect)?, up)
    }

    /// Symmetric, from the whole horizontal angle in radians and `aspect = width / height`.
    pub fn from_horizontal(angle: f64, aspect: f64) -> Result<Self, CameraError> {
        let right = half_tangent(angle)?;
        Self::symmetric(right, right / positive("aspect ratio", aspect)?)
    }

    /// Symmetric, from a pinhole's focal length and its sensor's width and height, in one unit.
    pub fn from_pinhole(focal_length: f64, width: f64, height: f64) -> Result<Self, CameraError> {
        let focal_length = positive("focal length", focal_length)?;
        Self::symmetric(
            0.5 * positive("sensor width", width)? / focal_length,
            0.5 * positive("sensor height", height)? / focal_length,
        )
    }

    /// From the rectangle that the view cuts out of a plane `near` metres ahead.
    pub fn from_extents(extents: Extents, near: f64) -> Result<Self, CameraError> {
        let near = positive("near distance", near)?;
        let Extents { left, right, bottom, top } = extents.validated()?;
        Self::from_tangents(left / near, right / near, top / near, bottom / near)
    }

    /// Left, right, up and down, in radians: bit for bit what [`from_angles`](Self::from_angles)
    /// was given, so that they can be handed back to a runtime.
    pub fn angles(&self) -> [f64; 4] {
        self.angles
    }

    /// The tangents of the left, right, up and down angles.
    pub fn tangents(&self) -> [f64; 4] {
        self.tangents
    }

    /// The picture's width over its height, when its pixels are square.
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
