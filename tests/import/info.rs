//! The report on a file.

use vergence::import::{self, Info};

use crate::gltf_builder::{Gltf, json, samples};
use crate::write_model;

fn inspect(gltf: &Gltf) -> Info {
    let (_folder, path) = write_model(&gltf.glb());
    let mut info = import::inspect(&path).unwrap();
    assert_eq!(info.file, path.display().to_string());
    info.file = "model.glb".into();
    info
}

#[test]
fn the_text_report_lists_the_contents() {
    let mut gltf = samples::textured();
    gltf.json["asset"]["generator"] = "Loom\u{1b}[2J".into();
    gltf.json["images"][0]["name"] = "paint".into();
    gltf.json["animations"][0]["name"] = "slide".into();
    gltf.json["nodes"][0]["scale"] = json!([0.123_456, 10, 1]);
    gltf.json["extensionsUsed"] = json!(["KHR_texture_transform", "EXT_holograms"]);
    let expected = r"model.glb
  generator   Loom\u{1b}[2J
  size        0.2469 x 20 x 0 m
  nodes       1
  meshes      1
  triangles   2
  materials   1
  images      2x2 PNG, paint
              2x2 JPEG, image 1
  clips       0: slide, 2 s
  scenes      0: (no name)
  extensions  EXT_holograms (unsupported)
              KHR_texture_transform
  warnings    the extension EXT_holograms is not supported, and is ignored";
    assert_eq!(inspect(&gltf).to_string(), expected);
}

#[test]
fn the_json_report_counts_every_instance() {
    let mut gltf = samples::furnished();
    gltf.json["meshes"][0]["primitives"][0]["mode"] = 4.into();
    let clip = json!({"name": "", "seconds": 1.0});
    let expected = json!({
        "file": "model.glb", "generator": "", "copyright": "", "loadable": true,
        "nodes": 2, "meshes": 1, "triangles": 6, "materials": 1, "skins": 0, "cameras": [""], "lights": 1,
        "size": [3.0, 3.0, 0.0], "unitless": false, "images": [], "clips": [clip, clip, clip],
        "scenes": ["", "lamp"], "variants": ["day", "night"],
        "extensions": [], "required_extensions": [], "unsupported_extensions": [], "warnings": [],
    });
    assert_eq!(serde_json::to_value(inspect(&gltf)).unwrap(), expected);
}

#[test]
fn a_file_that_requires_an_unsupported_extension_is_still_reported_on() {
    let mut gltf = samples::textured();
    gltf.require("EXT_holograms");
    let info = inspect(&gltf);
    assert_eq!((info.loadable, info.triangles), (false, 2));
    assert_eq!(info.unsupported_extensions, ["EXT_holograms"]);
    assert!(info.to_string().contains("EXT_holograms (unsupported and required"));
    assert_eq!(info.warnings, [""; 0]);

    // The data may only be valid to a reader that knows the extension.
    gltf.json["accessors"][0]["count"] = 1000.into();
    let info = inspect(&gltf);
    assert_eq!((info.meshes, info.triangles), (1, 0));
    assert!(info.warnings[0].contains("could not be decoded"));
}

#[test]
fn warnings_are_bounded() {
    let mut gltf = Gltf::new();
    gltf.json["extensionsUsed"] = (0..500).map(|number| format!("EXT_{number}")).collect();
    let info = inspect(&gltf);
    assert_eq!((info.warnings.len(), &*info.warnings[100]), (101, "further warnings are left out"));
    assert!(info.to_string().ends_with("and 71 more"));
}
