use glam::{DMat4, DVec2};

use super::error::{CameraError, finite, positive, representable};
use super::{Convention, DepthRange, Extents, Fov, Handedness};

/// A perspective or orthographic projection, with its closed-form inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    clip_from_view: DMat4,
    view_from_clip: DMat4,
    pub(super) sides: Sides,
    pub(super) depth: DepthRange,
    pub(super) convention: Convention,
}

/// What bounds a projection's volume to the left, right, top and bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sides {
    Perspective(Fov),
    Orthographic(Extents),
}

impl Projection {
    /// Creates the projection that the renderer uses for each eye: reverse-z from `near` metres to
    /// infinity, into Vulkan's clip space. The stored depth is `near / distance`.
    ///
    /// # Errors
    /// Fails unless `near` is positive and finite.
    pub fn headset(fov: Fov, near: f64) -> Result<Self, CameraError> {
        Self::perspective(fov, DepthRange::reversed(near, f64::INFINITY), Convention::VULKAN)
    }

    /// Creates a perspective projection, which may be skewed (off-axis).
    ///
    /// # Errors
    /// Fails unless `0 < near < far`, or if an entry of the matrix or its inverse overflows.
    #[doc(alias("off-axis", "asymmetric frustum"))]
    pub fn perspective(
        fov: Fov,
        depth: DepthRange,
        convention: Convention,
    ) -> Result<Self, CameraError> {
        positive("near distance", depth.near)?;
        let (a, b) = depth.validated()?.perspective_terms();
        let sides = Sides::Perspective(fov);
        let (centre, half) = sides.centre_and_half_size();
        let forward = rows([
            [1.0 / half.x, 0.0, centre.x / half.x, 0.0],
            [0.0, 1.0 / half.y, centre.y / half.y, 0.0],
            [0.0, 0.0, a, b],
            [0.0, 0.0, -1.0, 0.0],
        ]);
        let inverse = rows([
            [half.x, 0.0, 0.0, centre.x],
            [0.0, half.y, 0.0, centre.y],
            [0.0, 0.0, 0.0, -1.0],
            [0.0, 0.0, 1.0 / b, a / b],
        ]);
        Self::from_vulkan(forward, inverse, sides, depth, convention)
    }

    /// Creates an orthographic projection of the box that `extents` and `depth` describe.
    ///
    /// # Errors
    /// Fails if the box is empty or not finite, or an entry of the matrix or its inverse overflows.
    pub fn orthographic(
        extents: Extents,
        depth: DepthRange,
        convention: Convention,
    ) -> Result<Self, CameraError> {
        finite("far distance of an orthographic projection", &[depth.far])?;
        let (a, b) = depth.validated()?.orthographic_terms();
        let sides = Sides::Orthographic(extents.validated()?);
        let (centre, half) = sides.centre_and_half_size();
        let forward = rows([
            [1.0 / half.x, 0.0, 0.0, -centre.x / half.x],
            [0.0, 1.0 / half.y, 0.0, -centre.y / half.y],
            [0.0, 0.0, a, b],
            [0.0, 0.0, 0.0, 1.0],
        ]);
        let inverse = rows([
            [half.x, 0.0, 0.0, centre.x],
            [0.0, half.y, 0.0, centre.y],
            [0.0, 0.0, 1.0 / a, -b / a],
            [0.0, 0.0, 0.0, 1.0],
        ]);
        Self::from_vulkan(forward, inverse, sides, depth, convention)
    }

    /// Returns the matrix that squeezes a frustum into the box over its near rectangle, leaving the
    /// planes at `near` and `far` metres in place. A perspective projection is that box's
    /// orthographic projection times this.
    ///
    /// # Errors
    /// Fails unless `0 < near < far < ∞`, or if an entry overflows.
    pub fn squeeze(near: f64, far: f64, handedness: Handedness) -> Result<DMat4, CameraError> {
        positive("near distance", near)?;
        finite("far distance", &[far])?;
        DepthRange::forward(near, far).validated()?;
        if !(near * far).is_normal() {
            return Err(CameraError::Overflow);
        }
        let box_from_frustum = rows([
            [near, 0.0, 0.0, 0.0],
            [0.0, near, 0.0, 0.0],
            [0.0, 0.0, near + far, near * far],
            [0.0, 0.0, -1.0, 0.0],
        ]);
        representable(handedness.mirror() * box_from_frustum * handedness.mirror())
    }

    /// Returns the projection matrix.
    #[doc(alias = "projection matrix")]
    pub fn clip_from_view(&self) -> DMat4 {
        self.clip_from_view
    }

    /// Returns the inverse of the projection matrix, computed in closed form.
    pub fn view_from_clip(&self) -> DMat4 {
        self.view_from_clip
    }

    /// Returns the near and far distances, and the direction in which depth runs.
    pub fn depth_range(&self) -> DepthRange {
        self.depth
    }

    /// Restates a right-handed Vulkan projection in another convention.
    fn from_vulkan(
        forward: DMat4,
        inverse: DMat4,
        sides: Sides,
        depth: DepthRange,
        convention: Convention,
    ) -> Result<Self, CameraError> {
        let (clip_from_vulkan, vulkan_from_clip) = convention.clip.conversions();
        let mirror = convention.handedness.mirror();
        Ok(Self {
            clip_from_view: representable(clip_from_vulkan * forward * mirror)?,
            view_from_clip: representable(mirror * inverse * vulkan_from_clip)?,
            sides,
            depth,
            convention,
        })
    }
}

impl Sides {
    /// The image's rectangle: tangents in perspective, and metres otherwise.
    pub(super) fn extents(self) -> Extents {
        match self {
            Self::Perspective(fov) => {
                let [left, right, top, bottom] = fov.tangents();
                Extents { left, right, bottom, top }
            }
            Self::Orthographic(extents) => extents,
        }
    }

    /// The factor from [`extents`](Self::extents) to metres, at a distance along the view axis.
    pub(super) fn spread(self, distance: f64) -> f64 {
        match self {
            Self::Perspective(_) => distance,
            Self::Orthographic(_) => 1.0,
        }
    }

    /// The half-height is negative: this is the one place where Vulkan's +Y turns downward.
    pub(super) fn centre_and_half_size(self) -> (DVec2, DVec2) {
        let Extents { left, right, bottom, top } = self.extents();
        (0.5 * DVec2::new(right + left, bottom + top), 0.5 * DVec2::new(right - left, bottom - top))
    }
}

/// A matrix as it is written on paper; glam stores columns.
fn rows(rows: [[f64; 4]; 4]) -> DMat4 {
    DMat4::from_cols_array_2d(&rows).transpose()
}
