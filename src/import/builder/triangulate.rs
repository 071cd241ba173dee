//! Splits a polygon into triangles, whether or not it is convex.

use earcut::Earcut;
use glam::DVec3;

/// Ear clipping takes quadratic time at worst, so a larger polygon becomes a fan.
pub const MAX_CLIPPED_CORNERS: usize = 20_000;

/// A polygon's normal, as long as twice its area.
pub fn area_normal(points: &[DVec3]) -> DVec3 {
    points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum()
}

/// Calls `emit` with the corners of each triangle, wound as the polygon is. Returns false if the
/// polygon was concave but too large, so that the triangles may overlap.
pub fn triangulate(points: &[DVec3], mut emit: impl FnMut([usize; 3])) -> bool {
    let count = points.len();
    let turn = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]);
    let is_concave = |normal: &DVec3| {
        (0..count).any(|at| turn([at, (at + 1) % count, (at + 2) % count]).dot(*normal) <= 0.0)
    };
    let concave = area_normal(points).try_normalize().filter(is_concave);
    let Some(normal) = concave.filter(|_| count <= MAX_CLIPPED_CORNERS) else {
        (2..count).for_each(|corner| emit([0, corner - 1, corner]));
        return concave.is_none();
    };
    let (u, v) = normal.any_orthonormal_pair();
    let projected = points.iter().map(|&it| [u, v].map(|axis| (it - points[0]).dot(axis)));
    let mut corners = Vec::<usize>::new();
    Earcut::new().earcut(projected, &[], &mut corners);
    let triangles = corners.as_chunks::<3>().0;
    let reversed = triangles.iter().map(|&triangle| turn(triangle).dot(normal)).sum::<f64>() < 0.0;
    triangles.iter().for_each(|&[a, b, c]| emit(if reversed { [a, c, b] } else { [a, b, c] }));
    true
}
