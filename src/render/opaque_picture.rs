use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::pipelines::{DEPTH_FORMAT, PICTURE_FORMAT};
use super::samplers::Sampling;
use super::textures::Textures;
use crate::gpu::{Attachment, Commands, Gpu, GpuError, Image, ImageDesc, Owned, ResourceState};
use crate::mipmap;

/// Its longer side is at most this, which bounds what a pane of glass can cost.
const LARGEST_SIDE: u32 = 2048;

/// Each eye's linear, mipmapped picture of all but the transmissive surfaces, for those to look
/// through. It is made when a scene first has one, and drawn while one is in view.
pub struct OpaquePicture {
    color: Image,
    top_level: Owned<vk::ImageView>,
    depth: Image,
    pub index: u32,
}

impl OpaquePicture {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures, eye: [u32; 2]) -> Result<Self, GpuError> {
        let longer = eye[0].max(eye[1]).max(LARGEST_SIDE);
        let size = eye.map(|side| (side * LARGEST_SIDE).div_ceil(longer));
        let usage =
            Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let desc = ImageDesc {
            levels: mipmap::count(size),
            ..ImageDesc::stereo(size, PICTURE_FORMAT, usage)
        };
        let color = Image::new(gpu, "opaque picture", desc)?;
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT;
        Ok(Self {
            top_level: color.target_view("opaque picture, top level", 0..2)?,
            depth: Image::new(
                gpu,
                "opaque picture's depth",
                ImageDesc::stereo(size, DEPTH_FORMAT, usage),
            )?,
            index: textures.index_of_own(&color, Sampling::Smooth)?,
            color,
        })
    }

    /// Whether a shader may read it.
    pub fn is_drawn(&self) -> bool {
        self.color.layout() == ResourceState::SAMPLED.layout
    }

    pub fn draw(&self, commands: &Commands<'_>, clear: [f32; 4], draw: impl FnOnce()) {
        commands.discard(&self.color, ResourceState::COLOR_TARGET);
        commands.discard(&self.depth, ResourceState::DEPTH_TARGET);
        let color = Attachment {
            view: self.top_level.handle(),
            clear: Some(clear),
            keep: true,
            resolve_to: None,
        };
        let depth =
            Attachment { view: self.depth.view(), clear: Some([0.0; 4]), ..Attachment::default() };
        commands.pass(c"opaque picture", self.color.desc.size, true, Some(color), depth, draw);
        commands.make_mipmaps(&self.color);
    }
}
