//! One material for each feature of the surface shader.

use crate::gltf_builder::samples::PIXELS;
use crate::gltf_builder::{Gltf, Value, json, png};

/// A base colour, a normal map, and packed occlusion, roughness and metalness.
pub const TEXTURED: &str = "Textured";

/// All but the first two are [`TEXTURED`] with something more.
pub fn all() -> Vec<(&'static str, Value)> {
    let map = json!({"index": 0});
    let textured = json!({
        "pbrMetallicRoughness": {"baseColorTexture": map, "metallicRoughnessTexture": map},
        "normalTexture": map,
        "occlusionTexture": map,
    });
    let with = |more: Value| {
        let mut material = textured.clone();
        material.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        material
    };
    let layers = [
        ("specular", json!({"specularTexture": map, "specularColorTexture": map})),
        (
            "clearcoat",
            json!({"clearcoatFactor": 1, "clearcoatTexture": map, "clearcoatRoughnessTexture": map, "clearcoatNormalTexture": map}),
        ),
        (
            "sheen",
            json!({"sheenColorFactor": [1, 1, 1], "sheenColorTexture": map, "sheenRoughnessTexture": map}),
        ),
        ("anisotropy", json!({"anisotropyStrength": 1, "anisotropyTexture": map})),
        (
            "iridescence",
            json!({"iridescenceFactor": 1, "iridescenceTexture": map, "iridescenceThicknessTexture": map}),
        ),
        ("transmission", json!({"transmissionFactor": 1, "transmissionTexture": map})),
        ("volume", json!({"thicknessFactor": 1, "thicknessTexture": map})),
        ("dispersion", json!({"dispersion": 1})),
        (
            "diffuse_transmission",
            json!({"diffuseTransmissionFactor": 1, "diffuseTransmissionTexture": map, "diffuseTransmissionColorTexture": map}),
        ),
    ];
    let extended = |range: std::ops::Range<usize>| {
        let each =
            layers[range].iter().map(|(name, it)| (format!("KHR_materials_{name}"), it.clone()));
        with(json!({"extensions": Value::Object(each.collect())}))
    };
    let moved = json!({"index": 0, "extensions": {"KHR_texture_transform": {"rotation": 1}}});
    let glossy = json!({"diffuseTexture": map, "specularGlossinessTexture": map});
    vec![
        ("Unlit", with(json!({"extensions": {"KHR_materials_unlit": {}}}))),
        ("Untextured", json!({})),
        (TEXTURED, textured.clone()),
        ("Masked", with(json!({"alphaMode": "MASK", "doubleSided": true}))),
        ("Blended", with(json!({"alphaMode": "BLEND"}))),
        (
            "Emissive, with a UV transform",
            with(json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": moved})),
        ),
        (
            "Specular-glossiness",
            with(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}})),
        ),
        ("Specular", extended(0..1)),
        ("Clear coat", extended(1..2)),
        ("Sheen", extended(2..3)),
        ("Anisotropy", extended(3..4)),
        ("Iridescence", extended(4..5)),
        ("Transmission", extended(5..6)),
        ("Transmission, volume and dispersion", extended(5..8)),
        ("Diffuse transmission", extended(8..9)),
        ("All the extensions at once", extended(0..9)),
    ]
}

/// A quad in each material.
pub fn scene(materials: impl IntoIterator<Item = Value>) -> Gltf {
    let mut gltf = Gltf::new();
    gltf.texture(&png(2, &PIXELS));
    for material in materials {
        gltf.show_material(material);
    }
    gltf
}

pub fn add_lamp(gltf: &mut Gltf) {
    gltf.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}});
    gltf.place(json!({"extensions": {"KHR_lights_punctual": {"light": 0}}}));
}
