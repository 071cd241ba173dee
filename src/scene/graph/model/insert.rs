//! Puts a model's nodes in a scene, over several frames if there are many.

use super::instance::{Chosen, Instance};
use crate::scene::animation::Playback;
use crate::scene::graph::node::Rigging;
use crate::scene::{MaterialKey, Model, Node, NodeId, NodeKey, Scene, SceneError};

/// A model that is on its way in. Every node goes in, whichever of its scenes it is in: a joint may
/// be in none, and a change of scene then has nothing to upload.
pub(crate) struct PendingInsert {
    scene: u32,
    root: NodeKey,
    model: Model,
    materials: Vec<MaterialKey>,
    nodes: Vec<NodeKey>,
    /// Each with its parent; the next is last.
    waiting: Vec<(NodeKey, usize)>,
    chosen: Chosen,
    /// For each of its nodes: whether it is a root of the scene that shows.
    onstage: Vec<bool>,
    skinned: Vec<(NodeKey, usize)>,
}

impl Scene {
    /// Adds a model at the origin, showing its default scene and playing its default clips.
    /// Move, hide or remove it through the node that this returns.
    pub fn add_model(&mut self, model: &Model) -> NodeId {
        let root = self.add(Node { name: model.name().into(), ..Node::default() });
        let mut unlimited = usize::MAX;
        PendingInsert::new(self, root.key, model, Chosen::default()).advance(self, &mut unlimited);
        root
    }

    /// Starts making an existing node the root of a model.
    pub(crate) fn begin_insert(
        &mut self,
        root: NodeId,
        model: &Model,
    ) -> Result<PendingInsert, SceneError> {
        let root = self.key(root)?;
        Ok(PendingInsert::new(self, root, model, Chosen::default()))
    }
}

impl PendingInsert {
    /// It comes in the `wanted` scene and variant, where it has them, playing its default clips.
    pub(super) fn new(scene: &mut Scene, root: NodeKey, model: &Model, wanted: Chosen) -> Self {
        let data = model.data();
        let chosen = Chosen {
            scene: wanted.scene.filter(|&index| index < data.scenes.len()),
            variant: wanted.variant.filter(|&index| index < data.variants.len()),
            ..Chosen::default()
        };
        let mut onstage = vec![false; data.nodes.len()];
        for &index in &data.scenes[chosen.scene.unwrap_or(data.default_scene)].roots {
            onstage[index] = true;
        }
        scene.nodes.reserve(data.nodes.len());
        Self {
            scene: scene.id,
            root,
            model: model.clone(),
            materials: data.materials.iter().map(|it| scene.add_material(it.clone()).key).collect(),
            nodes: vec![NodeKey::default(); data.nodes.len()],
            waiting: data.root_nodes.iter().rev().map(|&index| (root, index)).collect(),
            chosen,
            onstage,
            skinned: Vec::new(),
        }
    }

    /// Adds nodes while `allowance` lasts, and gives itself back if there are more.
    pub fn advance(mut self, scene: &mut Scene, allowance: &mut usize) -> Option<Self> {
        if scene.id != self.scene {
            return None;
        }
        if !scene.nodes.contains_key(self.root) {
            self.materials
                .iter()
                .for_each(|&key| drop(scene.remove_material(scene.material_id(key))));
            return None;
        }
        while let Some((parent, index)) = self.waiting.pop_if(|_| *allowance > 0) {
            *allowance -= 1;
            self.add(scene, parent, index);
        }
        if !self.waiting.is_empty() {
            return Some(self);
        }

        let Self { root, model, materials, nodes, skinned, chosen, .. } = self;
        for (key, skin) in skinned {
            let joints =
                model.data().skins[skin].joints.iter().map(|&(joint, bind)| (nodes[joint], bind));
            if let Some(graph_node) = scene.touch(key) {
                graph_node.node.rigging.get_or_insert_default().joints = joints.collect();
            }
        }
        let playback = Playback::of_default_clips(&model.data().clips);
        scene.models.insert(root, Instance { model, nodes, materials, playback, chosen });
        None
    }

    fn add(&mut self, scene: &mut Scene, parent: NodeKey, index: usize) {
        // A ray may have found it, and the program removed it, since an earlier frame.
        if !scene.nodes.contains_key(parent) {
            return;
        }
        let data = self.model.data();
        let source = &data.nodes[index];
        let rigged = source.copies.is_some() || !source.weights.is_empty();
        let rigging = || Rigging {
            copies: source.copies.clone(),
            weights: source.weights.clone(),
            joints: Vec::new(),
        };
        let node = Node {
            name: source.name.clone(),
            parts: scene.parts(data, source, &self.materials, self.chosen.variant),
            light: source.light,
            visible: !source.hidden,
            rigging: rigged.then(|| Box::new(rigging())),
            ..Node::new(source.transform)
        };
        let key = scene.insert(Some(parent), node);
        scene.nodes[key].offstage = parent == self.root && !self.onstage[index];
        self.nodes[index] = key;
        self.skinned.extend(source.skin.map(|skin| (key, skin)));
        self.waiting.extend(source.children.iter().rev().map(|&child| (key, child)));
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
    fn each_frame_pays_only_for_its_own_share_of_the_nodes() {
        let mut scene = Scene::new();
        let root = scene.add(Node::default());
        scene.sync_transforms();
        let mut arrival = scene.begin_insert(root, &model()).ok();
        for share in [4, 4, 2] {
            scene.clear_dirty();
            assert!(scene.model(root).is_err());
            arrival = arrival.unwrap().advance(&mut scene, &mut 4);
            scene.sync_transforms();
            assert_eq!(scene.dirty().nodes.len(), share);
        }
        assert!(arrival.is_none() && scene.model(root).is_ok());
        assert_eq!(
            scene.nodes().values().filter(|graph_node| graph_node.visible_in_tree).count(),
            1 + 9
        );
    }

    #[test]
    fn a_root_that_is_removed_halfway_leaves_nothing() {
        let mut scene = Scene::new();
        let root = scene.add(Node::default());
        let arrival = scene.begin_insert(root, &model()).unwrap().advance(&mut scene, &mut 4);
        scene.remove(root).unwrap();
        assert!(arrival.unwrap().advance(&mut scene, &mut 4).is_none());
        assert_eq!((scene.nodes().len(), scene.materials().len()), (0, 0));
    }
}
