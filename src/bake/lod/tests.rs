use std::collections::BTreeSet;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::scene::{Bounds, Influences, Lod, Mesh, MeshData, MorphTarget, Topology};

/// A flat square of `cells` by `cells` unit squares.
fn grid(cells: u32) -> MeshData {
    let row = cells + 1;
    let positions = (0..row * row).map(|i| Vec3::new((i % row) as f32, (i / row) as f32, 0.0));
    let corners = (0..cells * cells).map(|i| i / cells * row + i % cells);
    let indices = corners.flat_map(|i| [i, i + 1, i + row, i + 1, i + row + 1, i + row]);
    MeshData::new(positions.collect(), indices.collect())
}

fn triangles(data: &MeshData) -> impl Iterator<Item = [Vec3; 3]> {
    data.indices
        .as_chunks::<3>()
        .0
        .iter()
        .map(|corners| corners.map(|i| data.positions[i as usize]))
}

/// The minimum and maximum height above a sphere of the triangles' corners and centroids.
fn heights(data: &MeshData, radius: f32) -> (f32, f32) {
    let points = triangles(data).flat_map(|[a, b, c]| [a, b, c, (a + b + c) / 3.0]);
    let heights = points.map(|point| point.length() - radius);
    heights.fold((0.0, 0.0), |(min, max), it| (it.min(min), it.max(max)))
}

#[test]
fn each_lod_of_a_sphere_bounds_its_own_error() {
    let mesh = Mesh::optimized(MeshData::sphere(5.0, 96)).unwrap();
    let lods = mesh.lods();
    assert!((5..=7).contains(&lods.len()));
    assert!(lods.last().unwrap().data.indices.len() / 3 < 100);
    for lod in lods {
        let (min, max) = heights(&lod.data, 5.0);
        let (real, reported) = (max.max(heights(mesh.data(), 5.0).0 - min), lod.error);
        assert!(real <= reported && reported < 5.0 * real, "the error is {real}, not {reported}");
    }
    let size = |lod: &Lod| lod.data.indices.len();
    assert!(lods.is_sorted_by(|a, b| a.error < b.error && size(a) > size(b)));
    assert_eq!(lods, Mesh::optimized(MeshData::sphere(5.0, 96)).unwrap().lods());
}

#[test]
fn a_coarse_ball_keeps_more_volume_than_any_with_its_corners_on_the_sphere() {
    let ball = MeshData { uvs: Vec::new(), ..MeshData::sphere(1.0, 48) };
    for lod in &Mesh::optimized(ball).unwrap().lods()[4..] {
        let volume: f32 = triangles(&lod.data).map(|[a, b, c]| a.cross(b).dot(c) / 6.0).sum();
        let lost = 1.0 - volume / (4.0 / 3.0 * std::f32::consts::PI);
        // An icosahedron loses 7.9 over its 20 triangles, and finer solids tend to 10.9 over theirs.
        let count = triangles(&lod.data).count() as f32;
        assert!(lost.abs() < 6.0 / count, "{lost} with {count} triangles");
    }
}

#[test]
fn a_moved_vertex_takes_the_attributes_of_where_it_lands() {
    let mut data = grid(16);
    data.positions.iter_mut().for_each(|at| at.z = (at.x * 0.4).sin() * (at.y * 0.4).sin());
    let linear = |at: &Vec3| at.truncate() / 16.0;
    data.uvs = data.positions.iter().map(linear).collect();
    data.colors = data.positions.iter().map(|at| linear(at).extend(0.5).extend(1.0)).collect();
    let mesh = Mesh::optimized(data).unwrap();
    let coarse = &mesh.lods()[1].data;
    assert!(coarse.positions.iter().any(|at| (at.x - at.x.round()).abs() > 0.1));
    for (i, at) in coarse.positions.iter().enumerate() {
        assert!(coarse.uvs[i].abs_diff_eq(linear(at), 0.05 / 16.0), "{} at {at}", coarse.uvs[i]);
        assert!(coarse.colors[i].abs_diff_eq(linear(at).extend(0.5).extend(1.0), 0.05 / 16.0));
    }
}

#[test]
fn a_small_ball_has_a_lod_too() {
    let ball = MeshData { uvs: Default::default(), ..MeshData::sphere(1.0, 6) };
    assert_eq!(ball.indices.len() / 3, 24);
    assert!(!Mesh::optimized(ball).unwrap().lods().is_empty());
}

#[test]
fn an_open_border_keeps_every_vertex_and_the_area_inside_it() {
    let mesh = Mesh::optimized(grid(16)).unwrap();
    assert!(mesh.lods().len() >= 2);
    for lod in mesh.lods() {
        let on_border = |p: &Vec3| p.x % 16.0 == 0.0 || p.y % 16.0 == 0.0;
        let border = triangles(&lod.data).flatten().filter(on_border);
        assert_eq!(border.map(|p| (p.x as u32, p.y as u32)).collect::<BTreeSet<_>>().len(), 64);
        let corners = triangles(&lod.data).map(|it| it.map(DVec3::from));
        let area: f64 = corners.map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).sum();
        assert_eq!((area as f32, lod.depth_offset), (256.0, 0.0));
    }
}

