//! One camera's picture, drawn as a view whose two layers are its left and right halves.

use ash::vk::ImageUsageFlags as Usage;

use super::{RenderView, ViewFrame};
use crate::camera::{Fov, View};
use crate::gpu::{GpuError, Image, ImageDesc};
use crate::render::passes::Target;
use crate::render::{RenderError, Renderer};

pub struct MonoView {
    view: RenderView,
    pub halves: Image,
    width: u32,
}

impl MonoView {
    /// No cull camera may be larger than `cull_size`.
    pub fn new(
        renderer: &mut Renderer,
        [width, height]: [u32; 2],
        cull_size: [u32; 2],
    ) -> Result<Self, GpuError> {
        let size = [width.div_ceil(2), height];
        let desc = ImageDesc::stereo(
            size,
            renderer.options.format,
            Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC,
        );
        Ok(Self {
            view: RenderView::new(renderer, [0, 1].map(|axis| size[axis].max(cull_size[axis])))?,
            halves: Image::new(&renderer.gpu, "camera's picture", desc)?,
            width,
        })
    }

    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        camera: View,
        adjust: impl FnOnce(&mut ViewFrame<'_>),
    ) -> Result<(), RenderError> {
        let ([left, right, up, down], size) = (camera.fov.tangents(), self.halves.desc.size);
        // With an odd width, the second half has a column to spare.
        let span = (right - left) * (f64::from(size[0]) / f64::from(self.width));
        let half = |from| {
            Fov::from_tangents(from, from + span, up, down).map(|fov| View { fov, ..camera })
        };
        let mut frame = ViewFrame::new(
            [half(left)?, half(left + span)?],
            Target { color: &self.halves, depth: None, size },
        );
        adjust(&mut frame);
        self.view.draw(renderer, &frame)
    }
}
