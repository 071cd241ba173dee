//! Puts a model's nodes in a scene, over several frames if there are many.

use super::instance::{ModelInstance, Selection};
use crate::scene::animation::Playback;
use crate::scene::graph::node::Rigging;
use crate::scene::{MaterialKey, Model, Node, NodeId, NodeKey, Scene, SceneError};

/// A model that is partly inserted. Every node is inserted, whichever of the model's scenes it is
/// in: a joint may be in none, and a change of scene then has nothing to upload.
pub(crate) struct PendingInsert {
    scene: u32,
    root: NodeKey,
    model: Model,
    materials: Vec<MaterialKey>,
    nodes: Vec<NodeKey>,
    /// A stack of the nodes still to insert, each after its parent's key.
    pending: Vec<(NodeKey, usize)>,
    selection: Selection,
    /// For each of the model's nodes: whether it is a root of the selected scene.
    in_active_scene: Vec<bool>,
    skinned: Vec<(NodeKey, usize)>,
}

impl Scene {
    /// Adds a model at the origin, showing its default scene and playing its default clips.
    /// Move, hide or remove it through the node that this returns.
    #[doc(alias("instantiate", "spawn"))]
    pub fn add_model(&mut self, model: &Model) -> NodeId {
        let root = self.add(Node { name: model.name().into(), ..Node::default() });
        let mut unlimited = usize::MAX;
        PendingInsert::new(self, root.key, model, Selection::default())
            .advance(self, &mut unlimited);
        root
    }

    /// Starts making an existing node the root of a model.
    pub(crate) fn begin_insert(
        &mut self,
        root: NodeId,
        model: &Model,
    ) -> Result<PendingInsert, SceneError> {
        let root = self.key(root)?;
        Ok(PendingInsert::new(self, root, model, Selection::default()))
    }
}

impl PendingInsert {
    /// The model gets the `requested` scene and variant if it has them, and plays its default
    /// clips.
    pub(super) fn new(
        scene: &mut Scene,
        root: NodeKey,
        model: &Model,
        requested: Selection,
    ) -> Self {
        let data = model.data();
        let selection = Selection {
            scene: requested.scene.filter(|&index| index < data.scenes.len()),
            variant: requested.variant.filter(|&index| index < data.variants.len()),
            ..Selection::default()
        };
        let mut in_active_scene = vec![false; data.nodes.len()];
        for &index in &data.scenes[selection.scene.unwrap_or(data.default_scene)].roots {
            in_active_scene[index] = true;
        }
        scene.nodes.reserve(data.nodes.len());
        Self {
            scene: scene.id,
            root,
            model: model.clone(),
            materials: data.materials.iter().map(|it| scene.add_material(it.clone()).key).collect(),
            nodes: vec![NodeKey::default(); data.nodes.len()],
            pending: data.root_nodes.iter().rev().map(|&index| (root, index)).collect(),
            selection,
            in_active_scene,
            skinned: Vec::new(),
        }
    }

    /// Adds nodes while `budget` lasts, and returns itself if there are more.
    pub fn advance(mut self, scene: &mut Scene, budget: &mut usize) -> Option<Self> {
        if scene.id != self.scene {
            return None;
        }
        if !scene.nodes.contains_key(self.root) {
            self.materials
                .iter()
                .for_each(|&key| drop(scene.remove_material(scene.material_id(key))));
            return None;
        }
        while let Some((parent, index)) = self.pending.pop_if(|_| *budget > 0) {
            *budget -= 1;
            self.add(scene, parent, index);
        }
        if !self.pending.is_empty() {
            return Some(self);
        }

        let Self { root, model, materials, nodes, skinned, selection, .. } = self;
        for (key, skin) in skinned {
            let joints =
                model.data().skins[skin].joints.iter().map(|&(joint, bind)| (nodes[joint], bind));
            if let Some(graph_node) = scene.mark_dirty(key) {
                graph_node.node.rigging.get_or_insert_default().joints = joints.collect();
            }
        }
        let playback = Playback::from_compatible_clips(&model.data().clips);
        scene.models.insert(root, ModelInstance { model, nodes, materials, playback, selection });
        None
    }

    fn add(&mut self, scene: &mut Scene, parent: NodeKey, index: usize) {
        // A ray may have found it, and the program removed it, since an earlier frame.
        if !scene.nodes.contains_key(parent) {
            return;
        }
        let data = self.model.data();
        let source = &data.nodes[index];
        let rigged = source.instances.is_some()
            || !source.weights.is_empty()
            || !source.depth_layers.is_empty();
        let rigging = || Rigging {
            instances: source.instances.clone(),
            weights: source.weights.clone(),
            joints: Vec::new(),
            depth_layers: source.depth_layers.clone(),
        };
        let node = Node {
            name: source.name.clone(),
            parts: scene.parts(data, source, &self.materials, self.selection.variant),
            light: source.light,
            visible: !source.hidden,
            rigging: rigged.then(|| Box::new(rigging())),
            ..Node::new(source.transform)
        };
        let key = scene.insert(Some(parent), node);
        scene.nodes[key].in_inactive_scene = parent == self.root && !self.in_active_scene[index];
        self.nodes[index] = key;
        self.skinned.extend(source.skin.map(|skin| (key, skin)));
        self.pending.extend(source.children.iter().rev().map(|&child| (key, child)));
    }
}

#[cfg(test)]
mod tests {
    use crate::scene::{Material, Model, ModelData, ModelNode, ModelScene, Node, Scene};

    /// Ten nodes, of which the default scene has the first nine.
    fn model() -> Model {
        Model::new(ModelData {
            nodes: vec![ModelNode::default(); 10],
            materials: vec![Material::default()],
            scenes: vec![ModelScene { roots: (0..9).collect(), ..ModelScene::default() }],
            ..ModelData::default()
        })
    }

    #[test]
    fn each_frame_inserts_only_its_budget_of_nodes() {
        let mut scene = Scene::new();
        let root = scene.add(Node::default());
        scene.sync_transforms();
        let mut insert = scene.begin_insert(root, &model()).ok();
        for added in [4, 4, 2] {
            scene.clear_dirty();
            assert!(scene.model(root).is_err());
            insert = insert.unwrap().advance(&mut scene, &mut 4);
            scene.sync_transforms();
            assert_eq!(scene.dirty().nodes.len(), added);
        }
        assert!(insert.is_none() && scene.model(root).is_ok());
        assert_eq!(scene.nodes().values().filter(|it| it.visible_in_tree).count(), 1 + 9);
    }

    #[test]
    fn a_root_that_is_removed_halfway_leaves_nothing() {
        let mut scene = Scene::new();
        let root = scene.add(Node::default());
        let insert = scene.begin_insert(root, &model()).unwrap().advance(&mut scene, &mut 4);
        scene.remove(root).unwrap();
        assert!(insert.unwrap().advance(&mut scene, &mut 4).is_none());
        assert_eq!((scene.nodes().len(), scene.materials().len()), (0, 0));
    }
}
