//! The passes of a frame, in order: shadows, occluders, the opaque picture, and the eyes. Only the
//! last is always there.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::Vec3;

use super::Options;
use super::blended::{Blended, Sight};
use super::cache::SceneCache;
use super::culling::{Culling, Viewer};
use super::mask::Mask;
use super::occlusion::Occlusion;
use super::opaque_picture::OpaquePicture;
use super::pipelines::DEPTH_FORMAT;
use super::shadows::Shadows;
use super::sky::Sky;
use super::textures::Textures;
use super::variant::Pass;
use crate::gpu::{
    Attachment, Commands, Gpu, GpuError, Image, ImageDesc, PipelineFactory, ResourceState,
};
use crate::scene::Lighting;

/// Reversed depth: 1 at the near plane, and 0 at infinity.
const NEAREST: f32 = 1.0;
const FARTHEST: f32 = 0.0;

/// Where a frame goes: images with one sample, and a layer for each eye.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub color: &'a Image,
    /// In `D32_SFLOAT`, if the depth is wanted.
    pub depth: Option<&'a Image>,
    /// How much of the images is drawn to, from their top left corner.
    pub size: [u32; 2],
}

/// What is behind the scene.
#[derive(Clone, Copy)]
pub enum Behind {
    Sky,
    /// Linear, as it is to be displayed.
    Color(Vec3),
    /// The real room, which the runtime puts where the picture is transparent.
    Room,
}

pub struct Passes {
    gpu: Arc<Gpu>,
    pub shadows: Option<Shadows>,
    /// Made when a scene first needs it.
    opaque_picture: Option<OpaquePicture>,
    /// Resolved within the pass, and never stored.
    multisampled: Option<Image>,
    depth: Image,
    pub culling: Culling,
    pub occlusion: Option<Occlusion>,
    pub blended: Blended,
    pub mask: Mask,
}

impl Behind {
    pub fn of(lighting: &Lighting, sky: &Sky, options: &Options) -> Self {
        match lighting.background {
            _ if options.see_through => Self::Room,
            None if sky.lights_the_scene(lighting) => Self::Sky,
            color => Self::Color(color.unwrap_or(lighting.ambient * options.exposure)),
        }
    }

    pub fn clear_color(self) -> [f32; 4] {
        let color = if let Self::Color(color) = self { color } else { Vec3::ZERO };
        color.extend(if let Self::Room = self { 0.0 } else { 1.0 }).to_array()
    }
}

impl Passes {
    pub fn new(
        gpu: &Arc<Gpu>,
        factory: &PipelineFactory,
        options: &Options,
        textures: &mut Textures,
    ) -> Result<Self, GpuError> {
        let attachment = |label, format: vk::Format, usage| {
            let desc = ImageDesc {
                samples: options.samples,
                ..ImageDesc::stereo(options.size, format, usage)
            };
            Image::new(gpu, label, desc)
        };
        let multisampled = (options.samples > 1)
            .then(|| {
                attachment(
                    "multisampled colour",
                    options.format,
                    Usage::COLOR_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT,
                )
            })
            .transpose()?;
        let read = options.occlusion || options.samples == 1;
        let reading =
            if read { Usage::SAMPLED | Usage::TRANSFER_SRC } else { Usage::TRANSIENT_ATTACHMENT };
        let depth = attachment("depth", DEPTH_FORMAT, Usage::DEPTH_STENCIL_ATTACHMENT | reading)?;
        Ok(Self {
            gpu: Arc::clone(gpu),
            shadows: options.shadows.then(|| Shadows::new(gpu, textures)).transpose()?,
            opaque_picture: None,
            multisampled,
            culling: Culling::new(factory)?,
            occlusion: options
                .occlusion
                .then(|| Occlusion::new(gpu, factory, textures, &depth))
                .transpose()?,
            depth,
            blended: Blended::default(),
            mask: Mask::new(factory, options)?,
        })
    }

