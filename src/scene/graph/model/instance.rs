//! A model's nodes and materials, once they are in a scene.

use crate::scene::animation::Playback;
use crate::scene::{
    Clips, MaterialKey, Model, ModelData, ModelNode, NodeId, NodeKey, Part, Scene, SceneError,
};

pub(crate) struct Instance {
    pub model: Model,
    /// In the model's order. A program may have removed some since.
    pub nodes: Vec<NodeKey>,
    pub materials: Vec<MaterialKey>,
    pub playback: Playback,
    pub(super) chosen: Chosen,
}

/// What the program chose, for a model that takes this one's place.
#[derive(Clone, Copy, Default)]
pub(super) struct Chosen {
    pub scene: Option<usize>,
    pub variant: Option<usize>,
    pub clips: Clips,
}

impl Scene {
    /// The model whose root this is.
    pub fn model(&self, root: NodeId) -> Result<&Model, SceneError> {
        Ok(&self.instance(root)?.model)
    }

    /// Shows one of a model's [scenes](Model::scenes), and hides the others.
    pub fn select_scene(&mut self, root: NodeId, index: usize) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        choose(&model, "scene", &model.data().scenes, index)?;
        self.stage(root.key, index);
        self.models.entry(root.key).and_modify(|instance| instance.chosen.scene = Some(index));
        Ok(())
    }

    /// Dresses a model in one of its [variants](Model::variants), or with `None` as it came.
    pub fn select_variant(&mut self, root: NodeId, index: Option<usize>) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        let data = model.data();
        index.map(|index| choose(&model, "variant", &data.variants, index)).transpose()?;
        self.models.entry(root.key).and_modify(|instance| instance.chosen.variant = index);
        for (i, source) in data.nodes.iter().enumerate().filter(|(_, node)| node.mesh.is_some()) {
            let instance = self.instance(root)?;
            let parts = self.parts(data, source, &instance.materials, index);
            if let Some(graph_node) = self.touch(instance.nodes[i]) {
                graph_node.node.parts = parts;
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

    fn stage(&mut self, root: NodeKey, scene: usize) {
        let model = self.models[&root].model.clone();
        let off = model.data().root_nodes.iter().map(|&index| (index, true));
        let on = model.data().scenes[scene].roots.iter().map(|&index| (index, false));
        for (index, offstage) in off.chain(on) {
            if let Some(graph_node) = self.touch(self.models[&root].nodes[index]) {
                graph_node.offstage = offstage;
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
