//! Colour spaces, the core textures, and texture coordinates.

use std::f32::consts::{FRAC_PI_2, PI};

use vergence::glam::{Vec3, vec3};
use vergence::scene::Sun;

use crate::fixture::{Fixture, assert_shows, card_center, matte, to_linear, unlit};
use crate::gltf_builder::{Gltf, Value, json, png};

const TEXEL: [u8; 4] = [64, 128, 192, 255];
/// Red and green above, blue and white below.
const QUARTERS: [[u8; 4]; 4] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];

fn decoded([r, g, b, _]: [u8; 4]) -> Vec3 {
    [r, g, b].map(to_linear).into()
}

fn unlit_with(texture: Value) -> Value {
    let mut material = unlit([1.0; 4]);
    material["pbrMetallicRoughness"]["baseColorTexture"] = texture;
    material
}

fn with(mut material: Value, key: &str, value: Value) -> Value {
    material[key] = value;
    material
}

#[test]
fn one_image_is_srgb_as_a_colour_and_linear_as_data() {
    let mut gltf = Gltf::new();
    let index = gltf.texture(&png(1, &[TEXEL]));
    let texture = json!({"index": index});
    let mut tinted = matte(0.5);
    tinted["pbrMetallicRoughness"]["baseColorTexture"] = texture.clone();
    let mut glowing = with(matte(0.0), "emissiveTexture", texture.clone());
    glowing["emissiveFactor"] = json!([1, 0.5, 0.25]);
    glowing["extensions"]["KHR_materials_emissive_strength"] = json!({"emissiveStrength": 3});
    let occluded = |strength| {
        with(matte(1.0), "occlusionTexture", json!({"index": index, "strength": strength}))
    };
    let cases = [
        (unlit_with(texture), decoded(TEXEL)),
        (tinted, decoded(TEXEL) * 0.5),
        (glowing, decoded(TEXEL) * vec3(3.0, 1.5, 0.75)),
        (occluded(1.0), Vec3::splat(64.0 / 255.0)),
        (occluded(0.5), Vec3::splat(0.5 + 32.0 / 255.0)),
    ];
    for (index, (material, _)) in cases.iter().enumerate() {
        gltf.card(index, material.clone());
    }
    let eyes = Fixture::new("").render(&gltf);
    (0..).zip(cases).for_each(|(index, (_, color))| assert_shows(&eyes, card_center(index), color));
}

#[test]
fn roughness_is_green_and_metal_is_blue_and_both_are_linear() {
    let mut fixture = Fixture::new("");
    let lighting = &mut fixture.scene_mut().lighting;
    (lighting.ambient, lighting.sun) = (Vec3::ZERO, Some(Sun::new(Vec3::Z, Vec3::splat(0.5))));
    let mut render = |factors: [f32; 2], texel: [u8; 4]| {
        let mut gltf = Gltf::new();
        let material = json!({"pbrMetallicRoughness": {
            "baseColorFactor": [0.9, 0.5, 0.1, 1],
            "roughnessFactor": factors[0],
            "metallicFactor": factors[1],
            "metallicRoughnessTexture": {"index": gltf.texture(&png(1, &[texel]))},
        }});
        gltf.square(Vec3::NEG_Z, 2.0, material);
        let [left, _] = fixture.render(&gltf);
        left
    };
    let (textured, factored) =
        (render([1.0; 2], TEXEL), render([128.0 / 255.0, 192.0 / 255.0], [255; 4]));
    assert!(textured.iter().zip(factored.iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
    assert_ne!(textured, render([1.0; 2], [255; 4]));
}

#[test]
fn a_normal_texture_tilts_the_surface_right_and_up_by_its_scale() {
    let (texel, to_sun) = ([204, 166, 221, 255], vec3(0.36, 0.48, 0.8));
    let cases = [(1.0, 1.0), (0.5, 1.0), (1.0, -1.0)];
    let mut gltf = Gltf::new();
    let index = gltf.texture(&png(1, &[texel]));
    for (card, (scale, mirror)) in cases.into_iter().enumerate() {
        gltf.card(card, with(matte(1.0), "normalTexture", json!({"index": index, "scale": scale})));
        gltf.json["nodes"][card]["scale"][0] = json!(0.4 * mirror);
    }
    let mut fixture = Fixture::new("");
    let lighting = &mut fixture.scene_mut().lighting;
    (lighting.ambient, lighting.sun) = (Vec3::ZERO, Some(Sun::new(to_sun, Vec3::splat(PI / 2.0))));
    let eyes = fixture.render(&gltf);
    for (card, (scale, mirror)) in cases.into_iter().enumerate() {
        let stored = Vec3::from_slice(&texel.map(f32::from)) / 127.5 - 1.0;
        let normal = (stored * vec3(scale * mirror, scale, 1.0)).normalize();
        assert_shows(&eyes, card_center(card), Vec3::splat(normal.dot(to_sun) / 2.0));
    }
}

#[test]
fn mipmaps_are_averaged_in_linear_space() {
    let checks: Vec<_> = (0..256 * 256)
        .map(|i| if (i + i / 256) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] })
        .collect();
    let mut gltf = Gltf::new();
    let index = gltf.texture(&png(256, &checks));
    gltf.card(5, unlit_with(json!({"index": index})));
    let eyes = Fixture::new("").render(&gltf);
    for step in -5..=5 {
        assert_shows(&eyes, card_center(5) + Vec3::X * 0.06 * step as f32, [0.5; 3]);
    }
}

