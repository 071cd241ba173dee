use glam::DVec3;

use super::SceneError;
use crate::camera::Ray;

/// A plane, in world space, that cuts away all that is on its normal's side.
///
/// What is cut away is not drawn, casts no shadow, bounces no light and stops no ray.
#[doc(alias("clipping plane", "cutaway"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    point: DVec3,
    normal: DVec3,
}

impl Section {
    /// The plane through `point`. The normal may have any length.
    ///
    /// # Errors
    /// Fails if either is not finite, or the normal is zero.
    pub fn new(point: DVec3, normal: DVec3) -> Result<Self, SceneError> {
        let unit = normal.try_normalize().filter(|_| point.is_finite());
        // Normalising twice can change the last bit, and settings must read back exactly.
        let normal = unit.map(|unit| if unit.abs_diff_eq(normal, 1e-14) { normal } else { unit });
        Ok(Self { point, normal: normal.ok_or(SceneError::BadSection)? })
    }

    /// The point that it was made with.
    pub fn point(&self) -> DVec3 {
        self.point
    }

    /// A unit vector towards the side that is cut away.
    pub fn normal(&self) -> DVec3 {
        self.normal
    }

    /// Metres from the plane to a point. It is positive if the point is cut away.
    pub fn height_of(&self, point: DVec3) -> f64 {
        (point - self.point).dot(self.normal)
    }

    /// The distances between which a ray is in what is kept.
    pub(super) fn clip(&self, ray: Ray) -> Option<[f64; 2]> {
        let (height, rise) = (self.height_of(ray.origin), ray.direction.dot(self.normal));
        match height > 0.0 {
            true => (rise < 0.0).then(|| [-height / rise, f64::INFINITY]),
            false => Some([0.0, if rise > 0.0 { -height / rise } else { f64::INFINITY }]),
        }
    }
}
