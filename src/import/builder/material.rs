//! Converts a material with separate maps, as MTL and FBX have, to glTF's model.

use glam::{Affine2, DVec2, Vec2, Vec3};

use super::channels::{Alpha, Images, Packing, is_normal_map};
use crate::import::error::Result;
use crate::import::io::limits::clamp_finite;
use crate::scene::{AlphaMode, Image, Material, Slot, Texture, Wrap};

pub const DEFAULT_COLOR: Vec3 = Vec3::splat(0.6);
pub const DEFAULT_ROUGHNESS: f32 = 0.7;

#[derive(Clone, Copy, PartialEq)]
pub enum MapKind {
    Color,
    Opacity,
    Emissive,
    Roughness,
    Metallic,
    Occlusion,
    Normal,
    /// A height map, or a normal map that an exporter had no better place for.
    Bump,
}

/// A use of an image. Its transform applies to coordinates whose V points up.
#[derive(Clone, Copy)]
pub struct Map {
    /// From [`Textures`](super::textures::Textures). `None` if the image is unusable.
    pub image: Option<usize>,
    pub scale: DVec2,
    /// Radians, counter-clockwise.
    pub rotation: f64,
    pub offset: DVec2,
    pub wrap: [Wrap; 2],
}

impl Map {
    pub fn new(image: Option<usize>) -> Self {
        let wrap = [Wrap::Repeat; 2];
        Self { image, scale: DVec2::ONE, rotation: 0.0, offset: DVec2::ZERO, wrap }
    }

    fn texture(&self, image: Image) -> Texture {
        let [scale, offset] = [self.scale, self.offset].map(|it| it.as_vec2().map(clamp_finite));
        let rotation = clamp_finite(self.rotation as f32);
        // Flipping V before and after the transform makes it one for V pointing down.
        let top_left = Affine2::from_scale_angle_translation(scale, rotation, offset)
            .transform_point2(Vec2::Y);
        let mut texture = Texture::new(image);
        (texture.scale, texture.rotation) = (scale, rotation);
        texture.offset = Vec2::new(top_left.x, 1.0 - top_left.y);
        texture.sampler.wrap = self.wrap;
        texture
    }
}

/// A material as its file gives it. The numbers may be out of range, and colours are linear.
#[derive(Clone)]
pub struct MaterialDesc {
    pub color: Vec3,
    pub opacity: f32,
    pub emissive: Vec3,
    pub roughness: f32,
    pub metallic: f32,
    pub transmission: f32,
    pub maps: Vec<(MapKind, Map)>,
}

impl Default for MaterialDesc {
    fn default() -> Self {
        Self {
            color: DEFAULT_COLOR,
            opacity: 1.0,
            emissive: Vec3::ZERO,
            roughness: DEFAULT_ROUGHNESS,
            metallic: 0.0,
            transmission: 0.0,
            maps: Vec::new(),
        }
    }
}

impl MaterialDesc {
    fn map(&self, kind: MapKind) -> Option<&Map> {
        self.maps.iter().rfind(|(other, _)| *other == kind).map(|(_, map)| map)
    }

    fn loaded(&self, kind: MapKind, images: &Images) -> Option<(&Map, Image)> {
        self.map(kind).and_then(|map| Some((map, images.get(map.image?)?)))
    }

    /// A map replaces its factor, as it does in the programs that write these files.
    pub(super) fn finish(&self, images: &mut Images) -> Result<Material> {
        let mut material =
            Material::new(self.color.map(unit), unit(self.metallic), unit(self.roughness));
        material.transmission = unit(self.transmission);
        self.set_base_color(&mut material, images)?;

        let [roughness, metallic] =
            [MapKind::Roughness, MapKind::Metallic].map(|kind| self.loaded(kind, images));
        if let Some(&(map, _)) = roughness.as_ref().or(metallic.as_ref()) {
            material.roughness = if roughness.is_some() { 1.0 } else { material.roughness };
            material.metallic = if metallic.is_some() { 1.0 } else { material.metallic };
            let sources = [roughness, metallic].map(|source| source.map(|(_, image)| image));
            let packed = images.pack(Packing::RoughnessAndMetallic, sources)?;
            material.set_texture(Slot::MetallicRoughness, Some(map.texture(packed)));
        }
        let bump = self.loaded(MapKind::Bump, images).filter(|(_, image)| is_normal_map(image));
        for (slot, source) in [
            (Slot::Normal, self.loaded(MapKind::Normal, images).or(bump)),
            (Slot::Occlusion, self.loaded(MapKind::Occlusion, images)),
            (Slot::Emissive, self.loaded(MapKind::Emissive, images)),
        ] {
            material.set_texture(slot, source.map(|(map, image)| map.texture(image)));
        }
        material.emissive = match (material.texture(Slot::Emissive), self.map(MapKind::Emissive)) {
            (Some(_), _) => Vec3::ONE,
            // Without its image, the whole surface would glow.
            (None, Some(_)) => Vec3::ZERO,
            (None, None) => self.emissive.map(|channel| clamp_finite(channel).max(0.0)),
        };
        Ok(material)
    }

    fn set_base_color(&self, material: &mut Material, images: &mut Images) -> Result<()> {
        let [color, opacity] =
            [MapKind::Color, MapKind::Opacity].map(|kind| self.loaded(kind, images));
        if color.is_some() {
            material.base_color = Vec3::ONE.extend(1.0);
        } else if self.map(MapKind::Color).is_some() && self.color == Vec3::ZERO {
            // Maya writes black under a texture.
            material.base_color = DEFAULT_COLOR.extend(1.0);
        }
        let has_opacity_map = opacity.is_some();
        let source = match (color, opacity) {
            (color, Some((map, opacity))) if color.as_ref().is_none_or(|it| it.1 != opacity) => {
                let map = color.as_ref().map_or(map, |it| it.0);
                let sources = [color.map(|it| it.1), Some(opacity)];
                Some((map, images.pack(Packing::ColorAndOpacity, sources)?))
            }
            (color, _) => color,
        };
        let alpha = source.as_ref().map_or(Alpha::Opaque, |(_, image)| images.alpha(image));
        material.set_texture(Slot::BaseColor, source.map(|(map, image)| map.texture(image)));

        // Exporters disagree on which end is opaque, and nobody means a surface to be invisible.
        let factor = Some(unit(self.opacity)).filter(|&it| it > 0.0 && it < 0.999);
        material.base_color.w = factor.unwrap_or(1.0);
        material.alpha_mode = match alpha {
            _ if factor.is_some() => AlphaMode::Blend,
            Alpha::Cutout => AlphaMode::Mask,
            // A colour map's smooth alpha may be something else, such as gloss.
            Alpha::Translucent if has_opacity_map => AlphaMode::Blend,
            _ => AlphaMode::Opaque,
        };
        Ok(())
    }
}

/// The roughness whose highlight is as wide as that of a Blinn-Phong exponent (Walter et al., 2007).
pub fn roughness_from_exponent(exponent: f32) -> f32 {
    (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25)
}

/// The result is from 0 to 1, whatever the input.
pub fn linear_from_srgb(color: Vec3) -> Vec3 {
    color.map(unit).map(|it| match it {
        ..=0.04045 => it / 12.92,
        _ => ((it + 0.055) / 1.055).powf(2.4).min(1.0),
    })
}

fn unit(number: f32) -> f32 {
    clamp_finite(number).clamp(0.0, 1.0)
}
