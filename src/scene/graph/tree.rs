//! Adds, finds and removes nodes and materials.

use glam::DAffine3;
use slotmap::SlotMap;
use smallvec::SmallVec;

use crate::scene::{
    GraphNode, Material, MaterialId, MaterialKey, Mesh, Node, NodeId, NodeKey, Scene, SceneError,
    Transform,
};

impl Scene {
    /// Adds a node whose transform is in world space.
    pub fn add(&mut self, node: Node) -> NodeId {
        let key = self.insert(None, node);
        self.node_id(key)
    }

    /// Adds a node that moves, hides and is removed with `parent`.
    pub fn add_child(&mut self, parent: NodeId, node: Node) -> Result<NodeId, SceneError> {
        let key = self.insert(Some(self.key(parent)?), node);
        self.note_exception(key);
        Ok(self.node_id(key))
    }

    /// Adds a node that shows one mesh, in world space, with a material of its own. The material
    /// is in the node's first part, and is removed when the node is.
    pub fn add_mesh(&mut self, transform: Transform, mesh: Mesh, material: Material) -> NodeId {
        self.add_with_material(Node::new(transform), mesh, material)
    }

    /// Adds a node with one more part, whose material is removed when the node is.
    pub(crate) fn add_with_material(
        &mut self,
        node: Node,
        mesh: Mesh,
        material: Material,
    ) -> NodeId {
        let material = self.add_material(material);
        let id = self.add(node.with_part(mesh, material));
        self.owned_materials.insert(id.key, material.key);
        id
    }

    /// Removes a node and its descendants. Removing a model's root also removes the model's
    /// materials.
    pub fn remove(&mut self, id: NodeId) -> Result<(), SceneError> {
        let key = self.key(id)?;
        if !self.remove_large_model(key) {
            self.remove_subtree(key);
        }
        Ok(())
    }

    pub(super) fn remove_subtree(&mut self, root: NodeKey) {
        self.unlink(root);
        let mut stack = SmallVec::<[NodeKey; 8]>::from_slice(&[root]);
        while let Some(key) = stack.pop() {
            stack.extend(children(&self.nodes, key));
            self.nodes.remove(key);
            self.dirty.removed(key);
            self.forget_exception(key);
            self.remove_materials_of(key);
        }
    }

    /// Those that go with a node, and its model if it is the root of one.
    pub(super) fn remove_materials_of(&mut self, key: NodeKey) {
        let of_model = self.models.remove(&key).into_iter().flat_map(|model| model.materials);
        for material in of_model.chain(self.owned_materials.remove(&key)) {
            self.materials.remove(material);
            self.dirty.materials.push(material);
        }
    }

    /// Returns a node.
    pub fn node(&self, id: NodeId) -> Result<&Node, SceneError> {
        Ok(&self.nodes[self.key(id)?].node)
    }

    /// Returns a node for editing, and marks it as changed.
    pub fn node_mut(&mut self, id: NodeId) -> Result<&mut Node, SceneError> {
        self.note_exception(self.key(id)?);
        self.mark_dirty(id.key).map(|it| &mut it.node).ok_or(SceneError::StaleNode)
    }

    /// Returns a node's parent, if it has one.
    pub fn parent(&self, id: NodeId) -> Result<Option<NodeId>, SceneError> {
        Ok(self.nodes[self.key(id)?].parent.map(|parent| self.node_id(parent)))
    }

    /// Returns a node's children, in the order in which they were added.
    pub fn children(&self, id: NodeId) -> Result<impl Iterator<Item = NodeId>, SceneError> {
        Ok(children(&self.nodes, self.key(id)?).map(|child| self.node_id(child)))
    }

    /// Returns the first node of this name among `root` and its descendants, depth first.
    #[doc(alias("find_by_name", "search"))]
    pub fn find(&self, root: NodeId, name: &str) -> Result<Option<NodeId>, SceneError> {
        let mut pending = vec![self.key(root)?];
        while let Some(key) = pending.pop() {
            let graph_node = &self.nodes[key];
            if graph_node.node.name == name {
                return Ok(Some(self.node_id(key)));
            }
            pending.extend(
                graph_node
                    .next_sibling
                    .filter(|_| key != root.key)
                    .into_iter()
                    .chain(graph_node.first_child),
            );
        }
        Ok(None)
    }

