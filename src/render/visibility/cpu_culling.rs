//! Frustum culling on the CPU, and the back-to-front sort of blended objects for both eyes at once.

use std::collections::BTreeSet;

use ash::vk;
use bytemuck::Zeroable;
use glam::DVec3;

use crate::camera::{CameraError, Frustum, StereoPair};
use crate::gpu::{BufferSlice, Commands, GpuError, StagingBuffer};
use crate::render::RenderOptions;
use crate::render::interface::{CullStats, Instance};
use crate::render::material::Pass;
use crate::render::resources::GpuScene;

/// The eyes' frusta, tested with a margin for late latching.
pub struct CullFrusta {
    /// Distances are measured from here.
    origin: DVec3,
    /// `None` keeps everything.
    frusta: Option<[Frustum; 2]>,
}

impl CullFrusta {
    /// More than a predicted pose changes by while a frame is recorded: metres, and radians.
    const MARGIN: (f64, f64) = (0.02, 0.05);

    pub fn new(
        origin: DVec3,
        eyes: &StereoPair,
        options: &RenderOptions,
    ) -> Result<Self, CameraError> {
        let [left, right] = eyes.each_ref().map(|eye| Frustum::from_view(eye, options.near));
        Ok(Self { origin, frusta: options.culling.frustum.then_some([left?, right?]) })
    }

    fn visible<'a>(
        &'a self,
        scene: &'a GpuScene,
        batches: &'a BTreeSet<usize>,
    ) -> impl Iterator<Item = Visible> {
        batches.iter().flat_map(move |&batch| {
            let mesh = &scene.mesh_infos.rows()[batch];
            scene.objects.batches[batch].objects.iter().filter_map(move |&object| {
                let world_from_mesh =
                    scene.objects.table.rows()[object as usize].world_from_mesh()?;
                let center = world_from_mesh.transform_point3(mesh.center.into());
                let distance = center.distance(self.origin);
                let radius = (world_from_mesh.matrix3.abs() * mesh.half_extent.as_dvec3()).length();
                let radius = radius + Self::MARGIN.0 + Self::MARGIN.1 * distance;
                let sees = |frusta: &[Frustum; 2]| {
                    frusta.iter().any(|it| it.intersects_sphere(center, radius))
                };
                self.frusta.as_ref().is_none_or(sees).then_some(Visible { distance, batch, object })
            })
        })
    }

    pub fn sees_transmission(&self, scene: &GpuScene) -> bool {
        self.visible(scene, &scene.draw_list.transmissive).next().is_some()
    }
}

struct Visible {
    distance: f64,
    batch: usize,
    object: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Queue {
    Opaque,
    Blended,
}

/// The visible objects of one queue, in drawing order and at full detail.
#[derive(Default)]
pub struct CpuDraws {
    /// Each with its index before sorting.
    order: Vec<(usize, Visible)>,
    instances: BufferSlice,
}

impl CpuDraws {
    pub fn cull(
        &mut self,
        scene: &GpuScene,
        queue: Queue,
        frusta: &CullFrusta,
        staging: &mut StagingBuffer,
    ) -> Result<(), GpuError> {
        let list = &scene.draw_list;
        let batches = if queue == Queue::Blended { &list.blended } else { &list.opaque };
        self.order.clear();
        self.order.extend(frusta.visible(scene, batches).enumerate());
        if queue == Queue::Blended {
            // Surfaces at one place keep the scene's order, which is how authors layer them.
            let age = |it: &Visible| scene.objects.batches[it.batch].serial;
            self.order.sort_unstable_by(|(i, a), (j, b)| {
                b.distance.total_cmp(&a.distance).then_with(|| (age(a), i).cmp(&(age(b), j)))
            });
        }
        let each =
            self.order.iter().map(|(_, it)| Instance { object: it.object, ..Instance::zeroed() });
        self.instances = staging.put_each(self.order.len(), each)?;
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// Each run of one batch is one instanced draw. It comes with its batch, and its mesh's triangles.
    fn runs<'a>(
        &'a self,
        scene: &'a GpuScene,
    ) -> impl Iterator<Item = (usize, vk::DrawIndexedIndirectCommand, u32)> {
        let mut end = 0;
        self.order.chunk_by(|(_, a), (_, b)| a.batch == b.batch).map(move |run| {
            let (batch, instance_count) = (run[0].1.batch, run.len() as u32);
            let mesh = &scene.mesh_infos.rows()[batch];
            end += instance_count;
            let draw = vk::DrawIndexedIndirectCommand {
                index_count: mesh.lods[0].index_count,
                instance_count,
                first_index: mesh.lods[0].first_index,
                vertex_offset: mesh.vertex_offset,
                first_instance: end - instance_count,
            };
            (batch, draw, mesh.lods[0].triangles)
        })
    }

    pub fn add_to(&self, stats: &mut CullStats, scene: &GpuScene) {
        for (_, draw, triangles) in self.runs(scene) {
            stats.triangles += u64::from(triangles) * u64::from(draw.instance_count);
            stats.objects += draw.instance_count;
            stats.draws += 1;
        }
    }

    pub fn draw(&self, commands: &Commands<'_>, scene: &GpuScene, pass: Pass) {
        let geometry = scene.geometry();
        let mut bound = None;
        for (batch, draw, _) in self.runs(scene) {
            let state = scene.objects.batches[batch].state.as_ref();
            let Some(state) = state.filter(|it| it.is_in(pass)) else { continue };
            if bound.replace(state.key) != Some(state.key) {
                commands.bind_vertices([geometry.buffer, self.instances]);
                state.bind(commands, pass, geometry, 0);
            }
            commands.draw_indexed(draw);
        }
    }
}
