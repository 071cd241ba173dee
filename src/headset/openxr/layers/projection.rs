//! The projection layer, with its depth.

use openxr::{self as xr, sys};

use super::swapchain::Swapchains;
use crate::headset::openxr::convert::view_to_xr;
use crate::headset::openxr::session::Session;
use crate::headset::{HeadsetError, SubmittedFrame};

/// The distance reported for depth 0. It is really at infinity, but some runtimes compute
/// `nearZ·farZ/(nearZ-farZ)`, which is then NaN; this is wrong by a thousandth at a kilometre.
const ALMOST_INFINITY: f32 = 1e6;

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
            space: session.tracking.space().as_raw(),
            view_count: 2,
            views: views.as_ptr(),
        })
    };
    session.end(Some(&layer))
}
