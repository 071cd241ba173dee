use super::error::{CameraError, finite, positive};

/// A rectangle perpendicular to the view axis, in view-space metres: the sides of an orthographic
/// box, or the near face of a frustum. It is validated where it is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extents {
    /// The minimum X.
    pub left: f64,
    /// The maximum X.
    pub right: f64,
    /// The minimum Y.
    pub bottom: f64,
    /// The maximum Y.
    pub top: f64,
}

impl Extents {
    /// Creates extents centred on the view axis, from half the width in metres and `aspect = width
    /// / height`.
    ///
    /// # Errors
    /// Fails unless both are positive and finite.
    pub fn from_half_width(half_width: f64, aspect: f64) -> Result<Self, CameraError> {
        let right = positive("half-width", half_width)?;
        let top = right / positive("aspect ratio", aspect)?;
        Self { left: -right, right, bottom: -top, top }.validated()
    }

    pub(super) fn validated(self) -> Result<Self, CameraError> {
        finite("size of the view", &[self.left, self.right, self.bottom, self.top])?;
        let has_area = self.left < self.right && self.bottom < self.top;
        has_area.then_some(self).ok_or(CameraError::EmptyView)
    }
}
