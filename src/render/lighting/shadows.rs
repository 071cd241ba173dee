//! The sun's cascaded shadow maps. They are centred on the head, drawn once for all views, and
//! kept until the head leaves a cell of a coarse grid. Where a caster changes, only the rectangle that
//! it covers is drawn again.
//!
//! The grid is a whole number of texels and is fixed in the world, so a shadow's edge never crawls.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use glam::{DAffine3, DMat4, DQuat, DVec2, DVec3, Vec3Swizzles, Vec4};

use crate::camera::{CameraError, Convention, DepthRange, Extents, Pose, Projection};
use crate::gpu::{
    Attachment, Commands, FRAMES_IN_FLIGHT, Gpu, GpuError, Image, ImageDesc, ImageKind, Owned,
    ResourceState, TextureSlot, UniformBuffer,
};
use crate::render::RenderOptions;
use crate::render::interface::{FrameUniforms, constants};
use crate::render::material::{Pass, SHADOW_FORMAT};
use crate::render::resources::{DirtyCasters, GpuScene, Sampling, Textures};
use crate::render::visibility::{CullFor, CullPipelines, GpuCulling, frustum_planes};

const CASCADES: usize = constants::CASCADES as usize;
/// Metres from the head that each cascade serves.
const RADIUS: [f64; CASCADES] = [3.0, 12.0, 48.0, 192.0];
const SIDE: u32 = 2048;
const TEXELS_PER_CELL: f64 = 256.0;
const FARTHEST: f32 = 1.0;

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

/// The texels that changed casters cover in a cascade, if there are any.
fn dirty_texels(casters: &DirtyCasters, cascade: usize, pose: Pose) -> Option<Range<DVec2>> {
    /// For an LOD that stands out of its bounds, and for rounding.
    const MARGIN: f64 = 2.0;
    let cascade_from_world =
        DAffine3::from_rotation_translation(pose.orientation, pose.position).inverse();
    let (half, side) = (half_width(cascade), f64::from(SIDE));
    let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    for bounds in casters.bounds().map(|it| it.transformed(&cascade_from_world)) {
        // Rows count downwards.
        let [a, b] = [bounds.min, bounds.max]
            .map(|it| (it.xy() * DVec2::new(1.0, -1.0) + half) / texel_size(cascade));
        let (first, end) = (
            (a.min(b) - MARGIN).floor().max(DVec2::ZERO),
            (a.max(b) + MARGIN).ceil().min(DVec2::splat(side)),
        );
        if first.cmplt(end).all() && bounds.max.z > -1.01 * half {
            (low, high) = (low.min(first), high.max(end));
        }
    }
    low.cmplt(high).all().then_some(low..high)
}

/// Stretches these texels over all of clip space.
fn crop(texels: &Range<DVec2>) -> DMat4 {
    let (size, sum) = (texels.end - texels.start, texels.end + texels.start);
    DMat4::from_translation(((f64::from(SIDE) - sum) / size).extend(0.0))
        * DMat4::from_scale((f64::from(SIDE) / size).extend(1.0))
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
        let casters = &scene.objects.dirty_casters;
        let whole = DVec2::ZERO..DVec2::splat(SIDE.into());
        let stale: [_; CASCADES] = std::array::from_fn(|cascade| match self.poses[cascade] {
            Some(pose) if Some(pose) == self.drawn_from[cascade] && !casters.everywhere => {
                dirty_texels(casters, cascade, pose)
            }
            _ => Some(whole.clone()),
        });
        let count = stale.iter().flatten().count() as u32;
        if count == 0 {
            return Ok(0);
        }
        // The fifth plane is the far one. Casters nearer the sun are clamped, not clipped.
        let mut uniforms = *uniforms;
        for (cascade, texels) in stale.iter().enumerate() {
            let clip_from_relative = uniforms.shadow_from_relative[cascade].as_dmat4();
            texels.iter().for_each(|it| {
                uniforms.planes[2 + cascade] = frustum_planes(crop(it) * clip_from_relative)
            });
        }
        self.culling.reserve(commands.gpu, &scene.draw_list.layout)?;
        self.uniforms[commands.slot].write(&uniforms);
        commands.bind_uniforms(&self.uniforms[commands.slot]);
        commands.transition(&self.maps, ResourceState::DEPTH_TARGET);
        // Only all the layers together can be fast-cleared.
        let is_all_stale = stale.iter().all(|it| it.as_ref() == Some(&whole));
        if is_all_stale {
            commands.clear(&self.maps, [FARTHEST; 4]);
        }
        for (cascade, texels) in stale.into_iter().enumerate() {
            let Some(texels) = texels else { continue };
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
                ..Attachment::stored(&self.maps, None)
            };
            commands.pass(c"shadow cascade", [SIDE; 2], false, None, depth, || {
                if !is_all_stale {
                    let [corner, size] =
                        [texels.start, texels.end - texels.start].map(|it| it.as_uvec2().into());
                    commands.restrict_and_clear_depth(corner, size, FARTHEST);
                }
                self.culling.draw(commands, scene, Pass::Shadow, index);
            });
        }
        commands.transition(&self.maps, ResourceState::SAMPLED);
        self.drawn_from = self.poses;
        Ok(count)
    }
}
