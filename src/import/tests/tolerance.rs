//! Each non-conforming form of a file must give the same data as the clean one, with no warning.

use std::fmt::Write;
use std::fs;

use super::gltf_builder::samples::{self, PIXELS};
use super::gltf_builder::{Gltf, Value, data_uri, glb, json, png};
use super::{assert_warns, load, load_path, rgba8};
use crate::scene::{Model, Texture};

/// Prints everything in a model except file names, with contents in place of pointers.
fn contents(model: &Model) -> String {
    let data = model.data();
    let mut text =
        format!("{:?}", (&data.nodes, &data.skins, &data.clips, &data.scenes, data.default_scene));
    for primitive in data.meshes.iter().flatten() {
        write!(text, "{:?}", (primitive.mesh.data(), primitive.material, &primitive.variants))
            .unwrap();
    }

    for material in &data.materials {
        let mut bare = material.clone();
        for (slot, texture) in material.textures() {
            let Texture { image, sampler, uv_set, .. } = texture;
            write!(text, "{:?}", (slot, rgba8(image), sampler, uv_set, texture.image_from_uv()))
                .unwrap();
            bare.set_texture(slot, None);
        }
        write!(text, "{bare:?}").unwrap();
    }
    text
}

/// Writes the files, and loads the first.
#[track_caller]
fn assert_same(clean: &Gltf, files: &[(&str, &[u8])]) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let (model, warnings) = load_path(&folder.path().join(files[0].0));
    assert_eq!(warnings, [""; 0], "{:?}", Vec::from_iter(files.iter().map(|file| file.0)));
    assert_eq!(contents(&model), contents(&load(clean)));
}

#[test]
fn text_may_be_utf8_or_utf16_with_a_bom_or_crlf() {
    let clean = samples::textured();
    let text = clean.embedded();
    for text in [
        text.clone(),
        format!("\u{FEFF}{text}"),
        text.replace('\n', "\r\n"),
        format!("\n {text}\0\0"),
    ] {
        assert_same(&clean, &[("a.gltf", text.as_bytes())]);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_same(
                &clean,
                &[("a.gltf", &Vec::from_iter(text.encode_utf16().flat_map(order)))],
            );
        }
    }
}

#[test]
fn the_format_is_detected_by_content() {
    let clean = samples::textured();
    for name in ["A.GLB", "a.gltf", "a.glb", "a.fbx", "a"] {
        assert_same(&clean, &[(name, &clean.glb())]);
        assert_same(&clean, &[(name, clean.embedded().as_bytes())]);
    }
}

#[test]
fn a_glb_may_be_padded_in_any_way() {
    let clean = samples::rigged();
    let same = |file: &[u8]| assert_same(&clean, &[("a.glb", file)]);
    same(&[&clean.glb()[..], b"\r\n--trailer of an upload--"].concat());
    let mut json = clean.json.to_string().into_bytes();
    same(&glb(&[b"\xEF\xBB\xBF", &json[..], b"\0\0\0\0"].concat(), &clean.binary));

    // A chunk whose length leaves out its three bytes of padding, and one that has none.
    json.resize(json.len().next_multiple_of(4) + 1, b' ');
    let mut file = glb(&json, &clean.binary);
    file[12..16].copy_from_slice(&(json.len() as u32).to_le_bytes());
    same(&file);
    file.drain(20 + json.len()..23 + json.len());
    let length = file.len() as u32;
    file[8..12].copy_from_slice(&length.to_le_bytes());
    same(&file);
}

#[test]
fn a_buffer_may_lack_the_padding_that_its_length_counts() {
    let mut clean = samples::rigged();
    clean.view(&[1]);
    let unpadded = &clean.binary[..clean.binary.len() - 3];
    assert_same(&clean, &[("a.gltf", clean.text("a.bin").as_bytes()), ("a.bin", unpadded)]);
}

