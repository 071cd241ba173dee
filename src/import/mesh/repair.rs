//! Repairs vertex data for the shaders: finite values, unit vectors, and weights that sum to one.

use glam::{Vec3, Vec4};

use crate::import::io::{job::Job, limits::clamp_finite};
use crate::scene::{MeshData, Topology};

pub fn repair(mesh: &mut MeshData, job: &Job) {
    positions(mesh, job);
    normals(mesh);
    tangents(mesh);
    weights(mesh);
}

/// Drops the triangles, lines and points that use a non-finite position.
fn positions(mesh: &mut MeshData, job: &Job) {
    if !mesh.positions.iter().all(|position| position.is_finite()) {
        job.warn("some vertex positions are not finite numbers; whatever uses them is left out");
        let is_finite = |it: &&[u32]| it.iter().all(|&i| mesh.positions[i as usize].is_finite());
        let kept = mesh.indices.chunks(mesh.topology.corners()).filter(is_finite);
        mesh.indices = kept.flatten().copied().collect();
    }
    mesh.positions.iter_mut().for_each(|position| *position = position.map(clamp_finite));
}

/// Normalises in `f64`, where squaring an `f32` can neither underflow nor overflow.
fn normalize(vector: Vec3) -> Option<Vec3> {
    if (vector.length_squared() - 1.0).abs() < 1e-6 {
        return Some(vector);
    }
    vector.as_dvec3().try_normalize().map(|unit| unit.as_vec3())
}

/// Normalises the normals. A zero normal is recomputed from the adjacent triangles.
fn normals(mesh: &mut MeshData) {
    if mesh.normals.iter().all(|&normal| normal == Vec3::ZERO) {
        mesh.normals = Vec::new();
        mesh.targets.iter_mut().for_each(|target| target.normals = Vec::new());
    }
    let mut sums = Vec::new();
    if mesh.topology == Topology::Triangles && mesh.normals.contains(&Vec3::ZERO) {
        sums.resize(mesh.normals.len(), Vec3::ZERO);
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
            triangle.iter().for_each(|&index| sums[index as usize] += (b - a).cross(c - a));
        }
    }
    for (index, normal) in mesh.normals.iter_mut().enumerate() {
        *normal = normalize(*normal).or_else(|| normalize(*sums.get(index)?)).unwrap_or(Vec3::Y);
    }
}

fn tangents(mesh: &mut MeshData) {
    if mesh.normals.is_empty() || mesh.tangents.iter().all(|it| it.truncate() == Vec3::ZERO) {
        mesh.tangents = Vec::new();
        mesh.targets.iter_mut().for_each(|target| target.tangents = Vec::new());
    }
    for (tangent, &normal) in mesh.tangents.iter_mut().zip(&mesh.normals) {
        *tangent = valid_tangent(*tangent, normal);
    }
}

/// Returns a unit tangent that is not parallel to the normal, with a handedness of 1 or -1.
pub fn valid_tangent(tangent: Vec4, normal: Vec3) -> Vec4 {
    let along = normalize(tangent.truncate()).filter(|it| it.cross(normal).length_squared() > 1e-8);
    let sign = if tangent.w < 0.0 { -1.0 } else { 1.0 };
    along.unwrap_or_else(|| normal.any_orthonormal_vector()).extend(sign)
}

/// Normalises the skin weights. A vertex with no weight is bound to the skin's first joint.
fn weights(mesh: &mut MeshData) {
    if mesh.influences.is_empty() {
        return;
    }
    for vertex in 0..mesh.positions.len() {
        let sets = mesh.influences.iter().map(|set| set.weights[vertex].max(Vec4::ZERO));
        let total: f32 = sets.map(Vec4::element_sum).sum();
        for set in &mut mesh.influences {
            let weights = &mut set.weights[vertex];
            *weights = if total > 0.0 { weights.max(Vec4::ZERO) / total } else { Vec4::ZERO };
            // Exporters leave garbage in the joint indices that have no weight.
            for (joint, weight) in set.joints[vertex].iter_mut().zip(weights.to_array()) {
                if weight == 0.0 {
                    *joint = 0;
                }
            }
        }
        if total == 0.0 {
            mesh.influences[0].weights[vertex] = Vec4::X;
        }
    }
}
