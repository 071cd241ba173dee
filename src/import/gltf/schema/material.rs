//! Materials as they are parsed, before their images are loaded.

use serde::Deserialize;
use serde_json::Value;

use super::properties::{self, MATERIAL, SLOTS, TEXTURE, value_at};
use super::values::Uint;
use crate::scene::{AlphaMode, Material, Slot};

/// A material without its images. Its JSON `Value` is dropped as soon as this is built.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub struct ParsedMaterial {
    pub material: Material,
    pub textures: Vec<TextureInfo>,
    anisotropic: bool,
    /// For each of a mesh's two UV sets, the `n` of the `TEXCOORD_n` that it must hold.
    pub uv_sources: [Option<usize>; 2],
}

pub struct TextureInfo {
    pub slot: Slot,
    pub index: usize,
    /// The `n` of its `TEXCOORD_n`.
    source: usize,
    /// The value of each property in [`TEXTURE`], if the file gives one.
    pub transform: [Option<[f32; 4]>; 3],
}

impl TryFrom<Value> for ParsedMaterial {
    type Error = String;

    fn try_from(object: Value) -> Result<Self, String> {
        let has = |path| value_at(&object, path).is_some();
        let glossy = has(properties::SPECULAR_GLOSSINESS);
        let mut material = Material::default();
        material.glossiness = glossy.then_some(1.0);
        material.unlit = has("extensions/KHR_materials_unlit");
        material.double_sided = object["doubleSided"] == true;
        material.alpha_mode = match object["alphaMode"].as_str() {
            Some(mode) if mode.eq_ignore_ascii_case("MASK") => AlphaMode::Mask,
            Some(mode) if mode.eq_ignore_ascii_case("BLEND") => AlphaMode::Blend,
            _ => AlphaMode::Opaque,
        };
        for property in MATERIAL {
            if properties::applies(property.setter.property, glossy) {
                property.apply(&object, &mut material)?;
            }
        }
        let mut textures = Vec::new();
        for &(path, slot) in SLOTS {
            let is_used =
                properties::applies(path, glossy) && (!material.unlit || slot == Slot::BaseColor);
            if let Some(reference) = value_at(&object, path).filter(|_| is_used) {
                textures.extend(
                    TextureInfo::new(slot, reference).map_err(|it| format!("{path}: {it}"))?,
                );
            }
        }
        let anisotropic = !material.unlit && has("extensions/KHR_materials_anisotropy");
        Ok(Self { material, uv_sources: uv_sources(&textures), textures, anisotropic })
    }
}

impl TextureInfo {
    /// Returns `None` for a reference with no index, such as `{}`.
    fn new(slot: Slot, reference: &Value) -> Result<Option<Self>, String> {
        let uint = |path| {
            let number = value_at(reference, path).map(Uint::deserialize).transpose();
            number.map(|it| it.map(Uint::get)).map_err(|error| error.to_string())
        };
        let Some(index) = uint("index")? else { return Ok(None) };
        let source = uint("extensions/KHR_texture_transform/texCoord")?.or(uint("texCoord")?);
        let [offset, rotation, scale] = TEXTURE.each_ref().map(|it| it.read(reference));
        let transform = [offset?, rotation?, scale?];
        Ok(Some(Self { slot, index, source: source.unwrap_or(0), transform }))
    }
}

/// Picks two of the UV sets that the textures use. Sets 0 and 1 keep their indices.
fn uv_sources(textures: &[TextureInfo]) -> [Option<usize>; 2] {
    let mut sources = textures.iter().map(|texture| texture.source);
    let first = sources.next();
    let second = sources.find(|&source| Some(source) != first);
    if first == Some(1) || second == Some(0) { [second, first] } else { [first, second] }
}

impl ParsedMaterial {
    /// Which of a mesh's two UV sets holds a texture's coordinates, if either does.
    pub fn uv_set(&self, texture: &TextureInfo) -> Option<usize> {
        self.uv_sources.iter().position(|&source| source == Some(texture.source))
    }

    /// The UV set to generate tangents from, if the material needs tangents.
    pub fn tangent_uvs(&self) -> Option<usize> {
        let needs = |slot| matches!(slot, Slot::Normal | Slot::ClearcoatNormal | Slot::Anisotropy);
        let texture = self.textures.iter().find(|texture| needs(texture.slot));
        texture.map(|it| self.uv_set(it).unwrap_or(0)).or(self.anisotropic.then_some(0))
    }

    /// Some exporters mark every material as blended, so this also asks for a source of alpha.
    pub fn may_blend(&self, has_vertex_colors: bool) -> bool {
        let textured = self.textures.iter().any(|texture| texture.slot == Slot::BaseColor);
        self.material.alpha_mode == AlphaMode::Blend
            && (self.material.base_color.w < 1.0 || textured || has_vertex_colors)
    }
}
