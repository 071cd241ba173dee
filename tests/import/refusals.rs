//! Broken files.

use vergence::import::ImportError;

use crate::gltf_builder::{Gltf, TRIANGLE, Value, glb, json, png, samples};
use crate::{assert_path_refused, assert_refused, write_model};

const LFS: &[u8] = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n";

#[test]
fn other_formats_and_invalid_json_are_identified() {
    let old = br#"{"buffers": {"b": {}}, "asset": {"version": "1.0"}}"#;
    let cases: [(&[u8], &str); _] = [
        (b"{\"a\": \"\x95\x5C.\"}", "line 1 is not valid UTF-8"),
        (b"", "empty"),
        (b" \r\n", "empty"),
        (LFS, "Git LFS pointer, not the file itself; run `git lfs pull`"),
        (old, "glTF 1.0"),
        (br#"{"asset": {"version": "1.0"}}"#, "glTF 1.0"),
        (b"glTF\x01\0\0\0\x14\0\0\0\0\0\0\0\0\0\0\0", "glTF 1.0"),
        (br#"{"asset": {"version": "2.1", "minVersion": "2.1"}}"#, "glTF 2.1"),
        (br#"{"name": "a package"}"#, "not glTF"),
        (b"Kaydara FBX Binary  \0\x1A\0", "FBX"),
        (b"PK\x03\x04\x14\0", "ZIP archive"),
        (b"# cube\nv 0 0\n", "OBJ"),
        (b"\n<!doctype HTML>", "web page"),
        (&png(1, &[[0; 4]]), "PNG image"),
        (b"\x01\x02\x03", "not glTF"),
        (b"{\"asset\": {},\n\"nodes\": [1,,]}", "line 2"),
        (b"{\"asset\": {},\n\"nodes\": [{},]}", "JSON is damaged at line 2"),
        (b"// By hand.\n{\"asset\": {}}", "starts with a comment"),
        (b"\xEF\xBB\xBF```json\n{\"asset\": {}}\n```", "a code fence"),
        (
            b"{\"asset\": {},\r\n  // None yet.\r\n\"nodes\": []}",
            "line 2 column 3: JSON has no comments",
        ),
        (br#"{"asset": {}, "nodes": [{"scale": [1, NaN, 1]}]}"#, "NaN or infinite"),
        (br#"{"asset": {}, "nodes": [{"scale": [1, -Infinity, 1]}]}"#, "NaN or infinite"),
        (&glb(b"{\"asset\":\0{}}", &[]), "binary data"),
    ];
    for (file, cause) in cases {
        assert!(matches!(assert_refused(file, cause), ImportError::Invalid { .. }));
    }
}

#[test]
fn truncation_is_detected_at_any_length() {
    let gltf = samples::rigged();
    for file in [gltf.glb(), gltf.embedded().into_bytes()] {
        for length in (1..40).chain((40..file.len()).step_by(37)).chain([file.len() - 1]) {
            assert_refused(&file[..length], "cut short");
        }
    }
}

#[test]
fn a_missing_file_or_a_folder_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let error = assert_path_refused(&folder.path().join("absent.glb"), "no such file");
    assert!(matches!(error, ImportError::Unreadable { .. }));
    assert_path_refused(folder.path(), "folder");
}

#[test]
fn a_buffer_that_is_missing_or_short_is_named() {
    let gltf = samples::rigged();
    let (folder, path) = write_model(gltf.text("data.bin").as_bytes());
    assert_path_refused(&path, "buffer 0 (data.bin): the file is missing");
    for (bytes, cause) in
        [(&gltf.binary[..99], "cut short at 99"), (LFS, "Git LFS"), (&[], "empty")]
    {
        std::fs::write(folder.path().join("data.bin"), bytes).unwrap();
        assert_path_refused(&path, cause);
    }
    assert_refused(gltf.json.to_string().as_bytes(), "buffer 0 is missing");
    assert_refused(gltf.text("data:;base64,?!").as_bytes(), "base64");
}

/// Sets the value at each pointer, one at a time.
#[track_caller]
fn assert_edits_refused(valid: &Gltf, edits: &[(&str, Value, &str)]) {
    for (pointer, value, cause) in edits {
        let mut gltf = valid.clone();
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        match gltf.json.pointer_mut(parent).unwrap() {
            Value::Array(list) => list[key.parse::<usize>().unwrap()] = value.clone(),
            object => object[key] = value.clone(),
        }
        assert_refused(&gltf.glb(), cause);
    }
}

#[test]
fn every_index_is_checked() {
    let cases: [(Gltf, &[(&str, &str)]); 3] = [
        (
            samples::rigged(),
            &[
                ("/scene", "scene"),
                ("/scenes/0/nodes/0", "node"),
                ("/nodes/1/children/0", "node"),
                ("/nodes/2/mesh", "mesh"),
                ("/nodes/2/skin", "skin"),
                ("/skins/0/joints/1", "node"),
                ("/skins/0/inverseBindMatrices", "accessor"),
                ("/meshes/0/primitives/0/indices", "accessor"),
                ("/meshes/0/primitives/0/material", "material"),
                ("/meshes/0/primitives/0/attributes/NORMAL", "accessor"),
                ("/meshes/0/primitives/0/targets/1/NORMAL", "accessor"),
                ("/accessors/0/bufferView", "buffer view"),
                ("/accessors/7/sparse/values/bufferView", "buffer view"),
                ("/bufferViews/0/buffer", "buffer"),
                ("/animations/0/channels/0/sampler", "sampler"),
                ("/animations/0/samplers/0/output", "accessor"),
            ],
        ),
        (
            samples::textured(),
            &[
                ("/materials/0/normalTexture/index", "texture"),
                ("/textures/0/source", "image"),
                ("/textures/0/sampler", "sampler"),
            ],
        ),
        (
            samples::furnished(),
            &[
                ("/nodes/1/extensions/KHR_lights_punctual/light", "light"),
                ("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/SCALE", "accessor"),
                (
                    "/meshes/0/primitives/0/extensions/KHR_materials_variants/mappings/0/material",
                    "material",
                ),
                (
                    "/meshes/0/primitives/0/extensions/KHR_materials_variants/mappings/0/variants/0",
                    "variant",
                ),
            ],
        ),
    ];
    for (gltf, pointers) in cases {
        for (pointer, kind) in pointers {
            assert_edits_refused(
                &gltf,
                &[
                    (pointer, json!(99), &format!("{kind} 99 is out of range")),
                    (pointer, json!(-1), "whole number"),
                    (pointer, json!(0.5), "whole number"),
                    (pointer, json!("0"), "whole number"),
                ],
            );
        }
    }
}

#[test]
fn indices_in_the_data_are_checked() {
    let mut gltf = samples::rigged();
    let (vertices, joints) = (gltf.scalars(&[0_u16, 1, 4]), gltf.vectors(&[[0_u8, 2, 0, 0]; 4]));
    let indices = gltf.view(&[1, 4]);
    assert_edits_refused(
        &gltf,
        &[
            (
                "/meshes/0/primitives/0/indices",
                json!(vertices),
                "mesh 0: index 4 is out of range for 4",
            ),
            (
                "/meshes/0/primitives/0/attributes/JOINTS_0",
                json!(joints),
                "joint 2 is out of range",
            ),
            (
                "/accessors/7/sparse/indices/bufferView",
                json!(indices),
                "sparse index 4 is out of range",
            ),
        ],
    );
}

#[test]
fn counts_and_types_must_fit_the_data() {
    assert_edits_refused(
        &samples::rigged(),
        &[
            (
                "/accessors/0/count",
                json!(5),
                "accessor 0: it exceeds its data: it needs 60 bytes of 48",
            ),
            ("/accessors/0/count", json!(u32::MAX), "exceeds its data"),
            ("/accessors/0/byteOffset", json!(4), "exceeds its data"),
            ("/accessors/7/sparse/count", json!(3), "exceeds its data"),
            ("/bufferViews/0/byteStride", json!(16), "exceeds its data"),
            ("/bufferViews/0/byteStride", json!(8), "overlap"),
            ("/bufferViews/0/byteOffset", json!(u32::MAX), "buffer view 0: it exceeds its data"),
            ("/buffers/0/byteLength", json!(1_000_000), "cut short"),
            ("/accessors/1/count", json!(3), "3 elements for 4 vertices"),
            ("/accessors/0/type", json!("VEC2"), "accessor 0 has the wrong type"),
            ("/accessors/0/componentType", json!(5130), "5130 is not a component type"),
            ("/meshes/0/primitives/0/mode", json!(7), "7 is not a primitive mode"),
            ("/skins/0/joints", json!([0, 1, 2]), "2 inverse bind matrices for 3 joints"),
            ("/skins/0/joints", json!([]), "no joints"),
            (
                "/animations/0/samplers/0/interpolation",
                json!("CUBICSPLINE"),
                "8 numbers where its keyframes need 24",
            ),
            ("/animations/0/channels/0/target/path", json!("scale"), "wrong type"),
            ("/nodes/0/translation", json!([0, 1e300, 0]), "node 0 is moved or scaled"),
        ],
    );
    assert_edits_refused(
        &samples::textured(),
        &[("/materials/0/emissiveFactor", json!("red"), "emissiveFactor")],
    );
    assert_edits_refused(
        &samples::furnished(),
        &[(
            "/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/SCALE",
            json!(0),
            "differ in count",
        )],
    );
}

#[test]
fn nodes_must_form_a_tree() {
    for nodes in [
        json!([{"children": [0]}]),
        json!([{"children": [1]}, {"children": [0]}]),
        json!([{"children": [1]}, {"children": [2]}, {"children": [1]}]),
        json!([{"children": [2]}, {"children": [2]}, {}]),
    ] {
        let mut gltf = Gltf::new();
        gltf.json["scenes"][0]["nodes"] = (0..nodes.as_array().unwrap().len()).collect();
        assert_edits_refused(&gltf, &[("/nodes", nodes, "cycle")]);
    }
}

#[test]
fn damaged_compression_is_refused() {
    let packed = |key| format!("/bufferViews/0/extensions/EXT_meshopt_compression/{key}");
    assert_edits_refused(
        &samples::compressed(),
        &[
            (&packed("byteLength"), json!(9), "meshopt data is damaged"),
            (&packed("byteStride"), json!(13), "do not suit"),
            (&packed("filter"), json!("QUATERNION"), "do not suit"),
            (&packed("count"), json!(2), "exceeds its data"),
        ],
    );
    if cfg!(feature = "draco") {
        let mut gltf = Gltf::new();
        let primitive = gltf.draco(&TRIANGLE, &[[0; 4]; 3], &[0, 1, 2]);
        gltf.show(primitive);
        let ids =
            "/meshes/0/primitives/0/extensions/KHR_draco_mesh_compression/attributes/POSITION";
        assert_edits_refused(
            &gltf,
            &[
                ("/bufferViews/0/byteLength", json!(40), "Draco data is damaged"),
                (ids, json!(8), "no attribute 8"),
                (ids, json!(3), "no attribute 3 of the right type"),
            ],
        );
    }
}

#[test]
fn a_required_extension_that_is_unsupported_is_named() {
    let mut gltf = samples::rigged();
    gltf.require("KHR_mesh_quantization");
    gltf.require("EXT_holograms");
    let error = assert_refused(&gltf.glb(), "requires EXT_holograms, which");
    assert!(
        matches!(error, ImportError::Unsupported { extensions, .. } if extensions == ["EXT_holograms"])
    );
}

#[test]
fn control_characters_from_the_file_are_escaped() {
    let escapes = json!("\u{1b}[2J\n");
    assert_edits_refused(
        &samples::rigged(),
        &[
            ("/extensionsRequired", json!([escapes]), "[2J"),
            ("/buffers/0/uri", escapes.clone(), "[2J"),
            ("/accessors/0/type", escapes.clone(), "[2J"),
            ("/asset/version", json!("1.\u{1b}[2J\n"), "[2J"),
            ("/nodes/0/mesh", escapes, "[2J"),
        ],
    );
}
