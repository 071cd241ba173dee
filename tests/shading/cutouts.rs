//! Textures with clear texels, from near and from afar, and the edges of an atlas's cells.

use std::f32::consts::FRAC_PI_2;

use image::RgbImage;
use vergence::glam::{Quat, Vec3, vec3};
use vergence::scene::{AlphaMode, Image, Material, MeshData, Slot, Texture};

use crate::fixture::{Fixture, assert_shows, project, to_linear, unlit};
use crate::gltf_builder::{Gltf, Value, json, png};

/// A square 1 m ahead, whose texture repeats `repeats` times each way.
fn screen(mode: &str, side: u32, repeats: f32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Gltf {
    let mut gltf = Gltf::new();
    let pixels = Vec::from_iter((0..side * side).map(|i| texel(i % side, i / side)));
    let mut material = unlit([1.0; 4]);
    material["alphaMode"] = mode.into();
    material["pbrMetallicRoughness"]["baseColorTexture"] = json!({
        "index": gltf.texture(&png(side, &pixels)),
        "extensions": {"KHR_texture_transform": {"scale": [repeats, repeats]}},
    });
    gltf.square(Vec3::NEG_Z, 0.8, material);
    gltf
}

/// The mean linear red within `reach` pixels of the point straight ahead, in each eye.
fn mean_red(eyes: &[RgbImage; 2], reach: [u32; 2]) -> [f32; 2] {
    [0, 1].map(|eye| {
        let [x, y] = project(eye, Vec3::NEG_Z).as_uvec2().to_array();
        let rows = (y - reach[1]..y + reach[1])
            .flat_map(|y| (x - reach[0]..x + reach[0]).map(move |x| (x, y)));
        rows.map(|at| to_linear(eyes[eye][at][0])).sum::<f32>() / (4 * reach[0] * reach[1]) as f32
    })
}

/// Diagonal wires that cover 15/64 of it.
fn is_wire(x: u32, y: u32) -> bool {
    (x + y) % 32 < 4 || x.wrapping_sub(y) % 32 < 4
}

#[test]
fn a_fence_covers_the_same_share_at_every_distance_and_angle() {
    for msaa in [1, 4] {
        let mut fixture = Fixture::new(&format!("msaa={msaa}"));
        // The soft fence's alpha averages far from its coverage.
        for ([wire, gap], cutoff) in [([255, 0], 0.5), ([255, 0], 0.95), ([160, 100], 0.5)] {
            for (repeats, turn) in [(2.3, 0.0), (3.7, 0.0), (11.0, 0.0), (300.0, 0.0), (2.3, 1.3)] {
                let texel = |x, y| [255, 255, 255, if is_wire(x, y) { wire } else { gap }];
                let mut gltf = screen("MASK", 64, repeats, texel);
                gltf.json["materials"][0]["alphaCutoff"] = json!(cutoff);
                gltf.json["nodes"][0]["rotation"] = json!(Quat::from_rotation_y(turn).to_array());
                // From close by, a high cutoff cuts into the wires, as the specification has it.
                if cutoff > 0.5 && repeats < 3.0 {
                    continue;
                }
                let reach = if turn > 0.0 { [6, 30] } else { [44, 44] };
                for share in mean_red(&fixture.render(&gltf), reach) {
                    let case =
                        format!("{msaa} samples, alpha {wire}, {repeats} repeats, turned {turn}");
                    assert!((share - 15.0 / 64.0).abs() < 0.03, "{share} with {case}");
                }
            }
        }
    }
}

#[test]
fn a_tile_whose_side_is_no_power_of_two_keeps_the_wires_along_its_border() {
    let frame = |x: u32, y: u32| [255, 255, 255, if x.min(y) < 12 { 255 } else { 0 }];
    let eyes = Fixture::new("msaa=4").render(&screen("MASK", 96, 137.0, frame));
    for share in mean_red(&eyes, [44, 44]) {
        assert!((share - 15.0 / 64.0).abs() < 0.04, "{share}");
    }
}

#[test]
fn clear_texels_lend_no_colour() {
    let mut fixture = Fixture::new("msaa=4 background=ffffff");
    for mode in ["MASK", "BLEND"] {
        for repeats in [0.3, 2.0, 5.0, 40.0] {
            let strands = |x, _| if x % 8 < 5 { [255; 4] } else { [0; 4] };
            for eye in fixture.render(&screen(mode, 64, repeats, strands)) {
                let darkest = eye.iter().min().unwrap();
                assert!(*darkest >= 250, "{darkest} with {mode} and {repeats} repeats");
            }
        }
    }
}

#[test]
fn alpha_that_never_reaches_the_cutoff_leaves_no_outline_and_alpha_that_always_does_no_seam() {
    let mut fixture = Fixture::new("msaa=4");
    for (alphas, cutoff, expected) in
        [([0, 255], 1.1, 0), ([0, 120], 0.5, 0), ([135, 255], 0.5, 255), ([0, 255], 0.0, 255)]
    {
        for repeats in [1.0, 4.0, 30.0] {
            let squares = |x, y| [255, 255, 255, alphas[((x / 4 + y / 4) % 2) as usize]];
            let mut gltf = screen("MASK", 32, repeats, squares);
            gltf.json["materials"][0]["alphaCutoff"] = json!(cutoff);
            for eye in fixture.render(&gltf) {
                let inside = (24..104).flat_map(|y| (24..104).map(move |x| (x, y)));
                let worst = inside.map(|at| eye[at][0].abs_diff(expected)).max().unwrap();
                assert!(worst <= 1, "{worst} for {alphas:?} at {cutoff}, {repeats} repeats");
            }
        }
    }
}

#[test]
fn a_cutoff_that_keeps_changing_is_followed_without_uploading_the_texture_again() {
    let mut fixture = Fixture::new("");
    let image = Image::from_rgba8("", [256, 256], [255, 255, 255, 128].repeat(256 * 256)).unwrap();
    let mut material = Material::unlit(Vec3::ONE);
    material.alpha_mode = AlphaMode::Mask;
    material.set_texture(Slot::BaseColor, Some(Texture::new(image)));
    let node = fixture.add_shape(MeshData::cuboid(Vec3::splat(0.5)), material, Vec3::NEG_Z);
    let material = fixture.scene().node(node).unwrap().parts[0].material;
    for (step, cutoff) in [0.1, 0.6, 0.4, 0.7].into_iter().enumerate() {
        fixture.scene_mut().material_mut(material).unwrap().alpha_cutoff = cutoff;
        assert_shows(&fixture.eyes(), Vec3::NEG_Z, Vec3::splat(f32::from(cutoff < 0.5)));
        assert!(step < 2 || fixture.statistics().uploaded_bytes < 256 * 256);
    }
}

#[test]
fn with_msaa_a_triangle_takes_no_colour_from_beside_its_cell_of_an_atlas() {
    let in_cell = |x, y| (4..8).contains(&x) && (4..8).contains(&y);
    let mut fixture = Fixture::new("msaa=4");
    for (mode, outside) in [("OPAQUE", [255, 0, 255, 255]), ("MASK", [255, 0, 255, 200])] {
        let mut gltf =
            screen(mode, 16, 0.248, |x, y| if in_cell(x, y) { [0, 255, 0, 255] } else { outside });
        gltf.json["textures"][0]["sampler"] =
            gltf.push("samplers", json!({"magFilter": 9728, "minFilter": 9728})).into();
        let texture: &mut Value =
            &mut gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"];
        texture["extensions"]["KHR_texture_transform"]["offset"] = json!([0.251, 0.251]);
        // A floor of tiles, seen with the head on one side.
        let roll = Quat::from_rotation_z(0.2);
        let flat = (roll * Quat::from_rotation_x(-FRAC_PI_2)).to_array();
        gltf.json["scenes"][0]["nodes"] = json!([]);
        for i in 0..96 {
            let at = (roll * vec3((i % 12 - 6) as f32, -1.6, -(i / 12) as f32)).to_array();
            gltf.place(
                json!({"mesh": 0, "translation": at, "rotation": flat, "scale": [0.5, 0.5, 0.5]}),
            );
        }
        for eye in fixture.render(&gltf) {
            assert!(eye.pixels().filter(|it| it[1] == 255).count() > 5000);
            assert_eq!(eye.pixels().filter(|it| it[0] > 0).count(), 0, "{mode}");
        }
    }
}
