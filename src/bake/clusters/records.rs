//! Makes the clusters and groups of a hierarchy.

use glam::Vec3;

use crate::scene::{Bounds, Cluster, ClusterGroup, Hierarchy, MeshData, Topology};

pub fn bounds_of(indices: &[u32], positions: &[Vec3]) -> Bounds {
    let each = indices.iter().map(|&index| positions[index as usize]);
    let (min, max) = each.fold((Vec3::MAX, Vec3::MIN), |(min, max), at| (min.min(at), max.max(at)));
    Bounds { min: min.into(), max: max.into() }
}

/// Its centre and half extent, grown by more than a shader's rounding.
fn rounded_out(bounds: Bounds) -> (Vec3, Vec3) {
    let margin = 1e-4 * bounds.size().max_element() + 1e-6 * bounds.center().abs().max_element();
    (bounds.center().as_vec3(), (bounds.size() / 2.0 + margin).as_vec3())
}

/// An original cluster, of `indices` that lie at `first_index`.
pub fn cluster(data: &MeshData, indices: &[u32], first_index: usize) -> Cluster {
    let (center, half_extent) = rounded_out(bounds_of(indices, &data.positions));
    let triangles = if data.topology == Topology::Triangles { indices.as_chunks().0 } else { &[] };
    let corners = triangles.iter().map(|it: &[u32; 3]| it.map(|it| data.positions[it as usize]));
    Cluster {
        center,
        first_index: first_index as u32,
        half_extent,
        index_count: indices.len() as u32,
        area_normal: corners.map(|[a, b, c]| (b - a).cross(c - a) / 2.0).sum(),
        source_group: Cluster::ORIGINAL,
        point_diameter: 0.0,
        level: 0,
        padding: [0; 2],
    }
}

impl Hierarchy {
    /// Adds a group, and the clusters that it is simplified to, whose first indices count from the
    /// start of `indices`. Its error is what `error` makes of the greatest of its members'.
    pub(super) fn add_group(
        &mut self,
        members: &[Cluster],
        error: impl FnOnce(f32) -> f32,
        (simplified, indices): (&mut [Cluster], &[u32]),
        data: &MeshData,
    ) {
        let level = members.iter().map(|it| it.level + 1).max().unwrap_or(0);
        for cluster in simplified.iter_mut() {
            cluster.first_index += (data.indices.len() + self.indices.len()) as u32;
            (cluster.source_group, cluster.level) = (self.groups.len() as u32, level);
        }
        let sources = members.iter().filter_map(|it| self.groups.get(it.source_group as usize));
        let inherited = sources.clone().map(|it| it.error).fold(0.0, f32::max);
        let bounds = members.iter().map(Cluster::bounds).chain(sources.map(ClusterGroup::bounds));
        let (center, half_extent) = rounded_out(bounds.fold(Bounds::EMPTY, Bounds::union));
        // Greater by more than rounding, so that a group is always refined before those below it.
        let error = error(inherited).max(1.001 * inherited).min(ClusterGroup::ROOT_ERROR);
        self.clusters.extend(members);
        self.indices.extend(indices);
        let end_cluster = self.clusters.len() as u32;
        self.groups.push(ClusterGroup { center, error, half_extent, end_cluster });
    }

    /// Ends it with the clusters that are not simplified any further.
    pub(super) fn add_roots(&mut self, clusters: &[Cluster], data: &MeshData) {
        for members in clusters.chunks(ClusterGroup::MAX_CLUSTERS) {
            self.add_group(members, |_| ClusterGroup::ROOT_ERROR, (&mut [], &[]), data);
        }
        self.indices.shrink_to_fit();
    }
}
