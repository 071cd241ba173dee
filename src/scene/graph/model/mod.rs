//! A model is the contents of one file. `insert` copies its nodes into a scene, and `replace` swaps
//! them for another model's. The result is an `instance`, on which `animate` plays clips, until
//! `remove` takes it out.

mod animate;
mod insert;
mod instance;
mod remove;
mod replace;
mod rescale;
mod turn;

use std::sync::Arc;

use glam::{DAffine3, DQuat};

use crate::scene::assets::{Asset, Shared};
use crate::scene::{Clip, DepthLayer, Light, Material, Mesh, Transform};
pub(crate) use insert::PendingInsert;
pub(crate) use instance::ModelInstance;
pub(crate) use remove::PendingRemovals;
pub(crate) use replace::PendingReplace;

/// The contents of one file, which can be added to a [`Scene`](crate::scene::Scene) any number of
/// times. Clones share the data, and only clones compare equal.
#[doc(alias("prefab", "asset"))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model(Shared<ModelData>);

/// Whoever builds one has checked that every index is in range and that the nodes form a forest.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModelData {
    pub name: String,
    pub nodes: Vec<ModelNode>,
    /// The nodes that have no parent, in order. [`Model::new`] finds them.
    pub root_nodes: Vec<usize>,
    /// Each is the primitives of one glTF mesh.
    pub meshes: Vec<Vec<Primitive>>,
    pub materials: Vec<Material>,
    pub skins: Vec<Skin>,
    pub clips: Vec<Clip>,
    /// At least one.
    pub scenes: Vec<ModelScene>,
    pub default_scene: usize,
    /// Whether the user named the up axis, so that it is neither guessed nor doubted.
    pub up_axis_is_given: bool,
    /// Whether its front is towards -Z, as a VRM 0.x figure's is. In glTF it is towards +Z.
    pub faces_negative_z: bool,
    /// The names of the material variants.
    pub variants: Vec<String>,
    /// The turn that the roots were given, because the file's +Y is not up.
    pub model_from_file: DQuat,
    /// The part of that which settings and placement added, with any turn to face the viewer.
    pub rotation: DQuat,
    /// The materials that are unlit only because of the `lighting` setting.
    pub made_unlit: Vec<usize>,
    /// They do when the `lighting` setting bakes no light.
    pub backdrops_cast_shadows: bool,
    /// For a file that states no unit and may well not be in metres, the metres in the likely unit.
    /// Placement decides.
    pub likely_unit: Option<f64>,
    /// Whether +Z is likely to be up, although the file does not say.
    pub likely_z_up: bool,
    /// Whether neither the format nor the file gives the up axis, so that the shape is evidence of it.
    pub up_axis_is_unstated: bool,
    /// The same, of the unit.
    pub unit_is_unstated: bool,
    /// Whether it is a surveyor's cloud, whose unit is certain and whose meshes have +Z up.
    pub is_survey: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ModelNode {
    pub name: String,
    pub children: Vec<usize>,
    pub transform: Transform,
    pub hidden: bool,
    /// Whether it stands for the sky or for distant scenery, and so casts no shadow.
    pub is_backdrop: bool,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    /// One for each morph target, if any.
    pub weights: Vec<f32>,
    /// Instancing: if present, the mesh is drawn once with each `node_from_instance`.
    pub instances: Option<Arc<[DAffine3]>>,
    /// For each primitive, for each instance. Those past the end are in the lowest layer.
    pub depth_layers: Vec<DepthLayer>,
    pub light: Option<Light>,
    /// Whether a camera looks along its -Z.
    pub camera: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Primitive {
    pub mesh: Mesh,
    pub material: usize,
    /// A variant, and the material that it puts here.
    pub variants: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Skin {
    /// A node, and its `joint_from_mesh` (the inverse bind matrix). At least one.
    pub joints: Vec<(usize, DAffine3)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ModelScene {
    pub name: String,
    /// Nodes that have no parent.
    pub roots: Vec<usize>,
}

impl Asset for ModelData {
    fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
        Some(Box::new(std::mem::take(self)))
    }
}

impl Model {
    pub(crate) fn new(mut data: ModelData) -> Self {
        let mut is_child = vec![false; data.nodes.len()];
        for &child in data.nodes.iter().flat_map(|node| &node.children) {
            is_child[child] = true;
        }
        data.root_nodes = (0..is_child.len()).filter(|&index| !is_child[index]).collect();
        Self(Shared::new(data))
    }

    pub(crate) fn data(&self) -> &ModelData {
        &self.0
    }

    /// A copy, unless this is the last handle.
    pub(crate) fn into_data(self) -> ModelData {
        self.0.into_inner()
    }

    /// Returns the name of the model's file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Returns the names of its animation clips, in the file's order. A name may be empty.
    pub fn clips(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.clips.iter().map(|clip| clip.name.as_str())
    }

    /// Returns the seconds for which one of its [clips](Self::clips) lasts, if it has that one.
    pub fn clip_seconds(&self, index: usize) -> Option<f64> {
        self.0.clips.get(index).map(|clip| clip.duration().into())
    }

    /// Returns the turn that [`App::open`](crate::App::open) gave its nodes, to stand it up or to
    /// face the viewer. Undo it to get coordinates that no setting changes.
    pub fn rotation(&self) -> DQuat {
        self.0.rotation
    }

    /// Returns the names of its scenes, in the file's order.
    pub fn scenes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.scenes.iter().map(|scene| scene.name.as_str())
    }

    /// Returns the index of the [scene](Self::scenes) that shows until another is selected.
    pub fn default_scene(&self) -> usize {
        self.0.default_scene
    }

    /// Returns the names of its material variants, in the file's order.
    pub fn variants(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variants.iter().map(String::as_str)
    }

    /// Returns the names of the nodes that carry its cameras, in the file's order.
    pub fn cameras(&self) -> impl Iterator<Item = &str> {
        self.0.nodes.iter().filter(|node| node.camera).map(|node| node.name.as_str())
    }
}
