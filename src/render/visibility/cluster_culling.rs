//! Culls the clusters of large meshes on the GPU, and chooses their detail.

use std::sync::Arc;

use super::buffers::{CullBuffer, IndirectDraws};
use crate::gpu::{Access, BufferSlice, Commands, Gpu, GpuError, Pipeline, PipelineFactory};
use crate::render::RenderOptions;
use crate::render::interface::constants::{COUNT_LEVEL_SHIFT, COUNT_LEVELS};
use crate::render::interface::{ClusterPush, CullPush, shaders};
use crate::render::resources::{ClusterLayout, GpuScene};

/// The budget is a point for each pixel of an eye, within these bounds.
const POINT_BUDGET: [f32; 2] = [250e3, 3e6];

pub struct ClusterPipelines {
    count_points: Pipeline,
    select: Pipeline,
    draw: Pipeline,
}

impl ClusterPipelines {
    pub fn new(factory: &PipelineFactory) -> Result<Self, GpuError> {
        Ok(Self {
            count_points: factory.compute("count points", shaders::COUNT_POINTS_COMP, &[])?,
            select: factory.compute("select clusters", shaders::SELECT_CLUSTERS_COMP, &[])?,
            draw: factory.compute("draw clusters", shaders::DRAW_CLUSTERS_COMP, &[])?,
        })
    }
}

#[derive(Default)]
pub struct ClusterCulling {
    buffer: CullBuffer,
    /// It outlasts a frame. Any bits at all give the right picture.
    hidden: BufferSlice,
    counts: BufferSlice,
    masks: BufferSlice,
    /// All of the buffer that each pass must start at zero.
    cleared: BufferSlice,
    pub output: IndirectDraws,
}

impl ClusterCulling {
    pub fn reserve(&mut self, gpu: &Arc<Gpu>, layout: &ClusterLayout) -> Result<(), GpuError> {
        let slots = u64::from(layout.slots());
        if slots == 0 {
            *self = Self::default();
            return Ok(());
        }
        let counts = (0..COUNT_LEVELS).map(|level| (slots >> (COUNT_LEVEL_SHIFT * level)) + 1);
        let [draw_counts, draws, instances] =
            IndirectDraws::sizes(layout.groups.len(), layout.draws(), layout.draws());
        let sizes = [4 * counts.sum::<u64>(), 4 * slots, draw_counts, draws, instances, 4 * slots];
        let IndirectDraws { counts, draws, instances } = &mut self.output;
        [self.counts, self.masks, *counts, *draws, *instances, self.hidden] =
            self.buffer.divide(gpu, "cluster culling", sizes)?;
        self.cleared = self.buffer.cleared_part(gpu, &sizes[..4]);
        Ok(())
    }

    /// With the tests and tolerances that the pass's objects were culled with.
    pub fn cull(
        &self,
        commands: &Commands<'_>,
        pipelines: &ClusterPipelines,
        (scene, options): (&GpuScene, &RenderOptions),
        objects: &CullPush,
        [stats, pyramid]: [BufferSlice; 2],
        counts_points: bool,
    ) {
        let (layout, arena) = (&scene.draw_list.clusters, scene.meshes.arena.slice());
        let [width, height] = options.lod_resolution.map(|side| side as f32);
        let push = |access: &mut Access| ClusterPush {
            objects: access.read(layout.objects.slice()),
            meshes: access.read(scene.mesh_infos.slice()),
            groups: access.read(arena),
            clusters: access.read(arena),
            stats: access.write(stats),
            draw_counts: access.write(self.output.counts),
            counts: access.write(self.counts),
            masks: access.write(self.masks),
            hidden: access.write(self.hidden),
            draws: access.write(self.output.draws),
            instances: access.write(self.output.instances),
            pyramid: access.read(pyramid),
            object_count: layout.objects.rows().len() as u32,
            point_budget: (width * height).clamp(POINT_BUDGET[0], POINT_BUDGET[1]),
            first_frustum: objects.first_frustum,
            frustum_count: objects.frustum_count,
            required_passes: objects.required_passes,
            tests: objects.tests,
            fixed_tolerance: objects.fixed_tolerance,
            tolerance_per_metre: objects.tolerance_per_metre,
        };
        if self.buffer.take_is_new() {
            commands.zero(self.hidden);
        }
        commands.zero(self.cleared);
        let has_budget = objects.required_passes == 0 && objects.tolerance_per_metre > 0.0;
        if counts_points && has_budget && layout.has_points {
            commands.dispatch(&pipelines.count_points, layout.slots(), push);
        }
        commands.dispatch(&pipelines.select, layout.slots(), push);
        commands.dispatch(&pipelines.draw, layout.slots(), push);
    }
}
