//! Materials, and the textures in their slots.

use serde::Deserialize;
use serde_json::Value;

use super::error::{Result, Within};
use super::images::Images;
use super::job::Job;
use super::properties::{self, MATERIAL, SLOTS, TEXTURE, lookup};
use super::schema::{self, Document, Whole, pick};
use crate::scene::{AlphaMode, Filter, Image, Material, Sampler, Slot, Texture, Wrap};

/// A material that still lacks its images. Its JSON is a tree only while this is made from it.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub struct MaterialPlan {
    material: Material,
    textures: Vec<TexturePlan>,
    anisotropic: bool,
    /// Which of the file's `TEXCOORD_n` each of a mesh's two sets must hold.
    pub(super) uv_sources: [Option<usize>; 2],
}

struct TexturePlan {
    slot: Slot,
    index: usize,
    /// The `n` of its `TEXCOORD_n`.
    source: usize,
    /// For each of [`TEXTURE`].
    transform: [Option<[f32; 4]>; 3],
}

impl TryFrom<Value> for MaterialPlan {
    type Error = String;

    fn try_from(object: Value) -> Result<Self, String> {
        let has = |path| lookup(&object, path).is_some();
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
            let shows =
                properties::applies(path, glossy) && (!material.unlit || slot == Slot::BaseColor);
            if let Some(reference) = lookup(&object, path).filter(|_| shows) {
                textures.extend(
                    TexturePlan::new(slot, reference).map_err(|it| format!("{path}: {it}"))?,
                );
            }
        }
        let anisotropic = !material.unlit && has("extensions/KHR_materials_anisotropy");
        Ok(Self { material, uv_sources: uv_sources(&textures), textures, anisotropic })
    }
}

impl TexturePlan {
    /// `None` for a reference to nothing, such as `{}`.
    fn new(slot: Slot, reference: &Value) -> Result<Option<Self>, String> {
        let whole = |path| {
            let number = lookup(reference, path).map(Whole::deserialize).transpose();
            number.map(|it| it.map(Whole::get)).map_err(|error| error.to_string())
        };
        let Some(index) = whole("index")? else { return Ok(None) };
        let source = whole("extensions/KHR_texture_transform/texCoord")?.or(whole("texCoord")?);
        let [offset, rotation, scale] = TEXTURE.each_ref().map(|it| it.read(reference));
        let transform = [offset?, rotation?, scale?];
        Ok(Some(Self { slot, index, source: source.unwrap_or(0), transform }))
    }
}

/// Picks two of the sets that the textures use. Sets 0 and 1 keep their own places.
fn uv_sources(textures: &[TexturePlan]) -> [Option<usize>; 2] {
    let mut sources = textures.iter().map(|texture| texture.source);
    let first = sources.next();
    let second = sources.find(|&source| Some(source) != first);
    if first == Some(1) || second == Some(0) { [second, first] } else { [first, second] }
}

impl MaterialPlan {
    /// Which of a mesh's sets holds a texture's coordinates, if either does.
    fn uv_set(&self, texture: &TexturePlan) -> Option<usize> {
        self.uv_sources.iter().position(|&source| source == Some(texture.source))
    }

    /// The set of coordinates that tangents must follow, if it needs tangents.
    pub(super) fn tangent_uvs(&self) -> Option<usize> {
        let needs = |slot| matches!(slot, Slot::Normal | Slot::ClearcoatNormal | Slot::Anisotropy);
        let texture = self.textures.iter().find(|texture| needs(texture.slot));
        texture.map(|it| self.uv_set(it).unwrap_or(0)).or(self.anisotropic.then_some(0))
    }

    pub(super) fn is_blended(&self) -> bool {
        self.material.alpha_mode == AlphaMode::Blend
    }

    /// Indices into the file's textures, not checked yet.
    pub(super) fn textures(&self) -> impl Iterator<Item = usize> {
        self.textures.iter().map(|texture| texture.index)
    }

    fn finish(&self, document: &Document, images: &Images, job: &Job) -> Result<Material> {
        let mut material = self.material.clone();
        for plan in &self.textures {
            let Some(image) = images.of_texture(plan.index).or_else(|| stand_in(plan.slot)) else {
                continue;
            };
            let mut texture = Texture::new(image);
            texture.sampler = sampler(document, pick(&document.textures, plan.index, "texture")?)?;
            texture.uv_set = self.uv_set(plan).unwrap_or_else(|| {
                job.warn("a material uses a third set of texture coordinates, and gets its first");
                0
            }) as u8;
            for (property, numbers) in TEXTURE.iter().zip(&plan.transform) {
                numbers.inspect(|numbers| (property.setter.set)(&mut texture, numbers));
            }
            material.set_texture(plan.slot, Some(texture));
        }
        Ok(material)
    }
}

/// The model's materials, with the default one last if it is used. Those that no primitive uses
/// get no textures.
pub(super) fn finish(
    document: &Document,
    used: &[bool],
    images: &Images,
    job: &Job,
) -> Result<Vec<Material>> {
    let mut materials = Vec::with_capacity(used.len());
    for (index, plan) in document.materials.iter().enumerate() {
        materials.push(match used[index] {
            true => plan.finish(document, images, job).within("material", index)?,
            false => plan.material.clone(),
        });
    }
    materials.extend((used.last() == Some(&true)).then(Material::default));
    Ok(materials)
}

/// What takes the place of a lost image, where an empty slot would not be neutral: its factor is
/// usually 1, so the whole surface would glow, or turn to metal or to glass.
fn stand_in(slot: Slot) -> Option<Image> {
    let texel = match slot {
        Slot::MetallicRoughness => [255, 255, 0, 255],
        // A dielectric's reflectance of 4%, in sRGB, and no gloss.
        Slot::SpecularGlossiness => [56, 56, 56, 0],
        Slot::Emissive
        | Slot::Transmission
        | Slot::Clearcoat
        | Slot::SheenColor
        | Slot::Iridescence => [0, 0, 0, 255],
        _ => return None,
    };
    Image::from_rgba8("stand-in", [1, 1], texel.into()).ok()
}

/// A code that glTF does not define counts as none.
pub(super) fn sampler(document: &Document, texture: &schema::Texture) -> Result<Sampler> {
    use Filter::{Linear, Nearest};
    let Some(index) = texture.sampler else { return Ok(Sampler::default()) };
    let written = pick(&document.samplers, index.get(), "sampler")?;
    let code = |code: Option<Whole>| code.map_or(0, Whole::get);
    let (minify, mipmap) = match code(written.min_filter) {
        9728 => (Nearest, None),
        9729 => (Linear, None),
        9984 => (Nearest, Some(Nearest)),
        9985 => (Linear, Some(Nearest)),
        9986 => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = [written.wrap_s, written.wrap_t].map(|wrap| match code(wrap) {
        33071 => Wrap::Clamp,
        33648 => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let magnify = if code(written.mag_filter) == 9728 { Nearest } else { Linear };
    Ok(Sampler { magnify, minify, mipmap, wrap })
}
