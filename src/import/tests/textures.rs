use glam::{Vec2, vec2};
use image::{GrayAlphaImage, ImageBuffer, ImageFormat, Rgb};

use super::gltf_builder::samples::{self, PIXELS};
use super::gltf_builder::{Gltf, Value, encode, json, png, rgba};
use super::{assert_warns, first_mesh, load, load_warned, rgba8};
use crate::scene::{Filter, Model, Slot, Texture, Wrap};

fn texture(model: &Model, slot: Slot) -> &Texture {
    model.data().materials[0].texture(slot).unwrap()
}

/// A quad whose emissive texture is this image file.
fn emissive_quad(file: &[u8]) -> Gltf {
    let mut gltf = Gltf::new();
    let index = gltf.texture(file);
    gltf.show_material(json!({"emissiveTexture": {"index": index}}));
    gltf
}

fn decoded(file: &[u8]) -> Vec<[u8; 4]> {
    rgba8(&texture(&load(&emissive_quad(file)), Slot::Emissive).image).to_vec()
}

#[test]
fn every_kind_of_pixel_becomes_rgba8() {
    let grey = GrayAlphaImage::from_raw(1, 1, vec![7, 9]).unwrap();
    assert_eq!(decoded(&encode(grey, ImageFormat::Png)), [[7, 7, 7, 9]]);
    let deep = ImageBuffer::<Rgb<u16>, _>::from_raw(1, 1, vec![0, 0x8080, 0xFFFF]).unwrap();
    assert_eq!(decoded(&encode(deep, ImageFormat::Png)), [[0, 128, 255, 255]]);
}

#[test]
fn an_image_format_is_detected_by_content() {
    // The builder calls every image a PNG.
    let jpeg = encode(rgba(1, &[[200, 100, 50, 255]]).into_rgb8(), ImageFormat::Jpeg);
    let pixel = decoded(&jpeg)[0];
    assert!(pixel.iter().zip([200, 100, 50, 255]).all(|(a, b)| a.abs_diff(b) <= 2), "{pixel:?}");
}

#[test]
fn samplers_follow_their_codes() {
    use Filter::{Linear, Nearest};
    let sampler = |raw: Value| {
        let mut gltf = emissive_quad(&png(2, &PIXELS));
        gltf.json["textures"][0]["sampler"] = gltf.push("samplers", raw).into();
        texture(&load(&gltf), Slot::Emissive).sampler
    };
    for (code, minify, mipmap) in [
        (9728, Nearest, None),
        (9729, Linear, None),
        (9984, Nearest, Some(Nearest)),
        (9985, Linear, Some(Nearest)),
        (9986, Nearest, Some(Linear)),
        (9987, Linear, Some(Linear)),
    ] {
        let it = sampler(json!({"minFilter": code}));
        assert_eq!(
            (it.magnify, it.minify, it.mipmap, it.wrap),
            (Linear, minify, mipmap, [Wrap::Repeat; 2])
        );
    }
    let it = sampler(json!({"magFilter": 9728, "wrapS": 33071, "wrapT": 33648}));
    assert_eq!(
        (it.magnify, it.mipmap, it.wrap),
        (Nearest, Some(Linear), [Wrap::Clamp, Wrap::Mirror])
    );
}

#[test]
fn a_transform_is_read() {
    let model = load(&samples::textured());
    let it = texture(&model, Slot::BaseColor);
    assert_eq!((it.offset, it.rotation, it.scale), (vec2(0.5, 0.0), 1.0, vec2(2.0, 2.0)));
}

