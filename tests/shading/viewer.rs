//! The command's choices within a file, its scale, and its report.

use vergence::glam::{Vec3, vec3};

use crate::fixture::{assert_centred, assert_shows, card_center, command, unlit};
use crate::gltf_builder::{Gltf, Value, json};
use crate::rig::Vergence;

/// A red card at slot 5. A clip moves it to slot 6 and another to slot 9, a variant makes it green,
/// a second scene has a blue card at slot 10, and a camera looks at a white one behind the viewer.
pub fn choices() -> Gltf {
    let mut gltf = Gltf::new();
    let card = gltf.card(5, unlit([1.0, 0.0, 0.0, 1.0]));
    let other = gltf.card(10, unlit([0.0, 0.0, 1.0, 1.0]));
    let white = gltf.square(vec3(3.0, 0.5, 10.0), 0.4, unlit([1.0; 4]));
    gltf.json["nodes"][white]["rotation"] = json!([0, 1, 0, 0]);
    let lens = gltf.push(
        "cameras",
        json!({"name": "back", "type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}),
    );
    let camera = gltf.place(
        json!({"name": "back", "camera": lens, "translation": [3, 0, 8], "rotation": [0, 1, 0, 0]}),
    );
    gltf.json["scenes"] = json!([{"nodes": [card, white, camera]}, {"name": "other", "nodes": [other, white, camera]}]);

    let green = gltf.push("materials", unlit([0.0, 1.0, 0.0, 1.0]));
    gltf.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "green"}]}});
    gltf.primitive(card)["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": green, "variants": [0]}]}});
    for (name, to) in [("right", 6), ("down", 9)] {
        let translations = gltf.floats(&[card_center(to).to_array(); 2]);
        let clip = gltf.animate(
            json!({"node": card, "path": "translation"}),
            "STEP",
            &[0., 1.],
            translations,
        );
        gltf.json["animations"][clip]["name"] = name.into();
    }
    gltf
}

#[test]
fn flags_choose_the_clip_the_variant_the_scene_and_the_camera() {
    let cases = [
        ("", card_center(6), Vec3::X),
        ("--clip down --variant 0", card_center(9), Vec3::Y),
        ("--clip none", card_center(5), Vec3::X),
        ("--scene other", card_center(10), Vec3::Z),
        ("--camera back", vec3(0.0, 0.5, -2.0), Vec3::ONE),
    ];
    for (flags, at, color) in cases {
        let eyes = command(&choices(), flags).run().eyes();
        assert_shows(&eyes, at, color);
        assert_centred(&eyes, color.max_position(), at);
    }
}

#[test]
fn a_choice_that_the_file_lacks_is_refused_with_those_that_it_has() {
    command(&choices(), "--clip 2").run().failed(2, &["--clip", "\"right\"", "\"down\""]);
    command(&Gltf::new(), "--camera 0").run().failed(2, &["--camera", "there are none"]);
}

#[test]
fn a_file_in_millimetres_gets_a_hint_and_that_scale_fixes_it() {
    let mut gltf = Gltf::new();
    gltf.square(vec3(500.0, 250.0, -2000.0), 600.0, unlit([1.0; 4]));
    let unscaled = command(&gltf, "--placement auto").run().succeeded();
    assert!(unscaled.stderr.contains("1200 m across") && unscaled.stderr.contains("--scale 0.001"));
    let rescaled = command(&gltf, "--placement auto --scale 0.001").run().succeeded();
    assert!(!rescaled.stderr.contains("--scale"), "{}", rescaled.stderr);
    assert_centred(&command(&gltf, "--scale 0.001").run().eyes(), 0, vec3(0.5, 0.25, -2.0));
}

#[test]
fn several_files_show_together_and_keep_their_places_among_themselves() {
    let [mut red, mut blue] = [Gltf::new(), Gltf::new()];
    red.square(vec3(10.0, 0.0, 0.0), 1.0, unlit([1.0, 0.0, 0.0, 1.0]));
    blue.square(vec3(12.0, 1.0, 0.0), 1.0, unlit([0.0, 0.0, 1.0, 1.0]));
    let both =
        command(&red, "blue.glb --placement fit --head 0,1.6,0").with_file("blue.glb", blue.glb());
    // Together they are 4 by 3, so their diagonal of 5 is scaled by 0.4.
    let eyes = both.run().eyes();
    assert_centred(&eyes, 0, vec3(-0.4, -0.2, -1.5));
    assert_centred(&eyes, 2, vec3(0.4, 0.2, -1.5));
}

#[test]
fn info_lists_the_choices_and_what_is_unsupported_and_needs_no_gpu() {
    let mut gltf = choices();
    gltf.push("extensionsUsed", "ACME_sparkle".into());
    let info = |flags: &str| {
        let run = Vergence::new(&format!("info a.glb {flags}")).env("VK_DRIVER_FILES", "none");
        run.with_file("a.glb", gltf.glb()).run().succeeded().stdout
    };
    let text = info("");
    for line in ["1: down, 1 s", "1: other", "0: green", "ACME_sparkle (unsupported)"] {
        assert!(text.contains(line), "{line} in {text}");
    }
    let report: Value = serde_json::from_str(&info("--json")).unwrap();
    assert_eq!((&report["triangles"], &report["cameras"]), (&json!(4), &json!(["back"])));
    assert_eq!(report["unsupported_extensions"], json!(["ACME_sparkle"]));
}

#[test]
fn an_unknown_extension_is_one_warning_or_if_required_an_error() {
    let mut gltf = choices();
    gltf.push("extensionsUsed", "ACME_sparkle".into());
    assert_eq!(command(&gltf, "").run().succeeded().stderr.matches("ACME_sparkle").count(), 1);
    gltf.require("ACME_sparkle");
    command(&gltf, "").run().failed(2, &["ACME_sparkle"]);
}
