//! A mesh's cluster order and its hierarchy, for the disk cache.
//!
//! An entry is a list of sections: the groups, the clusters, and then the indices in compressed runs.

use std::hash::{DefaultHasher, Hash, Hasher};

use bytemuck::{cast_slice, pod_collect_to_vec};
use rayon::prelude::*;

use crate::bake::cache::{hash_bytes, join_sections, split_sections};
use crate::scene::{Cluster, ClusterGroup, Hierarchy, MeshData};

const RUN_INDICES: usize = 1 << 18;

/// Of the data as it was read, and of the code that builds the hierarchy.
pub fn key(data: &MeshData) -> u64 {
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), env!("CLUSTERS_CODE_HASH")).hash(&mut hasher);
    let MeshData { positions, normals, tangents, uvs, second_uvs, colors, indices, .. } = data;
    let arrays: [&[u8]; 7] = [
        cast_slice(positions),
        cast_slice(normals),
        cast_slice(tangents),
        cast_slice(uvs),
        cast_slice(second_uvs),
        cast_slice(colors),
        cast_slice(indices),
    ];
    arrays.map(hash_bytes).hash(&mut hasher);
    hasher.finish()
}

pub fn encode(data: &MeshData, hierarchy: &Hierarchy) -> Option<Vec<u8>> {
    let runs =
        data.indices.par_chunks(RUN_INDICES).chain(hierarchy.indices.par_chunks(RUN_INDICES));
    let runs = runs.map(|run| {
        let mut bytes = meshopt::encode_index_sequence(run, data.positions.len()).ok()?;
        bytes.shrink_to_fit();
        Some(bytes)
    });
    let runs = runs.collect::<Option<Vec<_>>>()?;
    let records = [cast_slice(&hierarchy.groups), cast_slice(&hierarchy.clusters)];
    Some(join_sections(records.into_iter().chain(runs.iter().map(Vec::as_slice))))
}

/// The mesh's indices in cluster order, and the hierarchy without its LODs. `None` unless all that
/// the GPU will index with is in range.
pub fn decode(bytes: &[u8], data: &MeshData) -> Option<(Vec<u32>, Hierarchy)> {
    let sections = split_sections(bytes)?;
    let ([groups, clusters], runs) = sections.split_first_chunk()?;
    let (groups, clusters) = (pod_collect_to_vec(groups), pod_collect_to_vec(clusters));
    let mut hierarchy = Hierarchy { groups, clusters, ..Hierarchy::default() };
    let count = data.indices.len();
    let total = checked_index_count(&hierarchy, count).filter(|&total| total <= bytes.len())?;

    let (own, simplified) = runs.split_at_checked(count.div_ceil(RUN_INDICES))?;
    hierarchy.indices = decode_runs(simplified, total.checked_sub(count)?, data)?;
    Some((decode_runs(own, count, data)?, hierarchy))
}

/// Where the last cluster's indices end, if the records are consistent.
fn checked_index_count(hierarchy: &Hierarchy, own_indices: usize) -> Option<usize> {
    let Hierarchy { groups, clusters, .. } = hierarchy;
    let range =
        |it: &Cluster| it.first_index as usize..it.first_index as usize + it.index_count as usize;
    let is_valid = |group: usize| {
        let members = clusters.get(hierarchy.clusters_of(group));
        members.filter(|it| it.len() <= ClusterGroup::MAX_CLUSTERS).is_some_and(|members| {
            members.iter().all(|it| match it.source_group {
                Cluster::ORIGINAL => range(it).end <= own_indices,
                source => (source as usize) < group && range(it).start >= own_indices,
            })
        })
    };
    let is_whole = groups.last()?.end_cluster as usize == clusters.len();
    (is_whole && (0..groups.len()).all(is_valid))
        .then(|| clusters.iter().map(|it| range(it).end).max())?
}

fn decode_runs(runs: &[&[u8]], count: usize, data: &MeshData) -> Option<Vec<u32>> {
    let mut indices = vec![0; count];
    let decode = |(out, run): (&mut [u32], &&[u8])| {
        let decoded = meshopt::decode_index_sequence(run, out.len());
        decoded.is_ok_and(|decoded| {
            out.copy_from_slice(&decoded);
            decoded.iter().max().is_some_and(|&it| (it as usize) < data.positions.len())
        })
    };
    let is_whole = runs.len() == count.div_ceil(RUN_INDICES);
    (is_whole && indices.par_chunks_mut(RUN_INDICES).zip(runs).all(decode)).then_some(indices)
}
