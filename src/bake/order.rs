//! Optimises a mesh's order for the vertex cache, overdraw and vertex fetch.

use glam::Vec3;
use meshopt::VertexDataAdapter;

use crate::scene::{MeshData, Topology};

/// Reorders valid data, and drops unused vertices.
pub fn reorder(data: &mut MeshData) {
    if data.topology == Topology::Triangles {
        order_triangles(&mut data.indices, &data.positions);
    }
    compact_vertices(data);
}

/// Puts the vertices in order of first use, and drops those that are unused.
pub fn compact_vertices(data: &mut MeshData) {
    // meshopt's own remap table is truncated if one is unused.
    let mut remap = vec![u32::MAX; data.positions.len()];
    let mut order = Vec::with_capacity(remap.len());
    for index in &mut data.indices {
        let old = *index as usize;
        if remap[old] == u32::MAX {
            remap[old] = order.len() as u32;
            order.push(*index);
        }
        *index = remap[old];
    }

    data.uv_sets_mut().into_iter().for_each(|values| gather(values, &order));
    let MeshData { positions, normals, tangents, colors, influences, targets, .. } = data;
    for target in targets.iter_mut() {
        target.uv_sets.iter_mut().for_each(|values| gather(values, &order));
        gather(&mut target.colors, &order);
    }
    let offsets =
        targets.iter_mut().flat_map(|t| [&mut t.positions, &mut t.normals, &mut t.tangents]);
    [positions, normals].into_iter().chain(offsets).for_each(|values| gather(values, &order));
    [tangents, colors].into_iter().for_each(|values| gather(values, &order));
    for set in influences {
        gather(&mut set.joints, &order);
        gather(&mut set.weights, &order);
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

fn gather<T: Copy>(values: &mut Vec<T>, order: &[u32]) {
    if !values.is_empty() {
        *values = order.iter().map(|&index| values[index as usize]).collect();
    }
}
