//! Finds the pairs of triangles that lie on one another and look different.

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::triangles::{Object, Triangle};
use crate::scene::{Bvh, ModelData};

/// Gaps, as fractions of the smaller triangle's size. Up to the first, a gap is taken to be a
/// rounding error. Up to the second it is meant, but is too small to resolve from afar.
const ROUNDING_GAP: f64 = 5e-5;
const MAX_GAP: f64 = 1e-3;
/// For each triangle. They bound the time that a heap of triangles in one place takes.
const MAX_TESTS: usize = 1024;
const MAX_OVERLAPS: usize = 24;
/// For all of them together.
const MAX_TOTAL_OVERLAPS: usize = 1_500_000;

/// Two triangles, by their indices.
pub struct Overlap {
    pub lower: usize,
    pub upper: usize,
    /// Whether `upper` is in front of `lower` by a gap. If not, either may be put on top.
    pub is_ordered: bool,
    pub same_facing: bool,
    pub area: f64,
    /// How far either may stand out of the other, if there is no gap.
    pub unevenness: f64,
}

type Polygon = SmallVec<[DVec3; 8]>;

/// The triangles are sorted, largest first.
pub fn find(data: &ModelData, objects: &[Object], triangles: &[Triangle]) -> Vec<Overlap> {
    let tree = Bvh::new(triangles.len(), 4, |i| triangles[i].bounds(triangles[i].rounding));
    let max_overlaps = MAX_OVERLAPS.min(MAX_TOTAL_OVERLAPS / triangles.len().max(1));
    let with_larger = |(index, small): (usize, &Triangle)| {
        let (mut found, mut tests, mut overlaps) = (Vec::new(), 0, 0);
        tree.near(small.bounds(small.rounding + MAX_GAP * small.area.sqrt()), |other| {
            if other < index
                && let Some((overlap, shared)) = overlap(data, objects, triangles, [other, index])
            {
                overlaps += 1;
                let looks_the_same =
                    look_the_same(data, objects, [&triangles[other], small], &shared);
                // A copy that covers it will meet all that it would.
                if looks_the_same && overlap.area > 0.99 * small.area {
                    return false;
                }
                found.extend((!looks_the_same).then_some(overlap));
            }
            tests += 1;
            tests < MAX_TESTS && overlaps < max_overlaps
        });
        found
    };
    triangles.par_iter().enumerate().flat_map_iter(with_larger).collect()
}

/// Of two triangles, the larger first. With it comes the polygon that they share.
fn overlap(
    data: &ModelData,
    objects: &[Object],
    triangles: &[Triangle],
    pair: [usize; 2],
) -> Option<(Overlap, Polygon)> {
    let both @ [large, small] = pair.map(|index| &triangles[index]);
    let facing = large.normal.dot(small.normal);
    let is_double_sided = |it: &Triangle| data.materials[objects[it.object].material].double_sided;
    let same_facing = facing > 0.0;
    if facing.abs() < 0.999 || !same_facing && !both.into_iter().any(is_double_sided) {
        return None;
    }
    let (size, rounding) = (small.area.sqrt(), large.rounding + small.rounding);
    let shared = clip(small.corners, large, rounding + ROUNDING_GAP * size)?;
    let heights = shared.iter().map(|&at| large.normal.dot(at - large.corners[0]));
    let (low, high) =
        heights.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)));
    let (farthest, least_gap) = (high.max(-low), low.max(-high));
    let is_ordered = least_gap > rounding + ROUNDING_GAP * size;
    if farthest > rounding + MAX_GAP * size || (is_ordered && !same_facing) {
        return None;
    }

    let fan =
        shared[1..].windows(2).map(|it| (it[0] - shared[0]).cross(it[1] - shared[0]).length());
    let [lower, upper] = if is_ordered && high < 0.0 { [pair[1], pair[0]] } else { pair };
    let unevenness = if is_ordered { 0.0 } else { farthest + rounding / 8.0 };
    let area = fan.sum::<f64>() / 2.0;
    Some((Overlap { lower, upper, is_ordered, same_facing, area, unevenness }, shared))
}

/// If they do, it cannot be seen which one wins.
fn look_the_same(
    data: &ModelData,
    objects: &[Object],
    both: [&Triangle; 2],
    shared: &Polygon,
) -> bool {
    let materials = both.map(|it| &data.materials[objects[it.object].material]);
    let textured = materials[0].textures().next().is_some();
    // Attributes are linear over a triangle, so three points settle it.
    materials[0] == materials[1]
        && shared[..3].iter().all(|&at| {
            let [a, b] = both.map(|it| Appearance::at(&objects[it.object], it, at));
            a.color.abs_diff_eq(b.color, 0.004)
                && a.normal.dot(b.normal).abs() > 0.9995
                && (!textured || a.uv.abs_diff_eq(b.uv, 1e-4))
        })
}

/// The part of a triangle that lies over `window`, and farther than `margin` inside its edges
/// (Sutherland and Hodgman 1974).
fn clip(corners: [DVec3; 3], window: &Triangle, margin: f64) -> Option<Polygon> {
    let mut polygon = Polygon::from_slice(&corners);
    for edge in 0..3 {
        let (start, end) = (window.corners[edge], window.corners[(edge + 1) % 3]);
        let inward = window.normal.cross(end - start).try_normalize()?;
        let depth = |at: DVec3| inward.dot(at - start) - margin;
        let mut kept = Polygon::new();
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (here, there) = (depth(from), depth(to));
            kept.extend((here > 0.0).then_some(from));
            kept.extend(
                ((here > 0.0) != (there > 0.0)).then(|| from.lerp(to, here / (here - there))),
            );
        }
        polygon = (kept.len() > 2).then_some(kept)?;
    }
    Some(polygon)
}

/// What a mesh's vertices give to one point of it.
struct Appearance {
    color: Vec4,
    uv: Vec2,
    normal: DVec3,
}

impl Appearance {
    fn at(object: &Object, triangle: &Triangle, point: DVec3) -> Self {
        let (data, model_from_mesh) = (object.mesh.data(), object.model_from_mesh);
        let [a, b, c] = object
            .mesh
            .triangle(triangle.index)
            .map(|it| model_from_mesh.transform_point3(it) - point);
        let areas =
            DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|it| it.dot(triangle.normal)));
        let weights = (areas / areas.element_sum()).as_vec3().to_array();
        let (mut color, mut uv, mut normal) = (Vec4::ZERO, Vec2::ZERO, Vec3::ZERO);
        for (&vertex, weight) in data.indices[3 * triangle.index..].iter().zip(weights) {
            color += weight * data.colors.get(vertex as usize).unwrap_or(&Vec4::ONE);
            uv += weight * data.uvs.get(vertex as usize).unwrap_or(&Vec2::ZERO);
            normal += weight * data.normals.get(vertex as usize).unwrap_or(&Vec3::ZERO);
        }
        let normal = model_from_mesh.matrix3.inverse().transpose() * normal.as_dvec3();
        Self { color, uv, normal: normal.normalize_or(triangle.normal) }
    }
}
