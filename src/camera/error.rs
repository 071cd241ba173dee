use glam::DMat4;

/// The reason why some input does not describe a camera.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CameraError {
    /// The named input is NaN or infinite.
    #[error("the {0} is not a finite number")]
    NotFinite(&'static str),
    /// The named input is zero, negative or NaN.
    #[error("the {0} must be greater than zero")]
    NotPositive(&'static str),
    /// An orientation is the zero quaternion.
    #[error("the orientation is all zeros; no rotation is x, y, z = 0 and w = 1")]
    ZeroOrientation,
    /// An edge of a field of view is a quarter turn or more from the view axis.
    #[error("each edge of a field of view must be less than 90° from the view axis")]
    TooWide,
    /// A view has no width or height, or its edges are swapped.
    #[error("the view is empty: left must be less than right, and down less than up")]
    EmptyView,
    /// The far plane is not beyond the near one.
    #[error("the far plane ({far}) must lie beyond the near plane ({near})")]
    #[non_exhaustive]
    EmptyDepthRange {
        /// The near distance given, in metres.
        near: f64,
        /// The far distance given, in metres.
        far: f64,
    },
    /// A look-at target is the eye itself.
    #[error("the eye cannot look at its own position")]
    TargetAtEye,
    /// A look-at's `up` is zero or along the view direction.
    #[error("`up` must not be zero or lie along the view direction")]
    UpAlongView,
    /// A point is level with or behind a perspective eye, so it has no pixel.
    #[error("the point is not in front of the eye")]
    BehindEye,
    /// A depth or distance is not between the near and far planes.
    #[error("the depth or distance {0} is not between the near and far planes")]
    OutsideDepthRange(f64),
    /// The input is finite, but the result is too large or too small for an `f64`.
    #[error("the numbers are too large or too small to compute with")]
    Overflow,
}

pub(super) fn finite(name: &'static str, values: &[f64]) -> Result<(), CameraError> {
    values.iter().all(|value| value.is_finite()).then_some(()).ok_or(CameraError::NotFinite(name))
}

pub(super) fn positive(name: &'static str, value: f64) -> Result<f64, CameraError> {
    finite(name, &[value])?;
    (value > 0.0).then_some(value).ok_or(CameraError::NotPositive(name))
}

pub(super) fn representable(matrix: DMat4) -> Result<DMat4, CameraError> {
    matrix.is_finite().then_some(matrix).ok_or(CameraError::Overflow)
}
