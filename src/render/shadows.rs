//! The sun's shadow maps: cascades about the head, drawn once for both eyes, and again only when a
//! caster moves or the head leaves a cell of a coarse grid.
//!
//! That grid is a whole number of texels and is fixed in the world, so a shadow's edge never crawls.

use std::sync::Arc;

use ash::vk;
use glam::{DQuat, DVec3, Vec4};

use super::cache::SceneCache;
use super::culling::{Culling, Viewer};
use super::pipelines::SHADOW_FORMAT;
use super::samplers::Sampling;
use super::textures::Textures;
use super::uniforms::{Uniforms, planes};
use super::variant::Pass;
use crate::camera::{CameraError, Convention, DepthRange, Extents, Pose, Projection};
use crate::gpu::{
    Attachment, Commands, Gpu, GpuError, Image, ImageDesc, ImageKind, Owned, ResourceState,
};

pub const CASCADES: usize = 4;
/// Metres from the head that each cascade serves.
const REACH: [f64; CASCADES] = [3.0, 12.0, 48.0, 192.0];
const SIDE: u32 = 2048;
const TEXELS_PER_CELL: f64 = 256.0;

pub struct Shadows {
    maps: Image,
    layers: Vec<Owned<vk::ImageView>>,
    index: u32,
    /// What each layer holds.
    drawn_from: [Option<Pose>; CASCADES],
}

/// Wide enough for the reach with the head in a corner of its cell, and for the filter.
fn half_width(cascade: usize) -> f64 {
    REACH[cascade] / 0.85
}

fn texel(cascade: usize) -> f64 {
    2.0 * half_width(cascade) / f64::from(SIDE)
}

/// At the grid point nearest to the head, looking the way that the sunlight goes.
fn cascade_pose(cascade: usize, head: DVec3, to_sun: DVec3) -> Pose {
    let orientation = DQuat::from_rotation_arc(DVec3::Z, to_sun.normalize());
    let cell = texel(cascade) * TEXELS_PER_CELL;
    Pose::new(orientation * ((orientation.inverse() * head / cell).round() * cell), orientation)
}

impl Shadows {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures) -> Result<Self, GpuError> {
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let kind = ImageKind::Layers(CASCADES as u32);
        let desc = ImageDesc { kind, ..ImageDesc::stereo([SIDE; 2], SHADOW_FORMAT, usage) };
        let maps = Image::new(gpu, "shadow maps", desc)?;
        let layers =
            (0..desc.layers()).map(|i| maps.target_view(&format!("cascade {i}"), i..i + 1));
        let layers = layers.collect::<Result<_, _>>()?;
        let index = textures.index_of_own(&maps, Sampling::ShadowTest)?;
        Ok(Self { maps, layers, index, drawn_from: [None; CASCADES] })
    }

    pub fn invalidate(&mut self) {
        self.drawn_from = [None; CASCADES];
    }

    /// Draws the cascades that are out of date, and says where they all are.
    pub fn update(
        &mut self,
        commands: &Commands<'_>,
        cache: &SceneCache,
        culling: &Culling,
        head: DVec3,
        uniforms: &mut Uniforms,
    ) -> Result<(), CameraError> {
        uniforms.shadow_maps = self.index;
        uniforms.cascade_reach = Vec4::from_array(REACH.map(|reach| reach as f32));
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
            // The fifth plane is the far one. Casters nearer the sun are flattened, not cut.
            uniforms.planes[2 + cascade] = planes(shadow_from_relative);
            uniforms.cascade_texel[cascade] = texel(cascade) as f32;

            if self.drawn_from[cascade].replace(pose) != Some(pose) {
                if self.maps.layout() != ResourceState::DEPTH_TARGET.layout {
                    commands.transition(&self.maps, ResourceState::DEPTH_TARGET);
                }
                let index = cascade as u32;
                culling.cull(
                    commands,
                    cache,
                    Viewer::Cascade { index, texel: texel(cascade) as f32 },
                );
                let view = self.layers[cascade].handle();
                let depth =
                    Attachment { view, clear: Some([1.0; 4]), keep: true, resolve_to: None };
                let draw = || culling.draw(commands, cache, Pass::Shadow, index);
                commands.pass(c"shadow cascade", [SIDE; 2], false, None, depth, draw);
            }
        }
        if self.maps.layout() != ResourceState::SAMPLED.layout {
            commands.transition(&self.maps, ResourceState::SAMPLED);
        }
        Ok(())
    }
}
