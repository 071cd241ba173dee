//! Removes a large model without visiting its nodes.
//!
//! Its materials go at once, and without them its parts are neither drawn nor hit by rays. Its
//! nodes count as removed from then on, and are freed a few in each frame.

use std::collections::BTreeSet;

use crate::scene::graph::tree::children;
use crate::scene::{GraphNode, NodeKey, Scene};

/// A model with fewer nodes is simply freed.
const MIN_NODES: usize = 1024;

#[derive(Default)]
pub(crate) struct PendingRemovals {
    /// The nodes in large models that could be seen without the model's materials: lights, and
    /// those that the program has edited or added.
    exceptions: BTreeSet<NodeKey>,
    /// A stack of the subtrees to free.
    stack: Vec<NodeKey>,
}

impl Scene {
    /// Before a model's nodes go in under `root`.
    pub(super) fn prepare_for_removal(&mut self, root: NodeKey, node_count: usize) {
        if node_count >= MIN_NODES && !self.nodes[root].in_large_model {
            self.nodes[root].in_large_model = true;
            let earlier = children(&self.nodes, root);
            self.removals.exceptions.extend(earlier);
        }
    }

    /// Notes a node of a large model, or a child of one, that may not depend on that model's materials.
    pub(in crate::scene::graph) fn note_exception(&mut self, key: NodeKey) {
        let GraphNode { in_large_model, parent, .. } = self.nodes[key];
        if in_large_model || parent.is_some_and(|it| self.nodes[it].in_large_model) {
            self.removals.exceptions.insert(key);
        }
    }

    /// Whether it is in a subtree that waits to be freed.
    pub(in crate::scene::graph) fn awaits_freeing(&self, key: NodeKey) -> bool {
        !self.removals.stack.is_empty()
            && self.keys_upwards(key).any(|it| self.nodes[it].is_removed)
    }

    /// False if it is not the root of a large model.
    pub(in crate::scene::graph) fn remove_large_model(&mut self, root: NodeKey) -> bool {
        if self.models.get(&root).is_none_or(|it| it.nodes.len() < MIN_NODES) {
            return false;
        }
        self.note_exception(root);
        let exceptions = self.removals.exceptions.iter().copied();
        let within = exceptions.filter(|&key| self.keys_upwards(key).any(|it| it == root));
        for key in Vec::from_iter(within) {
            let Some(graph_node) = self.nodes.get_mut(key) else { continue };
            if !graph_node.in_large_model {
                self.remove_subtree(key);
            } else {
                (graph_node.node.parts, graph_node.node.light) = Default::default();
                self.dirty.nodes.push(key);
            }
        }
        self.remove_materials_of(root);
        self.unlink(root);
        self.nodes[root].is_removed = true;
        self.removals.stack.push(root);
        true
    }

    /// Frees up to `budget` of the nodes of models that were removed.
    pub(crate) fn free_removed(&mut self, mut budget: usize) {
        let mut stack = std::mem::take(&mut self.removals.stack);
        self.remove_leaves(&mut stack, &mut budget);
        self.removals.stack = stack;
    }

    /// Removes a stack of subtrees from their leaves up, while `budget` lasts.
    pub(super) fn remove_leaves(&mut self, stack: &mut Vec<NodeKey>, budget: &mut usize) {
        while let Some(&key) = stack.last().filter(|_| *budget > 0) {
            match self.nodes.get(key).map(|it| it.last_child) {
                Some(Some(child)) => stack.push(child),
                Some(None) => {
                    // The last user of a mesh has that to free too.
                    let parts = &self.nodes[key].node.parts;
                    let meshes = parts.iter().filter(|part| part.mesh.has_few_handles()).count();
                    *budget = budget.saturating_sub(1 + 4 * meshes);
                    self.remove_subtree(key);
                }
                None => drop(stack.pop()),
            }
        }
    }

    pub(in crate::scene::graph) fn forget_exception(&mut self, key: NodeKey) {
        self.removals.exceptions.remove(&key);
    }

    fn keys_upwards(&self, key: NodeKey) -> impl Iterator<Item = NodeKey> {
        std::iter::successors(Some(key), |&key| self.nodes[key].parent)
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, Vec3};

    use crate::camera::Ray;
    use crate::scene::*;

    /// Each node is a cube at the origin. The last has a light.
    fn model(count: usize) -> Model {
        let mesh = Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap();
        let mut nodes = vec![ModelNode { mesh: Some(0), ..ModelNode::default() }; count];
        nodes[count - 1].light = Some(Light::new(LightKind::Point, 1.0));
        Model::new(ModelData {
            nodes,
            meshes: vec![vec![Primitive { mesh, material: 0, variants: Vec::new() }]],
            materials: vec![Material::default()],
            scenes: vec![ModelScene { roots: (0..count).collect(), ..ModelScene::default() }],
            ..ModelData::default()
        })
    }

    #[test]
    fn a_large_model_is_gone_at_once_and_is_freed_a_budget_at_a_time() {
        let mut scene = Scene::new();
        let own = scene.add_material(Material::default());
        let root = scene.add_model(&model(5000));
        let children = Vec::from_iter(scene.children(root).unwrap());
        let part = &mut scene.node_mut(children[7]).unwrap().parts[0];
        part.material = own;
        let added = Node::default().with_part(part.mesh.clone(), own);
        let group = scene.add_child(children[9], Node::default()).unwrap();
        let added = scene.add_child(group, added).unwrap();
        let ray = Ray { origin: DVec3::Z * 5.0, direction: DVec3::NEG_Z };
        assert!(scene.cast_ray(ray).is_some());
        scene.clear_dirty();

        scene.remove(root).unwrap();
        assert!(scene.dirty().nodes.len() < 10);
        for gone in [root, children[0], children[7], added] {
            assert!(scene.node(gone).is_err() && scene.remove(gone).is_err());
        }
        assert!(scene.cast_ray(ray).is_none());
        assert!(scene.nodes().values().all(|it| it.node.light.is_none()));

        scene.free_removed(1000);
        assert_eq!(scene.nodes().len(), 4001);
        assert!(scene.node(children[0]).is_err());
        scene.free_removed(usize::MAX);
        assert_eq!((scene.nodes().len(), scene.materials().len()), (0, 1));
    }

    #[test]
    fn adding_and_removing_models_with_no_frames_between_does_not_pile_up_nodes() {
        let (mut scene, model) = (Scene::new(), model(2000));
        for _ in 0..5 {
            let root = scene.add_model(&model);
            scene.remove(root).unwrap();
        }
        assert!(scene.nodes().len() <= 2001, "{}", scene.nodes().len());
    }
}
