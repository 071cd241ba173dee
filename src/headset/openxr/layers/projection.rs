//! The projection layer, with its depth.

use openxr::{self as xr, sys};
use smallvec::SmallVec;

use super::panels::{Layer, PanelLayers};
use super::swapchain::{Swapchain, Swapchains};
use crate::headset::openxr::convert::view_to_xr;
use crate::headset::openxr::session::Session;
use crate::headset::{HeadsetError, SubmittedFrame};

use crate::headset::openxr::program_layers::ProgramLayers;

/// The distance reported for depth 0. It is really at infinity, but some runtimes compute
/// `nearZ·farZ/(nearZ-farZ)`, which is then NaN; this is wrong by a thousandth at a kilometre.
const ALMOST_INFINITY: f32 = 1e6;

/// Ends the frame with exactly the poses, angles and rectangle that were drawn.
pub fn submit(
    session: &mut Session,
    swapchains: &[Swapchains],
    (panels, own): (&PanelLayers, &mut ProgramLayers),
    drawn: &SubmittedFrame,
) -> Result<(), HeadsetError> {
    // Views 2 and 3 are the insets. Without quad views they repeat the eyes, and are not submitted.
    let pair_of = |view: usize| &swapchains[(view / 2).min(swapchains.len() - 1)];
    let sub_image = |swapchain: &Swapchain, view: usize| {
        let size = if view < 2 { drawn.size } else { swapchain.image().desc.size };
        swapchain.sub_image(size, view as u32 % 2)
    };
    let depths = [0, 1, 2, 3].map(|view| {
        pair_of(view).depth.as_ref().map(|depth| sys::CompositionLayerDepthInfoKHR {
            ty: sys::CompositionLayerDepthInfoKHR::TYPE,
            next: std::ptr::null(),
            sub_image: sub_image(depth, view),
            min_depth: 0.0,
            max_depth: 1.0,
            near_z: ALMOST_INFINITY,
            far_z: drawn.near as f32,
        })
    });
    let views = [0, 1, 2, 3].map(|view| {
        let (pose, fov) =
            view_to_xr(&drawn.insets.filter(|_| view >= 2).unwrap_or(drawn.eyes)[view % 2]);
        sys::CompositionLayerProjectionView {
            ty: sys::CompositionLayerProjectionView::TYPE,
            next: depths[view]
                .as_ref()
                .map_or(std::ptr::null(), |depth| std::ptr::from_ref(depth).cast()),
            pose,
            fov,
            sub_image: sub_image(&pair_of(view).color, view),
        }
    });
    let is_see_through = session.passthrough || !panels.layers.is_empty();
    let layer = sys::CompositionLayerProjection {
        ty: sys::CompositionLayerProjection::TYPE,
        next: std::ptr::null(),
        layer_flags: match is_see_through {
            true => xr::CompositionLayerFlags::BLEND_TEXTURE_SOURCE_ALPHA,
            false => xr::CompositionLayerFlags::EMPTY,
        },
        space: session.tracking.space().as_raw(),
        view_count: session.tracking.views.view_count(),
        views: views.as_ptr(),
    };
    let under = panels.layers.iter().rev().map(Layer::header);
    let layers: SmallVec<[_; 16]> =
        under.chain([(&raw const layer).cast()]).chain(own.headers()).collect();
    // SAFETY: the layers, `views`, `depths`, the space and the swapchains all outlive the call. The
    // program has vouched for its own.
    unsafe { session.end(&layers) }
}
