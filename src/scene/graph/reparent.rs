//! Moves a node to another place in the tree.

use super::Transform;
use super::tree::children;
use crate::scene::{NodeId, Scene, SceneError};

impl Scene {
    /// Makes a node the last child of `parent` or, with `None`, a root. It keeps its transform, which
    /// is then relative to the new parent. A model's node still loses its materials when the model is removed.
    ///
    /// # Errors
    /// Fails if `parent` is the node itself, or one of its descendants.
    #[doc(alias("reparent", "attach"))]
    pub fn set_parent(&mut self, id: NodeId, parent: Option<NodeId>) -> Result<(), SceneError> {
        let (key, parent_key) = (self.key(id)?, parent.map(|it| self.key(it)).transpose()?);
        if parent.is_some_and(|parent| self.ancestors(parent).any(|it| it == id)) {
            return Err(SceneError::Cycle);
        }
        self.unlink(key);
        self.link(key, parent_key);
        let mut pending = vec![key];
        while let Some(key) = pending.pop() {
            self.nodes[key].depth = self.nodes[key].parent.map_or(0, |it| self.nodes[it].depth + 1);
            pending.extend(children(&self.nodes, key));
        }
        self.node_mut(id).map(drop)
    }

    /// Like [`set_parent`](Self::set_parent), but it changes the transform, so that the node stays
    /// where it is in the world.
    pub fn set_parent_in_place(
        &mut self,
        id: NodeId,
        parent: Option<NodeId>,
    ) -> Result<(), SceneError> {
        let world_from_parent =
            parent.map(|it| self.world_from_node(it)).transpose()?.unwrap_or_default();
        let parent_from_node =
            world_from_parent.matrix3.try_inverse().map(|_| world_from_parent.inverse());
        let parent_from_node = parent_from_node.unwrap_or_default() * self.world_from_node(id)?;
        self.set_parent(id, parent)?;
        self.node_mut(id)?.transform = Transform::from_matrix(parent_from_node);
        Ok(())
    }
}
