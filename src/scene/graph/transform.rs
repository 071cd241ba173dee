use glam::{DAffine3, DMat3, DQuat, DVec2, DVec3};

use crate::camera::Pose;

/// A node's transform in its parent's space. It scales, then rotates, then translates.
#[doc(alias = "TRS")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// The translation, in metres.
    pub translation: DVec3,
    /// The rotation, as a unit quaternion.
    pub rotation: DQuat,
    /// The scale along the node's own axes. Negative values mirror.
    pub scale: DVec3,
    /// The shear: where the Y and Z axes point before the rotation. Only `from_matrix` sets it.
    axes: (DVec2, DVec3),
}

impl Transform {
    /// The transform that changes nothing.
    pub const IDENTITY: Self = Self::at(DVec3::ZERO);

    /// Creates a translation, in metres.
    #[doc(alias = "from_translation")]
    pub const fn at(translation: DVec3) -> Self {
        Self {
            translation,
            rotation: DQuat::IDENTITY,
            scale: DVec3::ONE,
            axes: (DVec2::Y, DVec3::Z),
        }
    }

    /// Returns the transform with this rotation.
    #[must_use]
    pub const fn with_rotation(self, rotation: DQuat) -> Self {
        Self { rotation, ..self }
    }

    /// Returns the transform with this scale along each axis.
    #[must_use]
    pub const fn with_scale(self, scale: DVec3) -> Self {
        Self { scale, ..self }
    }

    /// Decomposes any affine matrix, including a sheared, mirrored or singular one.
    #[doc(alias = "decompose")]
    pub fn from_matrix(parent_from_node: DAffine3) -> Self {
        let DMat3 { x_axis: a, y_axis: b, z_axis: c } = parent_from_node.matrix3;
        let orthogonal_to = |axis: DVec3, v: DVec3| {
            let rest = v.reject_from_normalized(axis);
            (rest.length() > 1e-9 * v.length()).then(|| rest.normalize())
        };
        // Where a column is degenerate, any axis that preserves the other columns will do.
        let x = (a.try_normalize().or(b.cross(c).try_normalize()))
            .or((b.try_normalize().or(c.try_normalize())).map(|v| v.any_orthonormal_vector()))
            .unwrap_or(DVec3::X);
        let y = (orthogonal_to(x, b).or(orthogonal_to(x, c).map(|z| z.cross(x))))
            .unwrap_or(x.any_orthonormal_vector());
        let z = x.cross(y);
        let (b, c) = (DVec2::new(x.dot(b), y.dot(b)), DVec3::new(x.dot(c), y.dot(c), z.dot(c)));
        let handedness = if c.z < 0.0 { -1.0 } else { 1.0 };
        Self {
            translation: parent_from_node.translation,
            rotation: DQuat::from_mat3(&DMat3::from_cols(x, y, z)).normalize(),
            scale: DVec3::new(x.dot(a), b.length(), handedness * c.length()),
            axes: (b.normalize_or(DVec2::Y), (handedness * c).normalize_or(DVec3::Z)),
        }
    }

    /// Returns the matrix that takes the node's points to its parent's space.
    pub fn matrix(&self) -> DAffine3 {
        let Self { scale, axes: (y, z), .. } = *self;
        let stretch = DMat3::from_cols(DVec3::X * scale.x, y.extend(0.0) * scale.y, z * scale.z);
        let rotation = DMat3::from_quat(self.rotation.normalize());
        DAffine3::from_mat3_translation(rotation * stretch, self.translation)
    }
}

impl From<Pose> for Transform {
    fn from(pose: Pose) -> Self {
        Self::at(pose.position).with_rotation(pose.orientation)
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_small_integer_matrix_survives_decomposition_and_scaling() {
        // This covers shears, mirrors and every kind of singular matrix.
        for code in 0..3_i32.pow(9) {
            let entries = std::array::from_fn(|i| f64::from(code / 3_i32.pow(i as u32) % 3 - 1));
            let matrix =
                DAffine3::from_mat3_translation(DMat3::from_cols_array(&entries), DVec3::Y);
            let mut parts = Transform::from_matrix(matrix);
            let again = parts.matrix();
            assert!(again.abs_diff_eq(matrix, 1e-12), "{matrix} came back as {again}");

            let factors = DVec3::new(2.0, -3.0, 0.5);
            parts.scale *= factors;
            let (scaled, expected) = (parts.matrix(), matrix * DAffine3::from_scale(factors));
            assert!(scaled.abs_diff_eq(expected, 1e-12), "{matrix} was scaled to {scaled}");
        }
    }
}
