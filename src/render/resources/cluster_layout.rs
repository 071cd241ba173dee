//! Lists the objects that are drawn in clusters, for the GPU to cull.

use std::collections::BTreeSet;

use slab::Slab;

use super::indirect_layout::{Group, pass_bits};
use super::mesh_layout::Array;
use super::meshes::Meshes;
use super::objects::Batch;
use super::table::Table;
use crate::render::interface::ClusteredObject;
use crate::render::interface::constants::{FULL_DETAIL, MAX_CLUSTERED_INSTANCES, POINT_CLOUD};
use crate::scene::{Cluster, ClusterGroup, Topology};

#[derive(Default)]
pub struct ClusterLayout {
    pub objects: Table<ClusteredObject>,
    /// One for each pipeline state.
    pub groups: Vec<Group>,
    pub has_points: bool,
    batches: BTreeSet<usize>,
    is_dirty: bool,
}

impl ClusterLayout {
    /// One for each cluster group of each object.
    pub fn slots(&self) -> u32 {
        self.objects.rows().last().map_or(0, |last| last.end_slot)
    }

    pub fn draws(&self) -> u32 {
        self.groups.last().map_or(0, |group| group.draws.end)
    }

    /// Takes note of a batch that has changed in any way.
    pub fn note_change(&mut self, index: usize, batch: Option<&Batch>, meshes: &Meshes) {
        let drawn = batch.filter(|batch| batch.indirect_state().is_some() && batch.key.is_rigid());
        if drawn.is_some_and(|batch| meshes.resident[batch.mesh].hierarchy().is_some()) {
            self.batches.insert(index);
            self.is_dirty = true;
        } else {
            self.is_dirty |= self.batches.remove(&index);
        }
    }

    /// After the changes have been noted. Large meshes are few, so it lays them all out again.
    pub fn update(&mut self, batches: &Slab<Batch>, meshes: &Meshes) {
        if !std::mem::take(&mut self.is_dirty) {
            return;
        }
        let with_state = |&index: &usize| Some((index, batches[index].indirect_state()?));
        let mut drawn = Vec::from_iter(self.batches.iter().filter_map(with_state));
        drawn.sort_unstable_by_key(|&(index, state)| (state.key, batches[index].serial));
        self.objects.refill();
        self.groups.clear();
        for alike in drawn.chunk_by(|a, b| a.1.key == b.1.key) {
            let (state, call_first_slot) = (alike[0].1, self.slots());
            let mut draws = self.draws()..self.draws();
            let is_points = state.key.variant.topology == Topology::Points;
            for &(index, _) in alike {
                let batch = &batches[index];
                let mesh = &meshes.resident[batch.mesh];
                let Some(hierarchy) = mesh.hierarchy() else { continue };
                let record =
                    |array, size| (mesh.range.start + mesh.layout.start_of(array)) / size as u64;
                for &object in batch.objects.iter().take(MAX_CLUSTERED_INSTANCES as usize) {
                    let row = ClusteredObject {
                        object,
                        batch: index as u32,
                        passes: pass_bits(state)
                            | if is_points { POINT_CLOUD } else { 0 }
                            | if batch.key.full_detail { FULL_DETAIL } else { 0 },
                        first_slot: self.slots(),
                        end_slot: self.slots() + hierarchy.groups.len() as u32,
                        first_group: record(Array::Groups, size_of::<ClusterGroup>()) as u32,
                        first_cluster: record(Array::Clusters, size_of::<Cluster>()) as u32,
                        draw_call: self.groups.len() as u32,
                        call_first_slot,
                        call_first_draw: draws.start,
                    };
                    self.objects.set(self.objects.rows().len(), row);
                    draws.end += hierarchy.clusters.len() as u32;
                }
            }
            self.groups.push(Group::new(state.clone(), draws, 1));
        }
        self.has_points = self.objects.rows().iter().any(|it| it.passes & POINT_CLOUD != 0);
    }
}
