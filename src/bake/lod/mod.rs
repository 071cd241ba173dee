//! Generates a mesh's levels of detail (LODs) with meshoptimizer. `attributes` weights what the
//! simplifier must preserve, and `thickness` finds the thin parts that it must leave alone.

mod attributes;
mod thickness;

use glam::Vec3;
use meshopt::{SimplifyOptions, SimplifyVertex, VertexDataAdapter};

use self::attributes::{Attributes, seams};
use super::order::reorder;
use crate::scene::{Bounds, Lod, Mesh, MeshData, SceneError, Topology};

impl Mesh {
    /// Works like [`Mesh::new`], but the mesh is slower to create and quicker to draw. Triangles
    /// and vertices are reordered, unused vertices are dropped, and levels of detail (LODs) are
    /// generated.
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
        reorder(&mut data);
        Ok(Self::with_lods(data, generate_lods))
    }
}

/// One LOD simplified from the previous one, and the error of that step alone.
struct Step {
    data: MeshData,
    cost: f32,
    displacement: f32,
}

const MAX_LODS: usize = 7;
/// Below this, a LOD saves less than selecting it costs.
const MIN_TRIANGLES: usize = 8;
/// The maximum error of one step, as a fraction of the mesh's size. More would lose the shape.
const MAX_STEP_ERROR: f32 = 0.3;
/// The simplifier reports its error before it moves the vertices, which leaves this fraction of it.
const ERROR_AFTER_UPDATE: f32 = 0.85;
/// A bar keeps its thickness through a step whose error is within this fraction of its radius.
const MAX_BAR_ERROR: f32 = 0.3;
/// A step that leaves thin parts this much of their area has done them no harm.
const MIN_THIN_AREA_KEPT: f32 = 0.96;
/// A part is thin if its radius is under this fraction of the mesh's size.
const THIN: f32 = 1.0 / 32.0;

/// From fine to coarse, each made from the one before. The data must be valid.
fn generate_lods(data: &MeshData, bounds: Bounds) -> Vec<Lod> {
    let mut lods = Vec::<Lod>::new();
    let size = bounds.size().max_element() as f32;
    let rigid = data.influences.is_empty() && data.targets.is_empty();
    // The simplifier squares sizes, in f32.
    let fits_f32 = (1e-15..1e15).contains(&size);
    if !rigid || !fits_f32 || data.topology != Topology::Triangles {
        return lods;
    }
    for ratio in reduction_ratios(data.indices.len() / 3) {
        let (finer, error, depth_offset) =
            lods.last().map_or((data, 0.0, 0.0), |it| (&it.data, it.error, it.depth_offset));
        let Some(Step { mut data, cost, displacement }) =
            simplify_all_but_thin_parts(finer, ratio, size)
        else {
            break;
        };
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

/// Keeps about `ratio` of the triangles, and all of the thin parts' if those would lose area.
fn simplify_all_but_thin_parts(finer: &MeshData, ratio: f32, size: f32) -> Option<Step> {
    let bytes = bytemuck::cast_slice(&finer.positions);
    let welded = meshopt::generate_position_remap(
        &VertexDataAdapter::new(bytes, size_of::<Vec3>(), 0).ok()?,
    );
    let mut flags = seams(finer, &welded);
    // The error is not known until the step has been tried.
    let trial = simplify(finer, &flags, ratio, MAX_STEP_ERROR * size)?;
    let least_radius = (trial.cost / MAX_BAR_ERROR).min(THIN * size);
    let radii = thickness::radii(finer, &welded);
    let is_thin = |vertex: &u32| radii[*vertex as usize] < least_radius;
    let thin_area = |data: &MeshData| -> f32 {
        let thin = data.indices.as_chunks::<3>().0.iter().filter(|it| it.iter().all(is_thin));
        let corners = thin.map(|it| it.map(|vertex| data.positions[vertex as usize]));
        corners.map(|[a, b, c]| (b - a).cross(c - a).length()).sum()
    };
    if thin_area(&trial.data) >= MIN_THIN_AREA_KEPT * thin_area(finer) {
        return Some(trial);
    }
    for (flags, _) in flags.iter_mut().zip(0..).filter(|(_, vertex)| is_thin(vertex)) {
        *flags |= SimplifyVertex::Lock;
    }
    simplify(finer, &flags, ratio, trial.cost)
}

/// Keeps about `ratio` of the triangles that are not locked. Returns `None` if too few would go.
fn simplify(
    finer: &MeshData,
    flags: &[SimplifyVertex],
    ratio: f32,
    max_error: f32,
) -> Option<Step> {
    let is_locked = |vertex: &u32| flags[*vertex as usize].contains(SimplifyVertex::Lock);
    let triangles = finer.indices.as_chunks::<3>().0;
    let locked = triangles.iter().filter(|corners| corners.iter().all(is_locked)).count();
    let target = locked + ((triangles.len() - locked) as f32 * ratio) as usize;
    if target < MIN_TRIANGLES {
        return None;
    }
    let (mut data, mut attributes, mut cost) = (finer.clone(), Attributes::of(finer), 0.0);
    let count = meshopt::simplify_with_update(
        &mut data.indices,
        bytemuck::cast_slice_mut(&mut data.positions),
        &mut attributes.values,
        &attributes.weights,
        size_of_val(&attributes.weights[..]),
        Some(flags),
        target * 3,
        max_error,
        // A border may meet another mesh's, which is simplified apart from this one.
        SimplifyOptions::LockBorder | SimplifyOptions::Permissive | SimplifyOptions::ErrorAbsolute,
        Some(&mut cost),
    );
    let finite = cost.is_finite() && data.positions.iter().all(|at| at.is_finite());
    if !finite || count == 0 || count * 5 > finer.indices.len() * 4 {
        return None;
    }
    data.indices.truncate(count);
    data.indices.shrink_to_fit();
    attributes.write_back(&mut data);
    let displacement = max_displacement(&data, &finer.positions);
    Some(Step { data, cost, displacement })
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
