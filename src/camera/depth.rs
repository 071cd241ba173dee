use super::error::{CameraError, finite};

/// The near and far planes of a projection, and the direction in which its stored depth runs.
///
/// Distances are metres along the view axis. In a perspective projection `near` must be positive
/// and `far` may be [`f64::INFINITY`]; in an orthographic one `near` may be zero or negative and
/// `far` must be finite. The projection checks this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthRange {
    /// The distance of the near plane.
    pub near: f64,
    /// The distance of the far plane.
    pub far: f64,
    /// Whether depth falls from 1 at `near` to 0 at `far`, instead of rising from 0 to 1.
    pub reversed: bool,
}

impl DepthRange {
    /// Creates a range with depth 0 at `near` and 1 at `far`. Clear to 1 and test with "less".
    pub const fn forward(near: f64, far: f64) -> Self {
        Self { near, far, reversed: false }
    }

    /// Creates a reverse-z range, with depth 1 at `near` and 0 at `far`. Clear to 0 and test with
    /// "greater". With a float depth buffer, the relative precision is about the same at every
    /// distance.
    #[doc(alias = "reverse-z")]
    pub const fn reversed(near: f64, far: f64) -> Self {
        Self { near, far, reversed: true }
    }

    pub(super) fn validated(self) -> Result<Self, CameraError> {
        let Self { near, far, .. } = self;
        finite("near distance", &[near])?;
        (far > near).then_some(self).ok_or(CameraError::EmptyDepthRange { near, far })
    }

    /// `(A, B)` such that a perspective projection stores `B / distance - A`.
    pub(super) fn perspective_terms(self) -> (f64, f64) {
        // Written so that an infinite far plane is the plain limit, with no case of its own.
        let excess = self.near / (self.far - self.near);
        let b = self.near * (1.0 + excess);
        if self.reversed { (excess, b) } else { (-1.0 - excess, -b) }
    }

    /// `(A, B)` such that an orthographic projection stores `B - A * distance`.
    pub(super) fn orthographic_terms(self) -> (f64, f64) {
        let span = self.far - self.near;
        if self.reversed { (1.0 / span, self.far / span) } else { (-1.0 / span, -self.near / span) }
    }
}
