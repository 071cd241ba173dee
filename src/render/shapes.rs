//! The shape of each batch: its bounds, its levels of detail, and for a skinned or morphed one
//! its posed vertices.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat4, Vec3, Vec4};

use super::meshes::{Level, MOST_LEVELS, Meshes, Resident};
use super::objects::Objects;
use super::shaders;
use super::table::Table;
use super::uploader::Uploader;
use crate::gpu::{GpuError, Pipeline, PipelineFactory, ResourceState};
use crate::scene::{MeshInstance, Scene};

/// As in `cull.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Shape {
    pub center: Vec3,
    pub vertex_offset: i32,
    pub half_size: Vec3,
    level_count: u32,
    pub levels: [Level; MOST_LEVELS],
}

/// As in `deform.comp`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    source: u64,
    posed: u64,
    influences: u64,
    displacements: u64,
    weights: u64,
    palette: u64,
    vertex_count: u32,
    vertex_words: u32,
    has_tangents: u32,
    influence_sets: u32,
    displacement_count: u32,
    weight_count: u32,
}

pub struct Shapes {
    /// By batch.
    pub table: Table<Shape>,
    deform: Pipeline,
}

impl Shapes {
    pub fn new(factory: &PipelineFactory) -> Result<Self, GpuError> {
        Ok(Self {
            table: Table::new("shapes"),
            deform: factory.compute("deform", shaders::DEFORM_COMP, &[])?,
        })
    }

    /// Shapes each batch that needs it, once its mesh is there.
    pub fn update(
        &mut self,
        scene: &Scene,
        objects: &mut Objects,
        meshes: &Meshes,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let mut meshes_visible = false;
        let mut next = 0;
        while let Some(&index) = objects.out_of_shape.get(next) {
            if let Some(batch) = objects.batches.get_mut(index).filter(|batch| batch.out_of_shape) {
                let resident = &meshes.resident[batch.mesh];
                if !resident.is_ready() {
                    next += 1;
                    continue;
                }
                batch.out_of_shape = false;
                let (mut bounds, mut vertices) = (resident.mesh.bounds(), resident.range.start);
                let node = batch.key.deformed_by.and_then(|key| scene.nodes().get(key));
                if let (Some(graph_node), Some(range)) = (node, &batch.posed) {
                    if !std::mem::replace(&mut meshes_visible, true) {
                        uploader.commands().barrier(ResourceState::COPY, ResourceState::COMPUTE);
                    }
                    let posed = MeshInstance { scene, graph_node, mesh: &resident.mesh };
                    (bounds, vertices) = (posed.bounds(), range.start);
                    self.pose(posed, resident, meshes.arena.slice().address, vertices, uploader)?;
                }
                let mut levels = [Level::default(); MOST_LEVELS];
                // A level's error is known only for the mesh at rest.
                let level_count = if node.is_some() { 1 } else { resident.levels.len() };
                levels[..level_count].copy_from_slice(&resident.levels[..level_count]);
                let shape = Shape {
                    center: bounds.center().as_vec3(),
                    vertex_offset: (vertices / u64::from(resident.attributes.stride())) as i32,
                    half_size: bounds.size().as_vec3() / 2.0,
                    level_count: level_count as u32,
                    levels,
                };
                self.table.set(index, shape);
            }
            objects.out_of_shape.swap_remove(next);
        }
        self.table.upload(uploader)
    }

    fn pose(
        &self,
        posed: MeshInstance<'_>,
        resident: &Resident,
        arena: u64,
        to: u64,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let data = resident.mesh.data();
        let weights = || (0_u32..).zip(posed.weights()).filter(|&(_, weight)| weight != 0.0);
        let weight_count = weights().count();
        let rows = |matrix: DAffine3| -> [Vec4; 3] {
            [0, 1, 2].map(|i| DMat4::from(matrix).row(i).as_vec4())
        };
        let staging = &mut *uploader.staging;
        let push = Push {
            source: arena + resident.range.start,
            posed: arena + to,
            influences: arena + resident.influences,
            displacements: arena + resident.displacements,
            weights: staging
                .put_each(weight_count, weights().map(|(i, by)| [i, by.to_bits()]))?
                .address,
            palette: staging
                .put_each(resident.mesh.joint_count(), posed.palette().map(rows))?
                .address,
            vertex_count: data.positions.len() as u32,
            vertex_words: resident.attributes.stride() / 4,
            has_tangents: u32::from(!data.tangents.is_empty()),
            influence_sets: if posed.is_skinned() { data.influences.len() as u32 } else { 0 },
            displacement_count: resident.displacement_count,
            weight_count: weight_count as u32,
        };
        uploader.commands().dispatch(&self.deform, &push, push.vertex_count);
        Ok(())
    }
}
