//! Pools of overlay nodes, for the controls and the cursors to draw with.

use crate::scene::{Material, Mesh, MeshData, Node, NodeId, Scene, SceneError, Transform};

/// Adds `count` hidden nodes that share a shape and a material.
pub fn add(overlay: &mut Scene, shape: MeshData, material: Material, count: usize) -> Vec<NodeId> {
    let pooled = Node { visible: false, ..Node::default() };
    let pooled = pooled.with_part(Mesh::new_unchecked(shape), overlay.add_material(material));
    (0..count).map(|_| overlay.add(pooled.clone())).collect()
}

/// Shows one node at each of `places`, and hides the rest.
pub fn place(
    overlay: &mut Scene,
    pool: &[NodeId],
    places: impl IntoIterator<Item = Transform>,
) -> Result<(), SceneError> {
    let mut places = places.into_iter().fuse();
    for &pooled in pool {
        let place = places.next();
        if place.is_some() || overlay.node(pooled)?.visible {
            let node = overlay.node_mut(pooled)?;
            (node.visible, node.transform) = (place.is_some(), place.unwrap_or(node.transform));
        }
    }
    Ok(())
}
