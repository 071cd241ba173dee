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
use crate::scene::{Opacity, Topology};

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
    /// Whether blended surfaces draw their opaque fragments first, with the opaque surfaces.
    pub two_pass_alpha: bool,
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
    /// The batches that the CPU sorts. Only their opaque fragments are drawn by a group.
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
        let topology = |batch: &Batch| batch.key.mesh.data().topology;
        let has_lines = objects.batches.iter().any(|(_, batch)| topology(batch) == Topology::Lines);
        self.has_pending = false;
        for (_, batch) in &mut objects.batches {
            let Some(material) = materials.entries.get(batch.key.material) else {
                (batch.state, batch.opaque_state) = (None, None);
                continue;
            };
            let mesh = &meshes.resident[batch.mesh];
            let opacity =
                material.opacity.map_or(Opacity::Opaque, |it| it.max(mesh.mesh.opacity()));
            let (features, opaque_features) =
                material.features.for_opacity(opacity, requirements.two_pass_alpha);
            let depth_bias = match topology(batch) {
                Topology::Triangles if features.flags.contains(FeatureFlags::BLENDED) => {
                    batch.key.depth_bias.one_layer_up().behind_lines(has_lines)
                }
                Topology::Triangles => batch.key.depth_bias.behind_lines(has_lines),
                Topology::Lines | Topology::Points => batch.key.depth_bias.above_faces(),
            };
            let shadows =
                batch.key.casts_shadow && requirements.lighting.contains(FeatureFlags::SHADOWS);
            let wanted = [true, self.has_transmission, requirements.depth_prepass, shadows];
            let key_for = |features| {
                let variant = ShaderVariant::new(
                    features,
                    requirements.lighting,
                    mesh.attributes,
                    topology(batch),
                );
                PipelineKey {
                    late: variant.has(FeatureFlags::MASKED | FeatureFlags::TRANSMISSION),
                    variant,
                    double_sided: material.double_sided,
                    mirrored: batch.key.mirrored,
                    u32_indices: mesh.u32_indices,
                    depth_bias,
                    passes: PipelineState::PASSES
                        .map(|pass| wanted[pass as usize] && variant.in_pass(pass).is_some()),
                }
            };
            let (key, opaque_key) = (key_for(features), opaque_features.map(key_for));
            let current = |state: &Option<PipelineState>| state.as_ref().map(|it| it.key);
            if (current(&batch.state), current(&batch.opaque_state)) != (Some(key), opaque_key) {
                let lit = requirements.has_ibl || !key.variant.has(FeatureFlags::IBL);
                let state = PipelineState::compiled(key, compiler);
                let opaque_state = opaque_key.and_then(|it| PipelineState::compiled(it, compiler));
                let mut compiled =
                    state.is_some() && opaque_state.is_some() == opaque_key.is_some();
                // A program may fade it in or out, and that must not wait for a pipeline.
                let faded =
                    [material.texture_opacity.max(mesh.mesh.opacity()), Opacity::Translucent];
                for opacity in faded.into_iter().filter(|_| material.opacity.is_some()) {
                    let (last, first) =
                        material.features.for_opacity(opacity, requirements.two_pass_alpha);
                    for features in first.into_iter().chain([last]) {
                        compiled &= PipelineState::compiled(key_for(features), compiler).is_some();
                    }
                }
                if compiled && lit && mesh.is_ready() && !material.dirty {
                    (batch.state, batch.opaque_state) = (state, opaque_state);
                } else {
                    self.has_pending = true;
                }
            }
        }
        self.lay_out(objects, meshes);
    }

    fn lay_out(&mut self, objects: &Objects, meshes: &Meshes) {
        let with_states = objects.batches.iter().flat_map(|(index, batch)| {
            batch.state.iter().chain(&batch.opaque_state).map(move |state| (index, batch, state))
        });
        let mut batches: Vec<_> = with_states.collect();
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
