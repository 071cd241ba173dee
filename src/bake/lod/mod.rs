//! Makes a mesh's levels of detail.

mod attributes;
mod order;

use glam::Vec3;
use meshopt::{SimplifyOptions, VertexDataAdapter};

use self::attributes::{Attributes, seams};
use self::order::reorder;
use crate::scene::{Bounds, Level, Mesh, MeshData, SceneError, Topology};

impl Mesh {
    /// Like [`Mesh::new`], but slower to make and quicker to draw: triangles and vertices are
    /// reordered, unused vertices are dropped, and coarser versions are made for the distance.
    ///
    /// Triangles blend in their order, so prefer [`Mesh::new`] under a blended material. Prefer it
    /// too for a curved decal: a coarser version strays by about a pixel, in depth as well, and can
    /// sink into the surface under it.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn optimized(mut data: MeshData) -> Result<Self, SceneError> {
        data.check().map_err(SceneError::BadMesh)?;
        reorder(&mut data);
        Ok(Self::with_lods(data, levels))
    }
}

/// One level made from the last, and what that step alone cost.
struct Step {
    data: MeshData,
    cost: f32,
    lift: f32,
}

const MOST_LEVELS: usize = 7;
/// Below this, a level saves less than choosing it costs.
const FEWEST_TRIANGLES: usize = 8;
/// No one step may stray by more than this share of the mesh's size: it would lose its shape.
const LARGEST_STEP: f32 = 0.3;
/// The simplifier reports a step's cost before it moves the vertices, which takes some of it back.
const LEFT_AFTER_MOVING: f32 = 0.85;

/// From fine to coarse, each made from the one before. The data must be checked.
fn levels(data: &MeshData, bounds: Bounds) -> Vec<Level> {
    let mut levels = Vec::<Level>::new();
    let size = bounds.size().max_element() as f32;
    let rigid = data.influences.is_empty() && data.targets.is_empty();
    // The simplifier squares sizes, in f32.
    let measurable = (1e-15..1e15).contains(&size);
    if !rigid || !measurable || data.topology != Topology::Triangles {
        return levels;
    }
    for kept in strides(data.indices.len() / 3) {
        let (finer, error, bulge) =
            levels.last().map_or((data, 0.0, 0.0), |it| (&it.data, it.error, it.bulge));
        let Some(Step { mut data, cost, lift }) = simplify(finer, kept, LARGEST_STEP * size) else {
            break;
        };
        // Two steps seldom have their worst points in one place, so they add as squares.
        let error = error.hypot(LEFT_AFTER_MOVING * cost).max(error + 1e-6 * size);
        let (least, most) = (bounds.min.as_vec3() - error, bounds.max.as_vec3() + error);
        data.positions.iter_mut().for_each(|at| *at = at.clamp(least, most));
        levels.push(Level { data, error, bulge: (bulge + lift).min(error) });
    }
    levels
}

/// The share of its triangles that each step keeps, so that the last level has a few dozen. The
/// first steps are the shortest: that is where a level too fine wastes the most.
fn strides(triangles: usize) -> [f32; MOST_LEVELS] {
    let lengths: [f32; MOST_LEVELS] = std::array::from_fn(|step| step as f32 + 5.0);
    let whole: f32 = lengths.iter().sum();
    lengths.map(|length| (32.0 / triangles as f32).powf(length / whole).clamp(0.25, 0.7))
}

/// With about the share `kept` of the triangles; `None` if too few would go.
fn simplify(finer: &MeshData, kept: f32, dearest: f32) -> Option<Step> {
    let target = ((finer.indices.len() / 3) as f32 * kept) as usize;
    if target < FEWEST_TRIANGLES {
        return None;
    }
    let bytes = bytemuck::cast_slice(&finer.positions);
    let seams = seams(finer, &VertexDataAdapter::new(bytes, size_of::<Vec3>(), 0).ok()?);
    let (mut data, mut attributes, mut cost) = (finer.clone(), Attributes::of(finer), 0.0);
    let count = meshopt::simplify_with_update(
        &mut data.indices,
        bytemuck::cast_slice_mut(&mut data.positions),
        &mut attributes.values,
        &attributes.weights,
        size_of_val(&attributes.weights[..]),
        Some(&seams),
        target * 3,
        dearest,
        // A border may meet another mesh's, which is simplified apart from this one.
        SimplifyOptions::LockBorder | SimplifyOptions::Permissive | SimplifyOptions::ErrorAbsolute,
        Some(&mut cost),
    );
    let sound = cost.is_finite() && data.positions.iter().all(|at| at.is_finite());
    if !sound || count == 0 || count * 5 > finer.indices.len() * 4 {
        return None;
    }
    data.indices.truncate(count);
    data.indices.shrink_to_fit();
    attributes.put_into(&mut data);
    let lift = greatest_lift(&data, &finer.positions);
    reorder(&mut data);
    Some(Step { data, cost, lift })
}

/// The most that any triangle was moved out of its plane. Sliding within it counts for nothing.
fn greatest_lift(moved: &MeshData, before: &[Vec3]) -> f32 {
    let each = moved.indices.as_chunks::<3>().0.iter().map(|corners| {
        let [a, b, c] = corners.map(|index| moved.positions[index as usize]);
        let was: Vec3 = corners.iter().map(|&index| before[index as usize]).sum();
        (b - a).cross(c - a).normalize_or_zero().dot(a + b + c - was).abs() / 3.0
    });
    each.fold(0.0, f32::max)
}

#[cfg(test)]
mod tests;
