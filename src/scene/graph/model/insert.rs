//! Puts a model's nodes in a scene, over several frames if there are many.

use super::instance::{ModelInstance, Selection};
use crate::scene::animation::Playback;
use crate::scene::graph::node::Rigging;
use crate::scene::{MaterialKey, Model, Node, NodeId, NodeKey, Scene, SceneError};

/// What it costs the renderer and the scene to take these in, where a node costs one.
const NEW_MESH_COST: usize = 8;
const MATERIAL_COST: usize = 6;

/// A model that is partly inserted, and is not drawn until it is whole. Every node is inserted, whichever of the model's scenes it is
/// in: a joint may be in none, and a change of scene then has nothing to upload.
pub(crate) struct PendingInsert {
    scene: u32,
    root: NodeKey,
    model: Model,
    materials: Vec<MaterialKey>,
    nodes: Vec<NodeKey>,
    /// How many of the model's root nodes have been started on.
    roots_started: usize,
    /// A stack of their descendants that are still to insert, each after its parent's key.
    pending: Vec<(NodeKey, usize)>,
    selection: Selection,
    /// For each of the model's nodes: whether it is a root of the selected scene.
    in_active_scene: Vec<bool>,
    skinned: Vec<(NodeKey, usize)>,
    /// For each of the model's meshes: whether a node has it yet.
    meshes_seen: Vec<bool>,
}

impl Scene {
    /// Adds a model at the origin, showing its default scene and playing its default clips.
    /// Move, hide or remove it through the node that this returns.
    #[doc(alias("instantiate", "spawn"))]
    pub fn add_model(&mut self, model: &Model) -> NodeId {
        let root = self.add(Node { name: model.name().into(), ..Node::default() });
        // A program that draws no frames must not pile up the models that it removed.
        self.free_removed(5 * model.data().nodes.len() + 1);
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
        scene.prepare_for_removal(root, data.nodes.len());
        scene.nodes.reserve(data.nodes.len());
        Self {
            scene: scene.id,
            root,
            model: model.clone(),
            materials: Vec::new(),
            nodes: vec![NodeKey::default(); data.nodes.len()],
            pending: Vec::new(),
            roots_started: 0,
            selection,
            in_active_scene,
            skinned: Vec::new(),
            meshes_seen: vec![false; data.meshes.len()],
        }
    }

    /// Adds nodes while `budget` lasts, and returns itself if there are more.
    pub fn advance(mut self, scene: &mut Scene, budget: &mut usize) -> Option<Self> {
        if scene.id != self.scene {
            return None;
        }
        if scene.key(scene.node_id(self.root)).is_err() {
            self.release_materials(scene);
            self.materials
                .iter()
                .for_each(|&key| drop(scene.remove_material(scene.material_id(key))));
            return None;
        }
        while *budget > 0 {
            let cost = if let Some(material) = self.model.data().materials.get(self.materials.len())
            {
                let key = *self.materials.push_mut(scene.add_material(material.clone()).key);
                scene.withheld_materials.insert(key, ());
                MATERIAL_COST
            } else if let Some((parent, index)) = self.next_node() {
                self.add(scene, parent, index)
            } else {
                break;
            };
            *budget = budget.saturating_sub(cost);
        }
        let data = self.model.data();
        if self.materials.len() < data.materials.len()
            || self.roots_started < data.root_nodes.len()
            || !self.pending.is_empty()
        {
            return Some(self);
        }

        self.release_materials(scene);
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

    fn next_node(&mut self) -> Option<(NodeKey, usize)> {
        self.pending.pop().or_else(|| {
            let index = *self.model.data().root_nodes.get(self.roots_started)?;
            self.roots_started += 1;
            Some((self.root, index))
        })
    }

    fn release_materials(&self, scene: &mut Scene) {
        self.materials.iter().for_each(|&key| _ = scene.withheld_materials.remove(key));
    }

    /// Returns what it cost.
    fn add(&mut self, scene: &mut Scene, parent: NodeKey, index: usize) -> usize {
        // A ray may have found it, and the program removed it, since an earlier frame.
        if !scene.nodes.contains_key(parent) {
            return 1;
        }
        let data = self.model.data();
        let source = &data.nodes[index];
        let rigged = source.instances.is_some()
            || !source.weights.is_empty()
            || !source.depth_layers.is_empty();
        let rigging = || Rigging {
            instances: source.instances.clone(),
            weights: source.weights.clone(),
            depth_layers: source.depth_layers.clone(),
            ..Rigging::default()
        };
        let node = Node {
            name: source.name.clone(),
            parts: scene.parts(data, source, &self.materials, self.selection.variant),
            light: source.light,
            visible: !source.hidden,
            casts_shadow: !source.is_backdrop || data.backdrops_cast_shadows,
            rigging: rigged.then(|| Box::new(rigging())),
            ..Node::new(source.transform)
        };
        let key = scene.insert(Some(parent), node);
        scene.nodes[key].in_inactive_scene = parent == self.root && !self.in_active_scene[index];
        scene.nodes[key].in_large_model = scene.nodes[self.root].in_large_model;
        source.light.inspect(|_| scene.note_exception(key));
        self.nodes[index] = key;
        self.skinned.extend(source.skin.map(|skin| (key, skin)));
        self.pending.extend(source.children.iter().rev().map(|&child| (key, child)));

        let node = &scene.nodes[key].node;
        let is_new =
            source.mesh.is_some_and(|it| !std::mem::replace(&mut self.meshes_seen[it], true));
        let for_each_part = node.instance_transforms().len()
            + NEW_MESH_COST * usize::from(is_new || source.skin.is_some());
        (node.parts.len() * for_each_part).max(1)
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
        insert = insert.unwrap().advance(&mut scene, &mut 1);
        assert_eq!((scene.nodes().len(), scene.materials().len()), (1, 1));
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
        let insert = scene.begin_insert(root, &model()).unwrap().advance(&mut scene, &mut 10);
        assert_eq!(scene.nodes().len(), 5);
        scene.remove(root).unwrap();
        assert!(insert.unwrap().advance(&mut scene, &mut 4).is_none());
        assert_eq!((scene.nodes().len(), scene.materials().len()), (0, 0));
    }
}
