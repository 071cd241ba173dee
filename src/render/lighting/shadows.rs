//! The sun's cascaded shadow maps. They are drawn once for all views, and kept until the head leaves
//! its cell. Where a caster changes, only the rectangle that it covers is drawn again.
//!
//! Once something moves in a cascade, the still casters are kept in a copy of their own. The
//! rectangle is then restored from that copy, and only the moving casters are drawn.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{DVec3, Vec4};

use super::cascades::*;
use crate::camera::{CameraError, Convention, DepthRange, Extents, Pose, Projection};
use crate::gpu::{
    Attachment, Buffer, Commands, FRAMES_IN_FLIGHT, Gpu, GpuError, Image, ImageDesc, ImageKind,
    Memory, Owned, ResourceState, TextureSlot, UniformBuffer,
};
use crate::render::RenderOptions;
use crate::render::interface::{CullStats, FrameUniforms};
use crate::render::material::{Pass, SHADOW_FORMAT};
use crate::render::resources::{GpuScene, Sampling, Textures};
use crate::render::visibility::{Casters, CullFor, CullPipelines, GpuCulling, frustum_planes};

const FARTHEST: f32 = 1.0;
const STATS_BYTES: u64 = size_of::<CullStats>() as u64;

pub struct ShadowMaps {
    maps: DepthLayers,
    /// Made when a caster first moves in a cascade.
    still: Option<DepthLayers>,
    slot: TextureSlot,
    culling: GpuCulling,
    /// Where each cascade is in this frame, and where it was when it was last drawn.
    poses: [Option<Pose>; CASCADES],
    drawn_from: [Option<Pose>; CASCADES],
    /// Whether `still` is up to date for each.
    has_still_copy: [bool; CASCADES],
    /// These have one for each frame in flight.
    uniforms: Vec<UniformBuffer<FrameUniforms>>,
    /// What culling counted for each pass, and how many passes there were.
    stats: Vec<(Buffer, u64)>,
}

/// A layer for each cascade.
struct DepthLayers {
    image: Image,
    views: Vec<Owned<vk::ImageView>>,
}

impl DepthLayers {
    fn new(gpu: &Arc<Gpu>, label: &str, usage: Usage) -> Result<Self, GpuError> {
        let usage = usage | Usage::DEPTH_STENCIL_ATTACHMENT;
        let kind = ImageKind::Layers(CASCADES as u32);
        let desc = ImageDesc { kind, ..ImageDesc::stereo([SIDE; 2], SHADOW_FORMAT, usage) };
        let image = Image::new(gpu, label, desc)?;
        let views =
            (0..desc.layers()).map(|i| image.target_view(&format!("{label} {i}"), 0, i..i + 1));
        Ok(Self { views: views.collect::<Result<_, _>>()?, image })
    }
}

/// What is out of date in one cascade.
struct Redraw {
    texels: Texels,
    /// Whether it goes by way of the still copy, and which part of that must be drawn first.
    uses_still_copy: bool,
    still_texels: Option<Texels>,
}

