use glam::{Vec3, vec3, vec4};

use super::gltf_builder::{Gltf, Value, json, png, pointer, samples};
use super::{load, rgba8};
use crate::scene::{AlphaMode, Material, Slot, Target};

fn material(raw: Value) -> Material {
    let mut gltf = Gltf::new();
    gltf.show_material(raw);
    load(&gltf).data().materials[0].clone()
}

/// An object with `value` at a path, where `+` stands for `extensions/KHR_materials_`.
fn nested(path: &str, value: Value) -> (String, Value) {
    let path = path.replace('+', "extensions/KHR_materials_");
    let object = path.rsplit('/').fold(value, |inner, key| json!({key: inner}));
    (path, object)
}

#[test]
fn every_factor_can_be_set_and_animated() {
    type Read = fn(&Material) -> Vec<f32>;
    let (one, three, four) = (&[0.25][..], &[0.25, 0.5, 0.75][..], &[0.25, 0.5, 0.75, 0.125][..]);
    #[rustfmt::skip]
    let factors: [(&str, &[f32], Read); 30] = [
        ("pbrMetallicRoughness/baseColorFactor", four, |m| m.base_color.to_array().into()),
        ("pbrMetallicRoughness/metallicFactor", one, |m| vec![m.metallic]),
        ("pbrMetallicRoughness/roughnessFactor", one, |m| vec![m.roughness]),
        ("emissiveFactor", three, |m| m.emissive.to_array().into()),
        ("alphaCutoff", one, |m| vec![m.alpha_cutoff]),
        ("normalTexture/scale", &[-2.0], |m| vec![m.normal_scale]),
        ("occlusionTexture/strength", one, |m| vec![m.occlusion_strength]),
        ("+anisotropy/anisotropyStrength", one, |m| vec![m.anisotropy]),
        ("+anisotropy/anisotropyRotation", &[-2.0], |m| vec![m.anisotropy_rotation]),
        ("+clearcoat/clearcoatFactor", one, |m| vec![m.clearcoat]),
        ("+clearcoat/clearcoatRoughnessFactor", one, |m| vec![m.clearcoat_roughness]),
        ("+clearcoat/clearcoatNormalTexture/scale", &[3.0], |m| vec![m.clearcoat_normal_scale]),
        ("+dispersion/dispersion", &[5.0], |m| vec![m.dispersion]),
        ("+emissive_strength/emissiveStrength", &[16.0], |m| vec![m.emissive_strength]),
        ("+ior/ior", &[2.5], |m| vec![m.ior]),
        ("+iridescence/iridescenceFactor", one, |m| vec![m.iridescence]),
        ("+iridescence/iridescenceIor", &[2.0], |m| vec![m.iridescence_ior]),
        ("+iridescence/iridescenceThicknessMinimum", &[50.0], |m| vec![m.iridescence_thickness[0]]),
        ("+iridescence/iridescenceThicknessMaximum", &[900.0], |m| vec![m.iridescence_thickness[1]]),
        ("+pbrSpecularGlossiness/diffuseFactor", four, |m| m.base_color.to_array().into()),
        ("+pbrSpecularGlossiness/specularFactor", three, |m| m.specular_color.to_array().into()),
        ("+pbrSpecularGlossiness/glossinessFactor", one, |m| Vec::from_iter(m.glossiness)),
        ("+sheen/sheenColorFactor", three, |m| m.sheen_color.to_array().into()),
        ("+sheen/sheenRoughnessFactor", one, |m| vec![m.sheen_roughness]),
        ("+specular/specularFactor", one, |m| vec![m.specular]),
        ("+specular/specularColorFactor", &[0.5, 2.0, 25.0], |m| m.specular_color.to_array().into()),
        ("+transmission/transmissionFactor", one, |m| vec![m.transmission]),
        ("+volume/thicknessFactor", &[3.0], |m| vec![m.thickness]),
        ("+volume/attenuationDistance", &[3.0], |m| vec![m.attenuation_distance]),
        ("+volume/attenuationColor", three, |m| m.attenuation_color.to_array().into()),
    ];
    for (path, numbers, read) in factors {
        let (path, raw) = nested(path, if let [it] = numbers { json!(it) } else { json!(numbers) });
        let mut gltf = Gltf::new();
        gltf.show_material(raw);
        let values = gltf.scalars(numbers);
        gltf.animate(pointer(&format!("/materials/0/{path}")), "LINEAR", &[0.0], values);
        let model = load(&gltf);
        assert_eq!(read(&model.data().materials[0]), numbers, "{path}");

        let channel = &model.data().clips[0].channels[0];
        let Target::Material(0, setter) = channel.target else { panic!("{path}") };
        let mut animated = Material::default();
        (setter.set)(&mut animated, &channel.values);
        assert_eq!(read(&animated), numbers, "{path}");
    }
}

