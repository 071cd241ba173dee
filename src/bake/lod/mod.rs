//! Generates a mesh's levels of detail (LODs) with meshoptimizer. `simplify` takes one step,
//! `attributes` weights what it must preserve, and `thickness` finds the thin parts to leave alone.

mod attributes;
mod simplify;
mod thickness;

use glam::Vec3;

use self::simplify::{Step, Vertices, simplify_all_but_thin_parts};
pub(super) use self::simplify::{can_simplify, position_adapter, simplify_patch};
use super::order::reorder;
use crate::scene::{Bounds, Lod, Mesh, MeshData, SceneError, Topology};

impl Mesh {
    /// Works like [`Mesh::new`], but the mesh is slower to create and quicker to draw. Triangles
    /// and vertices are reordered, unused vertices are dropped, and levels of detail (LODs) are
    /// generated. A mesh of 65,536 triangles or more is split into clusters, so that its near and
    /// far parts can differ in detail.
    ///
    /// Triangles blend in index order, so prefer [`Mesh::new`] with a blended material. Prefer it
    /// too for a curved decal: a coarser LOD deviates by about a pixel, in depth as well, and can
    /// sink into the surface under it.
    ///
    /// # Errors
    /// Fails as [`Mesh::new`] does.
    #[doc(alias("LOD", "level of detail", "simplify"))]
    pub fn optimized(mut data: MeshData) -> Result<Self, SceneError> {
        data.validate().map_err(SceneError::BadMesh)?;
        if data.topology == Topology::Triangles && data.suits_clusters() {
            return Ok(Self::with_hierarchy(data));
        }
        reorder(&mut data);
        Ok(Self::with_lods(data, generate_lods))
    }
}

pub(super) const MAX_LODS: usize = 7;
/// The simplifier reports its error before it moves the vertices, which leaves this fraction of it.
const ERROR_AFTER_UPDATE: f32 = 0.85;

/// From fine to coarse, each made from the one before. The data must be valid.
fn generate_lods(data: &MeshData, bounds: Bounds) -> Vec<Lod> {
    let mut lods = Vec::<Lod>::new();
    let size = bounds.size().max_element() as f32;
    let rigid = data.influences.is_empty() && data.targets.is_empty();
    if !rigid || !can_simplify(size) || data.topology != Topology::Triangles {
        return lods;
    }
    for ratio in reduction_ratios(data.indices.len() / 3) {
        let (finer, error, depth_offset) =
            lods.last().map_or((data, 0.0, 0.0), |it| (&it.data, it.error, it.depth_offset));
        let Some(Step { mut data, cost }) =
            simplify_all_but_thin_parts(finer, |_| false, ratio, size, Vertices::Move)
        else {
            break;
        };
        let displacement = max_displacement(&data, &finer.positions);
        reorder(&mut data);
        // Two steps seldom have their worst points in one place, so their errors add in quadrature.
        let error = error.hypot(ERROR_AFTER_UPDATE * cost).max(error + 1e-6 * size);
        let (min, max) = (bounds.min.as_vec3() - error, bounds.max.as_vec3() + error);
        data.positions.iter_mut().for_each(|at| *at = at.clamp(min, max));
        lods.push(Lod { data, error, depth_offset: (depth_offset + displacement).min(error) });
    }
    lods
}

/// The fraction of triangles that each step keeps, so that the last LOD has a few dozen. The first
/// steps are the smallest, because there a LOD that is too fine wastes the most.
fn reduction_ratios(triangles: usize) -> [f32; MAX_LODS] {
    let lengths: [f32; MAX_LODS] = std::array::from_fn(|step| step as f32 + 5.0);
    let total: f32 = lengths.iter().sum();
    lengths.map(|length| (32.0 / triangles as f32).powf(length / total).clamp(0.25, 0.7))
}

/// The farthest that any triangle moved along its normal. Sliding within its plane is ignored.
fn max_displacement(moved: &MeshData, before: &[Vec3]) -> f32 {
    let each = moved.indices.as_chunks::<3>().0.iter().map(|corners| {
        let [a, b, c] = corners.map(|index| moved.positions[index as usize]);
        let was: Vec3 = corners.iter().map(|&index| before[index as usize]).sum();
        (b - a).cross(c - a).normalize_or_zero().dot(a + b + c - was).abs() / 3.0
    });
    each.fold(0.0, f32::max)
}

#[cfg(test)]
mod tests;
