use glam::{Vec3, Vec4, vec2, vec3, vec4};

use super::gltf_builder::{Gltf, TRIANGLE, Value, json, samples};
use super::{assert_warns, corners, first_mesh, load, load_warned};
use crate::scene::{MeshData, Topology};

/// Loads the one primitive that `make` returns.
fn load_mesh(make: impl FnOnce(&mut Gltf) -> Value) -> MeshData {
    let mut gltf = Gltf::new();
    let primitive = make(&mut gltf);
    gltf.show(primitive);
    first_mesh(&load(&gltf)).clone()
}

/// A triangle with further attributes.
fn triangle_with(attributes: impl FnOnce(&mut Gltf) -> Value) -> MeshData {
    load_mesh(|gltf| {
        let mut attributes = attributes(gltf);
        if attributes["POSITION"].is_null() {
            attributes["POSITION"] = gltf.floats(&TRIANGLE).into();
        }
        json!({"attributes": attributes})
    })
}

/// Points whose X is their index in the file.
fn numbered(gltf: &mut Gltf, count: usize) -> usize {
    gltf.floats(&Vec::from_iter((0..count).map(|i| [i as f32, (i * i) as f32, 0.0])))
}

fn numbers(mesh: &MeshData) -> Vec<Vec<u32>> {
    corners(mesh, |vertex| mesh.positions[vertex].x as u32)
}

#[test]
fn every_mode_becomes_the_list_that_the_specification_gives() {
    let cases: [(Topology, &[&[u32]]); 7] = [
        (Topology::Points, &[&[0], &[1], &[2], &[3], &[4]]),
        (Topology::Lines, &[&[0, 1], &[2, 3]]),
        (Topology::Lines, &[&[0, 1], &[1, 2], &[2, 3], &[3, 4], &[4, 0]]),
        (Topology::Lines, &[&[0, 1], &[1, 2], &[2, 3], &[3, 4]]),
        (Topology::Triangles, &[&[0, 1, 2]]),
        (Topology::Triangles, &[&[0, 1, 2], &[1, 3, 2], &[2, 3, 4]]),
        (Topology::Triangles, &[&[1, 2, 0], &[2, 3, 0], &[3, 4, 0]]),
    ];
    for (mode, (topology, expected)) in cases.into_iter().enumerate() {
        let mesh =
            load_mesh(|gltf| json!({"attributes": {"POSITION": numbered(gltf, 5)}, "mode": mode}));
        assert_eq!(mesh.topology, topology);
        assert_eq!(numbers(&mesh), expected, "mode {mode}");
        assert!(mesh.normals.is_empty());
    }
}

#[test]
fn indices_of_each_size_pick_the_same_vertices() {
    let writers: [fn(&mut Gltf) -> usize; 3] = [
        |gltf| gltf.scalars(&[200_u8, 7, 90]),
        |gltf| gltf.scalars(&[200_u16, 7, 90]),
        |gltf| gltf.scalars(&[200_u32, 7, 90]),
    ];
    for write in writers {
        let mesh = load_mesh(
            |it| json!({"attributes": {"POSITION": numbered(it, 201)}, "indices": write(it)}),
        );
        assert_eq!(numbers(&mesh), [[200, 7, 90]]);
        assert_eq!(mesh.positions.len(), 3);
    }
}

#[test]
fn quantised_numbers_follow_the_equations_of_the_specification() {
    let first = |write: fn(&mut Gltf) -> usize| {
        triangle_with(|gltf| json!({"TEXCOORD_0": write(gltf)})).uvs[0]
    };
    assert_eq!(first(|it| it.normalized(&[[-128_i8, 127]; 3])), vec2(-1.0, 1.0));
    assert_eq!(first(|it| it.normalized(&[[51_u8, 255]; 3])), vec2(0.2, 1.0));
    assert_eq!(first(|it| it.normalized(&[[-32768_i16, 4681]; 3])), vec2(-1.0, 1.0 / 7.0));
    assert_eq!(first(|it| it.normalized(&[[13107_u16, 65535]; 3])), vec2(0.2, 1.0));
    assert_eq!(first(|it| it.vectors(&[[-128_i8, 3]; 3])), vec2(-128.0, 3.0));
    assert_eq!(first(|it| it.vectors(&[[65535_u16, 3]; 3])), vec2(65535.0, 3.0));
}

