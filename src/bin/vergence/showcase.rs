//! The scene that is shown when no file is given.

use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, NodeId, Scene, SceneError, Transform};

/// Everything in it hangs from the node that this returns.
pub fn build(scene: &mut Scene) -> Result<NodeId, SceneError> {
    let root = scene.add(Node::default());
    let ground = scene.add_material(Material::new(Vec3::splat(0.3), 0.0, 1.0));
    scene
        .add_child(root, Node::default().with_part(Mesh::new(MeshData::disc(6.0, 64))?, ground))?;
    let ball = Mesh::optimized(MeshData::sphere(0.25, 64))?;
    for step in -2..=2 {
        let (metallic, roughness) =
            (if step % 2 == 0 { 1.0 } else { 0.0 }, 0.3 + 0.1 * step as f32);
        let material =
            scene.add_material(Material::new(Vec3::new(0.9, 0.5, 0.2), metallic, roughness));
        let place = Transform::at(DVec3::new(0.7 * f64::from(step), 1.0, -2.0));
        scene.add_child(root, Node::new(place).with_part(ball.clone(), material))?;
    }
    Ok(root)
}
