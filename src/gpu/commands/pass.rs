//! Records render passes, with dynamic rendering.

use std::ffi::CStr;

use ash::vk;

use super::Commands;
use crate::gpu::{BufferSlice, Image, ResourceState};

/// What a pass draws to, in attachment layout.
#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    pub image: &'a Image,
    /// Of the part of the image that is drawn to.
    pub view: vk::ImageView,
    /// A colour, or a depth in the first number. `None` keeps what is there.
    pub clear: Option<[f32; 4]>,
    /// Whether it is wanted after the pass.
    pub store: bool,
    pub resolve_to: Option<vk::ImageView>,
}

impl<'a> Attachment<'a> {
    pub fn stored(image: &'a Image, clear: Option<[f32; 4]>) -> Self {
        Self { image, view: image.view(), clear, store: true, resolve_to: None }
    }

    fn info(self) -> vk::RenderingAttachmentInfo<'static> {
        use vk::{
            AttachmentLoadOp as Load, AttachmentStoreOp as Store, ResolveModeFlags as Resolve,
        };
        // A depth shares the union's first four bytes with red.
        let color = vk::ClearColorValue { float32: self.clear.unwrap_or_default() };
        let resolve =
            if self.image.desc.is_depth() { Resolve::SAMPLE_ZERO } else { Resolve::AVERAGE };
        vk::RenderingAttachmentInfo::default()
            .image_view(self.view)
            .image_layout(self.image.layout())
            .clear_value(vk::ClearValue { color })
            .load_op(if self.clear.is_some() { Load::CLEAR } else { Load::LOAD })
            .store_op(if self.store { Store::STORE } else { Store::DONT_CARE })
            .resolve_mode(self.resolve_to.map_or(Resolve::NONE, |_| resolve))
            .resolve_image_view(self.resolve_to.unwrap_or_default())
            .resolve_image_layout(self.image.layout())
    }
}

fn rectangle([width, height]: [u32; 2]) -> vk::Rect2D {
    vk::Extent2D { width, height }.into()
}

