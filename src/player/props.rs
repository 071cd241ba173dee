//! The nodes that the controls draw. They cast no shadow, and rays pass through them.

use crate::scene::{Material, Mesh, MeshData, Node, NodeId, Scene, SceneError, Transform};

/// Adds `count` hidden nodes that share a shape and a material.
pub(super) fn add(
    scene: &mut Scene,
    shape: MeshData,
    material: Material,
    count: usize,
) -> Vec<NodeId> {
    let prop = Node { visible: false, casts_shadow: false, solid: false, ..Node::default() };
    let prop = prop.with_part(Mesh::new_unchecked(shape), scene.add_material(material));
    (0..count).map(|_| scene.add(prop.clone())).collect()
}

/// Shows one node at each of `places`, and hides the rest.
pub(super) fn place(
    scene: &mut Scene,
    props: &[NodeId],
    places: impl IntoIterator<Item = Transform>,
) -> Result<(), SceneError> {
    let mut places = places.into_iter().fuse();
    for &prop in props {
        let place = places.next();
        if place.is_some() || scene.node(prop)?.visible {
            let node = scene.node_mut(prop)?;
            (node.visible, node.transform) = (place.is_some(), place.unwrap_or(node.transform));
        }
    }
    Ok(())
}
