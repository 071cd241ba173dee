//! Lays the batches out for the GPU to cull, without ever visiting an object. A steady frame costs
//! the CPU one indirect draw for each group.
//!
//! - An *entry* is one object's place in its batch. A batch has some to spare.
//! - A *chunk* is up to 1,024 entries of one batch. Culling sorts them into 32 *bins*, by four
//!   bands of distance and eight LODs, and each bin that is used is one instanced draw.
//! - A *group* is up to 256 chunks with one pipeline state. Its draws go from front to back.
//!
//! A batch that is new or has outgrown its entries goes to a short *tail*, which alone is laid out
//! again. Its old chunks stay where they are, empty, until there are enough to be worth compacting.

use std::collections::BTreeSet;
use std::ops::Range;

use slab::Slab;

use super::meshes::Meshes;
use super::objects::Batch;
use super::table::Table;
use crate::render::interface::Chunk;
use crate::render::interface::constants::*;
use crate::render::material::{Pass, PipelineState};

const GROUP_CHUNKS: usize = 256;
/// So few chunks are laid out in a small part of a frame.
const TAIL_CHUNKS: usize = 32;

pub struct Group {
    pub state: PipelineState,
    /// The most that culling can write.
    pub draws: Range<u32>,
    live_chunks: usize,
}

/// The depth-only passes that it is drawn in.
pub(super) fn pass_bits(state: &PipelineState) -> u32 {
    let bit = |pass, bit| if state.is_in(pass) { bit } else { 0 };
    bit(Pass::Shadow, CASTS_SHADOW) | bit(Pass::DepthPrepass, OCCLUDES)
}

impl Group {
    pub(super) fn new(state: PipelineState, draws: Range<u32>, live_chunks: usize) -> Self {
        Self { state, draws, live_chunks }
    }

    pub fn is_empty(&self) -> bool {
        self.live_chunks == 0
    }
}

#[derive(Default)]
pub struct IndirectLayout {
    /// By batch; `NONE` for one that is in no group.
    pub first_chunks: Table<u32>,
    pub chunks: Table<Chunk>,
    pub groups: Vec<Group>,
    /// The entries of each batch.
    capacities: Vec<u32>,
    tail: BTreeSet<usize>,
    tail_first_group: usize,
    tail_first_chunk: usize,
    is_tail_dirty: bool,
    /// Before the tail.
    dead_chunks: usize,
    /// Compacting would leave about half as many.
    max_groups: usize,
}

impl IndirectLayout {
    pub fn entries(&self) -> u32 {
        self.chunks.rows().last().map_or(0, |last| last.first_entry + last.entry_count)
    }

    pub fn mask_words(&self) -> u32 {
        let last = self.chunks.rows().last();
        last.map_or(0, |last| last.first_mask + BINS * last.entry_count.div_ceil(32))
    }

    pub fn draws(&self) -> u32 {
        self.groups.last().map_or(0, |group| group.draws.end)
    }

    /// Takes note of a batch that has gained or lost objects, has a new state, or cannot be drawn.
    pub fn note_change(&mut self, index: usize, batch: Option<&Batch>, has_new_state: bool) {
        self.capacities.resize(self.capacities.len().max(index + 1), 0);
        let batch = batch.filter(|batch| batch.indirect_state().is_some());
        let (count, capacity) =
            (batch.map_or(0, |it| it.objects.len() as u32), self.capacities[index]);
        if !has_new_state && count > 0 && (capacity / 4..=capacity).contains(&count) {
            return;
        }
        let was_in_tail = self.tail.remove(&index);
        if capacity > 0 && !was_in_tail {
            let first = self.first_chunks.rows()[index] as usize;
            for chunk in &self.chunks.rows()[first..][..capacity.div_ceil(CHUNK_ENTRIES) as usize] {
                self.groups[chunk.group as usize].live_chunks -= 1;
                self.dead_chunks += 1;
            }
        }
        self.first_chunks.set(index, NONE);
        self.capacities[index] = 0;
        self.tail.extend(batch.map(|_| index));
        self.is_tail_dirty |= was_in_tail || capacity > 0 || batch.is_some();
    }

    /// After the changes have been noted.
    pub fn update(&mut self, batches: &Slab<Batch>, meshes: &Meshes) {
        if !std::mem::take(&mut self.is_tail_dirty) {
            return;
        }
        let live = self.tail_first_chunk - self.dead_chunks;
        if live <= TAIL_CHUNKS.max(self.dead_chunks).max(self.tail.len())
            || self.groups.len() > self.max_groups
        {
            return self.compact(batches, meshes);
        }
        self.groups.truncate(self.tail_first_group);
        self.chunks.truncate(self.tail_first_chunk);
        self.append(Vec::from_iter(self.tail.iter().copied()), batches, meshes);
        if self.chunks.rows().len() - self.tail_first_chunk > TAIL_CHUNKS {
            self.start_new_tail();
        }
    }

    /// Lays everything out afresh, in an order that does not depend on when each batch became ready.
    pub fn compact(&mut self, batches: &Slab<Batch>, meshes: &Meshes) {
        self.groups.clear();
        self.chunks.refill();
        self.append(batches.iter().map(|(index, _)| index).collect(), batches, meshes);
        (self.dead_chunks, self.max_groups) = (0, 2 * self.groups.len() + TAIL_CHUNKS);
        self.start_new_tail();
    }

    fn start_new_tail(&mut self) {
        self.tail.clear();
        (self.tail_first_group, self.tail_first_chunk) =
            (self.groups.len(), self.chunks.rows().len());
    }

    fn append(&mut self, indices: Vec<usize>, batches: &Slab<Batch>, meshes: &Meshes) {
        let with_state = |index: usize| Some((index, batches[index].indirect_state()?));
        let mut drawn = Vec::from_iter(indices.into_iter().filter_map(with_state));
        drawn.sort_unstable_by_key(|&(index, state)| (state.key, batches[index].serial));
        let mut pieces = Vec::new();
        for (index, state) in drawn {
            let count = batches[index].objects.len() as u32;
            self.capacities[index] = count + (count - 1).div_ceil(16);
            let starts = (0..self.capacities[index]).step_by(CHUNK_ENTRIES as usize);
            pieces.extend(starts.map(|start| (index, state, start)));
        }

        let alike = pieces.chunk_by(|a, b| a.1.key == b.1.key);
        for group in alike.flat_map(|alike| alike.chunks(GROUP_CHUNKS)) {
            let (state, group_first_chunk) = (group[0].1, self.chunks.rows().len() as u32);
            let mut draws = self.draws()..self.draws();
            for (index, &(batch, _, start)) in (group_first_chunk..).zip(group) {
                if start == 0 {
                    self.first_chunks.set(batch, index);
                }
                let entry_count = (self.capacities[batch] - start).min(CHUNK_ENTRIES);
                let chunk = Chunk {
                    first_entry: self.entries(),
                    entry_count,
                    batch: batch as u32,
                    first_mask: self.mask_words(),
                    passes: pass_bits(state),
                    group: self.groups.len() as u32,
                    group_first_chunk,
                    group_end_chunk: group_first_chunk + group.len() as u32,
                    group_first_draw: draws.start,
                };
                self.chunks.set(index as usize, chunk);
                let lods = meshes.resident[batches[batch].mesh].lods.len() as u32;
                draws.end += entry_count.min(DISTANCE_BANDS * lods);
            }
            self.groups.push(Group::new(state.clone(), draws, group.len()));
        }
    }
}
