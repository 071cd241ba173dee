use std::f64::consts::FRAC_PI_2;

use glam::DQuat;

use crate::config::string_enum;

/// Which of a file's axes points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UpAxis {
    /// The one that the format's own rule or the file's metadata gives. In glTF that is +Y.
    Auto,
    /// +X.
    X,
    /// +Y.
    Y,
    /// +Z, as in most CAD, BIM and survey programs. The file's +Y then points away from the viewer.
    Z,
}

string_enum!(UpAxis, "up axis", { Auto = "auto", X = "x", Y = "y", Z = "z" });

impl UpAxis {
    /// The rotation that takes this axis to +Y.
    pub(crate) fn rotation_to_y(self) -> Option<DQuat> {
        match self {
            Self::Auto => None,
            Self::X => Some(DQuat::from_rotation_z(FRAC_PI_2)),
            Self::Y => Some(DQuat::IDENTITY),
            Self::Z => Some(DQuat::from_rotation_x(-FRAC_PI_2)),
        }
    }
}
