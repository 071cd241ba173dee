use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::{Opacity, Parameter, Parameters, Program, Shader, Texture};
use crate::scene::SceneError;

/// A physically based material, in the terms of glTF 2.0 and its `KHR_materials_*` extensions.
///
/// Colours are linear RGB. A layer whose strength is zero costs nothing to draw.
#[doc(alias = "PBR")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The base colour and alpha.
    #[doc(alias = "albedo")]
    pub base_color: Vec4,
    /// The metalness: 0 for a dielectric and 1 for a metal.
    pub metallic: f32,
    /// The perceptual roughness: 0 for a mirror and 1 for chalk.
    pub roughness: f32,
    /// The colour of the emitted light.
    pub emissive: Vec3,
    /// Multiplies `emissive`.
    pub emissive_strength: f32,
    /// Multiplies the slopes of the normal texture.
    pub normal_scale: f32,
    /// How much of the occlusion texture applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// How alpha is interpreted.
    pub alpha_mode: AlphaMode,
    /// The lowest alpha that [`AlphaMode::Mask`] draws.
    pub alpha_cutoff: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the base colour is shown exactly, with no lighting, exposure or tone mapping.
    pub unlit: bool,
    /// A shader of the program's own, which can move the vertices and change the surface that the
    /// other fields describe. See [`set_parameter`](Self::set_parameter).
    #[doc(alias = "custom material")]
    pub shader: Option<Shader>,
    /// How far a shader may move a vertex beyond the mesh's bounds, in the mesh's units. If it is too
    /// small, the mesh vanishes while it is still in view.
    #[doc(alias("bounds padding", "cull margin"))]
    pub margin: f32,
    pub(crate) parameters: Parameters,
    /// The index of refraction.
    pub ior: f32,
    /// The strength of a dielectric's specular reflection, from 0 to 1.
    pub specular: f32,
    /// The tint of a dielectric's specular reflection at normal incidence.
    pub specular_color: Vec3,
    /// The strength of the clearcoat layer, from 0 to 1.
    pub clearcoat: f32,
    /// The roughness of the clearcoat.
    pub clearcoat_roughness: f32,
    /// Multiplies the slopes of the clearcoat's normal texture.
    pub clearcoat_normal_scale: f32,
    /// The colour of the sheen layer, as on cloth. Black turns it off.
    pub sheen_color: Vec3,
    /// The roughness of the sheen.
    pub sheen_roughness: f32,
    /// The fraction of diffuse light that is transmitted instead, from 0 to 1.
    pub transmission: f32,
    /// The fraction of diffuse light that leaves by the far side instead, as through a leaf or a
    /// lampshade, from 0 to 1.
    #[doc(alias = "translucency")]
    pub diffuse_transmission: f32,
    /// The colour of the light that is diffusely transmitted.
    pub diffuse_transmission_color: Vec3,
    /// The thickness of the volume behind the surface, in the mesh's units. It is 0 for a thin
    /// wall.
    pub thickness: f32,
    /// The colour that white light has after `attenuation_distance` in the volume.
    pub attenuation_color: Vec3,
    /// The attenuation distance in metres. It is infinite for a clear volume.
    pub attenuation_distance: f32,
    /// The strength of dispersion: 20 divided by the Abbe number.
    pub dispersion: f32,
    /// The strength of thin-film iridescence, from 0 to 1.
    pub iridescence: f32,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// The film's thickness in nanometres, first where the thickness texture is 0, and then where
    /// it is 1 or absent.
    pub iridescence_thickness: [f32; 2],
    /// How far highlights stretch, from 0 to 1.
    pub anisotropy: f32,
    /// The direction of the stretch, in radians counter-clockwise from the tangent.
    pub anisotropy_rotation: f32,
    /// When set, the specular-glossiness workflow applies: `base_color` is the diffuse colour,
    /// `specular_color` is the full specular reflectance, and `metallic` and `roughness` are not
    /// used.
    pub glossiness: Option<f32>,
    textures: Vec<(Slot, Texture)>,
}

/// How a material's alpha is interpreted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Alpha is ignored.
    #[default]
    Opaque,
    /// The surface is discarded where alpha is below [`Material::alpha_cutoff`].
    #[doc(alias("alpha test", "cutout"))]
    Mask,
    /// The surface is blended with what lies behind it. Where its alpha is 1 it is drawn as opaque,
    /// so there it writes depth and casts a shadow.
    Blend,
}

/// The role of a texture in a material. Channels are as in glTF, and each texture multiplies the
/// material's factor of the same name.
#[doc(alias("texture slot", "texture map"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slot {
    /// The base colour is in RGB, as sRGB, with alpha.
    BaseColor,
    /// Roughness is in the green channel, and metalness in the blue.
    MetallicRoughness,
    /// The normal map is in tangent space.
    Normal,
    /// Ambient occlusion is in the red channel.
    Occlusion,
    /// The emitted colour is in RGB, as sRGB.
    Emissive,
    /// Specular strength is in the alpha channel.
    Specular,
    /// The specular tint is in RGB, as sRGB.
    SpecularColor,
    /// Clearcoat strength is in the red channel.
    Clearcoat,
    /// Clearcoat roughness is in the green channel.
    ClearcoatRoughness,
    /// The clearcoat's normal map is in tangent space.
    ClearcoatNormal,
    /// The sheen colour is in RGB, as sRGB.
    SheenColor,
    /// Sheen roughness is in the alpha channel.
    SheenRoughness,
    /// Transmission is in the red channel.
    Transmission,
    /// The volume's thickness is in the green channel.
    Thickness,
    /// Iridescence strength is in the red channel.
    Iridescence,
    /// The film's thickness is in the green channel.
    IridescenceThickness,
    /// The direction is in the red and green channels, and the strength in the blue.
    Anisotropy,
    /// The specular colour is in RGB, as sRGB, and glossiness is in the alpha channel.
    SpecularGlossiness,
    /// Diffuse transmission is in the alpha channel.
    DiffuseTransmission,
    /// The colour of diffuse transmission is in RGB, as sRGB.
    DiffuseTransmissionColor,
}

