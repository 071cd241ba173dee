use std::sync::Arc;

use glam::DAffine3;

use crate::scene::{Light, Mesh, Transform};

slotmap::new_key_type! {
    pub(crate) struct NodeKey;
    pub(crate) struct MaterialKey;
}

/// Names a node of one scene. Once the node is removed it is an error to use, and never names
/// another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId {
    pub(super) scene: u32,
    pub(in crate::scene) key: NodeKey,
}

/// Names a material of one scene, in the way that a [`NodeId`] names a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialId {
    pub(super) scene: u32,
    pub(crate) key: MaterialKey,
}

/// A mesh, and the material that covers it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The shape. Put another here to change it: it is drawn in the same frame, however large,
    /// if it has the same attributes.
    pub mesh: Mesh,
    /// The surface. While it is stale, the part is not drawn.
    pub material: MaterialId,
}

impl Part {
    /// Covers `mesh` with `material`.
    pub fn new(mesh: Mesh, material: MaterialId) -> Self {
        Self { mesh, material }
    }
}

/// A place in the scene's tree, and what is there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// For people; it need not be unique.
    pub name: String,
    /// Relative to its parent. While this is not finite, the node is not drawn.
    pub transform: Transform,
    /// What is drawn here.
    pub parts: Vec<Part>,
    /// What shines from here.
    pub light: Option<Light>,
    /// False hides it and all below it.
    pub visible: bool,
    /// Whether its own opaque parts block the sun.
    pub casts_shadow: bool,
    /// Whether rays hit its own parts, and so whether they can be stood on and grabbed by.
    pub solid: bool,
    /// Whether the viewer can pick it up, by any part of it or below it. Only the nodes that
    /// [`App::open`](crate::App::open) gives start out so.
    pub grabbable: bool,
    /// Few nodes have any, and a scene may have a million nodes.
    pub(crate) rigging: Option<Box<Rigging>>,
}

/// A node, with what follows from its place in the tree as of the last [`Scene::sync_transforms`].
pub(crate) struct GraphNode {
    pub node: Node,
    pub world_from_node: DAffine3,
    /// Whether it and all its ancestors are visible, and it is at a finite place.
    pub visible_in_tree: bool,
    pub(super) parent: Option<NodeKey>,
    pub(super) children: Vec<NodeKey>,
    pub(super) depth: u32,
    /// A root of one of its model's other scenes.
    pub(super) offstage: bool,
    /// Whether its first part is a plate that text may be written on.
    #[cfg(feature = "labels")]
    pub(super) is_label: bool,
    pub(super) touched: bool,
    /// The settling in which it last changed.
    pub(super) changed_in: u64,
}

/// The ways in which a file can repeat and deform a node's parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rigging {
    /// The parts are drawn once with each `node_from_copy`, if there are any.
    pub copies: Option<Arc<[DAffine3]>>,
    /// One for each morph target.
    pub weights: Vec<f32>,
    /// Each joint, and its `joint_from_mesh`.
    pub joints: Vec<(NodeKey, DAffine3)>,
}

impl Node {
    /// An empty node, to group others or to carry a light.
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

    /// The same, with one more part.
    #[must_use]
    pub fn with_part(mut self, mesh: Mesh, material: MaterialId) -> Self {
        self.parts.push(Part::new(mesh, material));
        self
    }

    /// `node_from_copy` for each time that its parts are drawn.
    pub(crate) fn instance_transforms(&self) -> &[DAffine3] {
        let copies = self.rigging.as_ref().and_then(|rigging| rigging.copies.as_deref());
        copies.unwrap_or(&[DAffine3::IDENTITY])
    }

    pub(crate) fn weights(&self) -> &[f32] {
        self.rigging.as_ref().map_or(&[], |rigging| &rigging.weights)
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
