//! Builds the hierarchy of a point cloud. Each level keeps every fourth point, in k-d order, and
//! draws them as wide as their spacing asks (Schütz 2016, "Potree").

use glam::Vec3;
use rayon::prelude::*;

use super::{kd, records};
use crate::bake::Advance;
use crate::bake::order::gather_vertices;
use crate::scene::{Cluster, Hierarchy, MeshData, Topology};

const CLUSTER_POINTS: usize = Cluster::capacity(Topology::Points);
const GROUP_CLUSTERS: usize = 4;
/// Points are this many times as wide as the distance to that neighbour. Scattered at random, they
/// then leave under 1% of a surface open.
const NEIGHBOUR: usize = 8;
const DIAMETER_PER_DISTANCE: f32 = 1.6;
/// A point counts as an error of this share of its diameter, which lets it be about 4 pixels wide.
const ERROR_PER_DIAMETER: f32 = 0.3;

/// With a vertex for each point, in the order of the clusters.
pub fn in_cluster_order(data: MeshData, advance: Advance<'_>) -> Option<MeshData> {
    let count = data.indices.len();
    let mut runs = Vec::from_iter((1..=count.max(4).ilog2()).map(|power| 1 << power));
    runs.reverse();
    runs.retain(|&run| run >= GROUP_CLUSTERS);
    let position = |index: usize| data.positions[data.indices[index] as usize];
    let mut order = kd::order(count, position, &runs, advance)?;
    order.par_iter_mut().for_each(|point| *point = data.indices[*point as usize]);
    let mut ordered = gather_vertices(&data, &order);
    drop(data);
    ordered.indices = order;
    ordered.indices.iter_mut().zip(0..).for_each(|(index, own)| *index = own);
    Some(ordered)
}

/// The original clusters come first in it, in their own order.
pub fn build(data: &MeshData, advance: Advance<'_>) -> Option<Hierarchy> {
    let mut hierarchy = Hierarchy::default();
    let each = data.indices.par_chunks(CLUSTER_POINTS).enumerate();
    let each =
        each.map(|(index, own)| advance(0.0).map(|()| cluster(data, own, CLUSTER_POINTS * index)));
    let mut level = each.collect::<Option<Vec<_>>>()?;
    while level.len() > 1 {
        let thinned = level.par_chunks(GROUP_CLUSTERS).map(|members| {
            let points = members.iter().flat_map(|it| hierarchy.indices_of(it, data));
            let kept = Vec::from_iter(points.step_by(GROUP_CLUSTERS).copied());
            advance(0.0).map(|()| ([cluster(data, &kept, 0)], kept))
        });
        let (thinned, mut next) = (thinned.collect::<Option<Vec<_>>>()?, Vec::new());
        for (members, (mut coarse, kept)) in level.chunks(GROUP_CLUSTERS).zip(thinned) {
            let error = (ERROR_PER_DIAMETER * coarse[0].point_diameter).max(f32::MIN_POSITIVE);
            hierarchy.add_group(members, |_| error, (&mut coarse, &kept), data);
            next.extend(coarse);
        }
        level = next;
    }
    hierarchy.add_roots(&level, data);
    Some(hierarchy)
}

fn cluster(data: &MeshData, indices: &[u32], first_index: usize) -> Cluster {
    let points = Vec::from_iter(indices.iter().map(|&it| data.positions[it as usize]));
    let tight = records::cluster(data, indices, first_index);
    let point_diameter = DIAMETER_PER_DISTANCE * neighbour_distance(&points);
    Cluster { point_diameter, half_extent: tight.half_extent + point_diameter / 2.0, ..tight }
}

/// The median over a few of the points, so that neither outliers nor duplicates decide it.
fn neighbour_distance(points: &[Vec3]) -> f32 {
    const SAMPLES: usize = 7;
    let mut distances: [f32; SAMPLES] = std::array::from_fn(|sample| {
        // Off the powers of two, where k-d order turns its corners.
        let from = points[(2 * sample + 1) * points.len() / (2 * SAMPLES + 1)];
        let mut nearest = [f32::INFINITY; NEIGHBOUR];
        for squared in points.iter().map(|it| it.distance_squared(from)) {
            if squared < nearest[NEIGHBOUR - 1] && squared > 0.0 {
                nearest[NEIGHBOUR - 1] = squared;
                nearest.sort_by(f32::total_cmp);
            }
        }
        nearest.into_iter().rfind(|it| it.is_finite()).map_or(0.0, f32::sqrt)
    });
    distances.sort_by(f32::total_cmp);
    distances[SAMPLES / 2]
}
