//! The JSON paths of the numeric properties of materials, textures and lights.
//!
//! The same tables serve for parsing and for `KHR_animation_pointer`, so every property can be
//! animated, and is clamped to its range in both cases.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{Vec2, Vec3, Vec4};
use serde::Deserialize;
use serde_json::Value;

use crate::import::io::limits::{MAX_MAGNITUDE, clamp_finite};
use crate::scene::{Light, LightKind, Material, Setter, Slot, Texture};

/// A scalar or vector property at a JSON path, relative to the object that owns it.
pub struct Property<T> {
    pub setter: Setter<T>,
    pub width: usize,
}

const fn at<T>(property: &'static str, width: usize, set: fn(&mut T, &[f32])) -> Property<T> {
    Property { setter: Setter { property, set }, width }
}

impl<T> Property<T> {
    pub fn find(table: &'static [Self], path: &str) -> Option<&'static Self> {
        table.iter().find(|property| property.setter.property == path)
    }

    /// Reads its value from `object`, padded to four components, if it is present.
    pub fn read(&self, object: &Value) -> Result<Option<[f32; 4]>, String> {
        let path = self.setter.property;
        let Some(value) = value_at(object, path) else { return Ok(None) };
        let raw = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        // Accept a colour with or without alpha.
        let fits = raw.len() == self.width || (self.width > 2 && matches!(raw.len(), 3 | 4));
        if !fits || !raw.iter().all(Value::is_number) {
            return Err(match self.width {
                1 => format!("{path} is not a number"),
                width => format!("{path} is not {width} numbers"),
            });
        }
        let number = |index| raw.get(index).and_then(Value::as_f64).unwrap_or(1.0);
        let limit = f64::from(MAX_MAGNITUDE);
        Ok(Some(std::array::from_fn(|index| number(index).clamp(-limit, limit) as f32)))
    }

    pub fn apply(&self, object: &Value, to: &mut T) -> Result<(), String> {
        if let Some(numbers) = self.read(object)? {
            (self.setter.set)(to, &numbers[..self.width]);
        }
        Ok(())
    }
}

/// Returns the value at a slash-separated path, unless it is missing or `null`.
pub fn value_at<'a>(object: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('/').try_fold(object, |object, key| object.get(key)).filter(|it| !it.is_null())
}

fn saturate(value: &[f32]) -> f32 {
    value[0].clamp(0.0, 1.0)
}

fn positive(value: &[f32]) -> f32 {
    clamp_finite(value[0]).max(0.0)
}

/// Exporters write zero to mean unlimited.
fn distance(value: &[f32]) -> f32 {
    if value[0] > 0.0 { value[0] } else { f32::INFINITY }
}

/// Zero means an infinite index of refraction, so the surface reflects everything.
fn ior(value: &[f32]) -> f32 {
    const MAX_IOR: f32 = 1e4;
    if value[0] == 0.0 { MAX_IOR } else { value[0].clamp(1.0, MAX_IOR) }
}

fn rgb(value: &[f32]) -> Vec3 {
    hdr_rgb(value).min(Vec3::ONE)
}

fn hdr_rgb(value: &[f32]) -> Vec3 {
    Vec3::from_slice(value).max(Vec3::ZERO)
}

fn rgba(value: &[f32]) -> Vec4 {
    Vec4::from_slice(value).clamp(Vec4::ZERO, Vec4::ONE)
}

/// The path of something in a `KHR_materials_*` extension.
macro_rules! khr {
    ($path:literal) => {
        concat!("extensions/KHR_materials_", $path)
    };
}

pub const SPECULAR_GLOSSINESS: &str = khr!("pbrSpecularGlossiness");

/// Whether a path applies to the material's workflow: specular-glossiness or metallic-roughness.
pub fn applies(path: &str, specular_glossiness: bool) -> bool {
    if specular_glossiness {
        !path.starts_with("pbrMetallicRoughness/") && !path.starts_with(khr!("specular/"))
    } else {
        !path.starts_with(SPECULAR_GLOSSINESS)
    }
}

