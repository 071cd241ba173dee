//! A second drawing of a frame, from a free camera, of what culling keeps for the eyes.
//!
//! It uses the eyes' own two-view pipelines: the two layers are the halves of one picture. Lights,
//! shadows and what glass shows through it stay those made for the eyes.

use ash::vk::ImageUsageFlags as Usage;

use super::{RenderError, Renderer};
use crate::camera::{Fov, View};
use crate::gpu::{
    Attachment, FRAMES_IN_FLIGHT, GpuError, Image, ImageDesc, Readback, ResourceState,
};
use crate::render::blended::Sight;
use crate::render::objects::split;
use crate::render::pipelines::DEPTH_FORMAT;
use crate::render::variant::Pass;

/// In sRGB, from the full mesh to the coarsest.
pub const LEVEL_COLORS: [[u8; 3]; 8] = [
    [240, 240, 240],
    [60, 200, 80],
    [240, 220, 50],
    [250, 140, 30],
    [230, 40, 40],
    [220, 60, 220],
    [70, 90, 250],
    [40, 210, 220],
];

/// Views are in world space.
pub struct Outside {
    pub camera: View,
    /// Of half of its picture.
    pub size: [u32; 2],
    pub culled_for: [View; 2],
    pub color_levels: bool,
}

pub struct OutsideImages {
    color: Image,
    multisampled: Option<Image>,
    depth: Image,
}

impl Renderer {
    /// After [`Renderer::record`], whose target it leaves alone.
    pub fn record_outside(
        &mut self,
        outside: &Outside,
        readback: &mut Readback,
    ) -> Result<(), RenderError> {
        let Outside { camera, size, culled_for, color_levels } = *outside;
        let kept = self.outside.take().filter(|images| images.color.desc.size == size);
        let images = kept.map_or_else(|| self.outside_images(size), Ok)?;
        let Self { options, cache, passes, frames, .. } = self;
        let [culling_set, drawing_set] = [1, 2].map(|set| frames.slot() + set * FRAMES_IN_FLIGHT);
        let (commands, staging) = frames.recording();

        let (mut culling, mut drawing) = (self.uniforms, self.uniforms);
        let between_eyes = culled_for[0].pose.position.midpoint(culled_for[1].pose.position);
        (culling.origin_high, culling.origin_low) = split(between_eyes);
        culling.look_from(&culled_for, between_eyes, options.near)?;
        let [left, right, up, down] = camera.fov.tangents();
        let half =
            |from, to| Fov::from_tangents(from, to, up, down).map(|fov| View { fov, ..camera });
        drawing.size = size;
        drawing.look_from(&[half(left, 0.0)?, half(0.0, right)?], self.origin, options.near)?;
        cache.textures.descriptors.write_uniforms(culling_set, &culling);
        cache.textures.descriptors.write_uniforms(drawing_set, &drawing);

        let sight = Sight::new(camera.pose.position, &culled_for, options)?;
        passes.blended.sort(&sight, cache, staging)?;
        commands.bind_descriptors(&cache.textures.descriptors, culling_set);
        passes.cull(&commands, cache, culling.size);

        commands.bind_descriptors(&cache.textures.descriptors, drawing_set);
        commands.discard(&images.color, ResourceState::COLOR_TARGET);
        commands.discard(&images.depth, ResourceState::DEPTH_TARGET);
        let clear =
            Some(if color_levels { [0.01, 0.01, 0.015, 1.0] } else { self.behind.clear_color() });
        let mut color =
            Attachment { view: images.color.view(), clear, keep: true, resolve_to: None };
        if let Some(multisampled) = &images.multisampled {
            commands.discard(multisampled, ResourceState::COLOR_TARGET);
            color = Attachment {
                view: multisampled.view(),
                clear,
                keep: false,
                resolve_to: Some(color.view),
            };
        }
        let depth =
            Attachment { view: images.depth.view(), clear: Some([0.0; 4]), ..Default::default() };
        commands.pass(c"outside", size, true, Some(color), depth, || {
            if color_levels {
                let colors = LEVEL_COLORS.map(|[red, green, blue]| [red, green, blue, 255]);
                passes.culling.draw_levels(&commands, cache, &colors);
                passes.blended.draw(&commands, cache, Pass::Eyes);
            } else {
                passes.draw_scene(&commands, cache, Pass::Eyes, self.behind);
            }
        });
        readback.record(&commands, &images.color, 0, size);
        self.outside = Some(images);
        Ok(())
    }

    /// Gives back the memory of the outside view.
    pub fn forget_outside(&mut self) {
        self.outside = None;
    }

    fn outside_images(&self, size: [u32; 2]) -> Result<OutsideImages, GpuError> {
        let image = |format, samples, usage| {
            let desc = ImageDesc { samples, ..ImageDesc::stereo(size, format, usage) };
            Image::new(&self.gpu, "outside view", desc)
        };
        let (format, samples) = (self.options.format, self.options.samples);
        let transient = |format, usage| image(format, samples, usage | Usage::TRANSIENT_ATTACHMENT);
        Ok(OutsideImages {
            color: image(format, 1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?,
            multisampled: (samples > 1)
                .then(|| transient(format, Usage::COLOR_ATTACHMENT))
                .transpose()?,
            depth: transient(DEPTH_FORMAT, Usage::DEPTH_STENCIL_ATTACHMENT)?,
        })
    }
}
