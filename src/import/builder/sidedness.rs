//! These formats do not say whether back faces are drawn, so the geometry decides.

use std::collections::HashMap;

use glam::DVec3;

use crate::import::mesh::indices::hash_position;
use crate::scene::{Material, Primitive, Topology};

/// Makes each material double-sided, unless most of its faces have a twin that faces the other way,
/// as in SketchUp's two-sided exports. Drawing the backs of those would make the twins z-fight.
pub fn set_double_sided(materials: &mut [Material], meshes: &[Vec<Primitive>]) {
    // Twins may split a quad along different diagonals, so compare what meets at each position:
    // the normals there cancel out if the faces come in pairs.
    let corners = sample_corners(meshes);
    let mut sums = HashMap::<_, (DVec3, f64)>::new();
    for corner in &corners {
        let sum = sums.entry(corner.position_hash).or_default();
        *sum = (sum.0 + corner.angle * corner.normal, sum.1 + corner.angle);
    }
    let mut votes = vec![0_i64; materials.len()];
    for corner in &corners {
        let (normal, angle) = sums[&corner.position_hash];
        votes[corner.material] += if normal.length() < 0.02 * angle { 1 } else { -1 };
    }
    // A material with no sample, or with a tie, follows the rest of the model.
    let overall: i64 = votes.iter().sum();
    for (material, votes) in materials.iter_mut().zip(votes) {
        material.double_sided = if votes == 0 { overall <= 0 } else { votes < 0 };
    }
}

struct Corner {
    position_hash: u64,
    normal: DVec3,
    angle: f64,
    material: usize,
}

/// Sampling by position takes all the corners that meet there, or none.
fn sample_corners(meshes: &[Vec<Primitive>]) -> Vec<Corner> {
    /// Roughly how many triangles are sampled.
    const SAMPLES: usize = 16_384;
    let primitives = meshes.iter().flatten();
    let primitives = primitives.filter(|it| it.mesh.data().topology == Topology::Triangles);
    let triangles: usize = primitives.clone().map(|it| it.mesh.triangle_count()).sum();
    let stride = (triangles / SAMPLES + 1) as u64;

    let mut sampled = Vec::new();
    for &Primitive { ref mesh, material, .. } in primitives {
        for triangle in mesh.data().indices.as_chunks::<3>().0 {
            let points = triangle.map(|index| mesh.data().positions[index as usize]);
            for first in 0..3 {
                let position_hash = hash_position(points[first]);
                if !(position_hash >> 32).is_multiple_of(stride) {
                    continue;
                }
                let [a, b, c] = [0, 1, 2].map(|step| points[(first + step) % 3].as_dvec3());
                if let Some(normal) = (b - a).cross(c - a).try_normalize() {
                    let angle = (b - a).angle_between(c - a);
                    sampled.push(Corner { position_hash, normal, angle, material });
                }
            }
        }
    }
    sampled
}
