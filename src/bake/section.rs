//! Makes the caps that close the solids which a section cuts open.
//!
//! Each object's triangles leave segments in the plane, and those of a closed surface join into
//! loops. An anticlockwise loop bounds a solid, and a clockwise one a hollow. An open surface makes
//! no loop, and a room that is modelled from inside makes only a hollow, so neither is capped.

use std::collections::HashMap;

use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;

use crate::scene::{Bounds, Mesh, MeshData};

/// The meshes that may together be one closed surface, in a space where the plane is z = 0 and all
/// above it is cut away.
pub(crate) struct Solid {
    pub meshes: Vec<Mesh>,
    pub plane_from_mesh: DAffine3,
}

struct Loop {
    points: Vec<DVec2>,
    /// Negative for a hollow.
    area: f64,
    bounds: Bounds,
    solid: usize,
}

impl Solid {
    pub fn is_cut(mesh: &Mesh, plane_from_mesh: &DAffine3) -> bool {
        mesh.triangle_count() > 0 && straddles(mesh.bounds(), plane_from_mesh)
    }

    /// Each has the solid on its left.
    fn segments(&self) -> Vec<[DVec2; 2]> {
        let (mut segments, to_plane) = (Vec::new(), &self.plane_from_mesh);
        let is_mirrored = to_plane.matrix3.determinant() < 0.0;
        for mesh in &self.meshes {
            let leaves = mesh.clustering().map(|it| &it.leaves);
            let all = 0..leaves.map_or(mesh.triangle_count(), Vec::len);
            let cut = all.filter(|&leaf| leaves.is_none_or(|it| straddles(it[leaf], to_plane)));
            for index in cut.flat_map(|leaf| mesh.triangles_of(leaf)) {
                let [a, b, c] = mesh.triangle(index).map(|it| to_plane.transform_point3(it));
                let edges = [(a, b), (b, c), (c, a)];
                let down = edges.iter().find_map(|&(from, to)| crossing(to, from));
                let up = edges.iter().find_map(|&(from, to)| crossing(from, to));
                segments
                    .extend(down.zip(up).map(|(a, b)| if is_mirrored { [b, a] } else { [a, b] }));
            }
        }
        segments
    }

    fn loops(&self, solid: usize) -> Vec<Loop> {
        let segments = self.segments();
        let extent = Bounds::around(segments.iter().map(|it| it[0].extend(0.0))).size().length();
        // Vertices are single floats, so two meshes meet only about this closely.
        let key = |point: DVec2| (point / (1e-6 * extent)).round().to_array().map(|it| it as i64);
        let mut starting_at = HashMap::<_, Vec<_>>::new();
        for (index, [from, to]) in segments.iter().enumerate() {
            starting_at
                .entry(key(*from))
                .or_default()
                .extend((key(*from) != key(*to)).then_some(index));
        }
        let each = segments.iter().filter_map(|&[first, _]| {
            let (mut points, mut at) = (Vec::new(), first);
            while points.is_empty() || key(at) != key(first) {
                points.push(at);
                at = segments[starting_at.get_mut(&key(at))?.pop()?][1];
            }
            let turns = points.array_windows().map(|[a, b]| (a - first).perp_dot(b - first));
            let bounds = Bounds::around(points.iter().map(|it| it.extend(0.0)));
            Some(Loop { area: turns.sum::<f64>() / 2.0, points, bounds, solid })
        });
        each.collect()
    }
}

fn straddles(bounds: Bounds, plane_from_mesh: &DAffine3) -> bool {
    let Bounds { min, max } = bounds.transformed(plane_from_mesh);
    min.z <= 0.0 && max.z >= 0.0
}

/// Both triangles of an edge get the very same point.
fn crossing(kept: DVec3, cut: DVec3) -> Option<DVec2> {
    (kept.z <= 0.0 && cut.z > 0.0).then(|| kept.lerp(cut, kept.z / (kept.z - cut.z)).truncate())
}

