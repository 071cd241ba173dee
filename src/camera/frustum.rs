use glam::{DVec3, DVec4};

use super::projection::Sides;
use super::{CameraError, Extents, Pose, Projection, View};

/// The volume of the world that an eye sees. It need not be symmetric.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    /// Inward unit normals along the world's axes, each with its offset from the eye. Measuring
    /// from the eye keeps them as exact far from the origin as near it.
    planes: [DVec4; 6],
    pose: Pose,
    sides: Sides,
    near: f64,
    far: f64,
}

impl Frustum {
    /// Creates the frustum of one eye from `near` metres to infinity, in its pose's parent space.
    ///
    /// # Errors
    /// Fails if the pose is not [valid](Pose::validated), or `near` is not positive and finite.
    pub fn from_view(view: &View, near: f64) -> Result<Self, CameraError> {
        Self::new(&Projection::headset(view.fov, near)?, view.pose)
    }

    /// Creates the frustum of a projection for an eye at `pose`. The eye looks along the pose's -Z,
    /// whatever the projection's convention.
    ///
    /// # Errors
    /// Fails if the pose is not [valid](Pose::validated).
    pub fn new(projection: &Projection, pose: Pose) -> Result<Self, CameraError> {
        let pose = pose.validated()?;
        let (sides, near, far) = (projection.sides, projection.depth.near, projection.depth.far);
        let plane = |normal: DVec3, offset| (pose.orientation * normal.normalize()).extend(offset);
        let side = |inward: DVec3, edge: f64| match sides {
            Sides::Perspective(_) => plane(inward + DVec3::Z * edge, 0.0),
            Sides::Orthographic(_) => plane(inward, -edge),
        };
        let Extents { left, right, bottom, top } = sides.extents();
        let planes = [
            side(DVec3::X, left),
            side(DVec3::NEG_X, -right),
            side(DVec3::Y, bottom),
            side(DVec3::NEG_Y, -top),
            plane(DVec3::NEG_Z, -near),
            plane(DVec3::Z, far),
        ];
        Ok(Self { planes, pose, sides, near, far })
    }

    /// Returns whether a world-space point is inside the frustum or on its surface.
    pub fn contains_point(&self, point: DVec3) -> bool {
        self.intersects_sphere(point, 0.0)
    }

    /// Returns whether a world-space sphere may be in view. The test is conservative, for culling:
    /// it is never `false` for a sphere that intersects the frustum, but is `true` for some that
    /// just miss an edge.
    pub fn intersects_sphere(&self, center: DVec3, radius: f64) -> bool {
        let from_eye = (center - self.pose.position).extend(1.0);
        self.planes.iter().all(|plane| plane.dot(from_eye) >= -radius)
    }

    /// Returns the eight world-space corners, the near plane's first, or `None` if the far plane is
    /// infinite.
    pub fn corners(&self) -> Option<[[DVec3; 4]; 2]> {
        Some([self.corners_at(self.near)?, self.corners_at(self.far)?])
    }

    /// Returns the world-space corners of the cross-section `distance` metres along the view axis:
    /// top left, top right, bottom right, bottom left. Returns `None` if they are not finite.
    pub fn corners_at(&self, distance: f64) -> Option<[DVec3; 4]> {
        let Extents { left, right, bottom, top } = self.sides.extents();
        let spread = self.sides.spread(distance);
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
            .map(|(x, y)| self.pose.transform_point(DVec3::new(x * spread, y * spread, -distance)));
        corners.iter().all(|corner| corner.is_finite()).then_some(corners)
    }
}
