//! One step of simplification, which spares seams, borders and thin parts.

use glam::{Vec2, Vec3};
use meshopt::{SimplifyOptions, SimplifyVertex, VertexDataAdapter};

use super::attributes::{Attributes, seams};
use super::thickness;
use crate::scene::MeshData;

/// Below this, a LOD saves less than selecting it costs.
const MIN_TRIANGLES: usize = 8;
/// The maximum error of one step, as a fraction of the mesh's size. More would lose the shape.
const MAX_STEP_ERROR: f32 = 0.3;
/// A bar keeps its thickness through a step whose error is within this fraction of its radius.
const MAX_BAR_ERROR: f32 = 0.3;
/// A step that leaves thin parts this much of their area has done them no harm.
const MIN_THIN_AREA_KEPT: f32 = 0.96;
/// A part is thin if its radius is under this fraction of the mesh's size.
const THIN: f32 = 1.0 / 32.0;
/// A border may meet another mesh's, which is simplified apart from this one.
const OPTIONS: SimplifyOptions = SimplifyOptions::LockBorder
    .union(SimplifyOptions::Permissive)
    .union(SimplifyOptions::ErrorAbsolute);

/// What is left of a mesh, with the same vertices, and the error of that step alone.
pub struct Step {
    pub data: MeshData,
    pub cost: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Vertices {
    /// To where they best keep the shape.
    Move,
    Stay,
}

pub fn position_adapter(positions: &[Vec3]) -> Option<VertexDataAdapter<'_>> {
    VertexDataAdapter::new(bytemuck::cast_slice(positions), size_of::<Vec3>(), 0).ok()
}

/// The simplifier squares sizes, in f32.
pub fn can_simplify(size: f32) -> bool {
    (1e-15..1e15).contains(&size)
}

/// Halves a small part of a mesh whose longest side is `size`. Gives the indices and the error.
pub fn simplify_patch(
    mut patch: MeshData,
    is_locked: impl Fn(usize) -> bool,
    size: f32,
) -> Option<(Vec<u32>, f32)> {
    // The weights are for coordinates that span about one texture.
    for uvs in patch.uv_sets_mut() {
        let (low, high) =
            uvs.iter().fold((Vec2::MAX, Vec2::MIN), |(a, b), &it| (a.min(it), b.max(it)));
        let span = (high - low).max_element().max(1e-6);
        uvs.iter_mut().for_each(|uv| *uv = (*uv - low) / span);
    }
    let step = simplify_all_but_thin_parts(&patch, is_locked, 0.5, size, Vertices::Stay)?;
    Some((step.data.indices, step.cost))
}

/// Keeps about `ratio` of the triangles, and all of the thin parts' if those would lose area.
pub fn simplify_all_but_thin_parts(
    finer: &MeshData,
    is_locked: impl Fn(usize) -> bool,
    ratio: f32,
    size: f32,
    vertices: Vertices,
) -> Option<Step> {
    let welded = meshopt::generate_position_remap(&position_adapter(&finer.positions)?);
    let mut flags = seams(finer, &welded);
    lock(&mut flags, is_locked);
    // The error is not known until the step has been tried.
    let trial = simplify(finer, &flags, ratio, MAX_STEP_ERROR * size, vertices)?;
    if faces_one_way(finer) {
        return Some(trial);
    }
    let least_radius = (trial.cost / MAX_BAR_ERROR).min(THIN * size);
    let radii = thickness::radii(finer, &welded);
    let is_thin = |vertex: &u32| radii[*vertex as usize] < least_radius;
    let thin_area = |data: &MeshData| -> f32 {
        let thin = data.indices.as_chunks::<3>().0.iter().filter(|it| it.iter().all(is_thin));
        thin.map(|corners| across(data, corners).length()).sum()
    };
    if thin_area(&trial.data) >= MIN_THIN_AREA_KEPT * thin_area(finer) {
        return Some(trial);
    }
    lock(&mut flags, |vertex| is_thin(&(vertex as u32)));
    simplify(finer, &flags, ratio, trial.cost, vertices)
}

fn lock(flags: &mut [SimplifyVertex], is_locked: impl Fn(usize) -> bool) {
    for (_, flags) in flags.iter_mut().enumerate().filter(|&(vertex, _)| is_locked(vertex)) {
        *flags |= SimplifyVertex::Lock;
    }
}

/// A triangle's normal, times twice its area.
fn across(data: &MeshData, corners: &[u32; 3]) -> Vec3 {
    let [a, b, c] = corners.map(|vertex| data.positions[vertex as usize]);
    (b - a).cross(c - a)
}

/// Like a piece of ground, which can hold no bar.
fn faces_one_way(data: &MeshData) -> bool {
    let mut normals = data.indices.as_chunks().0.iter().map(|corners| across(data, corners));
    let mean = normals.clone().sum::<Vec3>().normalize_or_zero();
    normals.all(|normal| normal.dot(mean) >= 0.3 * normal.length())
}

/// Keeps about `ratio` of the triangles that are not locked. Returns `None` if too few would go.
fn simplify(
    finer: &MeshData,
    flags: &[SimplifyVertex],
    ratio: f32,
    max_error: f32,
    vertices: Vertices,
) -> Option<Step> {
    let is_locked = |vertex: &u32| flags[*vertex as usize].contains(SimplifyVertex::Lock);
    let triangles = finer.indices.as_chunks::<3>().0;
    let locked = triangles.iter().filter(|corners| corners.iter().all(is_locked)).count();
    let target = locked + ((triangles.len() - locked) as f32 * ratio) as usize;
    if target < MIN_TRIANGLES {
        return None;
    }
    let (mut data, mut attributes, mut cost) = (finer.clone(), Attributes::of(finer), 0.0);
    let stride = size_of_val(&attributes.weights[..]);
    if vertices == Vertices::Move {
        let count = meshopt::simplify_with_update(
            &mut data.indices,
            bytemuck::cast_slice_mut(&mut data.positions),
            &mut attributes.values,
            &attributes.weights,
            stride,
            Some(flags),
            target * 3,
            max_error,
            OPTIONS,
            Some(&mut cost),
        );
        data.indices.truncate(count);
        attributes.write_back(&mut data);
    } else {
        data.indices = meshopt::simplify_with_attributes_and_locks(
            &finer.indices,
            &position_adapter(&finer.positions)?,
            &attributes.values,
            &attributes.weights,
            stride,
            flags,
            target * 3,
            max_error,
            OPTIONS,
            Some(&mut cost),
        );
    }
    data.indices.shrink_to_fit();
    let (count, finite) = (data.indices.len(), data.positions.iter().all(|at| at.is_finite()));
    (finite && cost.is_finite() && count > 0 && count * 5 <= finer.indices.len() * 4)
        .then_some(Step { data, cost })
}
