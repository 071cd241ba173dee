use glam::DVec3;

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
