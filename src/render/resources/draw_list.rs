//! Which batches can be drawn, and how. An edit costs time only for the batches that it touches.

use std::collections::BTreeSet;
use std::mem::take;

use super::batch_state::{Requirements, StateUpdate};
use super::indirect_layout::IndirectLayout;
use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::Objects;
use crate::render::material::{FeatureFlags, PipelineCompiler};
use crate::scene::Topology;

/// Each set is of indices of batches.
#[derive(Default)]
pub struct DrawList {
    pub layout: IndirectLayout,
    pub opaque: BTreeSet<usize>,
    pub blended: BTreeSet<usize>,
    pub transmissive: BTreeSet<usize>,
    lines: BTreeSet<usize>,
    shadowed: BTreeSet<usize>,
    /// Those that are waiting for their mesh, their textures or their pipelines.
    pending: BTreeSet<usize>,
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
        } else if progressed {
            let has_mesh = |&&index: &&usize| {
                objects.batches.get(index).is_some_and(|it| meshes.resident[it.mesh].is_ready())
            };
            dirty.extend(self.pending.iter().filter(has_mesh));
        }
        dirty.sort_unstable();
        dirty.dedup();
        for index in dirty.drain(..) {
            self.update_batch(index, objects, materials, meshes, compiler);
        }
        objects.dirty_batches = dirty;
        self.layout.update(&objects.batches, meshes);
    }

    fn update_batch(
        &mut self,
        index: usize,
        objects: &mut Objects,
        materials: &Materials,
        meshes: &Meshes,
        compiler: &mut PipelineCompiler,
    ) {
        let update = objects.batches.get_mut(index).map_or(StateUpdate::Changed, |batch| {
            batch.is_dirty = false;
            let Some(material) = materials.entries.get(batch.key.material) else {
                (batch.state, batch.opaque_state) = (None, None);
                return StateUpdate::Changed;
            };
            batch.update_state(material, &meshes.resident[batch.mesh], compiler, self.requirements)
        });
        if update == StateUpdate::Changed {
            objects.note_casters_of(index);
        }
        let batch = objects.batches.get(index).filter(|batch| batch.state.is_some());
        self.layout.note_change(index, batch, update == StateUpdate::Changed);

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
