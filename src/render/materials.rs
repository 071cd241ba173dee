//! The GPU's table of materials. A row changes only once its textures are there.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};
use slab::Slab;
use slotmap::SecondaryMap;

use super::samplers::Sampling;
use super::table::Table;
use super::texels::Texels;
use super::textures::Textures;
use super::variant::{Features, Look};
use crate::gpu::GpuError;
use crate::scene::{Material, MaterialKey, Scene, Slot, Texture};

/// As in `frame.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Row {
    factors: [Vec4; 9],
    maps: [Map; Slot::COUNT],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Map {
    scale_and_rotation: [f32; 4],
    offset: Vec2,
    index: u32,
    padding: u32,
}

#[derive(Default)]
pub struct Entry {
    pub row: usize,
    pub look: Look,
    pub double_sided: bool,
    /// The row is behind the scene's material.
    pub waiting: bool,
    /// The version whose textures are on their way. Later ones wait for it, or a program that
    /// changes them faster than they upload would never see any.
    awaited: Option<Box<Material>>,
    held: Vec<Texels>,
}

impl Entry {
    fn hold(&mut self, material: &Material, textures: &mut Textures) {
        for texels in material.textures().map(|(slot, texture)| texels(slot, texture)) {
            if !self.held.contains(&texels) {
                textures.acquire(&texels);
                self.held.push(texels);
            }
        }
    }
}

pub struct Materials {
    pub table: Table<Row>,
    pub entries: SecondaryMap<MaterialKey, Entry>,
    rows: Slab<()>,
    waiting: Vec<MaterialKey>,
    /// What an empty slot names: a surface keeps its old pipeline until the new one is compiled.
    white: Texels,
    /// Set when the draw list has to hear of a change.
    pub regrouped: bool,
}

#[derive(Default)]
pub struct Written {
    pub any: bool,
    /// Only these can change a shadow.
    pub any_masked: bool,
}

fn texels(slot: Slot, texture: &Texture) -> Texels {
    Texels::Image { image: texture.image.clone(), srgb: slot.is_srgb() }
}

impl Materials {
    pub fn new(textures: &mut Textures) -> Self {
        let white = Texels::Image { image: crate::scene::Image::white(), srgb: false };
        textures.acquire(&white);
        let (entries, rows, waiting) = Default::default();
        Self { table: Table::new("materials"), entries, rows, waiting, white, regrouped: false }
    }

    /// Catches up with a material that was added, changed or, with `None`, removed.
    pub fn sync(&mut self, key: MaterialKey, material: Option<&Material>, textures: &mut Textures) {
        let Some(material) = material else {
            if let Some(entry) = self.entries.remove(key) {
                entry.held.iter().for_each(|texels| textures.release(texels));
                self.rows.remove(entry.row);
                self.regrouped = true;
            }
            return;
        };
        let Some(entry) = self.entries.entry(key) else { return };
        let entry =
            entry.or_insert_with(|| Entry { row: self.rows.insert(()), ..Entry::default() });
        let (look, double_sided) = (Look::of(material), material.double_sided);
        self.regrouped |= (look, double_sided) != (entry.look, entry.double_sided);
        (entry.look, entry.double_sided) = (look, double_sided);
        if entry.awaited.is_none() {
            entry.hold(material, textures);
        }
        if !std::mem::replace(&mut entry.waiting, true) {
            self.waiting.push(key);
        }
    }

    /// Writes each row whose textures are there.
    pub fn write_ready(
        &mut self,
        scene: &Scene,
        textures: &mut Textures,
    ) -> Result<Written, GpuError> {
        let (mut next, mut written) = (0, Written::default());
        while let Some(&key) = self.waiting.get(next) {
            if let (Some(entry), Some(material)) =
                (self.entries.get_mut(key), scene.materials().get(key))
            {
                let version = entry.awaited.as_deref().unwrap_or(material);
                let Some(maps) = maps(version, &self.white, textures)? else {
                    entry.awaited.get_or_insert_with(|| Box::new(material.clone()));
                    next += 1;
                    continue;
                };
                self.table.set(entry.row, Row { factors: factors(version), maps });
                written.any = true;
                written.any_masked |= entry.look.features.contains(Features::MASKED);
                let used =
                    |held: &Texels| version.textures().any(|(slot, it)| texels(slot, it) == *held);
                entry
                    .held
                    .extract_if(.., |held| !used(held))
                    .for_each(|held| textures.release(&held));
                if entry.awaited.take().is_some() {
                    entry.hold(material, textures);
                    continue;
                }
                entry.waiting = false;
            }
            self.waiting.swap_remove(next);
        }
        Ok(written)
    }
}

fn maps(
    material: &Material,
    white: &Texels,
    textures: &mut Textures,
) -> Result<Option<[Map; Slot::COUNT]>, GpuError> {
    let Some(index) = textures.index(white, Sampling::Exact)? else { return Ok(None) };
    let mut maps = [Map { index, ..Map::zeroed() }; Slot::COUNT];
    for (slot, texture) in material.textures() {
        let sampling = Sampling::Material(texture.sampler);
        let Some(index) = textures.index(&texels(slot, texture), sampling)? else {
            return Ok(None);
        };
        let glam::Affine2 { matrix2, translation: offset } = texture.image_from_uv();
        maps[slot as usize] =
            Map { scale_and_rotation: matrix2.to_cols_array(), offset, index, padding: 0 };
    }
    Ok(Some(maps))
}

fn factors(m: &Material) -> [Vec4; 9] {
    let roughness = m.glossiness.map_or(m.roughness, |glossiness| 1.0 - glossiness);
    // glTF's index of 0 stands for an infinite one.
    let ior = if m.ior == 0.0 { 1e6 } else { m.ior };
    let absorption =
        -m.attenuation_color.max(Vec3::splat(1e-6)).ln() / m.attenuation_distance.max(1e-9);
    let [thinnest, thickest] = m.iridescence_thickness;
    [
        m.base_color,
        (m.emissive * m.emissive_strength).extend(m.alpha_cutoff),
        Vec4::new(m.metallic, roughness, m.normal_scale, m.occlusion_strength),
        m.specular_color.extend(m.specular),
        Vec4::new(m.clearcoat, m.clearcoat_roughness, m.clearcoat_normal_scale, ior),
        m.sheen_color.extend(m.sheen_roughness),
        absorption.extend(m.transmission),
        Vec4::new(m.thickness, m.dispersion, m.anisotropy, m.anisotropy_rotation),
        Vec4::new(m.iridescence, m.iridescence_ior, thinnest, thickest),
    ]
}