#[test]
fn interleaved_attributes_are_read_by_stride_and_offset() {
    let mesh = triangle_with(|gltf| {
        let rows = [
            [9., 0., 0., 0., 0.1, 0.2],
            [9., 1., 0., 0., 0.3, 0.4],
            [9., 0., 1., 0., 0.5, 0.6_f32],
        ];
        gltf.view(b"something before it");
        let view = gltf.view(bytemuck::cast_slice(&rows));
        gltf.json["bufferViews"][view]["byteStride"] = 24.into();
        let mut accessor = |offset, shape| {
            let accessor = json!({"bufferView": view, "byteOffset": offset, "componentType": 5126, "count": 3, "type": shape});
            gltf.push("accessors", accessor)
        };
        json!({"POSITION": accessor(4, "VEC3"), "TEXCOORD_1": accessor(16, "VEC2")})
    });
    assert_eq!(mesh.positions, TRIANGLE.map(Vec3::from));
    assert_eq!(mesh.uv_sets(), [&vec![], &vec![vec2(0.1, 0.2), vec2(0.3, 0.4), vec2(0.5, 0.6)]]);
}

#[test]
fn sparse_values_replace_stored_ones_also_when_few_vertices_are_drawn() {
    let mesh = load_mesh(|gltf| {
        let positions = numbered(gltf, 10);
        let indices = gltf.view(bytemuck::cast_slice(&[2_u16, 8]));
        let values = gltf.view(bytemuck::cast_slice(&[[20_f32, 0., 0.], [80., 0., 0.]]));
        gltf.json["accessors"][positions]["sparse"] = json!({
            "count": 2,
            "indices": {"bufferView": indices, "componentType": 5123},
            "values": {"bufferView": values},
        });
        json!({"attributes": {"POSITION": positions}, "indices": gltf.scalars(&[1_u8, 8, 9])})
    });
    assert_eq!(numbers(&mesh), [[1, 80, 9]]);
}

#[test]
fn morph_targets_keep_their_order_and_sparse_ones_start_from_zero() {
    let model = load(&samples::rigged());
    let targets = &first_mesh(&model).targets;
    assert_eq!(targets[0].positions, [Vec3::ZERO, Vec3::X, Vec3::ZERO, Vec3::Y]);
    assert!(targets[0].normals.is_empty());
    assert_eq!(
        [&targets[1].positions, &targets[1].normals, &targets[1].tangents],
        [&[Vec3::Z; 4]; 3]
    );
    assert_eq!(model.data().nodes[2].weights, [0.5, 0.0]);
}

#[test]
fn colours_get_an_alpha_and_stay_in_range() {
    let color =
        |write: fn(&mut Gltf) -> usize| triangle_with(|it| json!({"COLOR_0": write(it)})).colors[0];
    assert_eq!(color(|it| it.floats(&[[0.5, -1.0, 7.0]; 3])), vec4(0.5, 0.0, 1.0, 1.0));
    assert_eq!(color(|it| it.normalized(&[[255_u8, 0, 51, 102]; 3])), vec4(1.0, 0.0, 0.2, 0.4));
    assert_eq!(color(|it| it.vectors(&[[255_u8, 0, 51, 102]; 3])), vec4(1.0, 0.0, 0.2, 0.4));
}

#[test]
fn normals_and_tangents_are_normalized() {
    let mesh = triangle_with(|gltf| {
        json!({
            "NORMAL": gltf.floats(&[[0., 3., 4.], [0., 0., 0.], [f32::NAN; 3]]),
            "TANGENT": gltf.floats(&[[5., 0., 0., -0.3], [0., 1e-30, 0., 0.], [0.; 4]]),
        })
    });
    assert_eq!(mesh.normals, [vec3(0.0, 0.6, 0.8), Vec3::Z, Vec3::Z]);
    assert_eq!(mesh.tangents[..2], [vec4(1.0, 0.0, 0.0, -1.0), vec4(0.0, 1.0, 0.0, 1.0)]);
    assert_eq!(mesh.tangents[2].z, 0.0);

    let tangents = [[1., 0., 0., 1.]; 3];
    assert!(triangle_with(|it| json!({"TANGENT": it.floats(&tangents)})).tangents.is_empty());
    assert!(triangle_with(|it| json!({"NORMAL": it.floats(&[[0.; 3]; 3])})).normals.is_empty());
}

