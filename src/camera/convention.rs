use glam::{DMat4, DVec3, DVec4};

/// A graphics API's clip space. +X is right in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClipSpace {
    /// +Y is down, and depth runs from 0 to 1.
    Vulkan,
    /// +Y is up, and depth runs from 0 to 1, as in WebGPU, Direct3D, Metal, and OpenGL with
    /// `glClipControl`.
    YUp,
    /// +Y is up, and depth runs from -1 to 1, which loses the precision that reverse-z gains.
    OpenGl,
}

/// The direction in which the eye looks in view space. +X is right and +Y is up in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handedness {
    /// The eye looks along -Z, as in OpenXR and glTF.
    Right,
    /// The eye looks along +Z.
    Left,
}

/// The view space and clip space between which a projection maps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Convention {
    /// The view space that the projection takes.
    pub handedness: Handedness,
    /// The clip space that it gives.
    pub clip: ClipSpace,
}

impl Convention {
    /// Maps a right-handed view to [`ClipSpace::Vulkan`]. The renderer uses this.
    pub const VULKAN: Self = Self { handedness: Handedness::Right, clip: ClipSpace::Vulkan };
    /// Maps a right-handed view to [`ClipSpace::YUp`].
    pub const Y_UP: Self = Self { clip: ClipSpace::YUp, ..Self::VULKAN };
    /// Maps a right-handed view to [`ClipSpace::OpenGl`].
    pub const OPENGL: Self = Self { clip: ClipSpace::OpenGl, ..Self::VULKAN };

    /// Returns the convention with the same clip space, and a view that looks along +Z.
    #[must_use]
    pub const fn left_handed(self) -> Self {
        Self { handedness: Handedness::Left, ..self }
    }
}

impl ClipSpace {
    /// The matrices from Vulkan's clip space to this one, and back.
    pub(super) fn conversions(self) -> (DMat4, DMat4) {
        let y_up = |z_scale, z_offset| {
            DMat4::from_cols(
                DVec4::X,
                DVec4::NEG_Y,
                DVec4::Z * z_scale,
                DVec4::new(0.0, 0.0, z_offset, 1.0),
            )
        };
        match self {
            Self::Vulkan => (DMat4::IDENTITY, DMat4::IDENTITY),
            Self::YUp => (y_up(1.0, 0.0), y_up(1.0, 0.0)),
            Self::OpenGl => (y_up(2.0, -1.0), y_up(0.5, 0.5)),
        }
    }
}

impl Handedness {
    /// The sign of Z in front of the eye.
    pub(super) fn forward(self) -> f64 {
        match self {
            Self::Right => -1.0,
            Self::Left => 1.0,
        }
    }

    /// The matrix between this view space and the right-handed one, in either direction.
    pub(super) fn mirror(self) -> DMat4 {
        DMat4::from_scale(DVec3::new(1.0, 1.0, -self.forward()))
    }
}
