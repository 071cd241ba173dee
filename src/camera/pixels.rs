use glam::{DVec2, DVec3, UVec2};

use super::error::{CameraError, finite};
use super::pose::unit;
use super::projection::Sides;
use super::{Projection, Ray};

/// These methods convert between view space and an image of `size = [width, height]` pixels.
///
/// In every convention, pixel `(0, 0)` is the image's top left corner, so that the first pixel's
/// centre is `(0.5, 0.5)`, and a depth is what a depth buffer stores, from 0 to 1. A distance is in
/// metres along the view axis. Input that is not finite, and an image with no pixels, are errors.
impl Projection {
    /// Projects a view-space point to its pixel, which may be outside the image.
    ///
    /// # Errors
    /// Fails if the point is not in front of a perspective eye.
    #[doc(alias = "project")]
    pub fn pixel_from_point(&self, point: DVec3, size: [u32; 2]) -> Result<DVec2, CameraError> {
        finite("point", &point.to_array())?;
        let spread = self.sides.spread(point.z * self.convention.handedness.forward());
        if spread <= 0.0 {
            return Err(CameraError::BehindEye);
        }
        let (centre, half) = self.sides.centre_and_half_size();
        let pixel = ((point.truncate() / spread - centre) / half + 1.0) * half_of(size)?;
        pixel.is_finite().then_some(pixel).ok_or(CameraError::Overflow)
    }

    /// Unprojects a pixel and its stored depth to a view-space point.
    ///
    /// # Errors
    /// Fails if the depth is outside 0 to 1, or stands for an infinite distance.
    #[doc(alias = "unproject")]
    pub fn point_from_pixel(
        &self,
        pixel: DVec2,
        depth: f64,
        size: [u32; 2],
    ) -> Result<DVec3, CameraError> {
        self.point_at(pixel, self.distance_from_depth(depth)?, size)
    }

    /// Returns the view-space ray through a pixel. It starts at the eye in a perspective
    /// projection, and on the near plane in an orthographic one.
    pub fn ray_from_pixel(&self, pixel: DVec2, size: [u32; 2]) -> Result<Ray, CameraError> {
        Ok(match self.sides {
            Sides::Perspective(_) => {
                let ahead = self.point_at(pixel, 1.0, size)?;
                let direction = unit(ahead.extend(0.0)).ok_or(CameraError::Overflow)?;
                Ray { origin: DVec3::ZERO, direction: direction.truncate() }
            }
            Sides::Orthographic(_) => Ray {
                origin: self.point_at(pixel, self.depth.near, size)?,
                direction: DVec3::Z * self.convention.handedness.forward(),
            },
        })
    }

    /// Converts a stored depth to a distance, which is infinite at an infinite far plane.
    ///
    /// # Errors
    /// Fails if the depth is outside 0 to 1.
    #[doc(alias = "linearize depth")]
    pub fn distance_from_depth(&self, depth: f64) -> Result<f64, CameraError> {
        if !(0.0..=1.0).contains(&depth) {
            return Err(CameraError::OutsideDepthRange(depth));
        }
        let distance = match self.sides {
            Sides::Perspective(_) => {
                let (a, b) = self.depth.perspective_terms();
                // A forward infinite projection divides a negative B by +0 at depth 1.
                (b / (depth + a)).abs()
            }
            Sides::Orthographic(_) => {
                let (a, b) = self.depth.orthographic_terms();
                (b - depth) / a
            }
        };
        Ok(distance.clamp(self.depth.near, self.depth.far))
    }

    /// Converts a distance to the depth that is stored for it.
    ///
    /// # Errors
    /// Fails if the distance is not between the near and far planes.
    pub fn depth_from_distance(&self, distance: f64) -> Result<f64, CameraError> {
        if !(self.depth.near..=self.depth.far).contains(&distance) {
            return Err(CameraError::OutsideDepthRange(distance));
        }
        let depth = match self.sides {
            Sides::Perspective(_) => {
                let (a, b) = self.depth.perspective_terms();
                b / distance - a
            }
            Sides::Orthographic(_) => {
                let (a, b) = self.depth.orthographic_terms();
                b - a * distance
            }
        };
        Ok(depth.clamp(0.0, 1.0))
    }

    fn point_at(&self, pixel: DVec2, distance: f64, size: [u32; 2]) -> Result<DVec3, CameraError> {
        finite("pixel", &pixel.to_array())?;
        let (centre, half) = self.sides.centre_and_half_size();
        let across = (centre + (pixel / half_of(size)? - 1.0) * half) * self.sides.spread(distance);
        let point = across.extend(distance * self.convention.handedness.forward());
        point.is_finite().then_some(point).ok_or(CameraError::Overflow)
    }
}

fn half_of(size: [u32; 2]) -> Result<DVec2, CameraError> {
    if size.contains(&0) {
        return Err(CameraError::NotPositive("size of the picture"));
    }
    Ok(0.5 * UVec2::from(size).as_dvec2())
}