#[test]
fn weights_sum_to_one_over_all_sets_and_unweighted_joints_are_zeroed() {
    let mesh = triangle_with(|gltf| {
        json!({
            "JOINTS_0": gltf.vectors(&[[1_u16, 2, 999, 999]; 3]),
            "WEIGHTS_0": gltf.floats(&[[2., 1., 0., -1.], [0.; 4], [f32::NAN, 1., 0., 0.]]),
            "JOINTS_1": gltf.vectors(&[[3_u8, 200, 200, 200]; 3]),
            "WEIGHTS_1": gltf.normalized(&[[255_u8, 0, 0, 0], [0; 4], [0; 4]]),
        })
    });
    let [first, second] = &mesh.influences[..] else { panic!("there are two sets") };
    assert_eq!(first.weights, [vec4(0.5, 0.25, 0.0, 0.0), Vec4::X, Vec4::Y]);
    assert_eq!(first.joints, [[1, 2, 0, 0], [0; 4], [0, 2, 0, 0]]);
    assert_eq!((second.weights[0], second.joints[0]), (Vec4::X / 4.0, [3, 0, 0, 0]));
}

#[test]
fn triangles_with_non_finite_positions_are_dropped() {
    let mut gltf = Gltf::new();
    let positions = gltf.floats(&[TRIANGLE, [[5.; 3], [6.; 3], [f32::INFINITY; 3]]].concat());
    gltf.show(json!({"attributes": {"POSITION": positions}}));
    let (model, warnings) = load_warned(&gltf);
    assert_eq!(first_mesh(&model).positions, TRIANGLE.map(Vec3::from));
    assert_warns(&warnings, &["not finite"]);
}

#[test]
fn primitives_that_draw_nothing_are_dropped() {
    let mut gltf = Gltf::new();
    let (none, two, three) =
        (numbered(&mut gltf, 0), numbered(&mut gltf, 2), numbered(&mut gltf, 3));
    let primitives = json!([
        {"attributes": {}},
        {"attributes": {"POSITION": none}},
        {"attributes": {"POSITION": two}, "mode": 6},
        {"attributes": {"POSITION": three}, "indices": gltf.scalars(&[1_u8, 1, 2])},
        {"attributes": {"POSITION": three}},
    ]);
    gltf.push("meshes", json!({"primitives": primitives}));
    let model = load(&gltf);
    assert_eq!(model.data().meshes[0].len(), 1);
    assert_eq!(numbers(first_mesh(&model)), [[0, 1, 2]]);
}

#[test]
fn equal_accessors_share_one_mesh_whatever_the_material() {
    let mut gltf = Gltf::new();
    let (mut quad, other) = (gltf.quad(), gltf.quad());
    gltf.show(quad.clone());
    quad["material"] = gltf.push("materials", json!({"doubleSided": true})).into();
    gltf.show(quad);
    gltf.show(other);
    let model = load(&gltf);
    let [a, b, c] = [0, 1, 2].map(|mesh| &model.data().meshes[mesh][0]);
    assert!(a.mesh == b.mesh && a.mesh != c.mesh);
    assert_eq!((a.material, b.material), (1, 0));
    assert_eq!(model.data().materials[1], crate::scene::Material::default());
}

#[test]
fn opaque_meshes_get_lods_and_blended_ones_keep_their_order() {
    let mut gltf = samples::terrain(20);
    assert!(!load(&gltf).data().meshes[0][0].mesh.lods().is_empty());
    gltf.json["materials"][0] = json!({"alphaMode": "BLEND"});
    assert!(!load(&gltf).data().meshes[0][0].mesh.lods().is_empty(), "it has no alpha to blend by");
    gltf.json["materials"][0]["pbrMetallicRoughness"] = json!({"baseColorFactor": [1, 1, 1, 0.5]});
    assert_eq!(first_mesh(&load(&gltf)).indices[..9], [0, 21, 1, 1, 21, 22, 1, 22, 2]);
}
