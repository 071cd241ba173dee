//! Where glTF keeps each number of a material, a texture and a light.
//!
//! One table serves both for reading a file and for `KHR_animation_pointer`, so whatever can be
//! set can be animated, and is held to its range either way.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{Vec2, Vec3, Vec4};
use serde::Deserialize;
use serde_json::Value;

use crate::import::io::limits::{MAGNITUDE, tame};
use crate::scene::{Light, LightKind, Material, Setter, Slot, Texture};

/// Some numbers at a path below the object that they belong to.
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

    /// Its numbers in `object`, padded to four, if it is there.
    pub fn read(&self, object: &Value) -> Result<Option<[f32; 4]>, String> {
        let path = self.setter.property;
        let Some(value) = lookup(object, path) else { return Ok(None) };
        let written = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        // A colour with or without its alpha is clear enough.
        let fits =
            written.len() == self.width || (self.width > 2 && matches!(written.len(), 3 | 4));
        if !fits || !written.iter().all(Value::is_number) {
            return Err(match self.width {
                1 => format!("{path} is not a number"),
                width => format!("{path} is not {width} numbers"),
            });
        }
        let number = |index| written.get(index).and_then(Value::as_f64).unwrap_or(1.0);
        let limit = f64::from(MAGNITUDE);
        Ok(Some(std::array::from_fn(|index| number(index).clamp(-limit, limit) as f32)))
    }

    pub fn apply(&self, object: &Value, to: &mut T) -> Result<(), String> {
        if let Some(numbers) = self.read(object)? {
            (self.setter.set)(to, &numbers[..self.width]);
        }
        Ok(())
    }
}

/// What lies at a path of keys, unless that is `null`.
pub fn lookup<'a>(object: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('/').try_fold(object, |object, key| object.get(key)).filter(|it| !it.is_null())
}

fn unit(value: &[f32]) -> f32 {
    value[0].clamp(0.0, 1.0)
}

fn positive(value: &[f32]) -> f32 {
    tame(value[0]).max(0.0)
}

/// Writers put zero for no limit.
fn distance(value: &[f32]) -> f32 {
    if value[0] > 0.0 { value[0] } else { f32::INFINITY }
}

/// Zero stands for an infinite index, a surface that reflects everything.
fn ior(value: &[f32]) -> f32 {
    const MIRROR: f32 = 1e4;
    if value[0] == 0.0 { MIRROR } else { value[0].clamp(1.0, MIRROR) }
}

fn rgb(value: &[f32]) -> Vec3 {
    bright(value).min(Vec3::ONE)
}

fn bright(value: &[f32]) -> Vec3 {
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

/// Whether a path counts in a material of the one workflow or the other.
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
    at("pbrMetallicRoughness/metallicFactor", 1, |m, v| m.metallic = unit(v)),
    at("pbrMetallicRoughness/roughnessFactor", 1, |m, v| m.roughness = unit(v)),
    at("emissiveFactor", 3, |m, v| m.emissive = bright(v)),
    at("alphaCutoff", 1, |m, v| m.alpha_cutoff = positive(v)),
    at("normalTexture/scale", 1, |m, v| m.normal_scale = v[0]),
    at("occlusionTexture/strength", 1, |m, v| m.occlusion_strength = unit(v)),
    at(khr!("anisotropy/anisotropyStrength"), 1, |m, v| m.anisotropy = unit(v)),
    at(khr!("anisotropy/anisotropyRotation"), 1, |m, v| m.anisotropy_rotation = v[0]),
    at(khr!("clearcoat/clearcoatFactor"), 1, |m, v| m.clearcoat = unit(v)),
    at(khr!("clearcoat/clearcoatRoughnessFactor"), 1, |m, v| m.clearcoat_roughness = unit(v)),
    at(khr!("clearcoat/clearcoatNormalTexture/scale"), 1, |m, v| m.clearcoat_normal_scale = v[0]),
    at(khr!("dispersion/dispersion"), 1, |m, v| m.dispersion = positive(v)),
    at(khr!("emissive_strength/emissiveStrength"), 1, |m, v| m.emissive_strength = positive(v)),
    at(khr!("ior/ior"), 1, |m, v| m.ior = ior(v)),
    at(khr!("iridescence/iridescenceFactor"), 1, |m, v| m.iridescence = unit(v)),
    at(khr!("iridescence/iridescenceIor"), 1, |m, v| m.iridescence_ior = v[0].max(1.0)),
    at(khr!("iridescence/iridescenceThicknessMinimum"), 1, |m, v| m.iridescence_thickness[0] = positive(v)),
    at(khr!("iridescence/iridescenceThicknessMaximum"), 1, |m, v| m.iridescence_thickness[1] = positive(v)),
    at(khr!("pbrSpecularGlossiness/diffuseFactor"), 4, |m, v| m.base_color = rgba(v)),
    at(khr!("pbrSpecularGlossiness/specularFactor"), 3, |m, v| m.specular_color = rgb(v)),
    at(khr!("pbrSpecularGlossiness/glossinessFactor"), 1, |m, v| m.glossiness = Some(unit(v))),
    at(khr!("sheen/sheenColorFactor"), 3, |m, v| m.sheen_color = rgb(v)),
    at(khr!("sheen/sheenRoughnessFactor"), 1, |m, v| m.sheen_roughness = unit(v)),
    at(khr!("specular/specularFactor"), 1, |m, v| m.specular = unit(v)),
    at(khr!("specular/specularColorFactor"), 3, |m, v| m.specular_color = bright(v)),
    at(khr!("transmission/transmissionFactor"), 1, |m, v| m.transmission = unit(v)),
    at(khr!("volume/thicknessFactor"), 1, |m, v| m.thickness = positive(v)),
    at(khr!("volume/attenuationDistance"), 1, |m, v| m.attenuation_distance = distance(v)),
    at(khr!("volume/attenuationColor"), 3, |m, v| m.attenuation_color = rgb(v)),
];

/// The most telling first: where sets of coordinates run short, these keep theirs.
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
    at("color", 3, |light, v| light.color = bright(v)),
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
pub struct LightPlan(pub Option<Light>);

impl TryFrom<Value> for LightPlan {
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
