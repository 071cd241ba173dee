//! Views as OpenXR writes them, and the projection layer that gives them back.

use glam::{DQuat, DVec3};
use openxr::{self as xr, sys};

use super::session::Session;
use super::swapchain::Swapchains;
use crate::camera::{Fov, Pose, View};
use crate::headset::{HeadsetError, SubmittedFrame};

/// Where depth 0 is said to be. It is at infinity, but some runtimes compute
/// `nearZ·farZ/(nearZ-farZ)`, which is then NaN; this is wrong by a thousandth at a kilometre.
const ALMOST_INFINITY: f32 = 1e6;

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

fn view_to_xr(view: &View) -> (xr::Posef, xr::Fovf) {
    let [x, y, z] = view.pose.position.as_vec3().to_array();
    let position = xr::Vector3f { x, y, z };
    let [x, y, z, w] = view.pose.orientation.as_quat().to_array();
    let [angle_left, angle_right, angle_up, angle_down] =
        view.fov.angles().map(|angle| angle as f32);
    (
        xr::Posef { position, orientation: xr::Quaternionf { x, y, z, w } },
        xr::Fovf { angle_left, angle_right, angle_up, angle_down },
    )
}

/// Ends the frame with exactly the poses, angles and rectangle that were drawn.
pub fn submit(
    session: &mut Session,
    swapchains: &Swapchains,
    drawn: &SubmittedFrame,
) -> Result<(), HeadsetError> {
    let [width, height] = drawn.size.map(|side| side as i32);
    let image_rect =
        xr::Rect2Di { offset: Default::default(), extent: xr::Extent2Di { width, height } };
    let sub_image = |swapchain, eye: usize| sys::SwapchainSubImage {
        swapchain,
        image_rect,
        image_array_index: eye as u32,
    };
    let depths = [0, 1].map(|eye| {
        swapchains.depth.as_ref().map(|depth| sys::CompositionLayerDepthInfoKHR {
            ty: sys::CompositionLayerDepthInfoKHR::TYPE,
            next: std::ptr::null(),
            sub_image: sub_image(depth.handle(), eye),
            min_depth: 0.0,
            max_depth: 1.0,
            near_z: ALMOST_INFINITY,
            far_z: drawn.near as f32,
        })
    });
    let views = [0, 1].map(|eye| {
        let (pose, fov) = view_to_xr(&drawn.eyes[eye]);
        sys::CompositionLayerProjectionView {
            ty: sys::CompositionLayerProjectionView::TYPE,
            next: depths[eye]
                .as_ref()
                .map_or(std::ptr::null(), |depth| std::ptr::from_ref(depth).cast()),
            pose,
            fov,
            sub_image: sub_image(swapchains.color.handle(), eye),
        }
    });
    // SAFETY: `views`, `depths`, the space and the swapchains all outlive the layer.
    let layer = unsafe {
        xr::CompositionLayerProjection::from_raw(sys::CompositionLayerProjection {
            ty: sys::CompositionLayerProjection::TYPE,
            next: std::ptr::null(),
            layer_flags: if session.passthrough {
                xr::CompositionLayerFlags::BLEND_TEXTURE_SOURCE_ALPHA
            } else {
                xr::CompositionLayerFlags::EMPTY
            },
            space: session.space.as_raw(),
            view_count: 2,
            views: views.as_ptr(),
        })
    };
    session.end(Some(&layer))
}
