//! Optimises a mesh's order for the vertex cache, overdraw and vertex fetch.

use glam::Vec3;
use meshopt::VertexDataAdapter;
use rayon::prelude::*;

use crate::scene::{Influences, MeshData, MorphTarget, Topology};

/// Reorders valid data, and drops unused vertices.
pub fn reorder(data: &mut MeshData) {
    if data.topology == Topology::Triangles {
        order_triangles(&mut data.indices, &data.positions);
    }
    compact_vertices(data);
}

/// Puts the vertices in order of first use, and drops those that are unused.
pub fn compact_vertices(data: &mut MeshData) {
    let indices = std::mem::take(&mut data.indices);
    *data = subset(data, indices);
}

/// The primitives that these indices make, with their vertices in order of first use.
pub fn subset(data: &MeshData, mut indices: Vec<u32>) -> MeshData {
    // meshopt's own remap table is truncated if one is unused.
    let (mut remap, mut order) = (vec![u32::MAX; data.positions.len()], Vec::new());
    for index in &mut indices {
        let old = *index as usize;
        if remap[old] == u32::MAX {
            remap[old] = order.len() as u32;
            order.push(*index);
        }
        *index = remap[old];
    }
    MeshData { indices, ..gather_vertices(data, &order) }
}

/// Returns the sorted vertices that `indices` use, and remaps `indices` to point into that list.
pub(crate) fn compact_indices(indices: &mut [u32]) -> Vec<u32> {
    let mut sorted = Vec::from_iter(
        (0..).zip(&*indices).map(|(place, &it): (u64, _)| u64::from(it) << 32 | place),
    );
    sorted.sort_unstable();
    let mut used = Vec::new();
    for (vertex, place) in sorted.into_iter().map(|both| ((both >> 32) as u32, both as u32)) {
        if used.last() != Some(&vertex) {
            used.push(vertex);
        }
        indices[place as usize] = used.len() as u32 - 1;
    }
    used
}

/// These vertices, with no indices.
pub fn gather_vertices(data: &MeshData, order: &[u32]) -> MeshData {
    let influences = data.influences.iter().map(|set| Influences {
        joints: gather(&set.joints, order),
        weights: gather(&set.weights, order),
    });
    let targets = data.targets.iter().map(|target| MorphTarget {
        positions: gather(&target.positions, order),
        normals: gather(&target.normals, order),
        tangents: gather(&target.tangents, order),
        uv_sets: target.uv_sets.each_ref().map(|uvs| gather(uvs, order)),
        colors: gather(&target.colors, order),
    });
    MeshData {
        topology: data.topology,
        positions: gather(&data.positions, order),
        normals: gather(&data.normals, order),
        tangents: gather(&data.tangents, order),
        uvs: gather(&data.uvs, order),
        second_uvs: gather(&data.second_uvs, order),
        colors: gather(&data.colors, order),
        indices: Vec::new(),
        influences: influences.collect(),
        targets: targets.collect(),
    }
}

/// For the vertex cache, and then with those that face outward first, so that they hide the rest.
fn order_triangles(indices: &mut [u32], positions: &[Vec3]) {
    /// How much worse the cache may do, for the sake of less overdraw.
    const OVERDRAW_THRESHOLD: f32 = 1.05;
    meshopt::optimize_vertex_cache_in_place(indices, positions.len());
    // The sort's keys are products of three lengths, in f32.
    let fits_f32 = positions.iter().all(|at| at.abs().max_element() < 1e9);
    if let (Ok(positions), true) =
        (VertexDataAdapter::new(bytemuck::cast_slice(positions), size_of::<Vec3>(), 0), fits_f32)
    {
        meshopt::optimize_overdraw_in_place(indices, &positions, OVERDRAW_THRESHOLD);
    }
}

fn gather<T: Copy + Send + Sync>(values: &[T], order: &[u32]) -> Vec<T> {
    let order = if values.is_empty() { &[] } else { order };
    order.par_iter().with_min_len(1 << 18).map(|&index| values[index as usize]).collect()
}
