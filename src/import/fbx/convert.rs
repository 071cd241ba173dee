//! Converts ufbx's maths types to glam's.

use glam::{DAffine3, DQuat, DVec3, DVec4};

use crate::import::io::limits::MAX_MAGNITUDE;
use crate::scene::Transform;

/// Keeps NaNs and infinities.
pub fn vector(it: &ufbx::Vec3) -> DVec3 {
    DVec3::new(it.x, it.y, it.z)
}

/// Like `clamp_finite`, without the loss of precision.
pub fn finite(number: f64) -> f64 {
    let limit = f64::from(MAX_MAGNITUDE);
    if number.is_finite() { number.clamp(-limit, limit) } else { 0.0 }
}

pub fn rotation(it: &ufbx::Quat) -> DQuat {
    DVec4::new(it.x, it.y, it.z, it.w).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4)
}

pub fn transform(it: &ufbx::Transform) -> Transform {
    Transform::at(vector(&it.translation).map(finite))
        .with_rotation(rotation(&it.rotation))
        .with_scale(vector(&it.scale).map(finite))
}

pub fn matrix(it: &ufbx::Matrix) -> DAffine3 {
    let ufbx::Matrix { m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23 } = *it;
    let columns = [m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23];
    DAffine3::from_cols_array(&columns.map(finite))
}

/// Blender's files follow its own conventions for colours and lights.
pub fn is_from_blender(scene: &ufbx::Scene) -> bool {
    matches!(scene.metadata.exporter, ufbx::Exporter::BlenderBinary | ufbx::Exporter::BlenderAscii)
}
