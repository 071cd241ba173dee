//! Which batches can be drawn, and how. An edit costs time only for the batches that it touches.

use std::collections::BTreeSet;
use std::mem::take;

use super::batch_state::{Requirements, StateUpdate};
use super::cluster_layout::ClusterLayout;
use super::indirect_layout::IndirectLayout;
use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::{Batch, Objects};
use crate::render::material::{FeatureFlags, PipelineCompiler};
use crate::scene::Topology;

/// Each set is of indices of batches.
#[derive(Default)]
pub struct DrawList {
    pub layout: IndirectLayout,
    pub clusters: ClusterLayout,
    pub opaque: BTreeSet<usize>,
    pub blended: BTreeSet<usize>,
    pub transmissive: BTreeSet<usize>,
    lines: BTreeSet<usize>,
    shadowed: BTreeSet<usize>,
    /// Those that are waiting for their mesh, their textures or their pipelines.
    pending: BTreeSet<usize>,
    newly_pending: Vec<usize>,
    /// The next pending batch to look at again, and whether to start over after the last.
    sweep: Option<usize>,
    needs_sweep: bool,
    requirements: Requirements,
    /// Whether it has ever had a transmissive surface. Going back would change every batch.
    pub has_transmission: bool,
}

impl DrawList {
    /// Takes in the dirty batches, and those that wait for something that has `progressed`.
    pub fn update(
        &mut self,
        objects: &mut Objects,
        materials: &Materials,
        meshes: &Meshes,
        compiler: &mut PipelineCompiler,
        mut requirements: Requirements,
        progressed: bool,
    ) {
        let mut dirty = take(&mut objects.dirty_batches);
        let material_of = |index| materials.entries.get(objects.batches.get(index)?.key.material);
        self.has_transmission |= (dirty.iter().filter_map(|&index| material_of(index)))
            .any(|material| material.features.flags.contains(FeatureFlags::TRANSMISSION));
        requirements.transmission |= self.has_transmission;
        if std::mem::replace(&mut self.requirements, requirements) != requirements {
            dirty.extend(objects.batches.iter().map(|(index, _)| index));
        }
        self.revisit(&mut dirty, progressed);
        dirty.sort_unstable();
        dirty.dedup();
        for index in dirty.drain(..) {
            let was_pending = self.pending.contains(&index);
            self.update_batch(index, objects, materials, meshes, compiler);
            if !was_pending && self.pending.contains(&index) {
                self.newly_pending.push(index);
            }
        }
        objects.dirty_batches = dirty;
        self.layout.update(&objects.batches, meshes);
        self.clusters.update(&objects.batches, meshes);
    }

    /// Adds the pending batches that may now be ready. The newest all go, so that an edit shows in
    /// its own frame. A file can leave thousands of others, which take turns.
    fn revisit(&mut self, dirty: &mut Vec<usize>, progressed: bool) {
        const MAX_OLD_BATCHES: usize = 192;
        self.needs_sweep |= progressed;
        dirty.extend(self.newly_pending.drain(..).filter(|_| progressed));
        if let Some(first) = self.sweep.or_else(|| take(&mut self.needs_sweep).then_some(0)) {
            let mut rest = self.pending.range(first..).copied();
            dirty.extend(rest.by_ref().take(MAX_OLD_BATCHES));
            self.sweep = rest.next();
        }
    }

    fn update_batch(
        &mut self,
        index: usize,
        objects: &mut Objects,
        materials: &Materials,
        meshes: &Meshes,
        compiler: &mut PipelineCompiler,
    ) {
        let is_casting =
            |objects: &Objects| objects.batches.get(index).is_some_and(Batch::is_casting);
        let was_casting = is_casting(objects);
        let update = objects.batches.get_mut(index).map_or(StateUpdate::Changed, |batch| {
            batch.is_dirty = false;
            let Some(material) = materials.entries.get(batch.key.material) else {
                (batch.state, batch.opaque_state) = (None, None);
                return StateUpdate::Changed;
            };
            batch.update_state(material, &meshes.resident[batch.mesh], compiler, self.requirements)
        });
        if update == StateUpdate::Changed && (was_casting || is_casting(objects)) {
            objects.note_casters_of(index);
        }
        let batch = objects.batches.get(index).filter(|batch| batch.state.is_some());
        self.layout.note_change(index, batch, update == StateUpdate::Changed);
        self.clusters.note_change(index, batch, meshes);

        let has = |feature| batch.is_some_and(|batch| batch.has(feature));
        let is_lines = batch.is_some_and(|batch| batch.key.mesh.data().topology == Topology::Lines);
        for (set, is_member) in [
            (&mut self.opaque, batch.is_some() && !has(FeatureFlags::BLENDED)),
            (&mut self.blended, has(FeatureFlags::BLENDED)),
            (&mut self.transmissive, has(FeatureFlags::TRANSMISSION)),
            (&mut self.shadowed, has(FeatureFlags::SHADOWS)),
            (&mut self.lines, is_lines),
            (&mut self.pending, update == StateUpdate::Pending),
        ] {
            _ = if is_member { set.insert(index) } else { set.remove(&index) };
        }
    }

    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn has_lines(&self) -> bool {
        !self.lines.is_empty()
    }

    pub fn samples_shadows(&self) -> bool {
        !self.shadowed.is_empty()
    }
}
