//! The scene describes what is drawn, as plain CPU data. The GPU holds only a copy of it.
//!
//! World space is right-handed, in metres, with +Y up.

// `assets` is the data that nodes share, and `animation` samples keyframes. `graph` is the node
// tree and the models in it, and `query` finds bounds and ray hits in that tree. Each folder uses
// only those before it. `Scene`, here, owns their state and keeps the ray index in step with edits.

mod animation;
mod assets;
mod bounds;
mod bvh;
mod error;
mod graph;
mod handles;
pub(crate) mod overlay_nodes;
mod panel;
mod query;
mod section;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};

use slotmap::{SecondaryMap, SlotMap};

pub(crate) use animation::{
    Channel, Clip, Interpolation, NodeProperty, Setter, Target, quaternion,
};
pub use animation::{Clips, Pace};
#[cfg(feature = "labels")]
pub use assets::{Align, Font, LabelStyle};
pub use assets::{
    AlphaMode, Buffer, BufferElement, Compute, Environment, Filter, Image, Light, LightKind,
    Lighting, Material, Mesh, MeshData, Parameter, Sampler, Shader, ShaderError, Slot, Sun,
    Texture, Topology, Vertices, Wrap,
};
pub(crate) use assets::{
    Asset, Cluster, ClusterGroup, Clustering, CubeMap, EnvironmentMaps, Hierarchy, Influences, Lod,
    MorphTarget, Opacity, ParameterKind, Parameters, Pixels, PlacedLight, Program, Shared,
    VertexEdits, bc7,
};
#[cfg(feature = "shaders")]
pub(crate) use assets::{Declaration, ShaderState};
pub use bounds::Bounds;
pub(crate) use bvh::Bvh;
pub use error::SceneError;
pub(crate) use graph::{
    DepthLayer, GraphNode, ModelData, ModelNode, ModelScene, PendingInsert, PendingReplace,
    Primitive, Skin,
};
use graph::{DirtySet, ModelInstance, PendingRemovals};
pub use graph::{Model, Node, Part, Transform};
pub use handles::{MaterialId, NodeId};
pub(crate) use handles::{MaterialKey, NodeKey};
#[cfg_attr(not(feature = "ui"), allow(unused_imports, reason = "nothing else makes a panel"))]
pub(crate) use panel::{PanelMesh, PanelPicture, PanelShape, PanelVertex, ShownPanel};
pub use query::Hit;
use query::RayIndex;
pub(crate) use query::{MeshInstance, fit_plane};
pub use section::Section;

/// A retained scene graph: a tree of nodes, with their materials and lighting.
///
/// A frame pays for what was changed, and not for the size of the scene. [`Scene::node_mut`] marks a node as
/// changed, so prefer [`Scene::node`] when only reading.
///
/// Every method that takes a [`NodeId`] or a [`MaterialId`] fails, and changes nothing, if that
/// node or material was removed or is in another scene. A method that takes a `root` also fails if
/// the node is not a model's root, or if the model has no item at the given index.
#[doc(alias("scene graph", "World"))]
pub struct Scene {
    /// Distinguishes this scene's handles from another's.
    id: u32,
    nodes: SlotMap<NodeKey, GraphNode>,
    materials: SlotMap<MaterialKey, Material>,
    /// Keyed by their root nodes.
    models: BTreeMap<NodeKey, ModelInstance>,
    /// Materials that are removed with their node.
    owned_materials: BTreeMap<NodeKey, MaterialKey>,
    /// Those of models that are still being inserted. Parts that use them are not drawn yet.
    withheld_materials: SecondaryMap<MaterialKey, ()>,
    removals: PendingRemovals,
    dirty: DirtySet,
    /// Built for the first ray, and dropped once too much has moved.
    ray_index: Option<RayIndex>,
    /// Whether so much moved in the last frame that a ray index would not have survived it.
    too_dynamic_to_index: bool,
    /// The sun, the sky and the ambient light.
    pub lighting: Lighting,
    /// A plane that cuts a part of the scene away.
    pub section: Option<Section>,
}

impl Scene {
    /// Creates an empty scene.
    pub fn new() -> Self {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            nodes: SlotMap::with_key(),
            materials: SlotMap::with_key(),
            models: BTreeMap::new(),
            owned_materials: BTreeMap::new(),
            withheld_materials: SecondaryMap::new(),
            removals: PendingRemovals::default(),
            dirty: DirtySet::default(),
            ray_index: None,
            too_dynamic_to_index: false,
            lighting: Lighting::default(),
            section: None,
        }
    }

    pub(crate) fn id(&self) -> u32 {
        self.id
    }

    pub(crate) fn nodes(&self) -> &SlotMap<NodeKey, GraphNode> {
        &self.nodes
    }

    pub(crate) fn materials(&self) -> &SlotMap<MaterialKey, Material> {
        &self.materials
    }

    pub(crate) fn is_withheld(&self, material: MaterialKey) -> bool {
        self.withheld_materials.contains_key(material)
    }

    /// Whether a model is partly in.
    pub(crate) fn is_inserting(&self) -> bool {
        !self.withheld_materials.is_empty()
    }

    pub(crate) fn dirty(&self) -> &DirtySet {
        &self.dirty
    }

    /// Brings world transforms, visibility and the ray index up to date with the edits so far.
    pub(crate) fn sync_transforms(&mut self) {
        if self.dirty.needs_sync() {
            let first_new = self.dirty.nodes.len();
            self.propagate_transforms();
            self.ray_index = self.ray_index.take().and_then(|mut index| {
                index.note_changes(self, &self.dirty.nodes[first_new..]).then_some(index)
            });
        }
    }

    /// Called once the renderer's copy has caught up, or when there is no renderer.
    pub(crate) fn clear_dirty(&mut self) {
        self.too_dynamic_to_index = RayIndex::invalidated_by(self, &self.dirty.nodes);
        self.dirty.nodes.clear();
        self.dirty.materials.clear();
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scene({} nodes, {} materials)", self.nodes.len(), self.materials.len())
    }
}
