use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::gpu::{
    Attachment, Commands, Gpu, GpuError, Image, ImageDesc, Owned, ResourceState, TextureSlot,
};
use crate::mipmap;
use crate::render::material::{DEPTH_FORMAT, FAR_DEPTH, TRANSMISSION_FORMAT};
use crate::render::resources::{Sampling, Textures};

/// Its longer side is at most this, which bounds what a pane of glass can cost.
const MAX_SIDE: u32 = 2048;

/// Each eye's linear, mipmapped image of all but the transmissive surfaces, for those to refract.
/// It is made when a scene first has one, and drawn while one is in view.
pub struct TransmissionBuffer {
    color: Image,
    top_level: Owned<vk::ImageView>,
    depth: Image,
    pub slot: TextureSlot,
}

impl TransmissionBuffer {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures, eye: [u32; 2]) -> Result<Self, GpuError> {
        let longer = eye[0].max(eye[1]).max(MAX_SIDE);
        let size = eye.map(|side| (side * MAX_SIDE).div_ceil(longer));
        let usage =
            Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let desc = ImageDesc {
            levels: mipmap::count(size),
            ..ImageDesc::stereo(size, TRANSMISSION_FORMAT, usage)
        };
        let color = Image::new(gpu, "transmission buffer", desc)?;
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT;
        Ok(Self {
            top_level: color.target_view("transmission buffer, top level", 0..2)?,
            depth: Image::new(
                gpu,
                "transmission depth",
                ImageDesc::stereo(size, DEPTH_FORMAT, usage),
            )?,
            slot: textures.bind(&color, Sampling::Trilinear)?,
            color,
        })
    }

    /// Whether a shader may sample it.
    pub fn is_initialized(&self) -> bool {
        self.color.layout() == ResourceState::SAMPLED.layout
    }

    pub fn record(&self, commands: &Commands<'_>, clear_color: [f32; 4], draw: impl FnOnce()) {
        commands.discard(&self.color, ResourceState::COLOR_TARGET);
        commands.discard(&self.depth, ResourceState::DEPTH_TARGET);
        let color = Attachment {
            view: self.top_level.handle(),
            ..Attachment::stored(&self.color, Some(clear_color))
        };
        let depth =
            Attachment { store: false, ..Attachment::stored(&self.depth, Some([FAR_DEPTH; 4])) };
        commands.pass(c"transmission", self.color.desc.size, true, Some(color), depth, draw);
        commands.make_mipmaps(&self.color, 1);
    }
}