    /// A node, its parent, and so on up.
    pub(crate) fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| self.parent(id).ok()?)
    }

    /// Returns the matrix that takes a node's points to world space.
    #[doc(alias("world transform", "global transform"))]
    pub fn world_from_node(&self, id: NodeId) -> Result<DAffine3, SceneError> {
        let ancestors = std::iter::successors(Some(self.key(id)?), |&key| self.nodes[key].parent);
        Ok(ancestors.fold(DAffine3::IDENTITY, |parent_from_node, key| {
            self.nodes[key].node.transform.matrix() * parent_from_node
        }))
    }

    /// A node's name or, where it has none, that of the nearest ancestor that has.
    pub(crate) fn nearest_name(&self, id: NodeId) -> Option<&str> {
        let mut names = self.ancestors(id).filter_map(|id| Some(self.node(id).ok()?.name.as_str()));
        names.find(|name| !name.is_empty())
    }

    /// Adds a material for parts to use.
    pub fn add_material(&mut self, material: Material) -> MaterialId {
        let key = self.materials.insert(material);
        self.dirty.materials.push(key);
        self.material_id(key)
    }

    /// Removes a material. Parts that still use it are not drawn.
    pub fn remove_material(&mut self, id: MaterialId) -> Result<(), SceneError> {
        self.material_mut(id)?;
        self.materials.remove(id.key);
        Ok(())
    }

    /// Returns a material.
    pub fn material(&self, id: MaterialId) -> Result<&Material, SceneError> {
        self.materials.get(id.key).filter(|_| id.scene == self.id).ok_or(SceneError::StaleMaterial)
    }

    /// Returns a material for editing. The change shows on every part that uses it.
    pub fn material_mut(&mut self, id: MaterialId) -> Result<&mut Material, SceneError> {
        self.material(id)?;
        self.dirty.materials.push(id.key);
        Ok(&mut self.materials[id.key])
    }

    pub(super) fn key(&self, id: NodeId) -> Result<NodeKey, SceneError> {
        let live =
            id.scene == self.id && self.nodes.contains_key(id.key) && !self.awaits_freeing(id.key);
        live.then_some(id.key).ok_or(SceneError::StaleNode)
    }

    pub(in crate::scene) fn node_id(&self, key: NodeKey) -> NodeId {
        NodeId { scene: self.id, key }
    }

    pub(super) fn material_id(&self, key: MaterialKey) -> MaterialId {
        MaterialId { scene: self.id, key }
    }

    pub(super) fn insert(&mut self, parent: Option<NodeKey>, node: Node) -> NodeKey {
        let key = self.nodes.insert(GraphNode {
            node,
            world_from_node: DAffine3::IDENTITY,
            visible_in_tree: false,
            is_animated: false,
            is_unbaked: false,
            parent: None,
            first_child: None,
            last_child: None,
            previous_sibling: None,
            next_sibling: None,
            depth: parent.map_or(0, |parent| self.nodes[parent].depth + 1),
            in_inactive_scene: false,
            #[cfg(feature = "labels")]
            label: None,
            in_large_model: false,
            is_removed: false,
            dirty: false,
            last_sync: 0,
        });
        self.link(key, parent);
        self.mark_dirty(key);
        key
    }

    /// As the last child.
    pub(super) fn link(&mut self, key: NodeKey, parent: Option<NodeKey>) {
        let previous_sibling = parent.and_then(|parent| self.nodes[parent].last_child);
        let node = &mut self.nodes[key];
        (node.parent, node.previous_sibling, node.next_sibling) = (parent, previous_sibling, None);
        if let Some(parent) = parent {
            self.nodes[parent].last_child = Some(key);
            *self.link_after(parent, previous_sibling) = Some(key);
        }
    }

    pub(super) fn unlink(&mut self, key: NodeKey) {
        let GraphNode { parent, previous_sibling, next_sibling, .. } = self.nodes[key];
        let Some(parent) = parent else { return };
        self.nodes[key].parent = None;
        *self.link_after(parent, previous_sibling) = next_sibling;
        match next_sibling {
            Some(next) => self.nodes[next].previous_sibling = previous_sibling,
            None => self.nodes[parent].last_child = previous_sibling,
        }
    }

    /// The link to the child that follows this one, or to the first.
    fn link_after(&mut self, parent: NodeKey, child: Option<NodeKey>) -> &mut Option<NodeKey> {
        match child {
            Some(child) => &mut self.nodes[child].next_sibling,
            None => &mut self.nodes[parent].first_child,
        }
    }
}

pub(super) fn children(
    nodes: &SlotMap<NodeKey, GraphNode>,
    key: NodeKey,
) -> impl Iterator<Item = NodeKey> {
    std::iter::successors(nodes[key].first_child, |&child| nodes[child].next_sibling)
}
