//! The GPU's table of materials. A row changes only once its textures are there.

use std::collections::HashMap;
use std::sync::Arc;

use super::arguments::{ShaderBuffers, textures_of};
use super::uploader::Uploader;

use bytemuck::Zeroable;
use glam::Vec3;
use slab::Slab;
use slotmap::SecondaryMap;

use super::table::Table;
use super::{Sampling, TextureSource, Textures};
use crate::gpu::GpuError;
use crate::render::interface::constants::MAP_COUNT;
use crate::render::interface::{Arguments, GpuMaterial, TextureBinding};
use crate::render::material::{AlphaEncoding, FeatureFlags, MaterialFeatures, map_index};
use crate::scene::{Material, MaterialKey, Opacity, Parameters, Program, Scene, Slot, Texture};

type Maps = [TextureBinding; MAP_COUNT as usize];

#[derive(Default)]
pub struct MaterialEntry {
    pub row: usize,
    pub features: MaterialFeatures,
    /// `None` if no alpha matters.
    pub opacity: Option<Opacity>,
    pub texture_opacity: Opacity,
    pub double_sided: bool,
    alpha_encoding: AlphaEncoding,
    /// Coverage is baked for one cutoff, so a material whose cutoff is animated goes without.
    cutoff_changes: bool,
    /// The row is behind the scene's material.
    pub dirty: bool,
    /// Those that the row names, and those that it will name once they are uploaded.
    shown: Vec<TextureSource>,
    wanted: Vec<TextureSource>,
    pub program: Option<Arc<Program>>,
    pub displacement: Option<f32>,
    /// Its row of arguments, from when it first has a shader. What that names is kept alive too.
    arguments: Option<(usize, Parameters)>,
}

impl MaterialEntry {
    fn choose_alpha_encoding(&mut self, material: &Material) {
        use AlphaEncoding::{Coverage, Premultiplied};
        let wanted = AlphaEncoding::of(material);
        self.cutoff_changes |= wanted != self.alpha_encoding
            && matches!((wanted, self.alpha_encoding), (Coverage { .. }, Coverage { .. }));
        self.alpha_encoding = match wanted {
            Coverage { .. } if self.cutoff_changes => Premultiplied,
            _ => wanted,
        };
    }

    fn hold(&mut self, material: &Material, textures: &mut Textures) {
        let alpha = self.alpha_encoding;
        let own = || self.program.iter().flat_map(|it| textures_of(it, &material.parameters));
        let sources = || {
            material
                .textures()
                .map(|(slot, texture)| texture_source(slot, texture, alpha))
                .chain(own())
        };
        if sources().eq(self.wanted.iter().cloned()) {
            return;
        }
        sources().for_each(|source| textures.acquire(&source));
        let wanted = sources().collect();
        for replaced in std::mem::replace(&mut self.wanted, wanted) {
            if !self.wanted.contains(&replaced) {
                textures.note_replaced(&replaced);
                textures.churn.note_switch();
            }
            textures.release(&replaced);
        }
    }

    fn note_written(&mut self, textures: &mut Textures) {
        if self.shown != self.wanted {
            self.wanted.iter().for_each(|source| textures.acquire(source));
            self.shown.iter().for_each(|source| textures.release(source));
            self.shown.clone_from(&self.wanted);
        }
        self.dirty = false;
    }
}

#[derive(Default)]
pub struct Materials {
    pub table: Table<GpuMaterial>,
    pub entries: SecondaryMap<MaterialKey, MaterialEntry>,
    rows: Slab<()>,
    pub arguments: Table<Arguments>,
    argument_rows: Slab<MaterialKey>,
    pub buffers: ShaderBuffers,
    dirty: Vec<MaterialKey>,
    /// How many of those, from the start, an earlier frame could not write.
    waiting: usize,
}

fn texture_source(slot: Slot, texture: &Texture, base_color: AlphaEncoding) -> TextureSource {
    let alpha = if slot == Slot::BaseColor { base_color } else { AlphaEncoding::Straight };
    TextureSource::Image { image: texture.image.clone(), srgb: slot.is_srgb(), alpha }
}