#[rustfmt::skip]
pub const MATERIAL: &[Property<Material>] = &[
    at("pbrMetallicRoughness/baseColorFactor", 4, |m, v| m.base_color = rgba(v)),
    at("pbrMetallicRoughness/metallicFactor", 1, |m, v| m.metallic = saturate(v)),
    at("pbrMetallicRoughness/roughnessFactor", 1, |m, v| m.roughness = saturate(v)),
    at("emissiveFactor", 3, |m, v| m.emissive = hdr_rgb(v)),
    at("alphaCutoff", 1, |m, v| m.alpha_cutoff = positive(v)),
    at("normalTexture/scale", 1, |m, v| m.normal_scale = v[0]),
    at("occlusionTexture/strength", 1, |m, v| m.occlusion_strength = saturate(v)),
    at(khr!("anisotropy/anisotropyStrength"), 1, |m, v| m.anisotropy = saturate(v)),
    at(khr!("anisotropy/anisotropyRotation"), 1, |m, v| m.anisotropy_rotation = v[0]),
    at(khr!("clearcoat/clearcoatFactor"), 1, |m, v| m.clearcoat = saturate(v)),
    at(khr!("clearcoat/clearcoatRoughnessFactor"), 1, |m, v| m.clearcoat_roughness = saturate(v)),
    at(khr!("clearcoat/clearcoatNormalTexture/scale"), 1, |m, v| m.clearcoat_normal_scale = v[0]),
    at(khr!("diffuse_transmission/diffuseTransmissionFactor"), 1, |m, v| m.diffuse_transmission = saturate(v)),
    at(khr!("diffuse_transmission/diffuseTransmissionColorFactor"), 3, |m, v| m.diffuse_transmission_color = rgb(v)),
    at(khr!("dispersion/dispersion"), 1, |m, v| m.dispersion = positive(v)),
    at(khr!("emissive_strength/emissiveStrength"), 1, |m, v| m.emissive_strength = positive(v)),
    at(khr!("ior/ior"), 1, |m, v| m.ior = ior(v)),
    at(khr!("iridescence/iridescenceFactor"), 1, |m, v| m.iridescence = saturate(v)),
    at(khr!("iridescence/iridescenceIor"), 1, |m, v| m.iridescence_ior = v[0].max(1.0)),
    at(khr!("iridescence/iridescenceThicknessMinimum"), 1, |m, v| m.iridescence_thickness[0] = positive(v)),
    at(khr!("iridescence/iridescenceThicknessMaximum"), 1, |m, v| m.iridescence_thickness[1] = positive(v)),
    at(khr!("pbrSpecularGlossiness/diffuseFactor"), 4, |m, v| m.base_color = rgba(v)),
    at(khr!("pbrSpecularGlossiness/specularFactor"), 3, |m, v| m.specular_color = rgb(v)),
    at(khr!("pbrSpecularGlossiness/glossinessFactor"), 1, |m, v| m.glossiness = Some(saturate(v))),
    at(khr!("sheen/sheenColorFactor"), 3, |m, v| m.sheen_color = rgb(v)),
    at(khr!("sheen/sheenRoughnessFactor"), 1, |m, v| m.sheen_roughness = saturate(v)),
    at(khr!("specular/specularFactor"), 1, |m, v| m.specular = saturate(v)),
    at(khr!("specular/specularColorFactor"), 3, |m, v| m.specular_color = hdr_rgb(v)),
    at(khr!("transmission/transmissionFactor"), 1, |m, v| m.transmission = saturate(v)),
    at(khr!("volume/thicknessFactor"), 1, |m, v| m.thickness = positive(v)),
    at(khr!("volume/attenuationDistance"), 1, |m, v| m.attenuation_distance = distance(v)),
    at(khr!("volume/attenuationColor"), 3, |m, v| m.attenuation_color = rgb(v)),
];