impl Loop {
    fn contains(&self, other: &Self) -> bool {
        let point = other.points[0];
        let edges = self.points.iter().zip(self.points.iter().cycle().skip(1));
        let crossed = edges.filter(|&(&a, &b)| {
            (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
        });
        self.bounds.union(other.bounds) == self.bounds && crossed.count() % 2 == 1
    }
}

/// The caps' triangles, and the point of the plane's space that their positions are relative to.
pub(crate) fn caps(solids: &[Solid]) -> Option<(Mesh, DVec3)> {
    let loops = solids.par_iter().enumerate().flat_map_iter(|(index, solid)| solid.loops(index));
    let (outlines, hollows): (Vec<_>, Vec<_>) =
        loops.filter(|it| it.area != 0.0).partition(|it| it.area > 0.0);
    // A hollow belongs to the smallest outline around it, and by preference to one of its own object.
    let owner = |hollow: &Loop| {
        let rank = |it: &Loop| (it.solid != hollow.solid, it.area.to_bits());
        let around = outlines.iter().enumerate().filter(|(_, it)| it.contains(hollow));
        around.min_by_key(|(_, it)| rank(it)).map(|(index, _)| index)
    };
    let mut holes = vec![Vec::new(); outlines.len()];
    for (hollow, owner) in hollows.iter().zip(hollows.par_iter().map(owner).collect::<Vec<_>>()) {
        owner.inspect(|&index| holes[index].push(hollow));
    }

    let origin = outlines.first()?.points[0];
    let (mut data, mut earcut, mut indices) =
        (MeshData::default(), earcut::Earcut::new(), Vec::new());
    for (outline, holes) in outlines.iter().zip(holes) {
        let (mut points, mut starts) = (outline.points.clone(), Vec::new());
        for hole in holes {
            starts.push(points.len() as u32);
            points.extend(&hole.points);
        }
        earcut.earcut(points.iter().map(|it| (it - origin).to_array()), &starts, &mut indices);
        data.indices.extend(indices.iter().map(|index| index + data.positions.len() as u32));
        data.positions.extend(points.iter().map(|it| (it - origin).as_vec2().extend(0.0)));
    }
    Some((Mesh::new(data).ok()?, origin.extend(0.0)))
}

#[cfg(test)]
mod tests {
    use glam::{Vec2, Vec3};

    use super::*;

    fn solid(shapes: &[(MeshData, bool)], scale: DVec3) -> Solid {
        let meshes = shapes.iter().cloned().map(|(mut data, is_inside_out)| {
            if is_inside_out {
                data.indices.reverse();
            }
            Mesh::new(data).unwrap()
        });
        Solid { meshes: meshes.collect(), plane_from_mesh: DAffine3::from_scale(scale) }
    }

    fn area(solids: &[Solid]) -> f64 {
        let Some((mesh, _)) = caps(solids) else { return 0.0 };
        let each = (0..mesh.triangle_count()).map(|index| mesh.triangle(index));
        each.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    #[test]
    fn solids_are_capped_around_their_hollows_and_open_surfaces_are_not() {
        let cube = |side, is_inside_out| (MeshData::cuboid(Vec3::splat(side)), is_inside_out);
        let mut halves = [cube(2.0, false), cube(2.0, false)];
        halves[1].0.indices = halves[0].0.indices.split_off(18);
        let one = DVec3::ONE;
        for (solids, expected) in [
            (vec![solid(&[cube(2.0, false)], DVec3::new(-1.5, 1.0, 1.0))], 6.0),
            (vec![solid(&halves, one)], 4.0),
            (vec![solid(&halves[..1], one)], 0.0),
            (vec![solid(&[cube(2.0, true)], one)], 0.0),
            (vec![solid(&[(MeshData::plane(Vec2::ONE), false)], one)], 0.0),
            (vec![solid(&[cube(4.0, false), cube(3.0, true), cube(1.0, false)], one)], 8.0),
            (vec![solid(&[cube(4.0, false)], one), solid(&[cube(3.0, true)], one)], 7.0),
            (vec![solid(&[(MeshData::sphere(1.0, 200), false)], one)], std::f64::consts::PI),
        ] {
            assert!((area(&solids) - expected).abs() < 1e-3, "{} for {expected}", area(&solids));
        }
    }
}
