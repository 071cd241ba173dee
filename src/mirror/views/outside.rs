//! The outside view: what culling keeps for the eyes, drawn from a free camera.

use std::sync::Arc;

use ash::vk::ImageUsageFlags as Usage;

use crate::camera::{Fov, View};
use crate::gpu::{Gpu, GpuError, Image, ImageDesc};
use crate::render::{CullCamera, RenderError, RenderView, Renderer, Target, ViewFrame};

/// A view like the eyes', whose two layers are the left and right halves of one image.
pub struct OutsideView {
    view: RenderView,
    color: Image,
}

impl OutsideView {
    /// `size` is the size of one half.
    pub fn new(
        gpu: &Arc<Gpu>,
        renderer: &mut Renderer,
        size: [u32; 2],
        eyes: Target<'_>,
    ) -> Result<Self, GpuError> {
        let ImageDesc { format, size: eye_size, .. } = eyes.color.desc;
        let desc = ImageDesc::stereo(size, format, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
        Ok(Self {
            // The depth prepass runs at the eyes' size, so that it culls exactly what theirs does.
            view: RenderView::new(renderer, [0, 1].map(|axis| size[axis].max(eye_size[axis])))?,
            color: Image::new(gpu, "outside view", desc)?,
        })
    }

    pub fn has_size(&self, size: [u32; 2]) -> bool {
        self.color.desc.size == size
    }

    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        camera: View,
        cull_camera: CullCamera,
        show_lods: bool,
    ) -> Result<&Image, RenderError> {
        let [left, right, up, down] = camera.fov.tangents();
        let half =
            |from, to| Fov::from_tangents(from, to, up, down).map(|fov| View { fov, ..camera });
        let eyes = [half(left, 0.0)?, half(0.0, right)?];
        let target = Target { color: &self.color, depth: None, size: self.color.desc.size };
        self.view.draw(
            renderer,
            &ViewFrame {
                cull_camera: Some(cull_camera),
                show_lods,
                ..ViewFrame::new(eyes, target)
            },
        )?;
        Ok(&self.color)
    }
}
