//! Whole-mesh stand-ins for a mesh that is drawn in clusters.

use rayon::prelude::*;

use crate::bake::lod::{MAX_LODS, position_adapter};
use crate::bake::order::{gather_vertices, subset};
use crate::scene::{ClusterGroup, Hierarchy, Lod, Mesh, MeshData};

/// An LOD has vertices of its own, so the finest is kept small.
const MAX_LOD_TRIANGLES: f64 = 512e3;

/// Cuts through the hierarchy, from fine to coarse, in equal ratios of triangles.
pub fn lods(hierarchy: &Hierarchy, data: &MeshData) -> Vec<Lod> {
    let mut errors = Vec::from_iter(hierarchy.groups.iter().map(|it| it.error));
    errors.retain(|&error| error < ClusterGroup::ROOT_ERROR);
    errors.sort_by(f32::total_cmp);
    let Some(&greatest) = errors.last() else { return Vec::new() };
    let triangles =
        |error| hierarchy.cut(error).map(|it| f64::from(it.index_count / 3)).sum::<f64>();
    let fewest = triangles(greatest);
    let most = (data.indices.len() as f64 / 6.0).min(MAX_LOD_TRIANGLES).max(fewest);
    let mut chosen = Vec::from_iter((0..MAX_LODS).map(|step| {
        let wanted = most * (fewest / most).powf(step as f64 / (MAX_LODS - 1) as f64);
        errors.get(errors.partition_point(|&it| triangles(it) > wanted)).map_or(greatest, |&it| it)
    }));
    chosen.dedup();
    let each = chosen.into_par_iter().map(|error| {
        let indices = hierarchy.cut(error).flat_map(|it| hierarchy.indices_of(it, data));
        Lod { data: subset(data, indices.copied().collect()), error, depth_offset: 0.0 }
    });
    each.collect()
}

/// A rough copy that is quick to make.
pub fn preview(data: &MeshData, triangles: usize) -> Option<Mesh> {
    let positions = position_adapter(&data.positions)?;
    let indices = meshopt::simplify_sloppy(&data.indices, &positions, 3 * triangles, 1.0, None);
    if data.uvs.is_empty() {
        return Mesh::new(subset(data, indices)).ok();
    }
    // A triangle may now span several charts of an atlas, so it takes one corner's texel.
    let mut rough = gather_vertices(data, &indices);
    rough.indices.extend(0..indices.len() as u32);
    for corners in rough.uv_sets_mut().into_iter().flat_map(|uvs| uvs.as_chunks_mut::<3>().0) {
        *corners = [corners[0]; 3];
    }
    Mesh::new(rough).ok()
}
