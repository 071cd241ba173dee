//! Finds a mesh's thin parts: bars, wires and rails.
//!
//! The simplifier measures distance, so it would remove a bar once that is thinner than a pixel.
//! But a row of such bars still darkens the pixels that it crosses.

use glam::Vec3;

use crate::scene::MeshData;

/// How many times each triangle shares its sums with its neighbours. A bevel takes on the flatness
/// of the faces beside it, and bumps cancel against dents. Only what curves all the way round stays.
const SMOOTHING_PASSES: usize = 4;
const NO_NEIGHBOUR: u32 = u32::MAX;

/// For each vertex, the radius of the thinnest bar that it is part of. `welded` gives the first
/// vertex at each one's position.
///
/// A patch's integral mean curvature is the sum of its edges' lengths times their dihedral angles.
/// For a prism of any number of sides that is 2π times its length, so area over it is its radius.
pub fn radii(data: &MeshData, welded: &[u32]) -> Vec<f32> {
    let weld = |corners: &[u32; 3]| corners.map(|it| welded[it as usize]);
    let triangles: Vec<_> = data.indices.as_chunks::<3>().0.iter().map(weld).collect();
    let corners = |triangle: &[u32; 3]| triangle.map(|it| data.positions[it as usize]);
    let across: Vec<_> =
        triangles.iter().map(corners).map(|[a, b, c]| (b - a).cross(c - a)).collect();
    let normals: Vec<_> = across.iter().map(|it| it.normalize_or_zero()).collect();
    let neighbours = neighbours(&triangles, welded.len());

    // Each triangle's area and curvature, and the share of its perimeter that each edge has.
    let (mut sums, mut shares) = (Vec::new(), Vec::new());
    for (index, triangle) in triangles.iter().enumerate() {
        let ([a, b, c], normal) = (corners(triangle), normals[index]);
        let (edges, mut curvature) = ([b - a, c - b, a - c], 0.0);
        let lengths = Vec3::from(edges.map(Vec3::length));
        for edge in 0..3 {
            if let Some(&other) = normals.get(neighbours[index][edge] as usize) {
                let sine = normal.cross(other).dot(edges[edge]);
                curvature += lengths[edge] * sine.atan2(normal.dot(other) * lengths[edge]) / 2.0;
            }
        }
        sums.push(glam::Vec2::new(across[index].length() / 2.0, curvature));
        shares.push(lengths / lengths.element_sum().max(f32::MIN_POSITIVE));
    }
    // A bar's triangles meet one another along their long edges, and what holds it by short ones.
    for _ in 0..SMOOTHING_PASSES {
        let mut spread: Vec<_> = sums.iter().map(|&it| it / 3.0).collect();
        for (index, &sum) in sums.iter().enumerate() {
            for (&other, share) in neighbours[index].iter().zip(shares[index].to_array()) {
                spread[if other == NO_NEIGHBOUR { index } else { other as usize }] +=
                    sum * share * (2.0 / 3.0);
            }
        }
        sums = spread;
    }

    let mut radii = vec![f32::INFINITY; welded.len()];
    for (triangle, sum) in triangles.iter().zip(sums).filter(|(_, sum)| sum.x > 0.0) {
        for &vertex in triangle {
            radii[vertex as usize] = radii[vertex as usize].min(sum.x / sum.y.abs());
        }
    }
    welded.iter().map(|&first| radii[first as usize]).collect()
}

/// The triangle across each edge of each triangle.
fn neighbours(triangles: &[[u32; 3]], vertex_count: usize) -> Vec<[u32; 3]> {
    /// Bounds the search at a vertex that very many triangles share.
    const MAX_VALENCE: usize = 512;
    // The edges that leave each vertex are a linked list. An edge is 3 * triangle + corner.
    let (mut first, mut next) = (vec![NO_NEIGHBOUR; vertex_count], Vec::new());
    for (edge, &from) in (0..).zip(triangles.as_flattened()) {
        next.push(std::mem::replace(&mut first[from as usize], edge));
    }
    let opposite = |from: u32, to: u32| {
        let leaving =
            std::iter::successors(Some(first[to as usize]), |&it| next.get(it as usize).copied());
        let mut leaving = leaving.take_while(|&it| it != NO_NEIGHBOUR).take(MAX_VALENCE);
        let back =
            leaving.find(|&edge| triangles[edge as usize / 3][(edge as usize + 1) % 3] == from);
        back.map_or(NO_NEIGHBOUR, |edge| edge / 3)
    };
    triangles.iter().map(|&[a, b, c]| [opposite(a, b), opposite(b, c), opposite(c, a)]).collect()
}
