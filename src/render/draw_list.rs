//! Lays the batches out for the GPU to cull. This runs only when they change, and never visits
//! an object. A steady frame costs the CPU one indirect draw for each group.
//!
//! - An *entry* is one object's place in its batch.
//! - A *chunk* is up to 1,024 entries of one batch. Culling sorts them into 32 *bins*, by four
//!   bands of distance and eight levels of detail, and each bin that is used is one instanced draw.
//! - A *group* is up to 256 chunks of one style. Its draws go from the near band to the far one.

use std::ops::Range;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::{Batch, NONE, Objects};
use super::pipelines::Pipelines;
use super::table::Table;
use super::variant::{Features, Pass, Variant};
use crate::gpu::{BufferSlice, Commands, Pipeline};

/// As in `cull.glsl`.
const CHUNK_ENTRIES: usize = 1024;
const GROUP_CHUNKS: usize = 256;
const BANDS: usize = 4;
pub const BINS: u32 = 32;
pub const CASTS_SHADOW: u32 = 1;
pub const OCCLUDES: u32 = 2;

/// As in `cull.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Chunk {
    first_entry: u32,
    entry_count: u32,
    shape: u32,
    first_mask: u32,
    roles: u32,
    group: u32,
    group_first_chunk: u32,
    group_end_chunk: u32,
    group_first_draw: u32,
}

/// All the state that a draw needs.
#[derive(Clone)]
pub struct Style {
    pub key: StyleKey,
    /// By [`Pass`].
    pipelines: [Option<Rc<Pipeline>>; 4],
}

/// In the order of drawing: what can discard or is dear comes after what hides it cheaply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct StyleKey {
    late: bool,
    pub variant: Variant,
    double_sided: bool,
    mirrored: bool,
    wide_indices: bool,
    /// By [`Pass`].
    passes: [bool; 4],
}

pub struct Group {
    pub style: Style,
    /// The most that culling can write.
    pub draws: Range<u32>,
}

/// What the scene as a whole asks of every style.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Demands {
    pub lighting: Features,
    /// Whether an environment is there for the pipelines that read one.
    pub has_sky: bool,
    pub occluders: bool,
}

pub struct DrawList {
    /// By batch; `NONE` for one that is in no group.
    pub first_chunks: Table<u32>,
    pub chunks: Table<Chunk>,
    pub groups: Vec<Group>,
    pub entries: u32,
    pub mask_words: u32,
    /// Batches that the CPU sorts, and that are in no group.
    pub blended: Vec<usize>,
    pub transmissive: Vec<usize>,
    /// Whether every batch is drawn, as it should be.
    pub complete: bool,
    /// Whether anything reads the shadow maps.
    pub shadowed: bool,
}

impl Style {
    pub fn is_in(&self, pass: Pass) -> bool {
        self.key.passes[pass as usize]
    }

    /// Binds it, if it is drawn in this pass.
    pub fn bind(
        &self,
        commands: &Commands<'_>,
        pass: Pass,
        geometry: BufferSlice,
    ) -> Option<&Pipeline> {
        let pipeline = self.pipelines[pass as usize].as_deref()?;
        commands.bind(pipeline);
        // A wall keeps the sun out whichever way it faces.
        commands.set_faces(!self.key.double_sided && pass != Pass::Shadow, self.key.mirrored);
        commands.bind_indices(geometry, self.key.wide_indices);
        Some(pipeline)
    }

    /// `None` until all its pipelines are compiled.
    fn compiled(key: StyleKey, pipelines: &mut Pipelines) -> Option<Self> {
        let pipelines = PASSES.map(|pass| {
            let variant = key.variant.in_pass(pass).filter(|_| key.passes[pass as usize])?;
            pipelines.get(pass, variant)
        });
        (pipelines.each_ref().map(Option::is_some) == key.passes).then_some(Self { key, pipelines })
    }
}

const PASSES: [Pass; 4] = [Pass::Eyes, Pass::OpaquePicture, Pass::Occluders, Pass::Shadow];

