//! Puts another model under a model's root, over several frames if either has many nodes.

use super::insert::PendingInsert;
use super::instance::ModelInstance;
use crate::scene::{Model, NodeId, NodeKey, Scene, SceneError};

/// The new nodes are inserted before the old ones are removed, so that the root has a complete
/// model in every frame.
///
/// The root keeps its own state and the children that the program added. The selected scene,
/// variant and clips are kept too, where the new model has them.
pub(crate) struct PendingReplace {
    root: NodeId,
    insert: Option<PendingInsert>,
    /// A stack of the old model's nodes that are still to be removed.
    nodes: Vec<NodeKey>,
}

impl PendingReplace {
    pub fn new(scene: &mut Scene, root: NodeId, model: &Model) -> Result<Self, SceneError> {
        let selection = scene.instance(root)?.selection;
        let insert = Some(PendingInsert::new(scene, root.key, model, selection));
        Ok(Self { root, insert, nodes: Vec::new() })
    }

    /// Adds or removes nodes while `budget` lasts, and returns itself if there are more.
    pub fn advance(mut self, scene: &mut Scene, budget: &mut usize) -> Option<Self> {
        if scene.id != self.root.scene {
            return None;
        }
        if let Some(insert) = self.insert.take() {
            let old = scene.models.remove(&self.root.key);
            self.insert = insert.advance(scene, budget);
            match self.insert {
                Some(_) => scene.models.extend(old.map(|old| (self.root.key, old))),
                None => self.swap_models(scene, old?),
            }
        }
        scene.remove_leaves(&mut self.nodes, budget);
        (self.insert.is_some() || !self.nodes.is_empty()).then_some(self)
    }

    /// Called once the new model is fully inserted.
    fn swap_models(&mut self, scene: &mut Scene, old: ModelInstance) {
        let root = self.root;
        // The selection may have changed meanwhile. A choice that the new model lacks is ignored.
        let inserted = scene.models[&root.key].selection;
        if let Some(index) = old.selection.scene.filter(|&index| inserted.scene != Some(index)) {
            let _no_such_scene = scene.select_scene(root, index);
        }
        if old.selection.variant != inserted.variant {
            let _no_such_variant = scene.select_variant(root, old.selection.variant);
        }
        if scene.play(root, old.selection.clips).is_ok() {
            scene
                .models
                .entry(root.key)
                .and_modify(|new| new.playback.continue_from(&old.playback));
        }

        self.nodes.extend(old.model.data().root_nodes.iter().map(|&index| old.nodes[index]));
        // Its nodes vanish with them, however many frames it takes to free those.
        old.materials.iter().for_each(|&key| drop(scene.remove_material(scene.material_id(key))));
    }
}

#[cfg(test)]
mod tests;