/// The `TEXCOORD_n` that each slot ends up reading, of a quad that has the first four.
fn sets_read(references: [Value; 3]) -> ([f32; 3], Vec<String>) {
    let mut gltf = Gltf::new();
    gltf.texture(&png(2, &PIXELS));
    let mut quad = gltf.quad();
    for set in 0..4 {
        quad["attributes"][format!("TEXCOORD_{set}")] = gltf.floats(&[[set as f32, 9.0]; 4]).into();
    }
    let [color, emissive, occlusion] = references;
    let material = json!({
        "pbrMetallicRoughness": {"baseColorTexture": color},
        "emissiveTexture": emissive,
        "occlusionTexture": occlusion,
    });
    quad["material"] = gltf.push("materials", material).into();
    gltf.show(quad);
    let (model, warnings) = load_warned(&gltf);
    let read = |slot| -> Vec2 {
        first_mesh(&model).uv_sets()[usize::from(texture(&model, slot).uv_set)][0]
    };
    ([Slot::BaseColor, Slot::Emissive, Slot::Occlusion].map(|slot| read(slot).x), warnings)
}

#[test]
fn any_two_uv_sets_can_be_used() {
    let on = |set: u8| json!({"index": 0, "texCoord": set});
    for sets in [[0, 1, 0], [1, 0, 1], [1, 1, 1], [3, 0, 0], [1, 2, 2], [2, 1, 2], [3, 2, 3]] {
        assert_eq!(sets_read(sets.map(on)), (sets.map(f32::from), vec![]));
    }
    let overridden = json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": {"texCoord": 2}}});
    assert_eq!(sets_read([on(0), overridden, on(0)]), ([0., 2., 0.], vec![]));

    let (read, warnings) = sets_read([0, 1, 2].map(on));
    assert_eq!(read, [0., 1., 0.]);
    assert_warns(&warnings, &["third set"]);
    let (read, warnings) = sets_read([1, 7, 1].map(on));
    assert_eq!(read, [1., 0., 1.]);
    assert_warns(&warnings, &["TEXCOORD_7"]);
}

#[test]
fn an_image_is_decoded_once_and_only_if_it_is_used() {
    let mut gltf = Gltf::new();
    let first = gltf.texture(&png(2, &PIXELS));
    let twin = gltf.push("images", gltf.json["images"][0].clone());
    let second = gltf.push("textures", json!({"source": twin}));
    gltf.show_material(
        json!({"emissiveTexture": {"index": first}, "occlusionTexture": {"index": second}}),
    );
    // This would be a warning if it were read.
    let unused = gltf.texture(b"not an image");
    gltf.push("materials", json!({"emissiveTexture": {"index": unused}}));
    let model = load(&gltf);
    assert_eq!(texture(&model, Slot::Emissive).image, texture(&model, Slot::Occlusion).image);
}

#[test]
fn a_failed_image_is_one_warning_and_leaves_a_neutral_surface() {
    let valid = png(2, &PIXELS);
    let jpeg = encode(rgba(2, &PIXELS).into_rgb8(), ImageFormat::Jpeg);
    let too_wide = png(16_385, &[[0; 4]; 16_385]);
    let cases = [
        (&b"nonsense"[..], "not PNG"),
        (&valid[..20], "PNG data is damaged"),
        (&valid[..valid.len() - 24], "PNG data is damaged"),
        (&jpeg[..jpeg.len() - 9], "JPEG data is cut short"),
        (&too_wide, "16384 pixels"),
        (b"", "gone.png): the file is missing"),
    ];
    for (file, cause) in cases {
        let mut gltf = Gltf::new();
        let broken = json!({"index": gltf.texture(file)});
        if file.is_empty() {
            gltf.json["images"][0] = json!({"uri": "gone.png"});
        }
        gltf.show_material(json!({
            "pbrMetallicRoughness": {"baseColorTexture": broken, "metallicRoughnessTexture": broken},
            "normalTexture": broken,
            "emissiveTexture": broken,
            "emissiveFactor": [1, 1, 1],
        }));
        let (model, warnings) = load_warned(&gltf);
        assert_warns(&warnings, &["image 0", cause]);
        assert_eq!(model.data().materials[0].textures().count(), 2);
        assert_eq!(rgba8(&texture(&model, Slot::Emissive).image), [[0, 0, 0, 255]]);
        let [_, roughness, metallic, _] = rgba8(&texture(&model, Slot::MetallicRoughness).image)[0];
        assert_eq!((roughness, metallic), (255, 0));
    }
}