impl Slot {
    pub(crate) fn is_srgb(self) -> bool {
        use Slot::*;
        matches!(
            self,
            BaseColor
                | Emissive
                | SpecularColor
                | SheenColor
                | SpecularGlossiness
                | DiffuseTransmissionColor
        )
    }
}

impl Material {
    /// Creates a lit, opaque material of a linear colour. `metallic` and `roughness` run from 0 to
    /// 1.
    pub fn new(color: Vec3, metallic: f32, roughness: f32) -> Self {
        Self { base_color: color.extend(1.0), metallic, roughness, ..Self::default() }
    }

    /// Creates a material that shows exactly this linear colour.
    pub fn unlit(color: Vec3) -> Self {
        Self { base_color: color.extend(1.0), unlit: true, ..Self::default() }
    }

    /// Returns the texture in a slot.
    pub fn texture(&self, slot: Slot) -> Option<&Texture> {
        self.textures().find(|&(filled, _)| filled == slot).map(|(_, texture)| texture)
    }

    /// Returns the texture in a slot, for editing.
    pub fn texture_mut(&mut self, slot: Slot) -> Option<&mut Texture> {
        self.textures.iter_mut().find(|(filled, _)| *filled == slot).map(|(_, texture)| texture)
    }

    /// Sets or clears the texture in a slot.
    pub fn set_texture(&mut self, slot: Slot, texture: Option<Texture>) {
        self.textures.retain(|(filled, _)| *filled != slot);
        self.textures.extend(texture.map(|texture| (slot, texture)));
        // Equal materials must not differ by the order in which they were filled.
        self.textures.sort_unstable_by_key(|&(slot, _)| slot as usize);
    }

    /// Iterates over the slots that have a texture.
    pub fn textures(&self) -> impl Iterator<Item = (Slot, &Texture)> {
        self.textures.iter().map(|(slot, texture)| (*slot, texture))
    }

    /// Sets one of its [shader](Self::shader)'s parameters.
    ///
    /// # Errors
    /// Fails if there is no shader, or it declares no such name, or declares it with another type.
    #[doc(alias("uniform", "send"))]
    pub fn set_parameter(
        &mut self,
        name: &str,
        value: impl Into<Parameter>,
    ) -> Result<(), SceneError> {
        self.parameters.set(self.shader.as_ref(), name, value.into())
    }

    pub(crate) fn program(&self) -> Option<Arc<Program>> {
        self.shader.as_ref().map(Shader::program).filter(|it| !it.vertex.is_empty())
    }

    /// Its margin, if what it covers can change while the scene does not.
    pub(crate) fn displacement(&self) -> Option<f32> {
        let changes =
            |it: Arc<Program>| it.moves_vertices || self.opacity() == Some(Opacity::Mixed);
        (self.margin > 0.0 || self.program().is_some_and(changes))
            .then(|| if self.margin > 0.0 { self.margin.min(1e18) } else { 0.0 })
    }

    /// Whether any alpha could keep a fragment from being drawn as opaque.
    pub(crate) fn uses_alpha(&self) -> bool {
        self.alpha_mode == AlphaMode::Blend
            || (self.alpha_mode == AlphaMode::Mask && self.alpha_cutoff > 0.0)
    }

    /// How much is opaque on a mesh whose vertex colours are. `None` if no alpha matters.
    pub(crate) fn opacity(&self) -> Option<Opacity> {
        if let Some(program) = self.program() {
            let is_cut = program.discards || self.uses_alpha();
            let is_blended = self.alpha_mode == AlphaMode::Blend;
            return is_cut.then_some(if is_blended {
                Opacity::Translucent
            } else {
                Opacity::Mixed
            });
        }
        self.uses_alpha().then(|| {
            let alpha = match self.alpha_mode {
                AlphaMode::Mask => f32::from(self.base_color.w >= self.alpha_cutoff),
                _ => self.base_color.w,
            };
            Opacity::of([alpha]).max(self.texture_opacity())
        })
    }

    pub(crate) fn texture_opacity(&self) -> Opacity {
        let texture = self.texture(Slot::BaseColor).filter(|_| self.uses_alpha());
        texture.map_or(Opacity::Opaque, |it| it.image.opacity())
    }
}

/// The default is glTF's: a rough white metal.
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
            shader: None,
            margin: 0.0,
            parameters: Parameters::default(),
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            transmission: 0.0,
            diffuse_transmission: 0.0,
            diffuse_transmission_color: Vec3::ONE,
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
