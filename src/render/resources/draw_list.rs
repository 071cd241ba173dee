//! Lays the batches out for the GPU to cull. This runs only when they change, and never visits
//! an object. A steady frame costs the CPU one indirect draw for each group.
//!
//! - An *entry* is one object's place in its batch.
//! - A *chunk* is up to 1,024 entries of one batch. Culling sorts them into 32 *bins*, by four
//!   bands of distance and eight LODs, and each bin that is used is one instanced draw.
//! - A *group* is up to 256 chunks with one pipeline state. Its draws go from front to back.

use std::ops::Range;

use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::{Batch, Objects};
use super::table::Table;
use crate::render::interface::Chunk;
use crate::render::interface::constants::*;
use crate::render::material::{
    FeatureFlags, Pass, PipelineCompiler, PipelineKey, PipelineState, ShaderVariant,
};

const GROUP_CHUNKS: usize = 256;

pub struct Group {
    pub state: PipelineState,
    /// The most that culling can write.
    pub draws: Range<u32>,
}

/// What the frame as a whole asks of every batch's pipelines.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Requirements {
    pub lighting: FeatureFlags,
    /// Whether an environment has been uploaded, for the pipelines that sample one.
    pub has_ibl: bool,
    pub depth_prepass: bool,
    /// Whether another scene has transmissive surfaces that this one is seen through.
    pub transmission: bool,
}

#[derive(Default)]
pub struct DrawList {
    /// By batch; `NONE` for one that is in no group.
    pub first_chunks: Table<u32>,
    pub chunks: Table<Chunk>,
    pub groups: Vec<Group>,
    pub entries: u32,
    pub mask_words: u32,
    /// The batches that are in the groups.
    pub opaque: Vec<usize>,
    /// The batches that the CPU sorts, which are in no group.
    pub blended: Vec<usize>,
    pub transmissive: Vec<usize>,
    /// Whether any batch is waiting for its mesh, its textures or its pipelines.
    pub has_pending: bool,
    pub samples_shadows: bool,
    /// Whether the batches need pipelines for the transmission pass.
    pub has_transmission: bool,
}

impl DrawList {
    pub fn rebuild(
        &mut self,
        objects: &mut Objects,
        materials: &Materials,
        meshes: &Meshes,
        compiler: &mut PipelineCompiler,
        requirements: Requirements,
    ) {
        let features =
            |batch: &Batch| materials.entries.get(batch.key.material).map(|entry| entry.features);
        self.has_transmission = requirements.transmission
            || (objects.batches.iter()).any(|(_, batch)| {
                features(batch)
                    .is_some_and(|features| features.flags.contains(FeatureFlags::TRANSMISSION))
            });
        self.has_pending = false;
        for (_, batch) in &mut objects.batches {
            let Some(material) = materials.entries.get(batch.key.material) else {
                batch.state = None;
                continue;
            };
            let mesh = &meshes.resident[batch.mesh];
            let variant = ShaderVariant::new(
                material.features,
                requirements.lighting,
                mesh.attributes,
                mesh.mesh.data().topology,
            );
            let shadows =
                batch.key.casts_shadow && requirements.lighting.contains(FeatureFlags::SHADOWS);
            let wanted = [true, self.has_transmission, requirements.depth_prepass, shadows];
            let key = PipelineKey {
                late: variant.has(FeatureFlags::MASKED | FeatureFlags::TRANSMISSION),
                variant,
                double_sided: material.double_sided,
                mirrored: batch.key.mirrored,
                u32_indices: mesh.u32_indices,
                passes: PipelineState::PASSES
                    .map(|pass| wanted[pass as usize] && variant.in_pass(pass).is_some()),
            };
            if batch.state.as_ref().is_none_or(|state| state.key != key) {
                let lit = requirements.has_ibl || !variant.has(FeatureFlags::IBL);
                match PipelineState::compiled(key, compiler)
                    .filter(|_| lit && mesh.is_ready() && !material.dirty)
                {
                    Some(state) => batch.state = Some(state),
                    None => self.has_pending = true,
                }
            }
        }
        self.lay_out(objects, meshes);
    }

    fn lay_out(&mut self, objects: &Objects, meshes: &Meshes) {
        let styled = objects
            .batches
            .iter()
            .filter_map(|(index, batch)| Some((index, batch, batch.state.as_ref()?)));
        let mut batches: Vec<_> = styled.collect();
        batches.sort_unstable_by_key(|(_, batch, state)| (state.key, batch.serial));
        let having = |feature| {
            batches.iter().filter(move |(.., state)| state.key.variant.has(feature)).map(|it| it.0)
        };
        self.blended = having(FeatureFlags::BLENDED).collect();
        self.transmissive = having(FeatureFlags::TRANSMISSION).collect();
        self.samples_shadows = having(FeatureFlags::SHADOWS).next().is_some();

        let opaque =
            batches.iter().filter(|(.., state)| !state.key.variant.has(FeatureFlags::BLENDED));
        self.opaque = opaque.clone().map(|it| it.0).collect();
        let pieces: Vec<_> = opaque
            .flat_map(|&(index, batch, state)| {
                let bins = DISTANCE_BANDS as usize * meshes.resident[batch.mesh].lods.len();
                batch
                    .objects
                    .chunks(CHUNK_ENTRIES as usize)
                    .map(move |members| (index, state, members.len() as u32, bins))
            })
            .collect();
        let (first_chunks, chunks) = (self.first_chunks.refill(), self.chunks.refill());
        first_chunks.resize(objects.batches.capacity(), NONE);
        self.groups.clear();
        (self.entries, self.mask_words) = (0, 0);
        let mut draws = 0;
        for group in
            pieces.chunk_by(|a, b| a.1.key == b.1.key).flat_map(|alike| alike.chunks(GROUP_CHUNKS))
        {
            let (state, group_first_chunk, group_first_draw) =
                (group[0].1, chunks.len() as u32, draws);
            let bit = |pass, bit| if state.is_in(pass) { bit } else { 0 };
            for &(batch, _, entry_count, bins) in group {
                first_chunks[batch] = first_chunks[batch].min(chunks.len() as u32);
                chunks.push(Chunk {
                    first_entry: self.entries,
                    entry_count,
                    batch: batch as u32,
                    first_mask: self.mask_words,
                    passes: bit(Pass::Shadow, CASTS_SHADOW) | bit(Pass::DepthPrepass, OCCLUDES),
                    group: self.groups.len() as u32,
                    group_first_chunk,
                    group_end_chunk: group_first_chunk + group.len() as u32,
                    group_first_draw,
                });
                self.entries += entry_count;
                self.mask_words += BINS * entry_count.div_ceil(32);
                draws += entry_count.min(bins as u32);
            }
            self.groups.push(Group { state: state.clone(), draws: group_first_draw..draws });
        }
    }
}
