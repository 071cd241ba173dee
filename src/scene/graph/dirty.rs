//! Keeps track of what changed, so that a frame never walks the whole scene.

use std::collections::BTreeSet;
use std::mem::take;

use glam::DAffine3;

use crate::scene::{GraphNode, MaterialKey, NodeKey, Scene};

/// What a cache of the scene has not seen yet. A key that is no longer in the scene was removed.
#[derive(Default)]
pub(crate) struct DirtySet {
    pub nodes: Vec<NodeKey>,
    pub materials: Vec<MaterialKey>,
    /// Edited, with their depth in the tree; their descendants follow when the scene settles.
    touched: Vec<(u32, NodeKey)>,
    /// These change when a joint does, wherever in the tree that is.
    skinned: BTreeSet<NodeKey>,
    settlings: u64,
}

impl DirtySet {
    pub(in crate::scene) fn needs_sync(&self) -> bool {
        !self.touched.is_empty()
    }

    pub(super) fn removed(&mut self, key: NodeKey) {
        self.nodes.push(key);
        self.skinned.remove(&key);
    }
}

impl Scene {
    /// A node, noted as changed.
    pub(super) fn touch(&mut self, key: NodeKey) -> Option<&mut GraphNode> {
        let graph_node = self.nodes.get_mut(key)?;
        if !std::mem::replace(&mut graph_node.touched, true) {
            self.changes.touched.push((graph_node.depth, key));
        }
        Some(graph_node)
    }

    /// Brings world transforms and visibility up to date, below each node that was touched.
    pub(in crate::scene) fn propagate_transforms(&mut self) {
        self.changes.settlings += 1;
        let mut touched = take(&mut self.changes.touched);
        // Ancestors first, so that no node is worked out twice.
        touched.sort_unstable();
        for (_, key) in touched.drain(..) {
            if self.nodes.get(key).is_some_and(|graph_node| graph_node.touched) {
                self.settle_below(key);
            }
        }
        self.changes.touched = touched;

        let now = self.changes.settlings;
        let changed =
            |key| self.nodes.get(key).is_some_and(|graph_node| graph_node.changed_in == now);
        self.changes.nodes.extend(self.changes.skinned.iter().filter(|&&key| {
            !changed(key) && self.nodes[key].node.joints().iter().any(|&(joint, _)| changed(joint))
        }));
    }

    /// Breadth first, with the list of changed nodes as the queue.
    fn settle_below(&mut self, top: NodeKey) {
        let mut next = self.changes.nodes.len();
        self.changes.nodes.push(top);
        while let Some(&key) = self.changes.nodes.get(next) {
            next += 1;
            let parent = self.nodes[key].parent.map(|parent| &self.nodes[parent]);
            let (world_from_parent, parent_shown) = parent
                .map_or((DAffine3::IDENTITY, true), |parent| {
                    (parent.world_from_node, parent.visible_in_tree)
                });
            let graph_node = &mut self.nodes[key];
            graph_node.world_from_node = world_from_parent * graph_node.node.transform.matrix();
            graph_node.visible_in_tree = parent_shown
                && graph_node.node.visible
                && !graph_node.offstage
                && graph_node.world_from_node.is_finite();
            graph_node.touched = false;
            graph_node.changed_in = self.changes.settlings;
            if !graph_node.node.joints().is_empty() {
                self.changes.skinned.insert(key);
            }
            self.changes.nodes.extend(&graph_node.children);
        }
    }
}