#[test]
#[cfg(feature = "basisu")]
fn a_ktx2_texture_is_srgb_and_uses_its_own_mip_levels() {
    let (near, far) = ([64, 128, 192, 255], [200, 100, 50, 255]);
    let mut gltf = Gltf::new();
    gltf.require("KHR_texture_basisu");
    let source = gltf.image(&crate::gltf_builder::codecs::ktx2(8, &[near, far, far, far]));
    let index =
        gltf.push("textures", json!({"extensions": {"KHR_texture_basisu": {"source": source}}}));
    gltf.card(0, unlit_with(json!({"index": index})));
    let shrunk = json!({"KHR_texture_transform": {"scale": [20, 20]}});
    gltf.card(1, unlit_with(json!({"index": index, "extensions": shrunk})));
    let eyes = Fixture::new("").render(&gltf);
    assert_shows(&eyes, card_center(0), decoded(near));
    assert_shows(&eyes, card_center(1), decoded(far));
}

#[test]
fn uvs_follow_their_set_their_transform_and_a_mirrored_node() {
    let mut gltf = Gltf::new();
    let index = gltf.texture(&png(2, &QUARTERS));
    gltf.json["textures"][index]["sampler"] =
        gltf.push("samplers", json!({"magFilter": 9728})).into();
    let transformed =
        |by: Value| json!({"index": index, "extensions": {"KHR_texture_transform": by}});
    // The texels at each card's top left, top right, bottom left and bottom right.
    let cases = [
        (json!({"index": index}), [0, 1, 2, 3]),
        (json!({"index": index, "texCoord": 1}), [2, 3, 0, 1]),
        (transformed(json!({"offset": [0.5, 0]})), [1, 0, 3, 2]),
        (transformed(json!({"offset": [0, 0.5], "scale": [1, 0.5]})), [2, 3, 2, 3]),
        // The extension's matrix takes (u, v) to (v, -u).
        (transformed(json!({"rotation": FRAC_PI_2})), [2, 0, 3, 1]),
        (json!({"index": index}), [1, 0, 3, 2]),
    ];
    let upside_down = gltf.floats(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]]);
    for (card, (texture, _)) in cases.iter().enumerate() {
        gltf.card(card, unlit_with(texture.clone()));
        gltf.primitive(card)["attributes"]["TEXCOORD_1"] = upside_down.into();
    }
    gltf.json["nodes"][5]["scale"][0] = json!(-0.4);
    let eyes = Fixture::new("").render(&gltf);
    for (card, (_, texels)) in cases.into_iter().enumerate() {
        for ([x, y], texel) in
            [[-0.2, 0.2], [0.2, 0.2], [-0.2, -0.2], [0.2, -0.2]].into_iter().zip(texels)
        {
            assert_shows(&eyes, card_center(card) + vec3(x, y, 0.0), decoded(QUARTERS[texel]));
        }
    }
}

#[test]
fn vertex_colours_are_linear_and_multiply_the_base_colour() {
    let mut gltf = Gltf::new();
    let colors = gltf.normalized(&[TEXEL; 4]);
    for (card, material) in [unlit([0.5, 0.5, 0.5, 1.0]), matte(0.5)].into_iter().enumerate() {
        gltf.card(card, material);
        gltf.primitive(card)["attributes"]["COLOR_0"] = colors.into();
    }
    let eyes = Fixture::new("").render(&gltf);
    (0..2)
        .for_each(|card| assert_shows(&eyes, card_center(card), vec3(64.0, 128.0, 192.0) / 510.0));
}

#[test]
fn a_back_face_is_drawn_only_if_double_sided_and_is_lit_as_a_front_face() {
    let mut gltf = Gltf::new();
    // Turned away, turned away, mirrored through its own plane, and mirrored across.
    let cases =
        [([-1, 1, -1], false), ([-1, 1, -1], true), ([1, 1, -1], false), ([-1, 1, 1], false)];
    for (card, (signs, double_sided)) in cases.into_iter().enumerate() {
        gltf.card(card, with(matte(0.5), "doubleSided", double_sided.into()));
        gltf.json["nodes"][card]["scale"] = json!(signs.map(|sign| 0.4 * f64::from(sign)));
    }
    let mut fixture = Fixture::new("background=0000ff");
    let lighting = &mut fixture.scene_mut().lighting;
    (lighting.ambient, lighting.sun) = (Vec3::ZERO, Some(Sun::new(Vec3::Z, Vec3::splat(PI))));
    let eyes = fixture.render(&gltf);
    for (card, color) in
        [Vec3::Z, Vec3::splat(0.5), Vec3::Z, Vec3::splat(0.5)].into_iter().enumerate()
    {
        assert_shows(&eyes, card_center(card), color);
    }
}

#[test]
fn a_face_whose_corners_share_one_uv_is_that_texels_colour_all_over() {
    let mut gltf = Gltf::new();
    let index = gltf.texture(&png(64, &[TEXEL; 64 * 64]));
    gltf.square(Vec3::NEG_Z, 3.0, unlit_with(json!({"index": index})));
    gltf.json["nodes"][0]["rotation"] = json!([0.06, 0.08, 0, 0.995]);
    gltf.primitive(0)["attributes"]["TEXCOORD_0"] = gltf.floats(&[[0.3, 0.7]; 4]).into();
    for image in Fixture::new("").render(&gltf) {
        assert_eq!(image.pixels().filter(|pixel| pixel.0 != TEXEL[..3]).count(), 0);
    }
}