#[test]
fn a_uri_may_be_spelled_in_any_way() {
    let image = png(2, &PIXELS);
    for (uri, on_disk) in [
        ("a%20b", "m/a b"),
        ("a b", "m/a b"),
        ("a%20b", "m/a%20b"),
        ("100%", "m/100%"),
        ("50% of%20it", "m/50% of it"),
        ("no#1", "m/no#1"),
        ("Größe❤", "m/Größe❤"),
        ("Gr%C3%B6%C3%9Fe", "m/Größe"),
        ("caf\u{E9}", "m/cafe\u{301}"),
        ("Maps\\ÄRGER", "m/maps/ärger"),
        (".\\maps//a", "m/MAPS/A"),
        ("../shared/a", "shared/a"),
        ("C:\\Users\\me\\a", "m/a"),
        ("file:///home/me/a", "m/a"),
        ("\\\\server\\share\\a", "m/a"),
    ] {
        let clean = samples::textured();
        let mut gltf = clean.clone();
        gltf.json["images"][0] = json!({"uri": format!("{uri}.jpg?v=2")});
        if uri.contains('#') || on_disk.contains("%20") {
            gltf.json["images"][0] = json!({"uri": format!("{uri}.jpg")});
        }
        let text = gltf.text(&format!("{uri}.bin"));
        let (buffer, image_file) = (format!("{on_disk}.bin"), format!("{on_disk}.jpg"));
        assert_same(
            &clean,
            &[("m/a.gltf", text.as_bytes()), (&buffer, &gltf.binary), (&image_file, &image)],
        );
    }
}

#[test]
fn a_data_uri_may_be_spelled_in_any_way() {
    let clean = samples::textured();
    let uri = data_uri(&clean.binary);
    let (kind, digits) = uri.split_once(',').unwrap();
    let escaped: String = clean.binary.iter().map(|byte| format!("%{byte:02X}")).collect();
    for uri in [
        format!("DATA:;BASE64,{}", digits.trim_end_matches('=')),
        format!("{kind},{}\r\n{}", &digits[..76], digits[76..].replace('/', "%2F")),
        format!("{kind},{}", digits.replace('+', "-").replace('/', "_")),
        format!("data:,{escaped}"),
    ] {
        assert_same(&clean, &[("a.gltf", clean.text(&uri).as_bytes())]);
    }
}

#[test]
fn integers_may_be_written_as_floats() {
    fn to_floats(value: &mut Value) {
        match value {
            Value::Number(number) => *value = number.as_f64().into(),
            Value::Array(list) => list.iter_mut().for_each(to_floats),
            Value::Object(map) => map.values_mut().for_each(to_floats),
            _ => {}
        }
    }
    for clean in [samples::textured(), samples::rigged(), samples::furnished()] {
        let mut gltf = clean.clone();
        to_floats(&mut gltf.json);
        assert!(gltf.embedded().contains("\"count\": 4.0"));
        assert_same(&clean, &[("a.glb", &gltf.glb())]);
    }
}

#[test]
fn the_document_may_have_gaps_and_extras() {
    let mut clean = samples::rigged();
    let edits: [fn(&mut Value); 7] = [
        |json| drop(json.as_object_mut().unwrap().remove("scene")),
        |json| drop(json.as_object_mut().unwrap().remove("scenes")),
        |json| json["asset"]["version"] = 2.into(),
        |json| json["accessors"][0]["min"] = json!([null, "wrong"]),
        |json| json["nodes"][0]["rotation"] = json!([0, 0, 3, 4]),
        |json| json["nodes"][0]["extras"] = json!({"children": [[["{"]]]}),
        |json| (json["nodes"][0]["children"], json["nodes"][0]["name"]) = (json!(null), json!(7)),
    ];

    clean.json["nodes"][0]["rotation"] = json!([0, 0, 0.75, 1]);
    for edit in edits {
        let mut gltf = clean.clone();
        edit(&mut gltf.json);
        assert_same(&clean, &[("a.glb", &gltf.glb())]);
    }
    let twice = clean.embedded().replacen('{', "{\"scene\": 9,", 1);
    assert_same(&clean, &[("a.gltf", twice.as_bytes())]);
}

#[test]
fn a_name_in_a_legacy_code_page_is_only_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.glb");
    fs::write(&path, glb(b"{\"asset\": {}, \"nodes\": [{\"name\": \"T\xFCr\"}]}", &[])).unwrap();
    let (model, warnings) = load_path(&path);
    assert_eq!(model.data().nodes[0].name, "T\u{FFFD}r");
    assert_warns(&warnings, &["not UTF-8"]);
}
