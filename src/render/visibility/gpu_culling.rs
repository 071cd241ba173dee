//! GPU-driven culling: compute shaders write the indirect draws of a pass.

use std::cell::Cell;
use std::sync::Arc;

use glam::{DMat4, Vec4};

use super::buffers::{CullBuffer, IndirectDraws};
use super::cluster_culling::{ClusterCulling, ClusterPipelines};
use crate::gpu::{Access, BufferSlice, Commands, Gpu, GpuError, Pipeline, PipelineFactory};
use crate::render::RenderOptions;
use crate::render::interface::constants::*;
use crate::render::interface::{CullPush, CullStats, shaders};
use crate::render::material::{Pass, PipelineState};
use crate::render::resources::GpuScene;

/// How far an LOD may be wrong at its worst point.
const MAX_ERROR_PIXELS: f32 = 1.25;
/// Fewer objects than this have too little outline for their LODs' errors to add up.
const MIN_CROWD: u32 = 16;

pub struct CullPipelines {
    lod_error: Pipeline,
    classify: Pipeline,
    compact: Pipeline,
    clusters: ClusterPipelines,
    pub depth_pyramid: Pipeline,
}

impl CullPipelines {
    pub fn new(factory: &PipelineFactory, samples: u32) -> Result<Self, GpuError> {
        Ok(Self {
            lod_error: factory.compute("LOD error", shaders::LOD_ERROR_COMP, &[])?,
            classify: factory.compute("classify", shaders::CLASSIFY_COMP, &[])?,
            compact: factory.compute("compact", shaders::COMPACT_COMP, &[])?,
            clusters: ClusterPipelines::new(factory)?,
            depth_pyramid: factory.compute(
                "depth pyramid",
                shaders::DEPTH_PYRAMID_COMP,
                &[samples],
            )?,
        })
    }
}

/// The pass that objects are culled for. A pixel's angle is in radians, and a texel's size in metres.
#[derive(Clone, Copy)]
pub enum CullFor {
    Forward {
        pixel_angle: f32,
        pyramid: Option<BufferSlice>,
    },
    /// Like `Forward`, but only for the marked tiles.
    Transmission {
        pixel_angle: f32,
        pyramid: Option<BufferSlice>,
    },
    DepthPrepass {
        pixel_angle: f32,
        with_clusters: bool,
    },
    Cascade {
        index: u32,
        texel_size: f32,
        casters: Casters,
    },
}

/// Which shadow casters are drawn.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Casters {
    All = 0,
    Still = SKIP_MOVING,
    Moving = SKIP_STILL,
}

/// The culling state of one view, or of the shadows. Its passes take turns with it.
#[derive(Default)]
pub struct GpuCulling {
    buffer: CullBuffer,
    /// All of the buffer that must start at zero.
    cleared: BufferSlice,
    pub stats: BufferSlice,
    occupied_bins: BufferSlice,
    masks: BufferSlice,
    entries: BufferSlice,
    output: IndirectDraws,
    clusters: ClusterCulling,
    /// Whether the last pass culled those.
    has_clusters: Cell<bool>,
}

impl GpuCulling {
    /// Makes room for the draw list as it now is.
    pub fn reserve(&mut self, gpu: &Arc<Gpu>, scene: &GpuScene) -> Result<(), GpuError> {
        let list = &scene.draw_list.layout;
        let [counts, draws, instances] =
            IndirectDraws::sizes(list.groups.len(), list.draws(), list.entries());
        let [bins, masks] =
            [list.chunks.rows().len() as u64, list.mask_words().into()].map(|it| 4 * it);
        let sizes =
            [size_of::<CullStats>() as u64, bins, masks, counts, draws, instances, instances];
        let IndirectDraws { counts, draws, instances } = &mut self.output;
        [self.stats, self.occupied_bins, self.masks, *counts, *draws, *instances, self.entries] =
            self.buffer.divide(gpu, "culling", sizes)?;
        self.cleared = self.buffer.cleared_part(gpu, &sizes[..5]);
        self.clusters.reserve(gpu, &scene.draw_list.clusters)
    }