impl Materials {
    /// Takes in a material that was added, changed or, with `None`, removed. Returns whether its
    /// batches may need other pipelines.
    pub fn sync(
        &mut self,
        key: MaterialKey,
        material: Option<&Material>,
        textures: &mut Textures,
    ) -> bool {
        let Some(material) = material else {
            if let Some(entry) = self.entries.remove(key) {
                entry.wanted.iter().for_each(|source| textures.note_replaced(source));
                textures.release_soon(entry.shown.into_iter().chain(entry.wanted));
                self.rows.remove(entry.row);
                entry.arguments.inspect(|&(row, _)| _ = self.argument_rows.remove(row));
            }
            return true;
        };
        let Some(entry) = self.entries.entry(key) else { return false };
        let entry = entry.or_insert_with(|| MaterialEntry {
            row: self.rows.insert(()),
            ..MaterialEntry::default()
        });
        self.table.grow_to(entry.row + 1);
        entry.choose_alpha_encoding(material);
        entry.texture_opacity = material.texture_opacity();
        (entry.program, entry.displacement) = (material.program(), material.displacement());
        if material.shader.is_some() {
            entry
                .arguments
                .get_or_insert_with(|| (self.argument_rows.insert(key), Parameters::default()));
        }
        let mut features = MaterialFeatures::of(material, entry.program.as_deref());
        features.flags |= entry.alpha_encoding.flags();
        let drawn_with = (features, material.opacity(), material.double_sided);
        let needs_pipelines = drawn_with != (entry.features, entry.opacity, entry.double_sided);
        (entry.features, entry.opacity, entry.double_sided) = drawn_with;
        entry.hold(material, textures);
        if !std::mem::replace(&mut entry.dirty, true) {
            self.dirty.push(key);
        }
        needs_pipelines
    }

    /// Those whose shaders have been compiled again.
    pub fn reloaded(&self, scene: &Scene) -> Vec<MaterialKey> {
        let has_changed = |&key: &MaterialKey| {
            let id = scene.materials().get(key).and_then(Material::program).map_or(0, |it| it.id);
            self.entries.get(key).is_some_and(|entry| entry.features.program != id)
        };
        self.argument_rows.iter().map(|(_, &key)| key).filter(has_changed).collect()
    }

    /// Points the rows at the textures that have replaced theirs.
    pub fn follow_textures(&mut self, new_indices: &HashMap<u32, u32>) {
        for index in (0..self.table.rows().len()).take_while(|_| !new_indices.is_empty()) {
            let mut row = self.table.rows()[index];
            for index in
                row.maps.iter_mut().flat_map(|map| [&mut map.index, &mut map.coverage_index])
            {
                *index = new_indices.get(index).copied().unwrap_or(*index);
            }
            self.table.set(index, row);
        }
        for index in (0..self.arguments.rows().len()).take_while(|_| !new_indices.is_empty()) {
            let row = self.arguments.rows()[index];
            let texture_indices =
                row.texture_indices.map(|it| new_indices.get(&it).copied().unwrap_or(it));
            self.arguments.set(index, Arguments { texture_indices, ..row });
        }
    }

