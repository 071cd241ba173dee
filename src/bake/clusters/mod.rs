//! Splits a large mesh into a hierarchy of clusters, which `scene/assets/clusters.rs` describes.
//!
//! It takes two steps. Putting the primitives in `kd` order is quick, and is all that rays need.
//! Simplifying the `triangles` is slow, so a preview from `cuts` can be drawn meanwhile, and the
//! `codec` keeps the result on disk. Thinning `points` is quick too. Both make their `records` alike.

mod codec;
mod cuts;
mod kd;
mod points;
mod records;
mod triangles;

use rayon::prelude::*;

use super::lod::can_simplify;
use super::order::compact_vertices;
use super::{Advance, DiskCache};
use crate::scene::{Bounds, Cluster, Clustering, Hierarchy, Mesh, MeshData, Topology};

/// For fewer, LODs of the whole mesh are cheaper.
const MIN_TRIANGLES: usize = 1 << 16;
/// Fewer are markers rather than a scan.
const MIN_POINTS: usize = 1024;
/// Fewer are simplified too soon for a preview to be of use.
const MIN_PREVIEWED_TRIANGLES: usize = 600_000;
const PREVIEW_TRIANGLES: usize = 200_000;

impl MeshData {
    /// Whether it is large enough to be drawn in clusters, and keeps its shape.
    pub(crate) fn suits_clusters(&self) -> bool {
        let is_large = match self.topology {
            Topology::Triangles => self.indices.len() / 3 >= MIN_TRIANGLES,
            Topology::Points => self.indices.len() >= MIN_POINTS,
            Topology::Lines => false,
        };
        // With its hierarchy's, its indices must be counted in 32 bits.
        is_large
            && self.indices.len() < u32::MAX as usize / 8
            && self.influences.is_empty()
            && self.targets.is_empty()
    }
}

impl Mesh {
    /// The quick step, for valid data that suits clusters. If the hierarchy is neither cached nor
    /// quick to build, it is left to [`Mesh::build_hierarchy`]. `None` if it was cancelled.
    pub(crate) fn clustered(
        mut data: MeshData,
        cache: Option<&DiskCache>,
        advance: Advance<'_>,
    ) -> Option<Self> {
        let mut clustering = Clustering::default();
        if data.topology == Topology::Points {
            data = points::in_cluster_order(data, advance)?;
            clustering.hierarchy = points::build(&data, advance)?.into();
        } else {
            clustering.cache_key = cache.map(|_| codec::key(&data));
            let entry = cache.zip(clustering.cache_key).and_then(|(cache, key)| cache.read(key));
            if let Some((indices, hierarchy)) = entry.and_then(|it| codec::decode(&it, &data)) {
                log::debug!("the clusters of {} triangles are from the cache", indices.len() / 3);
                data.indices = indices;
                clustering.hierarchy = with_lods(hierarchy, &data).into();
            } else {
                data.indices =
                    triangles::in_cluster_order(&data.indices, &data.positions, advance)?;
            }
        }
        Some(with_leaves(data, clustering))
    }

    /// Both steps at once, for valid triangles that suit clusters.
    pub(super) fn with_hierarchy(mut data: MeshData) -> Self {
        let ordered = triangles::in_cluster_order(&data.indices, &data.positions, &|_| Some(()));
        data.indices = ordered.unwrap_or(data.indices);
        compact_vertices(&mut data);
        let mesh = with_leaves(data, Clustering::default());
        mesh.build_hierarchy(None, &|_| Some(()));
        mesh
    }

    /// The slow step. If it is cancelled, the mesh is left to be drawn whole.
    pub(crate) fn build_hierarchy(&self, cache: Option<&DiskCache>, advance: Advance<'_>) {
        let (Some(clustering), data) = (self.clustering(), self.data()) else { return };
        let (start, size) = (std::time::Instant::now(), self.bounds().size().max_element() as f32);
        let built = can_simplify(size).then(|| triangles::build(data, size, advance)).flatten();
        let built = built.map(|hierarchy| with_lods(hierarchy, data)).unwrap_or_default();
        let hierarchy = clustering.hierarchy.get_or_init(|| built);
        let (triangles, clusters) = (self.triangle_count(), hierarchy.clusters.len());
        log::debug!("{triangles} triangles made {clusters} clusters in {:.2?}", start.elapsed());
        if let Some((cache, key)) = cache.zip(clustering.cache_key).filter(|_| clusters > 0) {
            codec::encode(data, hierarchy).inspect(|entry| cache.write(key, entry));
        }
    }

    /// Gives each a preview, if their hierarchies will take long. Says whether it did.
    pub(crate) fn make_previews(meshes: &[Self]) -> bool {
        let total: usize = meshes.iter().map(Self::triangle_count).sum();
        let is_slow = total >= MIN_PREVIEWED_TRIANGLES;
        meshes.par_iter().filter(|_| is_slow).for_each(|mesh| {
            let share = mesh.triangle_count() as f64 / total as f64;
            let triangles = ((PREVIEW_TRIANGLES as f64 * share) as usize).max(256);
            if let (Some(clustering), Some(preview)) =
                (mesh.clustering(), cuts::preview(mesh.data(), triangles))
            {
                clustering.preview.get_or_init(|| preview);
            }
        });
        is_slow
    }
}

fn with_lods(hierarchy: Hierarchy, data: &MeshData) -> Hierarchy {
    Hierarchy { lods: cuts::lods(&hierarchy, data), ..hierarchy }
}

fn with_leaves(data: MeshData, clustering: Clustering) -> Mesh {
    let each = data.indices.par_chunks(data.topology.corners() * Cluster::capacity(data.topology));
    let leaves: Vec<Bounds> = each.map(|own| records::bounds_of(own, &data.positions)).collect();
    Mesh::with_clustering(data, Clustering { leaves, ..clustering })
}

#[cfg(test)]
mod tests;