    /// Outside a pass, with the frusta in the bound uniforms. The result holds until the next call.
    /// If it `follows` an earlier culling, it takes over that one's verdict on how much detail is needed.
    pub fn cull(
        &self,
        commands: &Commands<'_>,
        pipelines: &CullPipelines,
        scene: &GpuScene,
        options: &RenderOptions,
        pass: CullFor,
        follows: Option<&Self>,
    ) {
        let (pyramid, required_passes, pass_tests) = match pass {
            CullFor::Forward { pyramid, .. } => (pyramid, 0, 0),
            CullFor::Transmission { pyramid, .. } => (pyramid, 0, TILE_CULLING),
            CullFor::DepthPrepass { .. } => (None, OCCLUDES, 0),
            CullFor::Cascade { casters, .. } => (None, CASTS_SHADOW, casters as u32),
        };
        let (first_frustum, frustum_count, tolerances) = match pass {
            CullFor::Cascade { index, texel_size, .. } => (2 + index, 1, [texel_size / 2.0, 0.0]),
            CullFor::Forward { pixel_angle, .. }
            | CullFor::Transmission { pixel_angle, .. }
            | CullFor::DepthPrepass { pixel_angle, .. } => {
                (0, 2, [0.0, pixel_angle * MAX_ERROR_PIXELS])
            }
        };
        let [fixed_tolerance, tolerance_per_metre] =
            if options.culling.lods { tolerances } else { [0.0; 2] };
        let (list, batch_slots) = (&scene.draw_list.layout, &scene.objects.batch_slots);
        let (object_count, chunk_count) =
            (batch_slots.rows().len() as u32, list.chunks.rows().len() as u32);
        let tests = if options.culling.frustum { FRUSTUM_CULLING } else { 0 }
            | if options.culling.clusters { CLUSTER_CULLING } else { 0 }
            | pyramid.map_or(0, |_| OCCLUSION_CULLING)
            | pass_tests;
        let rules = CullPush {
            object_count,
            chunk_count,
            first_frustum,
            frustum_count,
            required_passes,
            tests,
            fixed_tolerance,
            tolerance_per_metre,
            ..bytemuck::Zeroable::zeroed()
        };
        let push = |access: &mut Access| CullPush {
            batch_slots: access.read(batch_slots.slice()),
            first_chunks: access.read(list.first_chunks.slice()),
            chunks: access.read(list.chunks.slice()),
            meshes: access.read(scene.mesh_infos.slice()),
            stats: access.write(self.stats),
            draw_counts: access.write(self.output.counts),
            occupied_bins: access.write(self.occupied_bins),
            masks: access.write(self.masks),
            draws: access.write(self.output.draws),
            entries: access.write(self.entries),
            instances: access.write(self.output.instances),
            pyramid: access.read(pyramid.unwrap_or_default()),
            ..rules
        };
        commands.zero(self.cleared);
        let is_crowd = tolerance_per_metre > 0.0 && object_count >= MIN_CROWD;
        if let Some(earlier) = follows.filter(|_| is_crowd || scene.draw_list.clusters.has_points) {
            let start = std::mem::offset_of!(CullStats, changed_pixels) as u64;
            let [from, to] = [earlier.stats, self.stats].map(|it| it.part(start, it.size - start));
            commands.copy(from, to);
        } else if is_crowd {
            commands.dispatch(&pipelines.lod_error, object_count, push);
        }
        commands.dispatch(&pipelines.classify, object_count, push);
        commands.dispatch(&pipelines.compact, chunk_count * BINS, push);

        let is_wanted = !matches!(pass, CullFor::DepthPrepass { with_clusters: false, .. });
        let has_any = options.culling.clusters && scene.draw_list.clusters.slots() > 0;
        self.has_clusters.set(is_wanted && has_any);
        if self.has_clusters.get() {
            let buffers = [self.stats, pyramid.unwrap_or_default()];
            self.clusters.cull(
                commands,
                &pipelines.clusters,
                (scene, options),
                &rules,
                buffers,
                follows.is_none(),
            );
        }
    }

    /// Inside a pass.
    pub fn draw(&self, commands: &Commands<'_>, scene: &GpuScene, pass: Pass, cascade: u32) {
        let geometry = scene.geometry();
        self.draw_groups(commands, scene, |state| state.bind(commands, pass, geometry, cascade));
    }

    /// One indirect draw for each group whose pipeline state `bind` binds.
    pub fn draw_groups(
        &self,
        commands: &Commands<'_>,
        scene: &GpuScene,
        bind: impl Fn(&PipelineState) -> bool,
    ) {
        let (list, vertices) = (&scene.draw_list, scene.meshes.arena.slice());
        // A large mesh is likely to hide the rest.
        if self.has_clusters.get() {
            self.clusters.output.record(commands, &list.clusters.groups, vertices, &bind);
        }
        self.output.record(commands, &list.layout.groups, vertices, &bind);
    }
}

/// The four sides of a clip volume, and the plane where depth is 1 (Gribb and Hartmann 2001).
pub fn frustum_planes(clip_from_relative: DMat4) -> [Vec4; FRUSTUM_PLANES as usize] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_relative.row(row));
    [w + x, w - x, w + y, w - y, w - z].map(|plane| plane.as_vec4())
}
