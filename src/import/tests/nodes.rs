use std::f32::consts::FRAC_PI_4;

use glam::{DAffine3, DVec3, Mat4, Vec3, dvec3, vec3};

use super::gltf_builder::{Gltf, json, samples};
use super::{assert_warns, load, load_warned};
use crate::scene::{Light, LightKind};

#[track_caller]
fn assert_maps(matrix: DAffine3, from: DVec3, to: DVec3) {
    let found = matrix.transform_point3(from);
    assert!(found.abs_diff_eq(to, 1e-8), "{found} is not {to}");
}

#[test]
fn transforms_scale_rotate_then_translate_in_double_precision() {
    let mut gltf = Gltf::new();
    let far = 6_400_000.001;
    // A quarter turn about Z, not normalised.
    gltf.place(json!({"translation": [far, 0, 0], "rotation": [0, 0, 3, 3], "scale": [-2, 1, 1]}));
    gltf.place(json!({"matrix": [1, 0, 0, 0, 5, 1, 0, 0, 0, 0, -1, 0, far, 2, 3, 1]}));
    gltf.place(json!({"rotation": [0, 0, 0, 0]}));
    let model = load(&gltf);
    let matrix = |node: usize| model.data().nodes[node].transform.matrix();
    assert_maps(matrix(0), DVec3::X, dvec3(far, -2.0, 0.0));
    assert_maps(matrix(1), dvec3(0.0, 1.0, 1.0), dvec3(far + 5.0, 3.0, 2.0));
    assert_eq!(matrix(2), DAffine3::IDENTITY);
}

#[test]
fn scenes_cameras_and_visibility_are_read() {
    let mut gltf = samples::furnished();
    gltf.json["scene"] = 1.into();
    let model = load(&gltf);
    let data = model.data();
    assert_eq!((Vec::from_iter(model.scenes()), data.default_scene), (vec!["", "lamp"], 1));
    assert_eq!([&data.scenes[0].roots[..], &data.scenes[1].roots], [&[0, 1][..], &[1]]);
    let flags = data.nodes.iter().map(|node| (node.camera, node.hidden));
    assert_eq!(Vec::from_iter(flags), [(false, false), (true, true)]);
}

#[test]
fn a_file_without_scenes_or_nodes_still_shows_what_it_has() {
    let mut gltf = Gltf::new();
    gltf.json = json!({"asset": {"version": "2.0"}});
    let triangle = gltf.triangle();
    gltf.mesh(triangle);
    assert_eq!(load(&gltf).bounds().size(), dvec3(1.0, 1.0, 0.0));
    gltf.json["nodes"] = json!([{"mesh": 0}, {"children": [0, 0]}, {}]);
    assert_eq!(load(&gltf).data().scenes[0].roots, [1, 2]);
}

#[test]
fn a_scene_that_lists_every_node_shows_each_once() {
    let mut gltf = Gltf::new();
    let child = gltf.place(json!({}));
    let parent = gltf.place(json!({"children": [child]}));
    let (model, warnings) = load_warned(&gltf);
    assert_eq!(model.data().scenes[0].roots, [parent]);
    assert_warns(&warnings, &["scene 0", "parents"]);
}

#[test]
fn lights_are_read_with_their_defaults() {
    let mut gltf = Gltf::new();
    gltf.json["extensions"]["KHR_lights_punctual"]["lights"] = json!([
        {"type": "directional"},
        {"type": "point", "color": [1, 0.5, 0], "intensity": 20, "range": 3},
        {"type": "spot", "spot": {}},
        {"type": "spot", "spot": {"innerConeAngle": 0.25, "outerConeAngle": 0.5}},
        {"type": "ambient"},
    ]);
    for light in 0..5 {
        gltf.place(json!({"extensions": {"KHR_lights_punctual": {"light": light}}}));
    }
    let (model, warnings) = load_warned(&gltf);
    let white = |kind| Some(Light { kind, color: Vec3::ONE, intensity: 1.0, range: f32::INFINITY });
    let expected = [
        white(LightKind::Directional),
        Some(Light {
            kind: LightKind::Point,
            color: vec3(1.0, 0.5, 0.0),
            intensity: 20.0,
            range: 3.0,
        }),
        white(LightKind::Spot { inner_angle: 0.0, outer_angle: FRAC_PI_4 }),
        white(LightKind::Spot { inner_angle: 0.25, outer_angle: 0.5 }),
        None,
    ];
    assert_eq!(Vec::from_iter(model.data().nodes.iter().map(|node| node.light)), expected);
    assert_warns(&warnings, &["light"]);
}

#[test]
fn instances_have_their_own_transforms() {
    let mut gltf = Gltf::new();
    let attributes = json!({
        "TRANSLATION": gltf.floats(&[[0., 0., 5.], [7., 0., 0.]]),
        "ROTATION": gltf.normalized(&[[0_i8, 0, 0, 127], [0, 0, 90, 90]]),
        "SCALE": gltf.floats(&[[1., 1., 1.], [3., 1., 1.]]),
    });
    let triangle = gltf.triangle();
    let node = gltf.show(triangle);
    gltf.json["nodes"][node]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    let model = load(&gltf);
    let &[first, second] = model.data().nodes[0].instances.as_deref().unwrap() else { panic!() };
    assert_maps(first, DVec3::X, dvec3(1.0, 0.0, 5.0));
    assert_maps(second, DVec3::X, dvec3(7.0, 3.0, 0.0));
}

#[test]
fn joints_keep_their_order_and_their_bind_matrices() {
    let mut gltf = samples::rigged();
    let binds =
        [Vec3::X, Vec3::NEG_Y, Vec3::Z].map(|by| Mat4::from_translation(by).to_cols_array());
    gltf.json["skins"][0]["inverseBindMatrices"] = gltf.floats(&binds).into();
    gltf.push("skins", json!({"joints": [0]}));
    let model = load(&gltf);
    let (skins, moved) = (&model.data().skins, DAffine3::from_translation);
    assert_eq!(skins[0].joints, [(1, moved(DVec3::X)), (0, moved(DVec3::NEG_Y))]);
    assert_eq!(skins[1].joints, [(0, DAffine3::IDENTITY)]);
    assert_eq!(model.data().nodes[2].skin, Some(0));
}

#[test]
fn node_weights_override_mesh_weights_and_match_the_target_count() {
    for (raw, expected) in [(json!([0.25]), [0.25, 0.0]), (json!([1, 2, 3]), [1.0, 2.0])] {
        let mut gltf = samples::rigged();
        gltf.json["nodes"][2]["weights"] = raw;
        assert_eq!(load(&gltf).data().nodes[2].weights, expected);
    }
}
