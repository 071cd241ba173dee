//! The transmission buffer is each eye's linear, mipmapped image of all but the transmissive
//! surfaces, for those to refract.
//!
//! Only what is sampled is drawn. The transmissive surfaces are first drawn against the depth prepass,
//! and mark the tiles that they will sample. Culling, shading and mipmaps keep to those tiles.
//!
//! With baked light, the glass behind the nearest glass tints the buffer too: one layer of depth peeling.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::gpu::{
    Attachment, Blend, Buffer, Commands, Gpu, GpuError, GraphicsDesc, Image, ImageDesc, Memory,
    Owned, Pipeline, PipelineFactory, ResourceState, TextureSlot,
};
use crate::mipmap;
use crate::render::RenderOptions;
use crate::render::interface::constants::TRANSMISSION_TILES;
use crate::render::interface::{FrameUniforms, TilesPush, TransmissionTiles, shaders};
use crate::render::material::{DEPTH_FORMAT, FAR_DEPTH, NEAR_DEPTH, Pass, TRANSMISSION_FORMAT};
use crate::render::resources::{Sampling, Textures};
use crate::render::visibility::GpuCulling;

/// Its longer side is at most this, which bounds what a pane of glass can cost.
const MAX_SIDE: u32 = 2048;

pub struct TilePipelines {
    /// Clears the depth of the marked tiles. Elsewhere it stays at the near plane, and hides all.
    clear_depth: Pipeline,
    downsample: Pipeline,
}

impl TilePipelines {
    pub fn new(factory: &PipelineFactory, options: &RenderOptions) -> Result<Self, GpuError> {
        let common = || Pass::Transmission.pipeline_desc(options, shaders::TILES_VERT);
        let clear_depth =
            GraphicsDesc { blend: Blend::NoColor, depth_test: vk::CompareOp::ALWAYS, ..common() };
        let downsample = GraphicsDesc {
            fragment: Some(shaders::DOWNSAMPLE_FRAG),
            depth: vk::Format::UNDEFINED,
            ..common()
        };
        Ok(Self {
            clear_depth: factory.graphics("transmission tiles", &clear_depth)?,
            downsample: factory.graphics("transmission mipmaps", &downsample)?,
        })
    }
}

/// It is made when a scene first has a transmissive surface, and drawn while one is in view.
pub struct TransmissionBuffer {
    pub culling: GpuCulling,
    color: Image,
    levels: Vec<(Owned<vk::ImageView>, TextureSlot)>,
    depth: Image,
    nearest_glass: Option<(Image, TextureSlot)>,
    slot: TextureSlot,
    tiles: Buffer,
    /// Of the view, at its largest.
    eye_size: [u32; 2],
}

impl TransmissionBuffer {
    pub fn new(
        gpu: &Arc<Gpu>,
        textures: &mut Textures,
        options: &RenderOptions,
        eye: [u32; 2],
    ) -> Result<Self, GpuError> {
        let longer = eye[0].max(eye[1]).max(MAX_SIDE);
        let size = eye.map(|side| (side * MAX_SIDE).div_ceil(longer));
        let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED;
        let desc = ImageDesc {
            levels: mipmap::count(size),
            ..ImageDesc::stereo(size, TRANSMISSION_FORMAT, usage)
        };
        let color = Image::new(gpu, "transmission buffer", desc)?;
        let levels = (0..desc.levels).map(|level| {
            let view = color.target_view(&format!("transmission level {level}"), level, 0..2)?;
            let slot = textures.bind(view.handle(), Sampling::Trilinear)?;
            Ok((view, slot))
        });
        let levels = levels.collect::<Result<_, GpuError>>()?;
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT;
        let (depth, tile_bytes) =
            (ImageDesc::stereo(size, DEPTH_FORMAT, usage), size_of::<TransmissionTiles>() as u64);
        let nearest_glass = options.baked_light.then(|| {
            let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED;
            let image = Image::new(gpu, "nearest glass", ImageDesc { usage, ..depth })?;
            textures.bind(image.view(), Sampling::Nearest).map(|slot| (image, slot))
        });
        let nearest_glass = nearest_glass.transpose()?;
        Ok(Self {
            nearest_glass,
            culling: GpuCulling::default(),
            levels,
            depth: Image::new(gpu, "transmission depth", depth)?,
            slot: textures.bind(color.view(), Sampling::Trilinear)?,
            tiles: Buffer::new(gpu, "transmission tiles", tile_bytes, Memory::Device)?,
            color,
            eye_size: eye,
        })
    }

