//! Puts a mesh in the order that a GPU likes.

use glam::Vec3;
use meshopt::VertexDataAdapter;

use crate::scene::{MeshData, Topology};

/// Reorders checked data for the vertex cache and for fetching, and drops unused vertices.
pub fn reorder(data: &mut MeshData) {
    if data.topology == Topology::Triangles {
        order_triangles(&mut data.indices, &data.positions);
    }
    // By first use. The crate's own table for this is cut short when a vertex is unused.
    let mut renamed = vec![u32::MAX; data.positions.len()];
    let mut order = Vec::with_capacity(renamed.len());
    for index in &mut data.indices {
        let old = *index as usize;
        if renamed[old] == u32::MAX {
            renamed[old] = order.len() as u32;
            order.push(*index);
        }
        *index = renamed[old];
    }

    data.uv_sets_mut().into_iter().for_each(|values| pick(values, &order));
    let MeshData { positions, normals, tangents, colors, influences, targets, .. } = data;
    let moves =
        targets.iter_mut().flat_map(|t| [&mut t.positions, &mut t.normals, &mut t.tangents]);
    [positions, normals].into_iter().chain(moves).for_each(|values| pick(values, &order));
    [tangents, colors].into_iter().for_each(|values| pick(values, &order));
    for set in influences {
        pick(&mut set.joints, &order);
        pick(&mut set.weights, &order);
    }
}

/// For the vertex cache, and then with those that face outward first, so that they hide the rest.
fn order_triangles(indices: &mut [u32], positions: &[Vec3]) {
    /// How much worse the cache may do, for the sake of less overdraw.
    const CACHE_SLACK: f32 = 1.05;
    meshopt::optimize_vertex_cache_in_place(indices, positions.len());
    // The sort's keys are products of three lengths, in f32.
    let measurable = positions.iter().all(|at| at.abs().max_element() < 1e9);
    if let (Ok(positions), true) =
        (VertexDataAdapter::new(bytemuck::cast_slice(positions), size_of::<Vec3>(), 0), measurable)
    {
        meshopt::optimize_overdraw_in_place(indices, &positions, CACHE_SLACK);
    }
}

fn pick<T: Copy>(values: &mut Vec<T>, order: &[u32]) {
    if !values.is_empty() {
        *values = order.iter().map(|&index| values[index as usize]).collect();
    }
}
