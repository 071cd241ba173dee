use glam::{Vec3, Vec4};

use super::Texture;

/// A surface, in the terms of glTF 2.0 and its `KHR_materials_*` extensions.
///
/// Colours are linear RGB. A layer whose strength is zero costs nothing to draw.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Colour and alpha.
    pub base_color: Vec4,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for chalk.
    pub roughness: f32,
    /// The colour of the light that it gives off.
    pub emissive: Vec3,
    /// Multiplies `emissive`.
    pub emissive_strength: f32,
    /// Multiplies the slopes of the normal texture.
    pub normal_scale: f32,
    /// How much of the occlusion texture applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// The least alpha that [`AlphaMode::Mask`] draws.
    pub alpha_cutoff: f32,
    /// Whether the backs of triangles are drawn.
    pub double_sided: bool,
    /// Shows the base colour exactly: no light, exposure or tone mapping.
    pub unlit: bool,
    /// Index of refraction.
    pub ior: f32,
    /// Strength of a dielectric's reflection, from 0 to 1.
    pub specular: f32,
    /// Tint of a dielectric's reflection, seen head-on.
    pub specular_color: Vec3,
    /// Strength of a clear varnish, from 0 to 1.
    pub clearcoat: f32,
    /// The varnish's roughness.
    pub clearcoat_roughness: f32,
    /// Multiplies the slopes of the varnish's normal texture.
    pub clearcoat_normal_scale: f32,
    /// Colour of a cloth's fuzz; black for none.
    pub sheen_color: Vec3,
    /// The fuzz's roughness.
    pub sheen_roughness: f32,
    /// The share of diffuse light that passes through instead, from 0 to 1.
    pub transmission: f32,
    /// Of the volume behind the surface, in the mesh's units; 0 for a thin wall.
    pub thickness: f32,
    /// What white light has become after `attenuation_distance` in the volume.
    pub attenuation_color: Vec3,
    /// Metres; infinite for a clear volume.
    pub attenuation_distance: f32,
    /// 20 divided by the Abbe number.
    pub dispersion: f32,
    /// Strength of a thin film's colours, from 0 to 1.
    pub iridescence: f32,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// Nanometres, where the thickness texture is 0 and where it is 1 or absent.
    pub iridescence_thickness: [f32; 2],
    /// How far highlights stretch, from 0 to 1.
    pub anisotropy: f32,
    /// The direction of the stretch, in radians counter-clockwise from the tangent.
    pub anisotropy_rotation: f32,
    /// When set, the older workflow applies: `base_color` is the diffuse colour and
    /// `specular_color` the whole reflectance, and `metallic` and `roughness` are not used.
    pub glossiness: Option<f32>,
    textures: Vec<(Slot, Texture)>,
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    #[default]
    Opaque,
    /// The surface is cut away below [`Material::alpha_cutoff`].
    Mask,
    /// The surface is mixed with what lies behind it.
    Blend,
}

/// What a texture does in a material, with glTF's channels. It multiplies the factor of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slot {
    /// sRGB and alpha.
    BaseColor,
    /// Roughness in green, metallic in blue.
    MetallicRoughness,
    /// In tangent space.
    Normal,
    /// Red.
    Occlusion,
    /// sRGB.
    Emissive,
    /// Alpha.
    Specular,
    /// sRGB.
    SpecularColor,
    /// Red.
    Clearcoat,
    /// Green.
    ClearcoatRoughness,
    /// In tangent space.
    ClearcoatNormal,
    /// sRGB.
    SheenColor,
    /// Alpha.
    SheenRoughness,
    /// Red.
    Transmission,
    /// Green.
    Thickness,
    /// Red.
    Iridescence,
    /// Green.
    IridescenceThickness,
    /// Direction in red and green, strength in blue.
    Anisotropy,
    /// Specular colour in sRGB, glossiness in alpha.
    SpecularGlossiness,
}

impl Slot {
    pub(crate) fn is_srgb(self) -> bool {
        use Slot::*;
        matches!(self, BaseColor | Emissive | SpecularColor | SheenColor | SpecularGlossiness)
    }
}

impl Material {
    /// A lit, opaque surface of a linear colour. `metallic` and `roughness` run from 0 to 1.
    pub fn new(color: Vec3, metallic: f32, roughness: f32) -> Self {
        Self { base_color: color.extend(1.0), metallic, roughness, ..Self::default() }
    }

    /// A surface that shows exactly this linear colour.
    pub fn unlit(color: Vec3) -> Self {
        Self { base_color: color.extend(1.0), unlit: true, ..Self::default() }
    }

    /// The texture in a slot.
    pub fn texture(&self, slot: Slot) -> Option<&Texture> {
        self.textures().find(|&(filled, _)| filled == slot).map(|(_, texture)| texture)
    }

    /// The texture in a slot, to change.
    pub fn texture_mut(&mut self, slot: Slot) -> Option<&mut Texture> {
        self.textures.iter_mut().find(|(filled, _)| *filled == slot).map(|(_, texture)| texture)
    }

    /// Fills or empties a slot.
    pub fn set_texture(&mut self, slot: Slot, texture: Option<Texture>) {
        self.textures.retain(|(filled, _)| *filled != slot);
        self.textures.extend(texture.map(|texture| (slot, texture)));
        // Equal materials must not differ by the order in which they were filled.
        self.textures.sort_unstable_by_key(|&(slot, _)| slot as usize);
    }

    /// Every filled slot.
    pub fn textures(&self) -> impl Iterator<Item = (Slot, &Texture)> {
        self.textures.iter().map(|(slot, texture)| (*slot, texture))
    }
}

/// glTF's default: a rough white metal.
impl Default for Material {
    fn default() -> Self {
        Self {
            base_color: Vec4::ONE,
            metallic: 1.0,
            roughness: 1.0,
            emissive: Vec3::ZERO,
            emissive_strength: 1.0,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha_mode: AlphaMode::Opaque,
            alpha_cutoff: 0.5,
            double_sided: false,
            unlit: false,
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            transmission: 0.0,
            thickness: 0.0,
            attenuation_color: Vec3::ONE,
            attenuation_distance: f32::INFINITY,
            dispersion: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness: [100.0, 400.0],
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
            glossiness: None,
            textures: Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Image;

    #[test]
    fn the_order_in_which_slots_are_filled_makes_no_difference() {
        let texture = Texture::new(Image::white());
        let filled = |slots: [Slot; 2]| {
            let mut material = Material::default();
            slots.into_iter().for_each(|slot| material.set_texture(slot, Some(texture.clone())));
            material
        };
        assert_eq!(filled([Slot::Normal, Slot::Emissive]), filled([Slot::Emissive, Slot::Normal]));
    }
}
