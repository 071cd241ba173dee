use glam::DVec3;

/// A ray. `pose * ray` transforms it from the pose's local space to its parent's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// The start point, in metres.
    pub origin: DVec3,
    /// The direction, as a unit vector.
    pub direction: DVec3,
}

impl Ray {
    /// Returns the point `distance` metres along the ray.
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }
}
