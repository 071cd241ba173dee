//! Changes a node's vertices in place.

use std::ops::{Bound, RangeBounds};

use crate::scene::{NodeId, Scene, SceneError, VertexEdits, Vertices};

impl Scene {
    /// Changes a range of the vertices of a node's first part; `..` is all of them. Only that range
    /// is uploaded, and rays and shadows follow.
    ///
    /// The node gets its own copy, so other users of the mesh stay as they are. The copy lasts until
    /// the part is given another mesh. It is drawn without levels of detail, and bounces no light.
    ///
    /// # Errors
    /// Fails if the node has no part, the mesh is skinned or morphed, or the range goes beyond it. It
    /// also fails if a new position is not finite, and that vertex then gets the mesh's own.
    #[doc(alias("dynamic mesh", "set_vertices"))]
    pub fn update_vertices(
        &mut self,
        node: NodeId,
        range: impl RangeBounds<usize>,
        update: impl FnOnce(Vertices<'_>),
    ) -> Result<(), SceneError> {
        let count =
            self.node(node)?.parts.first().map_or(0, |part| part.mesh.data().positions.len());
        let start = match range.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => count,
        };
        if start > end || end > count {
            return Err(SceneError::BadMesh(format!(
                "{start}..{end} is not within its {count} vertices"
            )));
        }
        self.own_vertices(node)?.edit(start..end, update)
    }

    /// It makes the copy, if there is none.
    pub(crate) fn own_vertices(&mut self, node: NodeId) -> Result<&mut VertexEdits, SceneError> {
        let node = self.node_mut(node)?;
        let mesh = &node
            .parts
            .first()
            .ok_or_else(|| SceneError::BadMesh("the node has no part".into()))?
            .mesh;
        if mesh.joint_count() + mesh.morph_target_count() > 0 {
            return Err(SceneError::BadMesh(
                "a skinned or morphed mesh cannot be edited in place".into(),
            ));
        }
        let edits = &mut node.rigging.get_or_insert_default().vertex_edits;
        edits.take_if(|it| it.mesh != *mesh);
        Ok(edits.get_or_insert_with(|| Box::new(VertexEdits::new(mesh))))
    }
}
