//! A mesh's vertices and bounds after morphing and skinning.

use glam::{DAffine3, DVec3};

use crate::scene::{Bounds, GraphNode, Mesh, Part, Scene, VertexEdits};

/// One mesh on one node of a scene whose transforms are in sync.
///
/// Deformed vertices are in *deformed space*. That is the node's own space or, for a skinned mesh,
/// world space with its origin at the first joint, which keeps coordinates small enough for f32.
#[derive(Clone, Copy)]
pub(crate) struct MeshInstance<'a> {
    pub scene: &'a Scene,
    pub graph_node: &'a GraphNode,
    pub mesh: &'a Mesh,
}

impl GraphNode {
    /// Those that are not skinned, morphed, edited or moved by a shader.
    pub fn rigid_parts<'a>(&'a self, scene: &'a Scene) -> impl Iterator<Item = &'a Part> {
        let is_rigid = move |part: &&Part| {
            !MeshInstance { scene, graph_node: self, mesh: &part.mesh }.is_deformed()
                && scene.material(part.material).is_ok_and(|it| it.displacement().is_none())
        };
        self.node.parts.iter().filter(is_rigid)
    }

    pub(super) fn meshes<'a>(&'a self, scene: &'a Scene) -> impl Iterator<Item = MeshInstance<'a>> {
        let parts = self.node.parts.iter();
        parts.map(move |part| MeshInstance { scene, graph_node: self, mesh: &part.mesh })
    }
}

impl MeshInstance<'_> {
    pub fn is_skinned(&self) -> bool {
        self.mesh.joint_count() > 0 && !self.graph_node.node.joints().is_empty()
    }

    pub fn is_deformed(&self) -> bool {
        self.is_skinned() || self.weights().next().is_some() || self.vertex_edits().is_some()
    }

    pub fn vertex_edits(&self) -> Option<&VertexEdits> {
        self.graph_node
            .node
            .rigging
            .as_ref()?
            .vertex_edits
            .as_deref()
            .filter(|it| it.mesh == *self.mesh)
    }

    /// One for each morph target that the node gives a weight.
    pub fn weights(&self) -> impl Iterator<Item = f32> {
        self.graph_node.node.weights().iter().copied().take(self.mesh.data().targets.len())
    }

    pub fn world_from_deformed(&self) -> DAffine3 {
        if self.is_skinned() {
            DAffine3::from_translation(self.world_from_joint(0).translation)
        } else {
            self.graph_node.world_from_node
        }
    }

    /// The matrix palette: `deformed_from_mesh` for each joint that the mesh uses. Empty without a
    /// skin.
    pub fn palette(&self) -> impl Iterator<Item = DAffine3> {
        let deformed_from_world =
            DAffine3::from_translation(-self.world_from_deformed().translation);
        (0..if self.is_skinned() { self.mesh.joint_count() } else { 0 }).map(move |index| {
            let joint = self.graph_node.node.joints().get(index);
            let joint_from_mesh = joint.map_or(DAffine3::IDENTITY, |&(_, bind)| bind);
            deformed_from_world * self.world_from_joint(index) * joint_from_mesh
        })
    }

    /// A conservative AABB in deformed space: a skinned vertex is a weighted mean of its joints'
    /// results.
    pub fn bounds(&self) -> Bounds {
        let deform_bounds = self.mesh.deform_bounds();
        let morphed = |mut bounds: Bounds| {
            for (weight, offsets) in self.weights().zip(&deform_bounds.targets) {
                let (a, b) = (offsets.min * f64::from(weight), offsets.max * f64::from(weight));
                bounds = Bounds { min: bounds.min + a.min(b), max: bounds.max + a.max(b) };
            }
            bounds
        };
        if !self.is_skinned() {
            return self.vertex_edits().map_or_else(|| morphed(self.mesh.bounds()), |it| it.bounds);
        }
        let each =
            self.palette().zip(&deform_bounds.joints).map(|(to, &at)| morphed(at).transformed(&to));
        each.fold(Bounds::EMPTY, Bounds::union)
    }

    /// Every vertex, in deformed space.
    pub(super) fn positions(&self) -> Vec<DVec3> {
        let data = self.vertex_edits().map_or(self.mesh.data(), |it| &it.data);
        let mut positions: Vec<DVec3> = data.positions.iter().map(|&at| at.into()).collect();
        for (weight, target) in self.weights().zip(&data.targets) {
            for (at, &by) in positions.iter_mut().zip(&target.positions) {
                *at += by.as_dvec3() * f64::from(weight);
            }
        }
        if self.is_skinned() {
            let palette: Vec<_> = self.palette().collect();
            for (i, at) in positions.iter_mut().enumerate() {
                let influences = (data.influences.iter())
                    .flat_map(|set| set.joints[i].into_iter().zip(set.weights[i].to_array()));
                let skin = |joint| palette[usize::from(joint)].transform_point3(*at);
                *at = influences.map(|(joint, weight)| skin(joint) * f64::from(weight)).sum();
            }
        }
        positions
    }

    /// A joint that the program has removed falls back to the node's own transform.
    fn world_from_joint(&self, index: usize) -> DAffine3 {
        let joint = self.graph_node.node.joints().get(index);
        joint
            .and_then(|&(key, _)| self.scene.nodes.get(key))
            .unwrap_or(self.graph_node)
            .world_from_node
    }
}
