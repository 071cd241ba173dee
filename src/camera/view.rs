use std::ops::Mul;

use glam::DVec3;

use super::{Fov, Pose};

/// One eye: where it is, and what it sees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The eye's own pose, which on a canted headset is turned outward from the head's.
    pub pose: Pose,
    /// The field of view, in the eye's own space.
    pub fov: Fov,
}

/// A half-line. `pose * ray` takes it from the pose's own space to its parent's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts, in metres.
    pub origin: DVec3,
    /// Where it heads: a unit vector.
    pub direction: DVec3,
}

impl Ray {
    /// The point `distance` metres along the ray.
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }
}

impl Mul<Ray> for Pose {
    type Output = Ray;

    fn mul(self, ray: Ray) -> Ray {
        let origin = self.transform_point(ray.origin);
        Ray { origin, direction: self.orientation * ray.direction }
    }
}

/// The left eye, then the right.
#[cfg(feature = "renderer")]
pub(crate) type StereoPair = [View; 2];

#[cfg(feature = "renderer")]
pub(crate) fn midpoint([left, right]: &StereoPair) -> DVec3 {
    left.pose.position.midpoint(right.pose.position)
}