    /// Writes each row whose textures are there, and says whether there was any. `on_cutout` is told
    /// of those that can change a shadow.
    pub fn write_ready(
        &mut self,
        scene: &Scene,
        textures: &mut Textures,
        uploader: &mut Uploader<'_>,
        mut on_cutout: impl FnMut(MaterialKey),
    ) -> Result<bool, GpuError> {
        /// A row is large, and each of its textures needs a descriptor.
        const MAX_OLD_ROWS: usize = 128;
        let (mut next, mut written) = (0, 0);
        // What was edited for this frame is written in it, however many others are waiting.
        let mut allowed = MAX_OLD_ROWS + self.dirty.len() - self.waiting;
        self.dirty.rotate_left(self.waiting);
        let mut dirty = std::mem::take(&mut self.dirty);
        for index in 0..dirty.len() {
            let key = dirty[index];
            if let (Some(entry), Some(material)) =
                (self.entries.get_mut(key), scene.materials().get(key))
            {
                let is_due = allowed > 0 && !scene.is_withheld(key);
                let maps = is_due.then(|| maps(material, entry.alpha_encoding, textures));
                let mut maps = maps.transpose()?.flatten();
                if let (Some(program), Some((row, named)), Some(_)) =
                    (&entry.program, &mut entry.arguments, maps)
                {
                    match self.buffers.arguments(
                        (program, &material.parameters),
                        textures,
                        uploader,
                    )? {
                        Some(arguments) => {
                            self.arguments.set(*row, arguments);
                            named.clone_from(&material.parameters);
                        }
                        None => maps = None,
                    }
                }
                let Some(maps) = maps else {
                    dirty[next] = key;
                    next += 1;
                    continue;
                };
                self.table.set(
                    entry.row,
                    row(material, maps, entry.arguments.as_ref().map_or(0, |it| it.0)),
                );
                entry.note_written(textures);
                (written, allowed) = (written + 1, allowed - 1);
                if entry.features.flags.contains(FeatureFlags::MASKED)
                    || entry.opacity == Some(Opacity::Mixed)
                {
                    on_cutout(key);
                }
            }
        }
        dirty.truncate(next);
        (self.dirty, self.waiting) = (dirty, next);
        Ok(written > 0)
    }
}

/// `None` until all its textures are uploaded.
fn maps(
    material: &Material,
    alpha: AlphaEncoding,
    textures: &mut Textures,
) -> Result<Option<Maps>, GpuError> {
    // An empty slot is white: a surface keeps its old pipeline until the new one is compiled.
    let Some(index) = textures.white()? else { return Ok(None) };
    let mut maps: Maps =
        [TextureBinding { index, coverage_index: index, ..TextureBinding::zeroed() }; _];
    for (slot, texture) in material.textures() {
        let source = texture_source(slot, texture, alpha);
        let Some(index) = textures.index(&source, Sampling::Material(texture.sampler))? else {
            return Ok(None);
        };
        let coverage_index = match source.alpha() {
            AlphaEncoding::Coverage { .. } => {
                textures.index(&source, Sampling::Coverage(texture.sampler.wrap))?
            }
            _ => None,
        };
        let glam::Affine2 { matrix2, translation: offset } = texture.image_from_uv();
        maps[map_index(slot) as usize] = TextureBinding {
            scale_and_rotation: matrix2.to_cols_array(),
            offset,
            index,
            coverage_index: coverage_index.unwrap_or(index),
        };
    }
    Ok(Some(maps))
}

fn row(m: &Material, maps: Maps, arguments: usize) -> GpuMaterial {
    GpuMaterial {
        base_color: m.base_color,
        emissive: m.emissive * m.emissive_strength,
        // A shader that discards is drawn as a cut-out, whatever its alpha.
        alpha_cutoff: if m.shader.is_none() || m.uses_alpha() { m.alpha_cutoff } else { f32::MIN },
        metallic: m.metallic,
        roughness: m.glossiness.map_or(m.roughness, |glossiness| 1.0 - glossiness),
        normal_scale: m.normal_scale,
        occlusion_strength: m.occlusion_strength,
        specular_color: m.specular_color,
        specular: m.specular,
        clearcoat: m.clearcoat,
        clearcoat_roughness: m.clearcoat_roughness,
        clearcoat_normal_scale: m.clearcoat_normal_scale,
        // glTF's index of 0 stands for an infinite one.
        ior: if m.ior == 0.0 { 1e6 } else { m.ior },
        sheen_color: m.sheen_color,
        sheen_roughness: m.sheen_roughness,
        absorption: -m.attenuation_color.max(Vec3::splat(1e-6)).ln()
            / m.attenuation_distance.max(1e-9),
        transmission: m.transmission,
        thickness: m.thickness,
        dispersion: m.dispersion,
        anisotropy: m.anisotropy,
        anisotropy_rotation: m.anisotropy_rotation,
        iridescence: m.iridescence,
        iridescence_ior: m.iridescence_ior,
        iridescence_thickness: m.iridescence_thickness,
        diffuse_transmission_color: m.diffuse_transmission_color,
        diffuse_transmission: m.diffuse_transmission,
        maps,
        arguments: arguments as u32,
        padding: [0; 3],
    }
}