impl Commands<'_> {
    /// Draws to the top left `size` of the attachments, to one layer or with `stereo` to two.
    pub fn pass(
        &self,
        label: &CStr,
        size: [u32; 2],
        stereo: bool,
        color: Option<Attachment<'_>>,
        depth: Attachment<'_>,
        draw: impl FnOnce(),
    ) {
        let describe = |mut attachment: Attachment<'_>| {
            if let Some(value) = attachment.clear.take_if(|_| attachment.image.desc.size != size) {
                self.clear(attachment.image, attachment.view, value);
            }
            attachment.info()
        };
        let (color, depth) = (color.map(describe), describe(depth));
        self.draw_to(label, size, stereo, color, Some(depth), draw);
    }

    /// A stereo pass that writes every pixel of the top left `size`, so none need be loaded.
    pub fn overwrite(
        &self,
        label: &CStr,
        size: [u32; 2],
        color: Attachment<'_>,
        depth: Option<Attachment<'_>>,
        draw: impl FnOnce(),
    ) {
        let describe = |it: Attachment<'_>| it.info().load_op(vk::AttachmentLoadOp::DONT_CARE);
        self.draw_to(label, size, true, Some(describe(color)), depth.map(describe), draw);
    }

    /// A pass with no depth, to the top left `size` of one layer or with `stereo` of two.
    pub fn color_pass(
        &self,
        label: &CStr,
        size: [u32; 2],
        stereo: bool,
        color: Attachment<'_>,
        draw: impl FnOnce(),
    ) {
        self.draw_to(label, size, stereo, Some(color.info()), None, draw);
    }

    /// Declares that the next pass's fragment shaders write to this.
    pub fn declare_write(&self, slice: BufferSlice) {
        self.hazards.borrow_mut().next.write(slice);
    }

    /// Has `draw` fill what it needs of each level but the top, sampling the one above. `views` are of
    /// all the levels. The stereo image goes from a colour target to [`ResourceState::SAMPLED`].
    pub fn draw_mipmaps(
        &self,
        image: &Image,
        views: impl Iterator<Item = vk::ImageView>,
        draw: impl Fn(u32),
    ) {
        for (level, view) in (0..).zip(views) {
            if level > 0 {
                let color = Attachment { view, ..Attachment::stored(image, None) }.info();
                let color = color.load_op(vk::AttachmentLoadOp::DONT_CARE);
                let size = image.desc.level_size(level);
                self.draw_to(c"mip level", size, true, Some(color), None, || draw(level));
            }
            let range = image.desc.range().base_mip_level(level).level_count(1);
            self.transition_part(image, range, ResourceState::COLOR_TARGET, ResourceState::SAMPLED);
        }
        image.last_use.set(ResourceState::SAMPLED);
    }

    fn draw_to(
        &self,
        label: &CStr,
        size: [u32; 2],
        stereo: bool,
        color: Option<vk::RenderingAttachmentInfo<'_>>,
        depth: Option<vk::RenderingAttachmentInfo<'_>>,
        draw: impl FnOnce(),
    ) {
        let viewport =
            vk::Viewport::default().width(size[0] as f32).height(size[1] as f32).max_depth(1.0);
        let info = vk::RenderingInfo::default()
            .render_area(rectangle(size))
            .layer_count(1)
            .view_mask(if stereo { 0b11 } else { 0 })
            .color_attachments(color.as_slice());
        let info = depth.as_ref().map_or(info, |depth| info.depth_attachment(depth));
        // No barrier can go inside a pass, so it waits for every buffer beforehand.
        self.declare(ResourceState::DRAW, |access| access.read_everything());
        self.rendering(label, &info, || {
            // SAFETY: the buffer is recording.
            unsafe {
                self.device().cmd_set_viewport(self.raw, 0, &[viewport]);
                self.device().cmd_set_scissor(self.raw, 0, &[rectangle(size)]);
            }
            draw();
        });
    }

    /// Inside a pass of one layer: draws nowhere but in this rectangle, and may first clear its depth.
    pub fn restrict(&self, [x, y]: [u32; 2], size: [u32; 2], clear_depth: Option<f32>) {
        let rect = rectangle(size).offset(vk::Offset2D { x: x as i32, y: y as i32 });
        let clear = clear_depth.map(|depth| {
            let depth_stencil = vk::ClearDepthStencilValue { depth, stencil: 0 };
            vk::ClearAttachment::default()
                .aspect_mask(vk::ImageAspectFlags::DEPTH)
                .clear_value(vk::ClearValue { depth_stencil })
        });
        // SAFETY: the buffer is recording, in a pass whose area holds the rectangle.
        unsafe {
            if let Some(attachment) = clear {
                let area = vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 };
                self.device().cmd_clear_attachments(self.raw, &[attachment], &[area]);
            }
            self.device().cmd_set_scissor(self.raw, 0, &[rect]);
        }
    }

    /// Clears every pixel and layer of an image that is in attachment layout, through a `view` of its
    /// top level. Only that can be a fast
    /// clear, which writes the compression metadata and no pixels.
    pub fn clear(&self, image: &Image, view: vk::ImageView, value: [f32; 4]) {
        let attachment = [Attachment { view, ..Attachment::stored(image, Some(value)) }.info()];
        let info = vk::RenderingInfo::default()
            .render_area(rectangle(image.desc.size))
            .layer_count(image.desc.layers());
        let info = if image.desc.is_depth() {
            info.depth_attachment(&attachment[0])
        } else {
            info.color_attachments(&attachment)
        };
        self.rendering(c"clear", &info, || {});
        self.transition(image, image.last_use.get());
    }

    fn rendering(&self, label: &CStr, info: &vk::RenderingInfo<'_>, draw: impl FnOnce()) {
        // SAFETY: the buffer is recording, outside a pass, and `info` borrows all it points to.
        unsafe {
            if let Some(utils) = &self.gpu.debug_utils {
                let label = vk::DebugUtilsLabelEXT::default().label_name(label);
                utils.cmd_begin_debug_utils_label(self.raw, &label);
            }
            self.device().cmd_begin_rendering(self.raw, info);
        }
        draw();
        // SAFETY: these end what was begun above.
        unsafe {
            self.device().cmd_end_rendering(self.raw);
            if let Some(utils) = &self.gpu.debug_utils {
                utils.cmd_end_debug_utils_label(self.raw);
            }
        }
    }
}
