use crate::camera::{Pose, View};

/// Where the viewer is predicted to be when a frame is displayed.
///
/// Poses are in *tracking space*: metres, +Y up, the origin on the floor of the play area.
/// [`Player::origin`](crate::Player::origin) takes them to world space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// Between the eyes, looking along its -Z.
    pub head: Pose,
    /// Left, then right.
    pub eyes: [View; 2],
}

impl Input {
    pub(crate) fn new(eyes: [View; 2]) -> Self {
        let [left, right] = eyes.map(|eye| eye.pose);
        let orientation = left.orientation.slerp(right.orientation, 0.5);
        Self { head: Pose::new(left.position.midpoint(right.position), orientation), eyes }
    }
}
