//! The sun's cascaded shadow maps. They are centred on the head, drawn once for all views, and
//! cached until they are invalidated or the head leaves a cell of a coarse grid.
//!
//! That grid is a whole number of texels and is fixed in the world, so a shadow's edge never crawls.

use std::sync::Arc;

use ash::vk;
use glam::{DQuat, DVec3, Vec4};

use crate::camera::{CameraError, Convention, DepthRange, Extents, Pose, Projection};
use crate::gpu::{
    Attachment, Commands, FRAMES_IN_FLIGHT, Gpu, GpuError, Image, ImageDesc, ImageKind, Owned,
    ResourceState, TextureSlot, UniformBuffer,
};
use crate::render::RenderOptions;
use crate::render::interface::{FrameUniforms, constants};
use crate::render::material::{Pass, SHADOW_FORMAT};
use crate::render::resources::{GpuScene, Sampling, Textures};
use crate::render::visibility::{CullFor, CullPipelines, GpuCulling, frustum_planes};

const CASCADES: usize = constants::CASCADES as usize;
/// Metres from the head that each cascade serves.
const RADIUS: [f64; CASCADES] = [3.0, 12.0, 48.0, 192.0];
const SIDE: u32 = 2048;
const TEXELS_PER_CELL: f64 = 256.0;

pub struct ShadowMaps {
    maps: Image,
    layers: Vec<Owned<vk::ImageView>>,
    slot: TextureSlot,
    culling: GpuCulling,
    uniforms: Vec<UniformBuffer<FrameUniforms>>,
    /// Where each cascade is in this frame, and where it was when it was last drawn.
    poses: [Option<Pose>; CASCADES],
    drawn_from: [Option<Pose>; CASCADES],
}

/// Wide enough for the radius with the head in a corner of its cell, and for the filter.
fn half_width(cascade: usize) -> f64 {
    RADIUS[cascade] / 0.85
}

fn texel_size(cascade: usize) -> f64 {
    2.0 * half_width(cascade) / f64::from(SIDE)
}

/// At the grid point nearest to the head, looking the way that the sunlight goes.
fn cascade_pose(cascade: usize, head: DVec3, to_sun: DVec3) -> Pose {
    let orientation = DQuat::from_rotation_arc(DVec3::Z, to_sun.normalize());
    let cell = texel_size(cascade) * TEXELS_PER_CELL;
    Pose::new(orientation * ((orientation.inverse() * head / cell).round() * cell), orientation)
}

impl ShadowMaps {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures) -> Result<Self, GpuError> {
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let kind = ImageKind::Layers(CASCADES as u32);
        let desc = ImageDesc { kind, ..ImageDesc::stereo([SIDE; 2], SHADOW_FORMAT, usage) };
        let maps = Image::new(gpu, "shadow maps", desc)?;
        let layers =
            (0..desc.layers()).map(|i| maps.target_view(&format!("cascade {i}"), i..i + 1));
        Ok(Self {
            layers: layers.collect::<Result<_, _>>()?,
            slot: textures.bind(&maps, Sampling::ShadowCompare)?,
            maps,
            culling: GpuCulling::default(),
            uniforms: textures.descriptors.uniform_buffers("shadow uniforms", FRAMES_IN_FLIGHT)?,
            poses: [None; CASCADES],
            drawn_from: [None; CASCADES],
        })
    }

    pub fn invalidate(&mut self) {
        self.drawn_from = [None; CASCADES];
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
            // The fifth plane is the far one. Casters nearer the sun are clamped, not clipped.
            uniforms.planes[2 + cascade] = frustum_planes(shadow_from_relative);
            uniforms.cascade_texel_size[cascade] = texel_size(cascade) as f32;
            self.poses[cascade] = Some(pose);
        }
        Ok(())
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
        if self.drawn_from == self.poses {
            return Ok(0);
        }
        self.culling.reserve(commands.gpu, &scene.draw_list)?;
        self.uniforms[commands.slot].write(uniforms);
        commands.bind_uniforms(&self.uniforms[commands.slot]);
        commands.transition(&self.maps, ResourceState::DEPTH_TARGET);
        let stale = (0..CASCADES).filter(|&i| self.drawn_from[i] != self.poses[i]);
        let count = stale.clone().count();
        // One layer cannot be fast-cleared. That is left for when the head leaves a cell, which is rare.
        let mut clear = Some([1.0; 4]);
        if let Some(farthest) = clear.take_if(|_| count == CASCADES) {
            commands.clear(&self.maps, farthest);
        }
        for cascade in stale {
            let (index, texel_size) = (cascade as u32, texel_size(cascade) as f32);
            self.culling.cull(
                commands,
                pipelines,
                scene,
                options,
                CullFor::Cascade { index, texel_size },
            );
            let depth = Attachment {
                view: self.layers[cascade].handle(),
                ..Attachment::stored(&self.maps, clear)
            };
            let draw = || self.culling.draw(commands, scene, Pass::Shadow, index);
            commands.pass(c"shadow cascade", [SIDE; 2], false, None, depth, draw);
        }
        commands.transition(&self.maps, ResourceState::SAMPLED);
        self.drawn_from = self.poses;
        Ok(count as u32)
    }
}
