use glam::Vec2;
use image::ImageFormat;

use super::{assert_near, first_material, load_files, load_quietly};
use crate::import::tests::gltf_builder::{encode, png, rgba};
use crate::import::tests::model_builder::{linear, samples};
use crate::import::tests::{assert_warns, rgba8};
use crate::scene::{AlphaMode, Material, Slot, Wrap};

const RED: [u8; 4] = [255, 0, 0, 255];

fn square(library: &str) -> Vec<u8> {
    samples::square().obj(&format!("mtllib {library}\nusemtl wet paint")).into()
}

#[track_caller]
fn material(statements: &str, images: &[(&str, &[u8])]) -> Material {
    let (obj, library) = (square("my paints.mtl"), format!("newmtl wet paint\n{statements}"));
    let files = [("in/a.obj", &obj[..]), ("in/My Paints.MTL", library.as_bytes())];
    first_material(&load_quietly(&[&files, images].concat())).clone()
}

#[track_caller]
fn texels(material: &Material, slot: Slot) -> &[[u8; 4]] {
    rgba8(&material.texture(slot).unwrap().image)
}

#[test]
fn factors_become_a_physically_based_material() {
    let glass = material("Kd 1 0.2 0\nKe 0 0 1\nNs 30\nd 0.25", &[]);
    assert_near(glass.base_color.truncate(), [1.0, linear(51), 0.0]);
    assert_near(glass.emissive, [0.0, 0.0, 1.0]);
    assert_eq!((glass.base_color.w, glass.alpha_mode), (0.25, AlphaMode::Blend));
    assert_eq!((glass.roughness, glass.metallic), (0.5, 0.0));
    let metal = material("Ns 30\nPr 0.125\nPm 1\nTr 0", &[]);
    assert_eq!(
        (metal.roughness, metal.metallic, metal.alpha_mode),
        (0.125, 1.0, AlphaMode::Opaque)
    );
    assert_eq!(material("Tr 0.75", &[]).base_color.w, 0.25);
    assert_eq!(material("Tr 1", &[]).alpha_mode, AlphaMode::Opaque);
}

#[test]
fn blenders_colours_are_linear() {
    let library = b"# Blender 4.2.0 MTL File: 'None'\nnewmtl wet paint\nKd 0.5 0.5 0.5\nNs 250";
    let model = load_quietly(&[("a.obj", &square("a.mtl")), ("a.mtl", library)]);
    assert_near(first_material(&model).base_color.truncate(), [0.5; 3]);
    assert_eq!(first_material(&model).roughness, 0.5);
}

#[test]
fn a_texture_is_found_however_its_path_is_written() {
    let red = png(1, &[RED]);
    for (written, saved) in [
        (r"My Maps\old brick.png", "in/my maps/Old Brick.PNG"),
        ("\"old brick.png\"", "in/old brick.png"),
        (r"-bm 1 -clamp off C:\Users\me\brick.png", "in/brick.png"),
        (r"C:\Users\me\walls\brick.png", "in/walls/brick.png"),
        ("brick #2 100%.png", "in/brick #2 100%.png"),
        ("brick.png", "textures/brick.png"),
        ("brick.jpg", "in/Textures/brick.jpeg"),
        ("brick.psd", "in/brick.png"),
    ] {
        let found = material(&format!("Kd 0 0 0\nmap_Kd {written}"), &[(saved, &red)]);
        assert_eq!(texels(&found, Slot::BaseColor), [RED], "{written}");
        assert_near(found.base_color.truncate(), [1.0; 3]);
    }
}

#[test]
fn a_texture_may_be_a_bmp_or_a_tga() {
    let pixels = [RED, [0, 0, 255, 255]];
    for format in [ImageFormat::Bmp, ImageFormat::Tga] {
        let found = material("map_Kd brick", &[("in/brick", &encode(rgba(1, &pixels), format))]);
        assert_eq!(texels(&found, Slot::BaseColor), pixels);
    }
}

#[test]
fn a_maps_options_apply_to_coordinates_whose_v_points_up() {
    let found =
        material("map_Kd -s 2 3 1 -o 0.25 0.5 -clamp on a.png", &[("in/a.png", &png(1, &[RED]))]);
    let texture = found.texture(Slot::BaseColor).unwrap();
    // The file's (0.5, 0.25) goes to (1.25, 1.25).
    assert_eq!(
        texture.image_from_uv().transform_point2(Vec2::new(0.5, 0.75)),
        Vec2::new(1.25, -0.25)
    );
    assert_eq!(texture.sampler.wrap, [Wrap::Clamp; 2]);
}

#[test]
fn separate_maps_are_packed_into_channels() {
    let grey = |level| [level, level, level, 255];
    let (red, holes, dull) = (png(1, &[RED]), png(2, &[grey(0), grey(255)]), png(1, &[grey(99)]));
    let images = [("in/red.png", &red[..]), ("in/holes.png", &holes), ("in/dull.png", &dull)];
    let leaf =
        material("map_Kd red.png\nmap_d holes.png\nmap_Pr dull.png\nmap_Pm holes.png", &images);
    assert_eq!(texels(&leaf, Slot::BaseColor), [[255, 0, 0, 0], RED]);
    assert_eq!(leaf.alpha_mode, AlphaMode::Mask);
    assert_eq!(texels(&leaf, Slot::MetallicRoughness), [[255, 99, 0, 255], [255, 99, 255, 255]]);
    assert_eq!(material("map_d dull.png", &images).alpha_mode, AlphaMode::Blend);
}

#[test]
fn a_bump_map_is_used_only_if_it_is_a_normal_map() {
    let bump = |texel| material("map_Bump a.png", &[("in/a.png", &png(1, &[texel]))]);
    assert!(bump([128, 128, 255, 255]).texture(Slot::Normal).is_some());
    assert!(bump([200; 4]).texture(Slot::Normal).is_none());
}

#[test]
fn a_library_that_was_renamed_with_its_model_is_found() {
    let model =
        load_quietly(&[("b.obj", &square("a.mtl")), ("b.mtl", b"newmtl wet paint\nKd 0 1 0")]);
    assert_near(first_material(&model).base_color.truncate(), [0.0, 1.0, 0.0]);
}

#[test]
fn a_fault_in_the_materials_is_only_a_warning() {
    let cases: [(_, &[u8], &[&str]); _] = [
        ("other.mtl", b"#", &["lib.mtl", "missing"]),
        ("lib.mtl", b"newmtl dry paint", &["no MTL file defines", "wet paint"]),
        ("lib.mtl", b"newmtl wet paint\nKd red", &["lib.mtl line 2", "\"red\" is not a number"]),
        ("lib.mtl", b"newmtl wet paint\nKd 0 0 0\nmap_Kd gone.png", &["gone.png", "missing"]),
    ];
    for (name, library, words) in cases {
        let (model, warnings) = load_files(&[("a.obj", &square("lib.mtl")), (name, library)]);
        assert_warns(&warnings, words);
        assert_near(first_material(&model).base_color.truncate(), [0.6; 3]);
    }
}
