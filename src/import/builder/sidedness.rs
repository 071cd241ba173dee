//! These formats do not say whether back faces are drawn, so the geometry decides.

use std::collections::HashMap;

use glam::DVec3;

use crate::import::mesh::indices::hash_position;
use crate::scene::{MeshData, Topology};

/// Whether nearly every triangle has a twin that faces the other way, as in SketchUp's two-sided
/// exports. Drawing the backs of those too would make the twins z-fight.
pub fn has_back_faces<'a>(meshes: impl Iterator<Item = &'a MeshData> + Clone) -> bool {
    /// Roughly how many triangles are sampled.
    const SAMPLES: usize = 4096;
    let meshes = meshes.filter(|mesh| mesh.topology == Topology::Triangles);
    let triangles: usize = meshes.clone().map(|mesh| mesh.indices.len() / 3).sum();
    let stride = (triangles / SAMPLES + 1) as u64;

    // Twins may split a quad along different diagonals, so compare what meets at each position:
    // the normals there cancel out if the faces come in pairs.
    let mut sums = HashMap::<_, (DVec3, f64)>::new();
    for mesh in meshes {
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let corners = triangle.map(|index| mesh.positions[index as usize]);
            for first in 0..3 {
                let key = hash_position(corners[first]);
                // Sampling by position takes all the corners that meet there, or none.
                if !(key >> 32).is_multiple_of(stride) {
                    continue;
                }
                let [a, b, c] = [0, 1, 2].map(|step| corners[(first + step) % 3].as_dvec3());
                if let Some(normal) = (b - a).cross(c - a).try_normalize() {
                    let (angle, sum) = ((b - a).angle_between(c - a), sums.entry(key).or_default());
                    *sum = (sum.0 + angle * normal, sum.1 + angle);
                }
            }
        }
    }
    let cancelled = sums.values().filter(|(normal, angle)| normal.length() < 0.02 * angle).count();
    10 * cancelled > 9 * sums.len()
}
