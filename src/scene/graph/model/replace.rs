//! Puts another model under a model's root, over several frames if either has many nodes.

use std::mem::take;

use super::insert::PendingInsert;
use super::instance::Instance;
use crate::scene::{MaterialKey, Model, NodeId, NodeKey, Scene, SceneError};

/// The new nodes go in before the old ones go out, so that the root is a whole model in every frame.
///
/// The root's own state stays, with the nodes that the program hung on it, and so do the chosen
/// scene, variant and clips where the new model has them.
pub(crate) struct PendingReplace {
    root: NodeId,
    arrival: Option<PendingInsert>,
    /// What is left of the old model. The next is last.
    nodes: Vec<NodeKey>,
    materials: Vec<MaterialKey>,
}

impl PendingReplace {
    pub fn new(scene: &mut Scene, root: NodeId, model: &Model) -> Result<Self, SceneError> {
        let chosen = scene.instance(root)?.chosen;
        let arrival = Some(PendingInsert::new(scene, root.key, model, chosen));
        Ok(Self { root, arrival, nodes: Vec::new(), materials: Vec::new() })
    }

    /// Adds or removes nodes while `allowance` lasts, and gives itself back if there are more.
    pub fn advance(mut self, scene: &mut Scene, allowance: &mut usize) -> Option<Self> {
        if scene.id != self.root.scene {
            return None;
        }
        if let Some(arrival) = self.arrival.take() {
            let old = scene.models.remove(&self.root.key);
            self.arrival = arrival.advance(scene, allowance);
            match self.arrival {
                Some(_) => scene.models.extend(old.map(|old| (self.root.key, old))),
                None => self.hand_over(scene, old?),
            }
        }
        while let Some(&key) = self.nodes.last().filter(|_| *allowance > 0) {
            match scene.nodes.get(key).and_then(|graph_node| graph_node.children.last()) {
                Some(&child) => self.nodes.push(child),
                None => {
                    let _already_gone = scene.remove(scene.node_id(key));
                    self.nodes.pop();
                    *allowance -= 1;
                }
            }
        }
        if self.arrival.is_some() || !self.nodes.is_empty() {
            return Some(self);
        }
        self.materials.iter().for_each(|&key| drop(scene.remove_material(scene.material_id(key))));
        None
    }

    /// Once the new model is all in.
    fn hand_over(&mut self, scene: &mut Scene, mut old: Instance) {
        let root = self.root;
        // The program may have chosen again meanwhile. What the new model lacks is refused.
        let arrived = scene.models[&root.key].chosen;
        if let Some(index) = old.chosen.scene.filter(|&index| arrived.scene != Some(index)) {
            let _no_such_scene = scene.select_scene(root, index);
        }
        if old.chosen.variant != arrived.variant {
            let _no_such_variant = scene.select_variant(root, old.chosen.variant);
        }
        if scene.play(root, old.chosen.clips).is_ok() {
            scene.models.entry(root.key).and_modify(|new| new.playback.keep_time(&old.playback));
        }

        // The old ones go to the end of the root's children, from where they are quick to remove.
        let mut children = take(&mut scene.nodes[root.key].children);
        let mut root_nodes =
            old.model.data().root_nodes.iter().map(|&index| old.nodes[index]).peekable();
        children.retain(|&child| {
            while root_nodes
                .next_if(|&top| top != child && !scene.nodes.contains_key(top))
                .is_some()
            {}
            root_nodes.next_if_eq(&child).inspect(|&top| self.nodes.push(top)).is_none()
        });
        children.extend(&self.nodes);
        scene.nodes[root.key].children = children;
        self.materials = take(&mut old.materials);
        // Freeing a large model takes longer than a frame.
        rayon::spawn(move || drop(old));
    }
}

#[cfg(test)]
mod tests;
