//! A model's nodes and materials, once they are in a scene.

use super::arrival::Arrival;
use super::model::{ModelData, ModelNode};
use super::playback::Playback;
use super::{Clips, MaterialKey, Model, Node, NodeId, NodeKey, Part, Scene, SceneError};

pub(super) struct Instance {
    pub model: Model,
    /// In the model's order. A program may have removed some since.
    pub nodes: Vec<NodeKey>,
    pub materials: Vec<MaterialKey>,
    pub playback: Playback,
    /// What the program chose, for a model that takes this one's place.
    pub chosen: (Option<usize>, Option<usize>, Clips),
}

impl Scene {
    /// Adds a model at the origin, showing its default scene and playing its default clips.
    /// Move, hide or remove it through the node that this returns.
    pub fn add_model(&mut self, model: &Model) -> NodeId {
        let root = self.add(Node { name: model.name().into(), ..Node::default() });
        self.fill(root.key, model);
        root
    }

    /// Starts making an existing node the root of a model.
    pub(crate) fn begin_model(
        &mut self,
        root: NodeId,
        model: &Model,
    ) -> Result<Arrival, SceneError> {
        let root = self.key(root)?;
        Ok(Arrival::new(self, root, model))
    }

    /// Puts another model under a model's root. The root's own state stays, with the nodes that the
    /// program hung on it, and so do the chosen scene, variant and clips where the new one has them.
    pub(crate) fn replace_model(&mut self, root: NodeId, model: &Model) -> Result<(), SceneError> {
        let old = self.models.remove(&self.key(root)?).ok_or(SceneError::NotAModel)?;
        let tops: std::collections::HashSet<_> =
            parentless(old.model.data()).map(|index| old.nodes[index]).collect();
        // At once, since each removal would otherwise search all the root's children.
        let children = std::mem::take(&mut self.nodes[root.key].children);
        let (gone, kept): (Vec<_>, _) = children.into_iter().partition(|key| tops.contains(key));
        gone.into_iter().try_for_each(|key| self.remove(self.node_id(key)))?;
        self.nodes[root.key].children = kept;
        for key in old.materials {
            let _already_gone = self.remove_material(self.material_id(key));
        }
        self.fill(root.key, model);
        let (scene, variant, clips) = old.chosen;
        let _no_such_scene = scene.map(|index| self.select_scene(root, index));
        let _no_such_variant = variant.map(|_| self.select_variant(root, variant));
        let _no_such_clip = self.play(root, clips);
        Ok(())
    }

    /// The model whose root this is.
    pub fn model(&self, root: NodeId) -> Result<&Model, SceneError> {
        Ok(&self.instance(root)?.model)
    }

    /// Shows one of a model's [scenes](Model::scenes), and hides the others.
    pub fn select_scene(&mut self, root: NodeId, index: usize) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        choose(&model, "scene", &model.data().scenes, index)?;
        self.stage(root.key, index);
        self.models.entry(root.key).and_modify(|instance| instance.chosen.0 = Some(index));
        Ok(())
    }

    /// Dresses a model in one of its [variants](Model::variants), or with `None` as it came.
    pub fn select_variant(&mut self, root: NodeId, index: Option<usize>) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        let data = model.data();
        index.map(|index| choose(&model, "variant", &data.variants, index)).transpose()?;
        self.models.entry(root.key).and_modify(|instance| instance.chosen.1 = index);
        for (i, source) in data.nodes.iter().enumerate().filter(|(_, node)| node.mesh.is_some()) {
            let instance = self.instance(root)?;
            let parts = self.parts(data, source, &instance.materials, index);
            if let Some(placed) = self.touch(instance.nodes[i]) {
                placed.node.parts = parts;
            }
        }
        Ok(())
    }

    /// The node that carries one of a model's [cameras](Model::cameras). It looks along its -Z.
    pub fn camera(&self, root: NodeId, index: usize) -> Result<NodeId, SceneError> {
        let Instance { model, nodes, .. } = self.instance(root)?;
        let carriers = model.data().nodes.iter().zip(nodes).filter(|(node, _)| node.camera);
        let cameras: Vec<_> = carriers.map(|(_, &key)| self.node_id(key)).collect();
        choose(model, "camera", &cameras, index).copied()
    }

    pub(super) fn instance(&self, root: NodeId) -> Result<&Instance, SceneError> {
        self.models.get(&self.key(root)?).ok_or(SceneError::NotAModel)
    }

    fn fill(&mut self, root: NodeKey, model: &Model) {
        let mut unlimited = usize::MAX;
        Arrival::new(self, root, model).advance(self, &mut unlimited);
    }

    fn stage(&mut self, root: NodeKey, scene: usize) {
        let model = self.models[&root].model.clone();
        let off = parentless(model.data()).map(|index| (index, true));
        let on = model.data().scenes[scene].roots.iter().map(|&index| (index, false));
        for (index, offstage) in off.chain(on) {
            if let Some(placed) = self.touch(self.models[&root].nodes[index]) {
                placed.offstage = offstage;
            }
        }
    }

    pub(super) fn parts(
        &self,
        data: &ModelData,
        node: &ModelNode,
        materials: &[MaterialKey],
        variant: Option<usize>,
    ) -> Vec<Part> {
        let primitives = node.mesh.map_or(&[][..], |mesh| &data.meshes[mesh]);
        (primitives.iter())
            .map(|primitive| {
                let swap = primitive.variants.iter().find(|&&(of, _)| Some(of) == variant);
                let material = swap.map_or(primitive.material, |&(_, material)| material);
                Part::new(primitive.mesh.clone(), self.material_id(materials[material]))
            })
            .collect()
    }
}

pub(super) fn parentless(data: &ModelData) -> impl DoubleEndedIterator<Item = usize> + use<> {
    let mut is_child = vec![false; data.nodes.len()];
    for &child in data.nodes.iter().flat_map(|node| &node.children) {
        is_child[child] = true;
    }
    (0..is_child.len()).filter(move |&index| !is_child[index])
}

pub(super) fn choose<'a, T>(
    model: &Model,
    kind: &str,
    choices: &'a [T],
    index: usize,
) -> Result<&'a T, SceneError> {
    choices.get(index).ok_or_else(|| {
        let (name, count) = (model.name(), choices.len());
        SceneError::NoSuchChoice(format!("{name} has no {kind} {index}; it has {count}, from 0"))
    })
}