    /// Chooses what the eyes draw. True if that left the occluders in the depth buffer.
    pub fn cull(&self, commands: &Commands<'_>, cache: &SceneCache, size: [u32; 2]) -> bool {
        commands.discard(&self.depth, ResourceState::DEPTH_TARGET);
        let pyramid = self.occlusion.as_ref().filter(|occlusion| occlusion.pays).map(|occlusion| {
            self.culling.cull(commands, cache, Viewer::Occluders);
            let depth = Attachment {
                view: self.depth.view(),
                clear: Some([FARTHEST; 4]),
                keep: true,
                resolve_to: None,
            };
            let draw = || self.culling.draw(commands, cache, Pass::Occluders, 0);
            commands.pass(c"occluders", size, true, None, depth, draw);
            let pyramid = occlusion.build(commands, &self.depth, size);
            commands.transition(&self.depth, ResourceState::DEPTH_TARGET);
            pyramid
        });
        self.culling.cull(commands, cache, Viewer::Eyes { pyramid });
        pyramid.is_some()
    }

    /// Draws it if anything in sight looks through it. Gives its index among the textures.
    pub fn draw_opaque_picture(
        &mut self,
        commands: &Commands<'_>,
        cache: &mut SceneCache,
        sight: &Sight,
        behind: Behind,
    ) -> Result<u32, GpuError> {
        let picture = match self.opaque_picture.take() {
            Some(picture) => picture,
            None => OpaquePicture::new(&self.gpu, &mut cache.textures, self.depth.desc.size)?,
        };
        if !picture.is_drawn() || sight.sees_transmission(cache) {
            picture.draw(commands, behind.clear_color(), || {
                self.draw_scene(commands, cache, Pass::OpaquePicture, behind)
            });
        }
        Ok(self.opaque_picture.insert(picture).index)
    }

    /// The one forward, multiview pass. The target's images are left as attachments or as copies.
    pub fn draw_eyes(
        &self,
        commands: &Commands<'_>,
        cache: &SceneCache,
        target: Target<'_>,
        behind: Behind,
        has_occluders: bool,
        guests: impl FnOnce(),
    ) {
        let clear = Some(behind.clear_color());
        let mut color =
            Attachment { view: target.color.view(), clear, keep: true, resolve_to: None };
        let clear = (!has_occluders).then_some([FARTHEST; 4]);
        let mut depth = Attachment {
            view: self.depth.view(),
            clear,
            keep: target.depth.is_some(),
            resolve_to: None,
        };
        commands.transition(target.color, ResourceState::COLOR_TARGET);
        if let Some(multisampled) = &self.multisampled {
            commands.discard(multisampled, ResourceState::COLOR_TARGET);
            target.depth.inspect(|image| commands.transition(image, ResourceState::DEPTH_TARGET));
            color = Attachment {
                view: multisampled.view(),
                keep: false,
                resolve_to: Some(color.view),
                ..color
            };
            depth = Attachment { keep: false, resolve_to: target.depth.map(Image::view), ..depth };
        }
        commands.pass(c"eyes", target.size, true, Some(color), depth, || {
            self.mask.draw(commands, NEAREST);
            self.draw_solid(commands, cache, Pass::Eyes, behind);
            guests();
            self.blended.draw(commands, cache, Pass::Eyes);
            if target.depth.is_some() {
                // A compositor would take the mask for something against the viewer's eye.
                self.mask.draw(commands, FARTHEST);
            }
        });
        if let (Some(wanted), None) = (target.depth, &self.multisampled) {
            commands.copy_image(&self.depth, wanted, target.size);
        }
    }

    pub fn draw_scene(
        &self,
        commands: &Commands<'_>,
        cache: &SceneCache,
        pass: Pass,
        behind: Behind,
    ) {
        self.draw_solid(commands, cache, pass, behind);
        self.blended.draw(commands, cache, pass);
    }

    fn draw_solid(&self, commands: &Commands<'_>, cache: &SceneCache, pass: Pass, behind: Behind) {
        self.culling.draw(commands, cache, pass, 0);
        if let Behind::Sky = behind {
            cache.sky.draw(commands, pass);
        }
    }
}
