//! Materials, and the textures in their slots.

use super::schema::{Document, ParsedMaterial, lookup, properties::TEXTURE};
use super::textures::{Images, sampler};
use crate::import::error::{Context, Result};
use crate::import::io::job::Job;
use crate::scene::{Image, Material, Slot, Texture};

/// Builds the materials, with the default one last if it is used. Unused ones get no textures.
pub fn finish(
    document: &Document,
    used: &[bool],
    images: &Images,
    job: &Job,
) -> Result<Vec<Material>> {
    let mut materials = Vec::with_capacity(used.len());
    for (index, plan) in document.materials.iter().enumerate() {
        materials.push(match used[index] {
            true => bind_textures(plan, document, images, job).context("material", index)?,
            false => plan.material.clone(),
        });
    }
    materials.extend((used.last() == Some(&true)).then(Material::default));
    Ok(materials)
}

fn bind_textures(
    parsed: &ParsedMaterial,
    document: &Document,
    images: &Images,
    job: &Job,
) -> Result<Material> {
    let mut material = parsed.material.clone();
    for plan in &parsed.textures {
        let Some(image) = images.of_texture(plan.index).or_else(|| fallback(plan.slot)) else {
            continue;
        };
        let mut texture = Texture::new(image);
        texture.sampler = sampler(document, lookup(&document.textures, plan.index, "texture")?)?;
        texture.uv_set = parsed.uv_set(plan).unwrap_or_else(|| {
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

/// A fallback for an image that failed to load, in slots where no texture would not be neutral: the
/// factor is usually 1, so the whole surface would glow, or turn to metal or glass.
fn fallback(slot: Slot) -> Option<Image> {
    let texel = match slot {
        Slot::MetallicRoughness => [255, 255, 0, 255],
        // A dielectric's reflectance of 4%, in sRGB, and no gloss.
        Slot::SpecularGlossiness => [56, 56, 56, 0],
        Slot::Emissive
        | Slot::Transmission
        | Slot::Clearcoat
        | Slot::SheenColor
        | Slot::Iridescence => [0, 0, 0, 255],
        Slot::DiffuseTransmission => [0; 4],
        _ => return None,
    };
    Image::from_rgba8("fallback", [1, 1], texel.into()).ok()
}
