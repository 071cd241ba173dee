//! Finds a file's sky dome and painted scenery. They stand for what is far away, so they cast no shadow.

use glam::{DAffine3, DVec3, Vec3Swizzles};

use crate::scene::{Bounds, Material, Model, ModelData};

/// Metres. Anything smaller is a screen or a sign, and not scenery.
const MIN_WIDTH: f64 = 15.0;
const MIN_HEIGHT: f64 = 5.0;

fn is_self_lit(material: &Material) -> bool {
    material.unlit
        || material.emissive.max_element() > 0.0
            && material.base_color.truncate().max_element() < 0.05
}

/// A backdrop is wholly self-lit, is tall, and is at least half as wide as the model.
/// Unless the light `is_baked`, it casts a shadow all the same.
pub fn with_backdrops_marked(model: Model, scale: f64, is_baked: bool) -> Model {
    let data = model.data();
    let self_lit = Vec::from_iter(data.materials.iter().enumerate().map(|(index, material)| {
        is_self_lit(material) && data.made_unlit.binary_search(&index).is_err()
    }));
    if !self_lit.contains(&true) {
        return model;
    }
    let bounds = node_bounds(data, scale);
    let width = |bounds: Bounds| bounds.size().xz().max_element();
    let least =
        MIN_WIDTH.max(width(bounds.iter().copied().fold(Bounds::EMPTY, Bounds::union)) / 2.0);
    let found = Vec::from_iter(data.nodes.iter().zip(bounds).map(|(node, bounds)| {
        let is_self_lit = |mesh: usize| data.meshes[mesh].iter().all(|it| self_lit[it.material]);
        node.mesh.is_some_and(is_self_lit)
            && width(bounds) >= least
            && bounds.size().y >= MIN_HEIGHT
    }));
    let mut data = model.into_data();
    data.nodes.iter_mut().zip(found).for_each(|(node, found)| node.is_backdrop = found);
    data.backdrops_cast_shadows = !is_baked;
    Model::new(data)
}

/// Of each node's own mesh, in metres.
fn node_bounds(data: &ModelData, scale: f64) -> Vec<Bounds> {
    let mut all = vec![Bounds::EMPTY; data.nodes.len()];
    let top = DAffine3::from_scale(DVec3::splat(scale));
    let mut stack = Vec::from_iter(data.root_nodes.iter().map(|&index| (index, top)));
    while let Some((index, world_from_parent)) = stack.pop() {
        let node = &data.nodes[index];
        let world_from_node = world_from_parent * node.transform.matrix();
        let each = node.mesh.iter().flat_map(|&mesh| &data.meshes[mesh]);
        all[index] = each
            .map(|it| it.mesh.bounds().transformed(&world_from_node))
            .fold(Bounds::EMPTY, Bounds::union);
        stack.extend(node.children.iter().map(|&child| (child, world_from_node)));
    }
    all
}