impl ShadowMaps {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures) -> Result<Self, GpuError> {
        let maps = DepthLayers::new(gpu, "shadow maps", Usage::SAMPLED | Usage::TRANSFER_DST)?;
        let stats = (0..FRAMES_IN_FLIGHT).map(|_| {
            let bytes = 2 * CASCADES as u64 * STATS_BYTES;
            Ok((Buffer::new(gpu, "shadow stats", bytes, Memory::Download)?, 0))
        });
        Ok(Self {
            slot: textures.bind(maps.image.view(), Sampling::ShadowCompare)?,
            maps,
            still: None,
            culling: GpuCulling::default(),
            poses: [None; CASCADES],
            drawn_from: [None; CASCADES],
            has_still_copy: [false; CASCADES],
            uniforms: textures.descriptors.uniform_buffers("shadow uniforms", FRAMES_IN_FLIGHT)?,
            stats: stats.collect::<Result<_, GpuError>>()?,
        })
    }

    pub fn invalidate(&mut self) {
        self.drawn_from = [None; CASCADES];
    }

    pub fn begin_frame(&mut self, slot: usize) {
        self.stats[slot].1 = 0;
    }

    /// Of a frame that has finished.
    pub fn casters_drawn(&self, slot: usize) -> u32 {
        let (readback, passes) = &self.stats[slot];
        let each = readback.bytes().chunks(STATS_BYTES as usize).take(*passes as usize);
        each.map(|bytes| bytemuck::pod_read_unaligned::<CullStats>(bytes).objects).sum()
    }

    /// Fits the cascades around the head, for the sun that the uniforms have.
    pub fn write_uniforms(
        &mut self,
        head: DVec3,
        uniforms: &mut FrameUniforms,
    ) -> Result<(), CameraError> {
        uniforms.shadow_maps = self.slot.index;
        uniforms.cascade_radius = Vec4::from_array(RADIUS.map(|radius| radius as f32));
        for cascade in 0..CASCADES {
            let (pose, half) =
                (cascade_pose(cascade, head, uniforms.sun_direction.into()), half_width(cascade));
            let (extents, depth) =
                (Extents::from_half_width(half, 1.0)?, DepthRange::forward(-half, half));
            let relative = Pose::new(pose.position - head, pose.orientation);
            let shadow_from_relative =
                Projection::orthographic(extents, depth, Convention::VULKAN)?.clip_from_view()
                    * relative.view_from_world()?;
            uniforms.shadow_from_relative[cascade] = shadow_from_relative.as_mat4();
            uniforms.cascade_texel_size[cascade] = texel_size(cascade) as f32;
            self.poses[cascade] = Some(pose);
        }
        Ok(())
    }

    fn plan(&mut self, scene: &GpuScene, cascade: usize) -> Option<Redraw> {
        let (casters, pose) = (&scene.objects.dirty_casters, self.poses[cascade]?);
        let has_moved = self.drawn_from[cascade].replace(pose) != Some(pose);
        let still =
            if has_moved { Some(WHOLE) } else { dirty_texels(&casters.still, cascade, pose) };
        let moving = dirty_texels(&casters.moving, cascade, pose);
        let had_copy = self.has_still_copy[cascade] && still != Some(WHOLE);
        let uses_still_copy = had_copy || moving.is_some();
        self.has_still_copy[cascade] = uses_still_copy;
        let still_texels = if had_copy {
            still
        } else if uses_still_copy {
            Some(WHOLE)
        } else {
            still
        };
        Some(Redraw { texels: union(still_texels.clone(), moving)?, uses_still_copy, still_texels })
    }

    /// Draws the cascades that are out of date, and says how many those were.
    pub fn draw(
        &mut self,
        commands: &Commands<'_>,
        pipelines: &CullPipelines,
        scene: &GpuScene,
        options: &RenderOptions,
        uniforms: &FrameUniforms,
    ) -> Result<u32, GpuError> {
        let plans: [_; CASCADES] = std::array::from_fn(|cascade| self.plan(scene, cascade));
        let plans = || (0..).zip(&plans).filter_map(|(index, plan)| Some((index, plan.as_ref()?)));
        if plans().next().is_none() {
            return Ok(0);
        }
        // The fifth plane is the far one. Casters nearer the sun are clamped, not clipped.
        let mut uniforms = *uniforms;
        for (index, plan) in plans() {
            let clip_from_relative = uniforms.shadow_from_relative[index as usize].as_dmat4();
            uniforms.planes[2 + index as usize] =
                frustum_planes(crop(&plan.texels) * clip_from_relative);
        }
        self.culling.reserve(commands.gpu, scene)?;
        self.uniforms[commands.slot].write(&uniforms);
        commands.bind_uniforms(&self.uniforms[commands.slot]);
        if self.still.is_none() && self.has_still_copy.contains(&true) {
            self.still =
                Some(DepthLayers::new(commands.gpu, "still shadows", Usage::TRANSFER_SRC)?);
        }

        let Self { maps, still, culling, stats, .. } = self;
        let (readback, passes) = &mut stats[commands.slot];
        let mut draw = |to: &DepthLayers, index: u32, texels: &Texels, casters, clear_depth| {
            let texel_size = texel_size(index as usize) as f32;
            let pass = CullFor::Cascade { index, texel_size, casters };
            culling.cull(commands, pipelines, scene, options, pass, None);
            commands.copy(culling.stats, readback.whole().part(*passes * STATS_BYTES, STATS_BYTES));
            *passes += 1;
            commands.transition(&to.image, ResourceState::DEPTH_TARGET);
            let view = to.views[index as usize].handle();
            let depth = Attachment { view, ..Attachment::stored(&to.image, None) };
            commands.pass(c"shadow cascade", [SIDE; 2], false, None, depth, || {
                let [corner, size] = corner_and_size(texels);
                commands.restrict(corner, size, clear_depth);
                culling.draw(commands, scene, Pass::Shadow, index);
            });
        };
        // Only all the layers together can be fast-cleared.
        let is_from_nothing =
            |(_, plan): &(_, &Redraw)| plan.texels == WHOLE && !plan.uses_still_copy;
        let clears_all = plans().filter(is_from_nothing).count() == CASCADES;
        if clears_all {
            commands.discard(&maps.image, ResourceState::DEPTH_TARGET);
            commands.clear(&maps.image, maps.image.view(), [FARTHEST; 4]);
        }
        for (index, Redraw { texels, uses_still_copy, still_texels }) in plans() {
            let Some(still) = still.as_ref().filter(|_| *uses_still_copy) else {
                draw(maps, index, texels, Casters::All, (!clears_all).then_some(FARTHEST));
                continue;
            };
            still_texels
                .iter()
                .for_each(|it| draw(still, index, it, Casters::Still, Some(FARTHEST)));
            let [corner, size] = corner_and_size(texels);
            commands.copy_rectangle(&still.image, &maps.image, index..index + 1, corner, size);
            draw(maps, index, texels, Casters::Moving, None);
        }
        commands.transition(&maps.image, ResourceState::SAMPLED);
        Ok(plans().count() as u32)
    }
}