/// In order of importance: if a material uses more than two UV sets, the first slots keep theirs.
pub const SLOTS: &[(&str, Slot)] = &[
    ("pbrMetallicRoughness/baseColorTexture", Slot::BaseColor),
    (khr!("pbrSpecularGlossiness/diffuseTexture"), Slot::BaseColor),
    ("normalTexture", Slot::Normal),
    ("emissiveTexture", Slot::Emissive),
    ("pbrMetallicRoughness/metallicRoughnessTexture", Slot::MetallicRoughness),
    (khr!("pbrSpecularGlossiness/specularGlossinessTexture"), Slot::SpecularGlossiness),
    ("occlusionTexture", Slot::Occlusion),
    (khr!("clearcoat/clearcoatNormalTexture"), Slot::ClearcoatNormal),
    (khr!("anisotropy/anisotropyTexture"), Slot::Anisotropy),
    (khr!("clearcoat/clearcoatTexture"), Slot::Clearcoat),
    (khr!("clearcoat/clearcoatRoughnessTexture"), Slot::ClearcoatRoughness),
    (khr!("diffuse_transmission/diffuseTransmissionTexture"), Slot::DiffuseTransmission),
    (khr!("diffuse_transmission/diffuseTransmissionColorTexture"), Slot::DiffuseTransmissionColor),
    (khr!("iridescence/iridescenceTexture"), Slot::Iridescence),
    (khr!("iridescence/iridescenceThicknessTexture"), Slot::IridescenceThickness),
    (khr!("sheen/sheenColorTexture"), Slot::SheenColor),
    (khr!("sheen/sheenRoughnessTexture"), Slot::SheenRoughness),
    (khr!("specular/specularTexture"), Slot::Specular),
    (khr!("specular/specularColorTexture"), Slot::SpecularColor),
    (khr!("transmission/transmissionTexture"), Slot::Transmission),
    (khr!("volume/thicknessTexture"), Slot::Thickness),
];

pub const TEXTURE: &[Property<Texture>; 3] = &[
    at("extensions/KHR_texture_transform/offset", 2, |t, v| t.offset = Vec2::from_slice(v)),
    at("extensions/KHR_texture_transform/rotation", 1, |t, v| t.rotation = v[0]),
    at("extensions/KHR_texture_transform/scale", 2, |t, v| t.scale = Vec2::from_slice(v)),
];

pub const LIGHT: &[Property<Light>] = &[
    at("color", 3, |light, v| light.color = hdr_rgb(v)),
    at("intensity", 1, |light, v| light.intensity = positive(v)),
    at("range", 1, |light, v| light.range = distance(v)),
    at("spot/innerConeAngle", 1, |light, v| {
        if let LightKind::Spot { inner_angle, .. } = &mut light.kind {
            *inner_angle = v[0].clamp(0.0, FRAC_PI_2);
        }
    }),
    at("spot/outerConeAngle", 1, |light, v| {
        if let LightKind::Spot { outer_angle, .. } = &mut light.kind {
            *outer_angle = v[0].clamp(0.0, FRAC_PI_2);
        }
    }),
];

/// A light of `KHR_lights_punctual`; `None` for a type that it does not define.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub struct ParsedLight(pub Option<Light>);

impl TryFrom<Value> for ParsedLight {
    type Error = String;

    fn try_from(object: Value) -> Result<Self, String> {
        let kind = match object["type"].as_str() {
            Some("directional") => LightKind::Directional,
            Some("point") => LightKind::Point,
            Some("spot") => LightKind::spot(0.0, FRAC_PI_4),
            _ => return Ok(Self(None)),
        };
        let mut light = Light::new(kind, 1.0);
        LIGHT.iter().try_for_each(|property| property.apply(&object, &mut light))?;
        Ok(Self(Some(light)))
    }
}
