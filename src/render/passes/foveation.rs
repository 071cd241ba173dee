//! Masks the part of each foveated view that the other shows, and composites the two.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use super::Target;
use crate::gpu::{
    Attachment, Blend, Commands, Gpu, GpuError, GraphicsDesc, Image, ImageDesc, Pipeline,
    PipelineFactory, ResourceState, TextureSlot,
};
use crate::render::RenderOptions;
use crate::render::interface::constants::{FOVEA_SIDES, NONE};
use crate::render::interface::{CompositePush, shaders};
use crate::render::material::{DEPTH_FORMAT, Pass};
use crate::render::resources::{Sampling, Textures};

pub struct FoveaPipelines {
    /// For the forward pass, and for one that has only depth.
    masks: [Pipeline; 2],
    /// Without depth, and with it.
    composites: [Pipeline; 2],
}

/// What one of the two views is drawn to.
pub struct CompositeSource {
    color: (Image, TextureSlot),
    depth: Option<(Image, TextureSlot)>,
}

impl CompositeSource {
    pub fn new(
        gpu: &Arc<Gpu>,
        textures: &mut Textures,
        options: &RenderOptions,
        size: [u32; 2],
        has_depth: bool,
    ) -> Result<Self, GpuError> {
        let mut image = |label, format, usage, sampling| {
            let image =
                Image::new(gpu, label, ImageDesc::stereo(size, format, usage | Usage::SAMPLED))?;
            textures.bind(image.view(), sampling).map(|slot| (image, slot))
        };
        let color =
            image("foveated colour", options.format, Usage::COLOR_ATTACHMENT, Sampling::Trilinear)?;
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_DST;
        let depth =
            has_depth.then(|| image("foveated depth", DEPTH_FORMAT, usage, Sampling::Nearest));
        Ok(Self { color, depth: depth.transpose()? })
    }

    pub fn has_depth(&self) -> bool {
        self.depth.is_some()
    }

    pub fn target(&self, size: [u32; 2], with_depth: bool) -> Target<'_> {
        let depth = self.depth.as_ref().filter(|_| with_depth).map(|(image, _)| image);
        Target { color: &self.color.0, depth, size }
    }

    /// Where shaders find its colour and its depth.
    fn for_sampling(&self, commands: &Commands<'_>, with_depth: bool) -> [u32; 2] {
        [Some(&self.color), self.depth.as_ref().filter(|_| with_depth)].map(|image| {
            image.map_or(NONE, |(image, slot)| {
                commands.transition(image, ResourceState::SAMPLED);
                slot.index
            })
        })
    }
}

impl FoveaPipelines {
    pub fn new(factory: &PipelineFactory, options: &RenderOptions) -> Result<Self, GpuError> {
        let common = |pass: Pass, vertex| GraphicsDesc {
            depth_test: vk::CompareOp::ALWAYS,
            ..pass.pipeline_desc(options, vertex)
        };
        let mask = |pass| {
            let desc =
                GraphicsDesc { blend: Blend::NoColor, ..common(pass, shaders::FOVEA_MASK_VERT) };
            factory.graphics("fovea mask", &desc)
        };
        let composite = |fragment, depth| {
            let sky = common(Pass::Forward, shaders::SKY_VERT);
            factory.graphics(
                "composite",
                &GraphicsDesc { fragment: Some(fragment), depth, samples: 1, ..sky },
            )
        };
        Ok(Self {
            masks: [mask(Pass::Forward)?, mask(Pass::DepthPrepass)?],
            composites: [
                composite(shaders::COMPOSITE_FRAG, vk::Format::UNDEFINED)?,
                composite(shaders::COMPOSITE_DEPTH_FRAG, DEPTH_FORMAT)?,
            ],
        })
    }

    pub fn draw_mask(&self, commands: &Commands<'_>, pass: Pass) {
        commands.bind(&self.masks[usize::from(pass != Pass::Forward)]);
        commands.set_faces(false, false, 0.0);
        commands.draw(6 * FOVEA_SIDES);
    }

    /// With the periphery's uniforms bound. `drawn` is how much of its images it was drawn to.
    pub fn composite(
        &self,
        commands: &Commands<'_>,
        [periphery, inset]: [&CompositeSource; 2],
        drawn: [u32; 2],
        target: Target<'_>,
    ) {
        let with_depth = target.depth.is_some();
        let push = CompositePush {
            periphery: periphery.for_sampling(commands, with_depth),
            inset: inset.for_sampling(commands, with_depth),
            periphery_scale: UVec2::from(drawn).as_vec2() / UVec2::from(target.size).as_vec2(),
            texel: UVec2::from(periphery.color.0.desc.size).as_vec2().recip(),
        };
        commands.transition(target.color, ResourceState::COLOR_TARGET);
        let depth = target.depth.map(|image| {
            commands.transition(image, ResourceState::DEPTH_TARGET);
            Attachment::stored(image, None)
        });
        commands.overwrite(
            c"composite",
            target.size,
            Attachment::stored(target.color, None),
            depth,
            || {
                let pipeline = &self.composites[usize::from(with_depth)];
                commands.bind(pipeline);
                commands.set_faces(false, false, 0.0);
                commands.push(pipeline, &push);
                commands.draw(3);
            },
        );
    }
}