#[test]
fn a_pattern_in_any_attribute_of_a_flat_mesh_counts_as_error() {
    let first_error = |data| Mesh::optimized(data).unwrap().lods()[0].error;
    let flat = grid(16);
    let noise = || flat.positions.iter().map(|p| (p.x * p.x * 1.7 + p.y * p.y * 2.3).sin());
    let colors = noise().map(|n| Vec4::splat(0.5 + n / 2.0)).collect();
    let normals = noise().map(|n| Vec3::new(n, 0.0, 1.0).normalize()).collect();
    let uvs = noise().zip(&flat.positions).map(|(n, p)| (p.truncate() + n / 2.0) / 16.0).collect();
    assert!(first_error(flat.clone()) < 0.05);
    // Each pattern changes within one unit, so it shows until a unit is a few pixels.
    assert!(first_error(MeshData { colors, ..flat.clone() }) > 0.15);
    assert!(first_error(MeshData { normals, ..flat.clone() }) > 0.15);
    assert!(first_error(MeshData { uvs: vec![], second_uvs: uvs, ..flat.clone() }) > 0.15);
}

#[test]
fn every_attribute_follows_its_vertex_and_unused_vertices_go() {
    let mut data = grid(8);
    data.indices.drain(..8 * 6);
    let all = data.positions.clone();
    let wide = |w| all.iter().map(|p| p.extend(w)).collect::<Vec<_>>();
    let joint = |p: &Vec3| [p.x as u16, p.y as u16, 0, 0];
    (data.normals, data.tangents, data.colors) = (all.clone(), wide(1.0), wide(2.0));
    [data.uvs, data.second_uvs] =
        [0.0, 1.0].map(|shift| all.iter().map(|p| p.truncate() + shift).collect());
    data.influences =
        vec![Influences { joints: all.iter().map(joint).collect(), weights: wide(3.0) }];
    data.targets = vec![MorphTarget {
        positions: all.clone(),
        tangents: all.clone(),
        uv_sets: [data.uvs.clone(), vec![]],
        colors: data.colors.clone(),
        ..MorphTarget::default()
    }];

    let mesh = Mesh::optimized(data.clone()).unwrap();
    let new = mesh.data();
    assert_eq!(new.positions.len(), 9 * 8);
    for (i, p) in new.positions.iter().enumerate() {
        let (skin, target) = (&new.influences[0], &new.targets[0]);
        assert_eq!([new.normals[i], target.positions[i], target.tangents[i]], [*p; 3]);
        let wide = [new.tangents[i], new.colors[i], skin.weights[i]];
        assert_eq!(wide, [1.0, 2.0, 3.0].map(|w| p.extend(w)));
        assert_eq!([new.uvs[i], new.second_uvs[i] - 1.0], [p.truncate(); 2]);
        assert_eq!(skin.joints[i], joint(p));
        assert_eq!((target.uv_sets[0][i], target.colors[i]), (p.truncate(), p.extend(2.0)));
    }
    let set = |data: &MeshData| -> BTreeSet<_> {
        triangles(data).map(|corners| corners.map(|p| joint(&p))).collect()
    };
    assert_eq!(set(new), set(&data));
}

#[test]
fn only_rigid_optimized_triangles_have_lods() {
    let skin = Influences { joints: vec![[0; 4]; 81], weights: vec![Vec4::X; 81] };
    for data in [
        MeshData { topology: Topology::Lines, ..grid(8) },
        MeshData { topology: Topology::Points, ..grid(8) },
        MeshData { influences: vec![skin], ..grid(8) },
        MeshData { targets: vec![MorphTarget::default()], ..grid(8) },
    ] {
        assert!(Mesh::optimized(data).unwrap().lods().is_empty());
    }
    assert!(Mesh::new(grid(8)).unwrap().lods().is_empty());
    assert!(Mesh::optimized(MeshData::new(vec![Vec3::ZERO], vec![0, 0, 1])).is_err());
}

proptest::proptest! {
    #[test]
    fn any_valid_data_gives_usable_lods(
        size in proptest::sample::select(vec![0.0, 1e-40, 1e-12, 1.0, 1e12, f32::MAX]),
        junk in proptest::sample::select(vec![0.0, f32::NAN, f32::INFINITY, f32::MIN]),
        rewired in proptest::collection::vec((0..2000_usize, 0..2000_u32), 0..400),
        degenerate in proptest::bool::weighted(0.2),
    ) {
        let mut data = MeshData::sphere(size, 12);
        let (corners, vertices) = (data.indices.len(), data.positions.len() as u32);
        for (at, index) in rewired {
            data.indices[at % corners] = index % vertices;
            data.normals[(index % vertices) as usize] = Vec3::splat(junk);
            data.uvs[at % vertices as usize] = Vec2::splat(junk);
        }
        if degenerate {
            data.indices.as_chunks_mut::<3>().0.iter_mut().for_each(|t| t[1] = t[0]);
        }
        let mesh = Mesh::optimized(data).unwrap();
        let mut error = 0.0;
        for lod in mesh.lods() {
            assert!(lod.error > error && lod.error.is_finite());
            assert!(triangles(&lod.data).count() > 0);
            let Bounds { min, max } = mesh.bounds();
            let (min, max) = (min.as_vec3() - lod.error, max.as_vec3() + lod.error);
            assert!(lod.data.positions.iter().all(|at| at.cmpge(min).all() && at.cmple(max).all()));
            error = lod.error;
        }
    }
}