#[test]
fn every_texture_reaches_its_slot() {
    for (path, slot) in [
        ("pbrMetallicRoughness/baseColorTexture", Slot::BaseColor),
        ("pbrMetallicRoughness/metallicRoughnessTexture", Slot::MetallicRoughness),
        ("normalTexture", Slot::Normal),
        ("occlusionTexture", Slot::Occlusion),
        ("emissiveTexture", Slot::Emissive),
        ("+anisotropy/anisotropyTexture", Slot::Anisotropy),
        ("+clearcoat/clearcoatTexture", Slot::Clearcoat),
        ("+clearcoat/clearcoatRoughnessTexture", Slot::ClearcoatRoughness),
        ("+clearcoat/clearcoatNormalTexture", Slot::ClearcoatNormal),
        ("+iridescence/iridescenceTexture", Slot::Iridescence),
        ("+iridescence/iridescenceThicknessTexture", Slot::IridescenceThickness),
        ("+pbrSpecularGlossiness/diffuseTexture", Slot::BaseColor),
        ("+pbrSpecularGlossiness/specularGlossinessTexture", Slot::SpecularGlossiness),
        ("+sheen/sheenColorTexture", Slot::SheenColor),
        ("+sheen/sheenRoughnessTexture", Slot::SheenRoughness),
        ("+specular/specularTexture", Slot::Specular),
        ("+specular/specularColorTexture", Slot::SpecularColor),
        ("+transmission/transmissionTexture", Slot::Transmission),
        ("+volume/thicknessTexture", Slot::Thickness),
    ] {
        let mut gltf = Gltf::new();
        let index = gltf.texture(&png(2, &samples::PIXELS));
        gltf.show_material(nested(path, json!({"index": index})).1);
        let model = load(&gltf);
        let filled =
            model.data().materials[0].textures().map(|(slot, it)| (slot, rgba8(&it.image)));
        assert_eq!(Vec::from_iter(filled), [(slot, &samples::PIXELS[..])], "{path}");
    }
}

#[test]
fn flags_are_read_and_absent_properties_take_their_defaults() {
    assert_eq!(
        material(json!({"alphaMode": "OPAQUE", "emissiveFactor": null})),
        Material::default()
    );
    assert_eq!(material(json!({"alphaMode": "MASK"})).alpha_mode, AlphaMode::Mask);
    assert_eq!(material(json!({"alphaMode": "BLEND"})).alpha_mode, AlphaMode::Blend);
    assert!(material(json!({"doubleSided": true})).double_sided);
    assert!(material(nested("+unlit", json!({})).1).unlit);
}

#[test]
fn specular_glossiness_overrides_its_fallback() {
    let (_, mut raw) = nested("+pbrSpecularGlossiness", json!({}));
    raw["pbrMetallicRoughness"] = json!({"baseColorFactor": [1, 0, 0, 1]});
    let it = material(raw);
    assert_eq!(
        (it.base_color.truncate(), it.specular_color, it.glossiness),
        (Vec3::ONE, Vec3::ONE, Some(1.0))
    );
}

#[test]
fn factors_are_clamped_to_their_range() {
    let it = material(json!({
        "pbrMetallicRoughness": {"baseColorFactor": [2, -1, 0.5], "metallicFactor": 1e300, "roughnessFactor": -1},
        "emissiveFactor": [1e300, -1, 2],
        "extensions": {"KHR_materials_volume": {"attenuationDistance": 0}, "KHR_materials_ior": {"ior": 0}},
    }));
    assert_eq!((it.base_color, it.metallic, it.roughness), (vec4(1.0, 0.0, 0.5, 1.0), 1.0, 0.0));
    assert_eq!((it.emissive, it.attenuation_distance), (vec3(1e18, 0.0, 2.0), f32::INFINITY));
    let reflectance = ((it.ior - 1.0) / (it.ior + 1.0)).powi(2);
    assert!(reflectance > 0.999, "an index of zero reflects everything");
}

#[test]
fn variants_name_their_materials() {
    let model = load(&samples::furnished());
    assert_eq!(Vec::from_iter(model.variants()), ["day", "night"]);
    assert_eq!(model.data().meshes[0][0].variants, [(1, 0)]);
}
