use std::ops::Mul;

use glam::{DMat3, DMat4, DQuat, DVec3, DVec4};

use super::Ray;
use super::error::{CameraError, finite, representable};

/// The sine of the smallest angle between `up` and the view direction that still defines a roll.
const MIN_UP_SINE: f64 = 1e-9;

/// A position and an orientation: the rigid transform from an object's local space to its parent's.
///
/// Poses compose like matrices: `world_from_head * head_from_eye` is `world_from_eye`. The methods
/// that cannot fail expect a unit quaternion; [`validated`](Self::validated) makes sure of one.
#[doc(alias("rigid transform", "isometry"))]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// The position in the parent's space, in metres.
    pub position: DVec3,
    /// The rotation from the pose's local axes to the parent's. The identity looks along -Z, with
    /// +Y up.
    pub orientation: DQuat,
}

impl Pose {
    /// The pose at the origin that looks along -Z.
    pub const IDENTITY: Self = Self::new(DVec3::ZERO, DQuat::IDENTITY);

    /// Creates a pose without validating it.
    pub const fn new(position: DVec3, orientation: DQuat) -> Self {
        Self { position, orientation }
    }

    /// Creates a pose with the rotation `Ry(yaw)·Rx(pitch)·Rz(roll)`, in radians.
    ///
    /// Positive yaw looks left, positive pitch looks up, and positive roll leans the head left.
    pub fn from_yaw_pitch_roll(position: DVec3, yaw: f64, pitch: f64, roll: f64) -> Self {
        let orientation = DQuat::from_rotation_y(yaw)
            * DQuat::from_rotation_x(pitch)
            * DQuat::from_rotation_z(roll);
        Self { position, orientation }
    }

    /// Creates the pose at `position` whose -Z points at `target`, with +Y as near to `up` as it
    /// can be.
    ///
    /// # Errors
    /// Fails if `target` is `position`, `up` is zero or along the view direction, or any is not
    /// finite.
    pub fn look_at(position: DVec3, target: DVec3, up: DVec3) -> Result<Self, CameraError> {
        finite("position", &position.to_array())?;
        finite("target", &target.to_array())?;
        finite("up direction", &up.to_array())?;
        let offset = position - target;
        if !offset.is_finite() {
            return Err(CameraError::Overflow);
        }
        let back = unit(offset.extend(0.0)).ok_or(CameraError::TargetAtEye)?.truncate();
        let right = unit(up.extend(0.0)).ok_or(CameraError::UpAlongView)?.truncate().cross(back);
        if right.length() < MIN_UP_SINE {
            return Err(CameraError::UpAlongView);
        }
        // A short cross product is not quite perpendicular to `back`; crossing again makes it so.
        let up = back.cross(right).normalize();
        let axes = DMat3::from_cols(up.cross(back), up, back);
        Ok(Self { position, orientation: DQuat::from_mat3(&axes).normalize() })
    }

    /// Returns the pose with its orientation normalised. One that is already normalised is
    /// unchanged.
    ///
    /// # Errors
    /// Fails if any number is NaN or infinite, or the orientation is zero.
    pub fn validated(self) -> Result<Self, CameraError> {
        finite("position", &self.position.to_array())?;
        finite("orientation", &self.orientation.to_array())?;
        if (self.orientation.length_squared() - 1.0).abs() <= 8.0 * f64::EPSILON {
            return Ok(self);
        }
        let orientation = unit(self.orientation.into()).ok_or(CameraError::ZeroOrientation)?;
        Ok(Self { orientation: DQuat::from_vec4(orientation), ..self })
    }

    /// Returns the transform from the parent's space to this pose's local space.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let orientation = self.orientation.conjugate();
        Self { position: orientation * -self.position, orientation }
    }

    /// Transforms a point from this pose's local space to its parent's.
    pub fn transform_point(&self, point: DVec3) -> DVec3 {
        self.position + self.orientation * point
    }

    /// Returns the ray from the pose's position along its -Z, in the parent's space.
    pub fn ray(&self) -> Ray {
        Ray { origin: self.position, direction: self.orientation * DVec3::NEG_Z }
    }

    /// Returns the view matrix of an eye at this pose, in the closed form `Rᵀ·T(-p)`.
    ///
    /// # Errors
    /// Fails as [`validated`](Self::validated) does, or if the translation overflows.
    #[doc(alias = "view matrix")]
    pub fn view_from_world(&self) -> Result<DMat4, CameraError> {
        let Self { position, orientation } = self.validated()?.inverse();
        representable(DMat4::from_rotation_translation(orientation, position))
    }

    /// Returns the view matrix whose rows are right, up and forward, so that the eye looks along
    /// +Z.
    ///
    /// It goes with a projection of [`Handedness::Left`](super::Handedness::Left). The world
    /// stays right-handed.
    ///
    /// # Errors
    /// Fails as [`view_from_world`](Self::view_from_world) does.
    pub fn left_handed_view_from_world(&self) -> Result<DMat4, CameraError> {
        Ok(super::Handedness::Left.mirror() * self.view_from_world()?)
    }
}

impl Mul for Pose {
    type Output = Self;

    fn mul(self, child: Self) -> Self {
        Self::new(self.transform_point(child.position), self.orientation * child.orientation)
    }
}

impl Mul<Ray> for Pose {
    type Output = Ray;

    fn mul(self, ray: Ray) -> Ray {
        let origin = self.transform_point(ray.origin);
        Ray { origin, direction: self.orientation * ray.direction }
    }
}

/// Normalises a finite vector of any size: squaring it unscaled could overflow, or vanish.
pub(super) fn unit(vector: DVec4) -> Option<DVec4> {
    let largest = vector.abs().max_element();
    (largest > 0.0).then(|| (vector / largest).normalize())
}
