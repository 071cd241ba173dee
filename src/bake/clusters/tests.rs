use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::Vec3;

use super::*;
use crate::scene::ClusterGroup;

/// A closed, bumpy ball, whose vertices are split along its texture's seam and at its poles.
fn ball() -> MeshData {
    let mut data = MeshData::sphere(1.0, 300);
    for at in &mut data.positions {
        // Rounded, so that the two sides of the seam meet exactly.
        let unit = (*at * 65536.0).round() / 65536.0 + 0.0;
        *at = unit * (1.0 + 0.05 * (unit * 9.0).map(f32::sin).element_product());
    }
    assert!(data.suits_clusters());
    data
}

/// The edges that are not walked once each way, between positions.
fn open_edges(positions: &[Vec3], indices: impl Iterator<Item = u32>) -> usize {
    let corners =
        Vec::from_iter(indices.map(|it| positions[it as usize].to_array().map(f32::to_bits)));
    let mut balance = HashMap::<_, i32>::new();
    for &[a, b, c] in corners.as_chunks().0 {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_default() += from.cmp(&to) as i32;
        }
    }
    balance.values().filter(|&&sum| sum != 0).count()
}

#[test]
fn any_mix_of_levels_is_watertight_and_keeps_the_textures_seam() {
    let mesh = Mesh::with_hierarchy(ball());
    let (data, hierarchy) = (mesh.data(), mesh.hierarchy().unwrap());
    assert_eq!(open_edges(&data.positions, data.indices.iter().copied()), 0);
    let mut random = fastrand::Rng::with_seed(1);
    for tolerance in [1e-3, 3e-3, 1e-2, 1e-1] {
        let eye = Vec3::from([(); 3].map(|()| random.f32() - 0.5)).normalize() * 1.1;
        let is_too_coarse = |group: &ClusterGroup| {
            let outside = ((eye - group.center).abs() - group.half_extent).max(Vec3::ZERO);
            group.error > tolerance * outside.length()
        };
        let groups = hierarchy.groups.iter().enumerate().filter(|(_, it)| is_too_coarse(it));
        let members = groups.flat_map(|(at, _)| &hierarchy.clusters[hierarchy.clusters_of(at)]);
        let cut = Vec::from_iter(members.filter(|it| {
            !hierarchy.groups.get(it.source_group as usize).is_some_and(is_too_coarse)
        }));
        assert!(cut.iter().any(|it| it.level != cut[0].level), "one level at {tolerance}");
        let indices = cut.iter().flat_map(|it| hierarchy.indices_of(it, data)).copied();
        assert_eq!(open_edges(&data.positions, indices.clone()), 0, "at {tolerance}");
        for corners in Vec::from_iter(indices).as_chunks::<3>().0 {
            let u = Vec3::from(corners.map(|it| data.uvs[it as usize].x));
            assert!(u.max_element() - u.min_element() < 0.75, "across the seam: {u}");
        }
    }
}

#[test]
fn a_cache_entry_gives_the_same_hierarchy_and_a_damaged_one_never_an_index_out_of_range() {
    let mesh = Mesh::with_hierarchy(ball());
    let (data, hierarchy) = (mesh.data(), mesh.hierarchy().unwrap());
    let entry = codec::encode(data, hierarchy).unwrap();
    let (indices, decoded) = codec::decode(&entry, data).unwrap();
    assert!(indices == data.indices && with_lods(decoded, data) == *hierarchy);

    let (mut random, records) = (fastrand::Rng::with_seed(2), 64 * hierarchy.clusters.len());
    let mut refused = 0;
    for _ in 0..200 {
        let mut damaged = entry.clone();
        damaged[random.usize(..2 * records)] ^= 1 << random.u8(..8);
        let Some((_, found)) = codec::decode(&damaged, data) else {
            refused += 1;
            continue;
        };
        let mut all = found.clusters.iter().flat_map(|it| found.indices_of(it, data));
        assert!(all.all(|&it| (it as usize) < data.positions.len()));
    }
    assert!(refused > 10 && codec::decode(&entry[..entry.len() - 1], data).is_none());
}

#[test]
fn cancelling_stops_the_build_within_a_few_groups_and_leaves_the_mesh_whole() {
    let mesh = Mesh::clustered(ball(), None, &|_| Some(())).unwrap();
    let calls = AtomicUsize::new(0);
    mesh.build_hierarchy(None, &|_| (calls.fetch_add(1, Relaxed) < 3).then_some(()));
    assert!(calls.into_inner() <= 4 + 2 * rayon::current_num_threads());
    assert!(!mesh.awaits_hierarchy() && mesh.hierarchy().is_none_or(|it| it.groups.is_empty()));
    assert_eq!(mesh.triangle_count(), ball().indices.len() / 3);
}

#[test]
fn a_preview_is_small_and_about_the_same_size() {
    let preview = cuts::preview(&ball(), 2000).unwrap();
    assert!((1000..=2000).contains(&preview.triangle_count()));
    assert!((preview.bounds().size() - 2.0).abs().max_element() < 0.15);
}
