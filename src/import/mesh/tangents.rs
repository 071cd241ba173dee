//! MikkTSpace tangents for meshes that need tangents and have none.
//!
//! They come from meshoptimizer's compatible mode, because ports of the reference code recurse once
//! per triangle around a vertex, and take quadratic time on degenerate triangles.

use std::collections::HashMap;

use bytemuck::cast_slice;
use glam::Vec4;
use meshopt::{TangentOptions, generate_tangents};

use super::repair::valid_tangent;
use crate::import::error::Result;
use crate::import::io::limits::Budget;
use crate::scene::{MeshData, Topology};

/// Generates tangents from one UV set, and splits vertices whose triangles need different ones.
pub fn generate(mesh: &mut MeshData, set: usize, batched: bool, budget: &Budget) -> Result<()> {
    let possible = !mesh.normals.is_empty() && !mesh.uv_sets()[set].is_empty();
    if !possible || mesh.topology != Topology::Triangles || !mesh.tangents.is_empty() {
        return Ok(());
    }
    budget.reserve(mesh.indices.len(), size_of::<Vec4>())?;
    let corners = corner_tangents(mesh, set, batched);

    let count = mesh.positions.len();
    let mut tangents = vec![Vec4::ZERO; count];
    let mut originals = Vec::new();
    let mut splits = HashMap::new();
    for (index, tangent) in mesh.indices.iter_mut().zip(corners) {
        let vertex = *index as usize;
        let tangent = valid_tangent(tangent.into(), mesh.normals[vertex]);
        if tangents[vertex] == Vec4::ZERO {
            tangents[vertex] = tangent;
        } else if tangents[vertex] != tangent {
            let key = (vertex, tangent.to_array().map(f32::to_bits));
            *index = *splits.entry(key).or_insert_with(|| {
                originals.push(vertex);
                tangents.push(tangent);
                tangents.len() as u32 - 1
            });
        }
    }
    for (unused, &normal) in tangents.iter_mut().zip(&mesh.normals).filter(|(it, _)| it.w == 0.0) {
        *unused = valid_tangent(Vec4::ZERO, normal);
    }
    duplicate(mesh, &originals, budget)?;
    mesh.tangents = tangents;
    Ok(())
}

/// One tangent per index. A high-valence mesh is done in batches, which leaves seams between them.
fn corner_tangents(mesh: &MeshData, set: usize, batched: bool) -> Vec<[f32; 4]> {
    /// Few enough triangles that quadratic time does not matter.
    const BATCH: usize = 256;
    let (positions, normals) = (cast_slice(&mesh.positions), cast_slice(&mesh.normals));
    // MikkTSpace has V pointing up, and glTF has it pointing down.
    let uvs: Vec<_> = mesh.uv_sets()[set].iter().map(|uv| [uv.x, -uv.y]).collect();
    let options = TangentOptions::Compatible;
    if !batched {
        return generate_tangents(Some(&mesh.indices), positions, normals, &uvs, options);
    }
    let batch = |indices: &[u32]| {
        let (positions, normals) = (select(positions, indices), select(normals, indices));
        generate_tangents(None, &positions, &normals, &select(&uvs, indices), options)
    };
    mesh.indices.chunks(3 * BATCH).flat_map(batch).collect()
}

fn select<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}

/// Appends a copy of each of these vertices to every attribute that the mesh has.
fn duplicate(mesh: &mut MeshData, originals: &[usize], budget: &Budget) -> Result<()> {
    fn extend<T: Copy>(values: &mut Vec<T>, originals: &[usize], budget: &Budget) -> Result<()> {
        if !values.is_empty() {
            budget.reserve(originals.len(), size_of::<T>())?;
            values.reserve_exact(originals.len());
            originals.iter().for_each(|&vertex| values.push(values[vertex]));
        }
        Ok(())
    }
    let morphs = mesh.targets.iter_mut().flat_map(|it| [&mut it.positions, &mut it.normals]);
    for values in [&mut mesh.positions, &mut mesh.normals].into_iter().chain(morphs) {
        extend(values, originals, budget)?;
    }
    for uvs in mesh.uv_sets_mut() {
        extend(uvs, originals, budget)?;
    }
    for target in &mut mesh.targets {
        target.uv_sets.iter_mut().try_for_each(|uvs| extend(uvs, originals, budget))?;
        extend(&mut target.colors, originals, budget)?;
    }
    for set in &mut mesh.influences {
        extend(&mut set.joints, originals, budget)?;
        extend(&mut set.weights, originals, budget)?;
    }
    extend(&mut mesh.colors, originals, budget)
}
