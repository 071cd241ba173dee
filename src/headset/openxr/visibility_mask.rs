//! The hidden area mesh, through `XR_KHR_visibility_mask`.

use glam::Vec2;
use openxr::{self as xr, sys};

use super::result::check;
use crate::headset::HeadsetError;

/// Far more than any lens needs.
const MAX_ELEMENTS: u32 = 1 << 20;

/// One eye's triangles, as tangents. The calls are raw: the `openxr` crate trusts the counts even where the mask
/// changes between its two calls.
pub fn hidden_triangles(
    session: &xr::Session<xr::Vulkan>,
    views: xr::ViewConfigurationType,
    eye: u32,
) -> Result<Vec<[Vec2; 3]>, HeadsetError> {
    let Some(extension) = session.instance().exts().khr_visibility_mask else {
        return Ok(Vec::new());
    };
    let (mut vertices, mut indices) = (Vec::<Vec2>::new(), Vec::<u32>::new());
    for _attempt in 0..4 {
        let mut mask = sys::VisibilityMaskKHR {
            ty: sys::VisibilityMaskKHR::TYPE,
            next: std::ptr::null_mut(),
            vertex_capacity_input: vertices.len() as u32,
            vertex_count_output: 0,
            vertices: vertices.as_mut_ptr().cast(),
            index_capacity_input: indices.len() as u32,
            index_count_output: 0,
            indices: indices.as_mut_ptr(),
        };
        let kind = xr::VisibilityMaskTypeKHR::HIDDEN_TRIANGLE_MESH;
        // SAFETY: each array has the room that is stated, and a `Vec2` is an XrVector2f.
        let code = unsafe {
            (extension.get_visibility_mask)(session.as_raw(), views, eye, kind, &mut mask)
        };
        let too_small = code == sys::Result::ERROR_SIZE_INSUFFICIENT;
        if !too_small {
            check("xrGetVisibilityMaskKHR", code)?;
        }
        let fitted = mask.vertex_count_output <= mask.vertex_capacity_input
            && mask.index_count_output <= mask.index_capacity_input;
        vertices.resize(mask.vertex_count_output.min(MAX_ELEMENTS) as usize, Vec2::ZERO);
        indices.resize(mask.index_count_output.min(MAX_ELEMENTS) as usize, 0);
        if fitted && !too_small {
            let corner =
                |index: u32| vertices.get(index as usize).copied().filter(|at| at.is_finite());
            let (triangles, _) = indices.as_chunks();
            return Ok(triangles
                .iter()
                .filter_map(|&[a, b, c]| Some([corner(a)?, corner(b)?, corner(c)?]))
                .collect());
        }
    }
    log::warn!("the runtime's visibility mask could not be read; going on without it");
    Ok(Vec::new())
}
