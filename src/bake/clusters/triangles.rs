//! Builds the hierarchy of a triangle mesh, a level at a time, with each group on any thread.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::Vec3;
use rayon::prelude::*;

use super::{kd, records};
use crate::bake::Advance;
use crate::bake::lod::{position_adapter, simplify_patch};
use crate::bake::order::{compact_indices, gather_vertices};
use crate::scene::{Cluster, ClusterGroup, Hierarchy, MeshData, Topology};

const CLUSTER_TRIANGLES: usize = Cluster::capacity(Topology::Triangles);
const GROUP_CLUSTERS: usize = 16;
/// Runs of the last length keep the vertex cache warm.
const RUNS: [usize; 3] = [GROUP_CLUSTERS * CLUSTER_TRIANGLES, CLUSTER_TRIANGLES, 16];
/// So many clusters are partitioned on one thread. At worst that takes time quadratic in them.
const PARTITIONED_AT_ONCE: usize = 4096;
/// A level that keeps more of the triangles than this is the last.
const MAX_KEPT: f64 = 0.95;

/// The triangles in an order in which they fall into clusters, and those into groups.
pub fn in_cluster_order(
    indices: &[u32],
    positions: &[Vec3],
    advance: Advance<'_>,
) -> Option<Vec<u32>> {
    let triangles = indices.as_chunks::<3>().0;
    let centroid = |index: usize| triangles[index].iter().map(|&it| positions[it as usize]).sum();
    let order = kd::order(triangles.len(), centroid, &RUNS, advance)?;
    let ordered = order.par_iter().with_min_len(1 << 16).map(|&it| triangles[it as usize]);
    Some(ordered.collect::<Vec<_>>().into_flattened())
}

/// The data is in cluster order, and `size` is its longest side.
pub fn build(data: &MeshData, size: f32, advance: Advance<'_>) -> Option<Hierarchy> {
    let welded = meshopt::generate_position_remap(&position_adapter(&data.positions)?);
    let mut builder = Builder { data, size, welded, hierarchy: Hierarchy::default() };
    let mut pending = clusters_of(&data.indices, data);
    let mut groups: Vec<_> = pending.chunks(GROUP_CLUSTERS).map(<[_]>::to_vec).collect();
    // The levels together have about twice the mesh's indices.
    let mut share = 0.5;
    loop {
        let before = index_count(&pending);
        let each = |members: &[Cluster]| advance(share * index_count(members) / before);
        pending = builder.add_level(&groups, &each)?;
        share /= 2.0;
        if pending.len() <= 1 || index_count(&pending) > MAX_KEPT * before {
            break;
        }
        groups = builder.partition(&pending, advance)?;
    }
    builder.hierarchy.add_roots(&pending, data);
    advance(2.0 * share).map(|()| builder.hierarchy)
}

fn index_count(clusters: &[Cluster]) -> f64 {
    clusters.iter().map(|it| f64::from(it.index_count)).sum()
}

fn clusters_of(indices: &[u32], data: &MeshData) -> Vec<Cluster> {
    let each = indices.par_chunks(3 * CLUSTER_TRIANGLES).enumerate().with_min_len(256);
    each.map(|(index, own)| records::cluster(data, own, 3 * CLUSTER_TRIANGLES * index)).collect()
}

struct Builder<'a> {
    data: &'a MeshData,
    size: f32,
    /// The first vertex at each one's position.
    welded: Vec<u32>,
    hierarchy: Hierarchy,
}

