//! A fault in something that nothing uses is a warning, and the rest of the file is unharmed.

use super::gltf_builder::{Gltf, Value, json, pointer, samples};
use super::{assert_warns, first_mesh, load, load_warned};
use crate::scene::Model;

const LEFT_OUT: &str = "nothing uses that";

/// What is drawn and played, without what only unused entries would change.
fn shown(model: &Model) -> String {
    let data = model.data();
    let primitives = data.meshes.iter().flatten().map(|it| {
        let textures = data.materials[it.material].textures().count();
        (it.mesh.bounds(), it.mesh.joint_count(), it.mesh.data().targets.len(), textures)
    });
    let channels = data.clips.iter().flat_map(|clip| &clip.channels).count();
    let lights = data.nodes.iter().filter_map(|node| node.light);
    format!("{:?}", (model.bounds(), Vec::from_iter(primitives), channels, Vec::from_iter(lights)))
}

#[test]
fn a_faulty_entry_that_nothing_uses_is_left_out() {
    let accessor = |view, count| json!({"bufferView": view, "componentType": 5126, "count": count, "type": "VEC3"});
    let faults = [
        ("accessors", accessor(0, 9999), "exceeds its data"),
        ("accessors", accessor(99, 1), "buffer view 99"),
        ("accessors", json!({"type": "VEC5"}), "VEC5"),
        ("bufferViews", json!({"buffer": 0, "byteLength": 999_999}), "exceeds its data"),
        ("bufferViews", json!({"buffer": 99, "byteLength": 4}), "buffer 99"),
        ("buffers", json!({"uri": "gone.bin", "byteLength": 4}), "gone.bin"),
        ("buffers", json!({}), "byteLength"),
        ("images", json!({"bufferView": -1}), "whole number"),
        ("samplers", json!({"wrapS": "REPEAT"}), "whole number"),
        ("textures", json!({"source": -1}), "whole number"),
        ("materials", json!({"emissiveFactor": "red"}), "emissiveFactor"),
        ("meshes", json!({"primitives": [{"attributes": {"POSITION": 99}}]}), "accessor 99"),
        ("meshes", json!({"primitives": [{"material": 99}]}), "material 99"),
        ("skins", json!({"joints": []}), "no joints"),
        ("skins", json!({"joints": [99]}), "node 99"),
        ("nodes", json!({"mesh": 99}), "mesh 99"),
        ("nodes", json!({"children": [99]}), "node 99"),
        ("nodes", json!({"translation": [0, 0]}), "length 2"),
    ];
    for clean in samples::all() {
        let expected = shown(&load(&clean));
        for (list, entry, cause) in &faults {
            let mut gltf = clean.clone();
            gltf.push(list, entry.clone());
            let (model, warnings) = load_warned(&gltf);
            assert_warns(&warnings, &[cause, LEFT_OUT]);
            assert_eq!(shown(&model), expected, "{entry}");
        }
    }
}

#[test]
fn a_faulty_attribute_matters_only_if_the_material_or_a_skin_reads_it() {
    for (name, accessor) in
        [("TEXCOORD_1", 99), ("TEXCOORD_0", 0), ("TANGENT", 99), ("JOINTS_0", 99), ("_ID", -1)]
    {
        let mut gltf = Gltf::new();
        let mut quad = gltf.quad();
        quad["attributes"]["WEIGHTS_0"] = gltf.floats(&[[1., 0., 0., 0.]; 4]).into();
        quad["attributes"][name] = accessor.into();
        gltf.show(quad);
        let (model, warnings) = load_warned(&gltf);
        assert_warns(&warnings, &[LEFT_OUT]);
        assert_eq!(first_mesh(&model).normals.len(), 4, "{name}");
    }

    let mut gltf = samples::textured();
    gltf.json["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = 99.into();
    assert!(!first_mesh(&load_warned(&gltf).0).uvs.is_empty());
    gltf.json["materials"][0]["normalTexture"]["texCoord"] = 1.into();
    let folder = tempfile::tempdir().unwrap();
    let refusal = crate::import::load(gltf.save(folder.path().join("a.glb"))).unwrap_err();
    assert!(refusal.to_string().contains("accessor 99"), "{refusal}");
}

#[test]
fn a_channel_or_a_camera_that_leads_nowhere_is_left_out() {
    let expected = shown(&load(&samples::rigged()));
    let node = |node: i32| json!({"node": node, "path": "scale"});
    for target in [node(99), node(-1), pointer("/materials/99/emissiveFactor")] {
        let mut gltf = samples::rigged();
        let values = gltf.floats(&[[1.0; 3]]);
        gltf.animate(target, "STEP", &[0.0], values);
        let (model, warnings) = load_warned(&gltf);
        assert_warns(&warnings, &[LEFT_OUT]);
        assert_eq!(shown(&model), expected);
    }
    let mut gltf = samples::rigged();
    gltf.json["nodes"][2]["camera"] = 99.into();
    let (model, warnings) = load_warned(&gltf);
    assert_warns(&warnings, &["camera 99", LEFT_OUT]);
    assert_eq!((shown(&model), model.cameras().count()), (expected, 0));
}

#[test]
fn a_fault_in_another_scene_empties_that_scene_alone() {
    let mut gltf = samples::textured();
    let nodes = [json!({"mesh": 99}), json!({"mesh": 0})].map(|node| gltf.push("nodes", node));
    for node in nodes {
        gltf.push("scenes", json!({"name": "other", "nodes": [node]}));
    }
    let (model, warnings) = load_warned(&gltf);
    assert_warns(&warnings, &["mesh 99", "scene 1 is left empty"]);
    let roots = model.data().scenes.iter().map(|scene| &scene.roots[..]);
    assert_eq!(Vec::from_iter(roots), [&[0][..], &[], &[2]]);
}

#[test]
fn a_refusal_names_the_fault_that_matters() {
    let mut gltf = samples::rigged();
    gltf.push("buffers", json!({"uri": "gone.bin", "byteLength": 4}));
    gltf.json["meshes"][0]["primitives"][0]["mode"] = 7.into();
    let folder = tempfile::tempdir().unwrap();
    let refusal = crate::import::load(gltf.save(folder.path().join("a.glb"))).unwrap_err();
    assert!(refusal.to_string().contains("7 is not a primitive mode"), "{refusal}");
}

#[test]
fn metadata_extensions_give_no_warning() {
    let mut gltf = samples::textured();
    gltf.json["extensionsUsed"] = Value::from(["KHR_xmp_json_ld", "EXT_mesh_features"]);
    gltf.require("EXT_structural_metadata");
    assert_eq!(load(&gltf).bounds().size().x, 2.0);
}
