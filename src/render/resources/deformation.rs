//! Keeps each batch's AABB and LODs up to date, and skins, morphs or edits the batches that deform.

use bytemuck::Zeroable;
use glam::{DAffine3, DMat4, Vec4};

use super::Uploader;
use super::mesh_layout::Array;
use super::meshes::{GpuMesh, Meshes};
use super::objects::Objects;
use super::table::Table;
use crate::gpu::{BufferSlice, GpuError};
use crate::render::interface::constants::MAX_CLUSTERED_INSTANCES;
use crate::render::interface::{DeformPush, MeshInfo, MorphWeight};
use crate::render::material::pack_vertices;
use crate::scene::{MeshInstance, Scene, VertexEdits};

/// Updates each dirty batch whose mesh has been uploaded.
pub fn update(
    infos: &mut Table<MeshInfo>,
    scene: &Scene,
    objects: &mut Objects,
    meshes: &Meshes,
    uploader: &mut Uploader<'_>,
) -> Result<(), GpuError> {
    let mut next = 0;
    while let Some(&index) = objects.mesh_dirty.get(next) {
        if let Some(batch) = objects.batches.get_mut(index).filter(|batch| batch.mesh_dirty) {
            let mesh = &meshes.resident[batch.mesh];
            if !mesh.is_ready {
                next += 1;
                continue;
            }
            batch.mesh_dirty = false;
            let (mut aabb, mut vertices) = (mesh.mesh.bounds(), mesh.range.start);
            let node = batch.key.deformed_by.and_then(|key| scene.nodes().get(key));
            if let (Some(graph_node), Some(range)) = (node, &batch.deformed) {
                let instance = MeshInstance { scene, graph_node, mesh: &mesh.mesh };
                (aabb, vertices) = (instance.bounds(), range.start);
                match instance.vertex_edits() {
                    Some(edits) => {
                        let copy = meshes.arena.slice().part(vertices, mesh.vertex_bytes());
                        upload_edits(edits, &mut batch.edits_version, copy, uploader)?;
                    }
                    None => deform(instance, mesh, meshes.arena.slice(), vertices, uploader)?,
                }
            }
            let (aabb, is_rigid) = (batch.key.with_margin(aabb), batch.key.is_rigid());
            // An LOD's error is known only for the mesh at rest.
            let lod_count = if !is_rigid || batch.key.full_detail { 1 } else { mesh.lods.len() };
            let mut info = MeshInfo {
                center: aabb.center().as_vec3(),
                vertex_offset: (vertices / u64::from(mesh.layout.attributes.stride())) as i32,
                half_extent: aabb.size().as_vec3() / 2.0,
                lod_count: lod_count as u32,
                clustered_instances: mesh
                    .hierarchy()
                    .filter(|_| is_rigid)
                    .map_or(0, |_| MAX_CLUSTERED_INSTANCES),
                ..Zeroable::zeroed()
            };
            info.lods[..lod_count].copy_from_slice(&mesh.lods[..lod_count]);
            infos.set(index, info);
            if node.is_some() {
                // Where it was, and where it is.
                objects.note_casters_of(index);
                objects.batches[index].bounds = aabb;
                objects.note_casters_of(index);
            }
        }
        objects.mesh_dirty.swap_remove(next);
    }
    Ok(())
}

fn upload_edits(
    edits: &VertexEdits,
    version: &mut Option<u64>,
    copy: BufferSlice,
    uploader: &mut Uploader<'_>,
) -> Result<(), GpuError> {
    let count = edits.data.positions.len();
    let stride = copy.size as usize / count;
    let had = version.replace(edits.log.version).unwrap_or(u64::MAX);
    for range in edits.log.missed(had, 0..count).filter(|it| !it.is_empty()) {
        let (staged, bytes) = uploader.staging.take::<u8>(range.len() * stride)?;
        pack_vertices(&edits.data, range.clone(), bytes);
        uploader.commands.copy(staged, copy.part((range.start * stride) as u64, staged.size));
    }
    Ok(())
}

/// Writes the deformed vertices at the offset `to` in the arena.
fn deform(
    instance: MeshInstance<'_>,
    mesh: &GpuMesh,
    arena: BufferSlice,
    to: u64,
    uploader: &mut Uploader<'_>,
) -> Result<(), GpuError> {
    let data = mesh.mesh.data();
    let weights = || {
        let all =
            (0..).zip(instance.weights()).map(|(target, weight)| MorphWeight { target, weight });
        all.filter(|it| it.weight != 0.0)
    };
    let weight_count = weights().count();
    let rows =
        |matrix: DAffine3| -> [Vec4; 3] { [0, 1, 2].map(|i| DMat4::from(matrix).row(i).as_vec4()) };
    let staging = &mut *uploader.staging;
    let weights = staging.put_each(weight_count, weights())?;
    let palette = staging.put_each(mesh.mesh.joint_count(), instance.palette().map(rows))?;
    let from = |array| {
        let start = mesh.layout.start_of(array);
        arena.part(mesh.range.start + start, mesh.layout.size - start)
    };
    let vertex_count = data.positions.len() as u32;
    uploader.commands.dispatch(&uploader.pipelines.deform, vertex_count, |access| DeformPush {
        source: access.read(from(Array::Vertices { lod: 0 })),
        deformed: access.write(arena.part(to, mesh.vertex_bytes())),
        influences: access.read(from(Array::Influences { set: 0 })),
        displacements: access.read(from(Array::Displacements { target: 0 })),
        weights: access.read(weights),
        palette: access.read(palette),
        vertex_count,
        vertex_words: mesh.layout.attributes.stride() / 4,
        attributes: mesh.layout.attributes.bits(),
        influence_sets: if instance.is_skinned() { data.influences.len() as u32 } else { 0 },
        displacement_floats: mesh.layout.displacement_floats,
        weight_count: weight_count as u32,
    });
    Ok(())
}