impl Builder<'_> {
    fn indices(&self, clusters: &[Cluster]) -> impl Iterator<Item = u32> {
        clusters.iter().flat_map(|it| self.hierarchy.indices_of(it, self.data)).copied()
    }

    /// Returns the next level's clusters. A group that will not simplify passes its own on.
    fn add_level(
        &mut self,
        groups: &[Vec<Cluster>],
        advance: &(dyn Fn(&[Cluster]) -> Option<()> + Sync),
    ) -> Option<Vec<Cluster>> {
        let is_shared = self.shared_vertices(groups);
        let each = groups
            .par_iter()
            .map(|members| advance(members).map(|()| self.simplify(members, &is_shared)));
        let (results, mut next) = (each.collect::<Option<Vec<_>>>()?, Vec::new());
        for (members, result) in groups.iter().zip(results) {
            let Some((indices, mut clusters, cost)) = result else {
                next.extend(members);
                continue;
            };
            // Two steps seldom have their worst points in one place. No error is quite zero, so
            // that a tolerance of zero gives the original.
            let error = |inherited: f32| inherited.hypot(cost).max(1e-9 * self.size);
            self.hierarchy.add_group(members, error, (&mut clusters, &indices), self.data);
            next.extend(clusters);
        }
        Some(next)
    }

    /// For each welded vertex, whether two groups use it.
    fn shared_vertices(&self, groups: &[Vec<Cluster>]) -> Vec<bool> {
        const UNUSED: u32 = 0;
        const SHARED: u32 = u32::MAX;
        let owners = Vec::from_iter(self.welded.iter().map(|_| AtomicU32::new(UNUSED)));
        groups.par_iter().enumerate().for_each(|(index, members)| {
            let group = index as u32 + 1;
            for vertex in self.indices(members) {
                let claim = |owner| {
                    (owner != group).then_some(if owner == UNUSED { group } else { SHARED })
                };
                _ = owners[self.welded[vertex as usize] as usize]
                    .fetch_update(Relaxed, Relaxed, claim);
            }
        });
        owners.into_iter().map(|owner| owner.into_inner() == SHARED).collect()
    }

    /// About half the triangles, their clusters, and the error of this step.
    fn simplify(
        &self,
        members: &[Cluster],
        is_shared: &[bool],
    ) -> Option<(Vec<u32>, Vec<Cluster>, f32)> {
        let mut indices = Vec::from_iter(self.indices(members));
        let vertices = compact_indices(&mut indices);
        let patch = MeshData { indices, ..gather_vertices(self.data, &vertices) };
        let is_locked = |local: usize| is_shared[self.welded[vertices[local] as usize] as usize];
        let (mut indices, cost) = simplify_patch(patch, is_locked, self.size)?;
        indices.iter_mut().for_each(|index| *index = vertices[*index as usize]);
        let indices = in_cluster_order(&indices, &self.data.positions, &|_| Some(()))?;
        let clusters = clusters_of(&indices, self.data);
        Some((indices, clusters, cost))
    }

    /// Groups the clusters that share the most vertices, so that the last level's locked borders
    /// come to lie inside groups.
    fn partition(&self, clusters: &[Cluster], advance: Advance<'_>) -> Option<Vec<Vec<Cluster>>> {
        let center = |index: usize| clusters[index].center;
        let order = kd::order(clusters.len(), center, &[PARTITIONED_AT_ONCE], advance)?;
        let each = order.par_chunks(PARTITIONED_AT_ONCE).map(|near| {
            advance(0.0)?;
            self.partition_all(&Vec::from_iter(near.iter().map(|&it| clusters[it as usize])))
        });
        Some(each.collect::<Option<Vec<_>>>()?.concat())
    }

    fn partition_all(&self, clusters: &[Cluster]) -> Option<Vec<Vec<Cluster>>> {
        let (mut vertices, mut counts) = (Vec::new(), Vec::new());
        for cluster in clusters.chunks(1) {
            let mut own = Vec::from_iter(self.indices(cluster).map(|it| self.welded[it as usize]));
            own.sort_unstable();
            own.dedup();
            counts.push(own.len() as u32);
            vertices.extend(own);
        }
        let used = compact_indices(&mut vertices);
        let positions = Vec::from_iter(used.iter().map(|&it| self.data.positions[it as usize]));
        let mut group_of = vec![0; clusters.len()];
        let count = meshopt::partition_clusters_with_positions(
            &mut group_of,
            &vertices,
            &counts,
            &position_adapter(&positions)?,
            GROUP_CLUSTERS,
        );
        let mut groups = vec![Vec::new(); count];
        clusters.iter().zip(group_of).for_each(|(&it, group)| groups[group as usize].push(it));
        // Clusters whose indices follow one another are drawn as one.
        groups.iter_mut().for_each(|members| members.sort_unstable_by_key(|it| it.first_index));
        let limited = groups.iter().flat_map(|members| members.chunks(ClusterGroup::MAX_CLUSTERS));
        Some(limited.map(<[_]>::to_vec).collect())
    }
}