    /// It does not if it was made before the light was set to be baked.
    pub fn suits(&self, options: &RenderOptions) -> bool {
        self.nearest_glass.is_some() || !options.baked_light
    }

    /// Whether a shader may sample it.
    pub fn is_initialized(&self) -> bool {
        self.color.layout() == ResourceState::SAMPLED.layout
    }

    /// It shrinks with the view's target, under dynamic resolution.
    fn drawn_size(&self, target: [u32; 2]) -> [u32; 2] {
        [0, 1].map(|axis| (self.color.desc.size[axis] * target[axis]).div_ceil(self.eye_size[axis]))
    }

    pub fn write_uniforms(&self, uniforms: &mut FrameUniforms) {
        let [drawn, whole] =
            [self.drawn_size(uniforms.size), self.color.desc.size].map(UVec2::from);
        uniforms.transmission_scale = drawn.as_vec2() / whole.as_vec2();
        uniforms.transmission_buffer = self.slot.index;
        uniforms.nearest_glass = self.nearest_glass.as_ref().map_or(0, |(_, slot)| slot.index);
        uniforms.transmission_tiles = self.tiles.whole().address_for_draws();
    }

    /// `depth` is the view's own. With `keep_prepass`, what is hidden there marks nothing.
    pub fn mark_tiles(
        &self,
        commands: &Commands<'_>,
        depth: &Image,
        size: [u32; 2],
        keep_prepass: bool,
        draw_transmissive: impl FnOnce(),
    ) {
        // The shader asks for its size.
        if !self.is_initialized() {
            commands.discard(&self.color, ResourceState::SAMPLED);
        }
        commands.zero(self.tiles.whole());
        commands.transition(depth, ResourceState::DEPTH_TARGET);
        let depth = Attachment::stored(depth, (!keep_prepass).then_some([FAR_DEPTH; 4]));
        commands.declare_write(self.tiles.whole());
        commands.pass(c"transmission tiles", size, true, None, depth, draw_transmissive);
    }

    pub fn find_nearest_glass(&self, commands: &Commands<'_>, size: [u32; 2], draw: impl FnOnce()) {
        let Some((image, _)) = &self.nearest_glass else { return };
        commands.discard(image, ResourceState::DEPTH_TARGET);
        let depth = Attachment::stored(image, Some([FAR_DEPTH; 4]));
        commands.pass(c"nearest glass", self.drawn_size(size), true, None, depth, draw);
        commands.transition(image, ResourceState::SAMPLED);
    }

    /// After [`Self::mark_tiles`], for a target of this size.
    pub fn record(
        &self,
        commands: &Commands<'_>,
        pipelines: &TilePipelines,
        size: [u32; 2],
        clear_color: [f32; 4],
        draw: impl FnOnce(),
    ) {
        commands.discard(&self.color, ResourceState::COLOR_TARGET);
        commands.discard(&self.depth, ResourceState::DEPTH_TARGET);
        let color = Attachment {
            view: self.levels[0].0.handle(),
            ..Attachment::stored(&self.color, Some(clear_color))
        };
        let depth =
            Attachment { store: false, ..Attachment::stored(&self.depth, Some([NEAR_DEPTH; 4])) };
        commands.pass(c"transmission", self.drawn_size(size), true, Some(color), depth, || {
            let push = TilesPush { tiles_per_quad: 2, level: 0, source: 0 };
            draw_tiles(commands, &pipelines.clear_depth, push);
            draw();
        });
        let views = self.levels.iter().map(|(view, _)| view.handle());
        commands.draw_mipmaps(&self.color, views, |level| {
            let source = self.levels[level as usize - 1].1.index;
            draw_tiles(
                commands,
                &pipelines.downsample,
                TilesPush { tiles_per_quad: 8, level, source },
            );
        });
    }
}

fn draw_tiles(commands: &Commands<'_>, pipeline: &Pipeline, push: TilesPush) {
    commands.bind(pipeline);
    commands.set_faces(false, false, 0.0);
    commands.push(pipeline, &push);
    commands.draw(6 * TRANSMISSION_TILES * TRANSMISSION_TILES / push.tiles_per_quad);
}
