//! A model's nodes and materials, once they are in a scene.

use crate::scene::animation::Playback;
use crate::scene::{
    Clips, MaterialId, MaterialKey, Model, ModelData, ModelNode, NodeId, NodeKey, Part, Scene,
    SceneError,
};

pub(crate) struct ModelInstance {
    pub model: Model,
    /// In the model's order. A program may have removed some since.
    pub nodes: Vec<NodeKey>,
    pub materials: Vec<MaterialKey>,
    pub playback: Playback,
    pub(super) selection: Selection,
}

/// What the program selected, kept for a model that replaces this one.
#[derive(Clone, Copy, Default)]
pub(super) struct Selection {
    pub scene: Option<usize>,
    pub variant: Option<usize>,
    pub clips: Clips,
}

impl Scene {
    /// Returns the model whose root this is.
    pub fn model(&self, root: NodeId) -> Result<&Model, SceneError> {
        Ok(&self.instance(root)?.model)
    }

    /// Returns the materials that came with a model, to change or to give a shader.
    pub fn materials_of(&self, root: NodeId) -> Result<Vec<MaterialId>, SceneError> {
        let all = self.instance(root)?.materials.iter().map(|&key| self.material_id(key));
        Ok(all.filter(|&it| self.material(it).is_ok()).collect())
    }

    /// Shows one of a model's [scenes](Model::scenes), and hides the others.
    pub fn select_scene(&mut self, root: NodeId, index: usize) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        choice_at(&model, "scene", &model.data().scenes, index)?;
        self.activate_scene(root.key, index);
        self.models.entry(root.key).and_modify(|instance| instance.selection.scene = Some(index));
        Ok(())
    }

    /// Applies one of a model's material [variants](Model::variants). `None` restores its default
    /// materials.
    pub fn select_variant(&mut self, root: NodeId, index: Option<usize>) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        let data = model.data();
        index.map(|index| choice_at(&model, "variant", &data.variants, index)).transpose()?;
        self.models.entry(root.key).and_modify(|instance| instance.selection.variant = index);
        for (i, source) in data.nodes.iter().enumerate().filter(|(_, node)| node.mesh.is_some()) {
            let instance = self.instance(root)?;
            let parts = self.parts(data, source, &instance.materials, index);
            if let Some(graph_node) = self.mark_dirty(instance.nodes[i]) {
                graph_node.node.parts = parts;
            }
        }
        Ok(())
    }

    /// Returns the node that carries one of a model's [cameras](Model::cameras). The camera looks
    /// along the node's -Z.
    pub fn camera(&self, root: NodeId, index: usize) -> Result<NodeId, SceneError> {
        let ModelInstance { model, nodes, .. } = self.instance(root)?;
        let camera_nodes = model.data().nodes.iter().zip(nodes).filter(|(node, _)| node.camera);
        let cameras: Vec<_> = camera_nodes.map(|(_, &key)| self.node_id(key)).collect();
        choice_at(model, "camera", &cameras, index).copied()
    }

    /// Makes all of a model's materials unlit, or as its file has them.
    pub(crate) fn set_unlit(&mut self, root: NodeId, unlit: bool) -> Result<(), SceneError> {
        let ModelInstance { model, materials, .. } = self.instance(root)?;
        let (model, keys) = (model.clone(), materials.clone());
        let ModelData { materials, made_unlit, .. } = model.data();
        for (index, (key, source)) in keys.into_iter().zip(materials).enumerate() {
            if let Ok(material) = self.material_mut(self.material_id(key)) {
                material.unlit = unlit || source.unlit && made_unlit.binary_search(&index).is_err();
            }
        }
        Ok(())
    }

    pub(crate) fn set_backdrop_shadows(
        &mut self,
        root: NodeId,
        cast: bool,
    ) -> Result<(), SceneError> {
        let ModelInstance { model, nodes, .. } = self.instance(root)?;
        let backdrops = nodes.iter().zip(&model.data().nodes).filter(|(_, it)| it.is_backdrop);
        for key in Vec::from_iter(backdrops.map(|(&key, _)| key)) {
            self.mark_dirty(key).into_iter().for_each(|it| it.node.casts_shadow = cast);
        }
        Ok(())
    }

    pub(super) fn instance(&self, root: NodeId) -> Result<&ModelInstance, SceneError> {
        self.models.get(&self.key(root)?).ok_or(SceneError::NotAModel)
    }

    fn activate_scene(&mut self, root: NodeKey, scene: usize) {
        let model = self.models[&root].model.clone();
        let off = model.data().root_nodes.iter().map(|&index| (index, true));
        let on = model.data().scenes[scene].roots.iter().map(|&index| (index, false));
        for (index, in_inactive_scene) in off.chain(on) {
            if let Some(graph_node) = self.mark_dirty(self.models[&root].nodes[index]) {
                graph_node.in_inactive_scene = in_inactive_scene;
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

pub(super) fn choice_at<'a, T>(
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