impl DrawList {
    pub fn new() -> Self {
        Self {
            first_chunks: Table::new("first chunks"),
            chunks: Table::new("chunks"),
            groups: Vec::new(),
            entries: 0,
            mask_words: 0,
            blended: Vec::new(),
            transmissive: Vec::new(),
            complete: true,
            shadowed: false,
        }
    }

    pub fn rebuild(
        &mut self,
        objects: &mut Objects,
        materials: &Materials,
        meshes: &Meshes,
        pipelines: &mut Pipelines,
        demands: Demands,
    ) {
        let look =
            |batch: &Batch| materials.entries.get(batch.key.material).map(|entry| entry.look);
        let any_transmission = (objects.batches.iter()).any(|(_, batch)| {
            look(batch).is_some_and(|look| look.features.contains(Features::TRANSMISSION))
        });
        self.complete = true;
        for (_, batch) in &mut objects.batches {
            let Some(material) = materials.entries.get(batch.key.material) else {
                batch.style = None;
                continue;
            };
            let mesh = &meshes.resident[batch.mesh];
            let variant = Variant::new(
                material.look,
                demands.lighting,
                mesh.attributes,
                mesh.mesh.data().topology,
            );
            let shadows = batch.key.casts_shadow && demands.lighting.contains(Features::SHADOWS);
            let wanted = [true, any_transmission, demands.occluders, shadows];
            let key = StyleKey {
                late: variant.has(Features::MASKED | Features::TRANSMISSION),
                variant,
                double_sided: material.double_sided,
                mirrored: batch.key.mirrored,
                wide_indices: mesh.wide_indices,
                passes: PASSES.map(|pass| wanted[pass as usize] && variant.in_pass(pass).is_some()),
            };
            if batch.style.as_ref().is_none_or(|style| style.key != key) {
                let lit = demands.has_sky || !variant.has(Features::ENVIRONMENT);
                match Style::compiled(key, pipelines)
                    .filter(|_| lit && mesh.is_ready() && !material.waiting)
                {
                    Some(style) => batch.style = Some(style),
                    None => self.complete = false,
                }
            }
        }
        self.lay_out(objects, meshes);
    }

    fn lay_out(&mut self, objects: &Objects, meshes: &Meshes) {
        let styled = objects
            .batches
            .iter()
            .filter_map(|(index, batch)| Some((index, batch, batch.style.as_ref()?)));
        let mut batches: Vec<_> = styled.collect();
        batches.sort_unstable_by_key(|(_, batch, style)| (style.key, batch.serial));
        let having = |feature| {
            batches.iter().filter(move |(.., style)| style.key.variant.has(feature)).map(|it| it.0)
        };
        self.blended = having(Features::BLENDED).collect();
        self.transmissive = having(Features::TRANSMISSION).collect();
        self.shadowed = having(Features::SHADOWS).next().is_some();

        let solid = batches.iter().filter(|(.., style)| !style.key.variant.has(Features::BLENDED));
        let pieces: Vec<_> = solid
            .flat_map(|&(index, batch, style)| {
                let bins = BANDS * meshes.resident[batch.mesh].levels.len();
                batch
                    .objects
                    .chunks(CHUNK_ENTRIES)
                    .map(move |members| (index, style, members.len() as u32, bins))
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
            let (style, group_first_chunk, group_first_draw) =
                (group[0].1, chunks.len() as u32, draws);
            let role = |pass, role| if style.is_in(pass) { role } else { 0 };
            for &(batch, _, entry_count, bins) in group {
                first_chunks[batch] = first_chunks[batch].min(chunks.len() as u32);
                chunks.push(Chunk {
                    first_entry: self.entries,
                    entry_count,
                    shape: batch as u32,
                    first_mask: self.mask_words,
                    roles: role(Pass::Shadow, CASTS_SHADOW) | role(Pass::Occluders, OCCLUDES),
                    group: self.groups.len() as u32,
                    group_first_chunk,
                    group_end_chunk: group_first_chunk + group.len() as u32,
                    group_first_draw,
                });
                self.entries += entry_count;
                self.mask_words += BINS * entry_count.div_ceil(32);
                draws += entry_count.min(bins as u32);
            }
            self.groups.push(Group { style: style.clone(), draws: group_first_draw..draws });
        }
    }
}
