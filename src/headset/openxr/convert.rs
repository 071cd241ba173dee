//! Converts poses and views to and from OpenXR's types.

use glam::{DQuat, DVec3};
use openxr::{self as xr, SpaceLocationFlags as Flags, sys};

use crate::camera::{Fov, Pose, View};

/// `None` for NaN, a zero quaternion or a view with no width, which runtimes give before tracking.
pub fn view_from_xr(view: &sys::View) -> Option<View> {
    let (pose, fov) = (pose_from_xr(view.pose)?, view.fov);
    let [left, right, up, down] =
        [fov.angle_left, fov.angle_right, fov.angle_up, fov.angle_down].map(f64::from);
    Some(View { pose, fov: Fov::from_angles(left, right, up, down).ok()? })
}

pub fn pose_from_xr(pose: xr::Posef) -> Option<Pose> {
    let (xr::Vector3f { x, y, z }, turn) = (pose.position, pose.orientation);
    let orientation = DQuat::from_array([turn.x, turn.y, turn.z, turn.w].map(f64::from));
    Pose::new(DVec3::from_array([x, y, z].map(f64::from)), orientation).validated().ok()
}

pub fn pose_to_xr(pose: Pose) -> xr::Posef {
    let [x, y, z] = pose.position.as_vec3().to_array();
    let position = xr::Vector3f { x, y, z };
    let [x, y, z, w] = pose.orientation.as_quat().to_array();
    xr::Posef { position, orientation: xr::Quaternionf { x, y, z, w } }
}

pub fn view_to_xr(view: &View) -> (xr::Posef, xr::Fovf) {
    let [angle_left, angle_right, angle_up, angle_down] =
        view.fov.angles().map(|angle| angle as f32);
    (pose_to_xr(view.pose), xr::Fovf { angle_left, angle_right, angle_up, angle_down })
}

pub fn is_valid(flags: Flags) -> bool {
    flags.contains(Flags::POSITION_VALID | Flags::ORIENTATION_VALID)
}
