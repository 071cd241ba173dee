//! Tracks what changed, so that a frame never walks the whole scene.

use std::collections::BTreeSet;
use std::mem::take;

use glam::DAffine3;

use super::tree::children;
use crate::scene::{GraphNode, MaterialKey, NodeKey, Scene};

/// Changes that the renderer has not seen yet. A key that is no longer in the scene was removed.
#[derive(Default)]
pub(crate) struct DirtySet {
    pub nodes: Vec<NodeKey>,
    pub materials: Vec<MaterialKey>,
    /// Edited nodes, with their depth in the tree. Their descendants are added at the next sync.
    edited: Vec<(u32, NodeKey)>,
    /// Skinned nodes, which are dirty whenever one of their joints is, wherever it is in the tree.
    skinned: BTreeSet<NodeKey>,
    /// Since the last sync. It may have been a joint.
    any_removed: bool,
    sync_count: u64,
}

impl DirtySet {
    pub(in crate::scene) fn needs_sync(&self) -> bool {
        !self.edited.is_empty() || self.any_removed
    }

    pub(super) fn removed(&mut self, key: NodeKey) {
        self.nodes.push(key);
        self.skinned.remove(&key);
        self.any_removed = true;
    }
}

impl Scene {
    /// Marks a node as dirty, and returns it for editing.
    pub(super) fn mark_dirty(&mut self, key: NodeKey) -> Option<&mut GraphNode> {
        let graph_node = self.nodes.get_mut(key)?;
        if !std::mem::replace(&mut graph_node.dirty, true) {
            self.dirty.edited.push((graph_node.depth, key));
        }
        Some(graph_node)
    }

    /// Has the renderer take a node in again, and nothing else.
    pub(crate) fn set_unbaked(&mut self, key: NodeKey, is_unbaked: bool) {
        if let Some(graph_node) = self.nodes.get_mut(key).filter(|it| it.is_unbaked != is_unbaked) {
            graph_node.is_unbaked = is_unbaked;
            self.dirty.nodes.push(key);
        }
    }

    /// Updates world transforms and visibility below each edited node.
    pub(in crate::scene) fn propagate_transforms(&mut self) {
        self.dirty.sync_count += 1;
        let mut edited = take(&mut self.dirty.edited);
        // Ancestors first, so that no node is computed twice.
        edited.sort_unstable();
        for (_, key) in edited.drain(..) {
            if self.nodes.get(key).is_some_and(|it| it.dirty) {
                self.propagate_subtree(key);
            }
        }
        self.dirty.edited = edited;

        let now = self.dirty.sync_count;
        let any_removed = take(&mut self.dirty.any_removed);
        let changed = |key| self.nodes.get(key).map_or(any_removed, |it| it.last_sync == now);
        self.dirty.nodes.extend(self.dirty.skinned.iter().filter(|&&key| {
            !changed(key) && self.nodes[key].node.joints().iter().any(|&(joint, _)| changed(joint))
        }));
    }

    /// Breadth first, with the list of changed nodes as the queue.
    fn propagate_subtree(&mut self, root: NodeKey) {
        let mut next = self.dirty.nodes.len();
        self.dirty.nodes.push(root);
        while let Some(&key) = self.dirty.nodes.get(next) {
            next += 1;
            let parent = self.nodes[key].parent.map(|parent| &self.nodes[parent]);
            let (world_from_parent, parent_visible) = parent
                .map_or((DAffine3::IDENTITY, true), |parent| {
                    (parent.world_from_node, parent.visible_in_tree)
                });
            let under_animated = parent.is_some_and(|parent| parent.is_animated);
            let graph_node = &mut self.nodes[key];
            graph_node.is_animated |= under_animated;
            graph_node.world_from_node = world_from_parent * graph_node.node.transform.matrix();
            graph_node.visible_in_tree = parent_visible
                && graph_node.node.visible
                && !graph_node.in_inactive_scene
                && graph_node.world_from_node.is_finite();
            graph_node.dirty = false;
            graph_node.last_sync = self.dirty.sync_count;
            if !graph_node.node.joints().is_empty() {
                self.dirty.skinned.insert(key);
            }
            self.dirty.nodes.extend(children(&self.nodes, key));
        }
    }
}
