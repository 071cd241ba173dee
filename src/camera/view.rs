use super::{Fov, Pose};

/// The pose and field of view of one eye.
#[doc(alias = "eye")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The eye's own pose, which on a canted headset is turned outward from the head's.
    pub pose: Pose,
    /// The field of view, in the eye's own space.
    pub fov: Fov,
}

/// The left eye, then the right.
#[cfg(feature = "renderer")]
pub(crate) type StereoPair = [View; 2];

#[cfg(feature = "renderer")]
pub(crate) fn midpoint([left, right]: &StereoPair) -> glam::DVec3 {
    left.pose.position.midpoint(right.pose.position)
}
