//! The forward pass: one multiview pass for both eyes, which resolves MSAA into the target.

use std::sync::Arc;

use ash::vk::ImageUsageFlags as Usage;

use crate::gpu::{Attachment, Commands, Gpu, GpuError, Image, ImageDesc, ResourceState};
use crate::render::RenderOptions;
use crate::render::material::{DEPTH_FORMAT, FAR_DEPTH};

/// Where a view is drawn to: images with one sample, and a layer for each eye.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub color: &'a Image,
    /// In `D32_SFLOAT`, if the depth is wanted.
    pub depth: Option<&'a Image>,
    /// How much of the images is drawn to, from their top left corner.
    pub size: [u32; 2],
}

pub struct ForwardPass {
    /// Resolved within the pass, and never stored.
    multisampled: Option<Image>,
    pub depth: Image,
}

impl ForwardPass {
    pub fn new(gpu: &Arc<Gpu>, options: &RenderOptions, size: [u32; 2]) -> Result<Self, GpuError> {
        let samples = options.samples;
        let attachment = |label, format, usage| {
            Image::new(gpu, label, ImageDesc { samples, ..ImageDesc::stereo(size, format, usage) })
        };
        let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT;
        let multisampled =
            (samples > 1).then(|| attachment("multisampled colour", options.format, usage));
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC;
        Ok(Self {
            multisampled: multisampled.transpose()?,
            depth: attachment("depth", DEPTH_FORMAT, usage)?,
        })
    }

    /// With `keep_prepass` it starts from the depth that is there.
    pub fn record(
        &self,
        commands: &Commands<'_>,
        target: Target<'_>,
        clear_color: [f32; 4],
        keep_prepass: bool,
        draw: impl FnOnce(),
    ) {
        let mut color = Attachment::stored(target.color, Some(clear_color));
        let mut depth = Attachment::stored(&self.depth, (!keep_prepass).then_some([FAR_DEPTH; 4]));
        depth.store = target.depth.is_some();
        if keep_prepass {
            commands.transition(&self.depth, ResourceState::DEPTH_TARGET);
        } else {
            commands.discard(&self.depth, ResourceState::DEPTH_TARGET);
        }
        commands.transition(target.color, ResourceState::COLOR_TARGET);
        if let Some(multisampled) = &self.multisampled {
            commands.discard(multisampled, ResourceState::COLOR_TARGET);
            target.depth.inspect(|image| commands.transition(image, ResourceState::DEPTH_TARGET));
            color = Attachment {
                store: false,
                resolve_to: Some(color.view),
                ..Attachment::stored(multisampled, color.clear)
            };
            depth = Attachment { store: false, resolve_to: target.depth.map(Image::view), ..depth };
        }
        commands.pass(c"forward", target.size, true, Some(color), depth, draw);
        if let (Some(wanted), None) = (target.depth, &self.multisampled) {
            commands.copy_image(&self.depth, wanted, target.size);
        }
    }
}
