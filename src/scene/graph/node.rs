use std::sync::Arc;

use glam::DAffine3;

#[cfg(feature = "labels")]
use crate::scene::LabelStyle;
use crate::scene::{Light, MaterialId, Mesh, NodeKey, PlacedLight, Transform, VertexEdits};

/// A mesh with its material, like a glTF primitive.
#[doc(alias("primitive", "submesh"))]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The geometry. Assign another mesh to change it. One with the same attributes is drawn in the
    /// same frame, however large it is. Only a part's first mesh may take several frames to upload.
    pub mesh: Mesh,
    /// The material. If it has been removed, the part is not drawn.
    pub material: MaterialId,
}

impl Part {
    /// Creates a part that draws `mesh` with `material`.
    pub fn new(mesh: Mesh, material: MaterialId) -> Self {
        Self { mesh, material }
    }
}

/// A node of the scene graph: a transform, with the meshes and the light that it carries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// A name for people to read. It need not be unique.
    pub name: String,
    /// The transform relative to the parent. While it is not finite, the node is not drawn.
    pub transform: Transform,
    /// The meshes that are drawn at this node.
    pub parts: Vec<Part>,
    /// The light at this node, if any.
    pub light: Option<Light>,
    /// Whether the node is shown. Hiding it also hides its descendants.
    pub visible: bool,
    /// Whether its own parts cast shadows, and bounce light.
    pub casts_shadow: bool,
    /// Whether rays hit its own parts, and so whether they can be stood on and grabbed by.
    #[doc(alias("collidable", "pickable", "raycastable"))]
    pub solid: bool,
    /// Whether the viewer can pick it up, by any of its own or its descendants' parts. Only the
    /// nodes that [`App::open`](crate::App::open) returns are grabbable by default.
    pub grabbable: bool,
    /// Boxed, because few nodes have any and a scene may have a million nodes.
    pub(crate) rigging: Option<Box<Rigging>>,
}

/// A node, with its links and the state that it inherits, as of the last `sync_transforms`.
pub(crate) struct GraphNode {
    pub node: Node,
    pub world_from_node: DAffine3,
    /// Whether it and all its ancestors are visible, and its world transform is finite.
    pub visible_in_tree: bool,
    /// Whether a clip has changed it or one of its ancestors.
    pub is_animated: bool,
    /// Whether it has come or moved since the light was baked.
    pub is_unbaked: bool,
    pub(super) parent: Option<NodeKey>,
    /// Children are a doubly linked list, so that removing one of many takes no search.
    pub(super) first_child: Option<NodeKey>,
    pub(super) last_child: Option<NodeKey>,
    pub(super) previous_sibling: Option<NodeKey>,
    pub(super) next_sibling: Option<NodeKey>,
    pub(super) depth: u32,
    /// Whether it is a root of one of its model's scenes that is not selected.
    pub(super) in_inactive_scene: bool,
    /// If its first part is a label's quad.
    #[cfg(feature = "labels")]
    pub(super) label: Option<Arc<LabelStyle>>,
    /// Whether it is a large model's root or one of its own nodes, and whether it is the root of one
    /// that was removed; see `model::remove`.
    pub(super) in_large_model: bool,
    pub(super) is_removed: bool,
    pub(super) dirty: bool,
    /// The `sync_count` at which it last changed.
    pub(super) last_sync: u64,
}

impl GraphNode {
    /// While it is shown.
    pub fn placed_light(&self) -> Option<PlacedLight> {
        let light = self.node.light.filter(|_| self.visible_in_tree)?;
        Some(PlacedLight::new(light, &self.world_from_node))
    }
}

/// A node's instancing, morph weights, skin, depth layers and edited vertices, which few nodes have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rigging {
    /// If present, the parts are drawn once with each `node_from_instance`.
    pub instances: Option<Arc<[DAffine3]>>,
    /// One for each morph target.
    pub weights: Vec<f32>,
    /// Each joint, and its `joint_from_mesh` (the inverse bind matrix).
    pub joints: Vec<(NodeKey, DAffine3)>,
    /// For each part, for each instance. Those past the end are in the lowest layer.
    pub depth_layers: Vec<DepthLayer>,
    pub vertex_edits: Option<Box<VertexEdits>>,
}

/// A surface's place among the others in its plane; see `bake::coplanar`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DepthLayer {
    /// The highest is seen.
    pub rank: u8,
    /// How far the lower ones may stand out of it, in the mesh's units.
    pub unevenness: f32,
    /// Whether so much of it lies on another surface that an LOD would be seen to sink.
    pub full_detail: bool,
}

impl Node {
    /// Creates an empty node, which can group others or carry a light.
    pub fn new(transform: Transform) -> Self {
        Self {
            name: String::new(),
            transform,
            parts: Vec::new(),
            light: None,
            visible: true,
            casts_shadow: true,
            solid: true,
            grabbable: false,
            rigging: None,
        }
    }

    /// Returns the node with one more part.
    #[must_use]
    pub fn with_part(mut self, mesh: Mesh, material: MaterialId) -> Self {
        self.parts.push(Part::new(mesh, material));
        self
    }

    /// `node_from_instance` for each time that its parts are drawn.
    pub(crate) fn instance_transforms(&self) -> &[DAffine3] {
        let instances = self.rigging.as_ref().and_then(|rigging| rigging.instances.as_deref());
        instances.unwrap_or(&[DAffine3::IDENTITY])
    }

    /// Returns the weights of its meshes' morph targets.
    pub fn weights(&self) -> &[f32] {
        self.rigging.as_ref().map_or(&[], |rigging| &rigging.weights)
    }

    /// Sets the weights of its meshes' morph targets, in order. One that is missing or is not finite
    /// counts as zero. A clip that animates them overrides this.
    #[doc(alias("blend shape", "morph"))]
    pub fn set_weights(&mut self, weights: &[f32]) {
        let own = &mut self.rigging.get_or_insert_default().weights;
        let count = own.len().max(weights.len());
        own.clear();
        own.extend(weights.iter().map(|&weight| if weight.is_finite() { weight } else { 0.0 }));
        own.resize(count, 0.0);
    }

    pub(crate) fn depth_layers(&self) -> &[DepthLayer] {
        self.rigging.as_ref().map_or(&[], |rigging| &rigging.depth_layers)
    }

    pub(crate) fn joints(&self) -> &[(NodeKey, DAffine3)] {
        self.rigging.as_ref().map_or(&[], |rigging| &rigging.joints)
    }
}

impl Default for Node {
    fn default() -> Self {
        Self::new(Transform::IDENTITY)
    }
}
