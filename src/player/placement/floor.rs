//! The floor that `auto` placement puts under the viewer and an object.

use glam::{DVec3, Vec2, Vec3};

use crate::scene::{
    Image, Material, Mesh, MeshData, Node, NodeId, Scene, Slot, Texture, Transform,
};

/// Pixels to a metre.
const TILE: u32 = 256;
/// sRGB. Under the built-in sky, the plain shade is close to that of the ground beyond it.
const PLAIN: u8 = 140;
const LINE: u8 = 168;

/// Adds a matte grey disc with a one-metre grid. Its material is removed with it.
pub(crate) fn add_floor(scene: &mut Scene, radius: f64) -> NodeId {
    let mut disc = MeshData::disc(radius.clamp(0.0, 1e9) as f32, 96);
    disc.uvs = disc.positions.iter().map(|at| Vec2::new(at.x, at.z)).collect();
    // Just low enough not to fight with whatever stands on it.
    let transform = Transform::at(DVec3::new(0.0, -0.001, 0.0));
    let node = Node { name: "floor".into(), casts_shadow: false, ..Node::new(transform) };
    let mut material = Material::new(Vec3::ONE, 0.0, 1.0);
    material.set_texture(Slot::BaseColor, Some(Texture::new(tile())));
    scene.add_with_material(node, Mesh::new_unchecked(disc), material)
}

/// Each edge has half a line, so that the lines are centred on whole metres.
fn tile() -> Image {
    let on_edge = |pixel| pixel == 0 || pixel == TILE - 1;
    let shades =
        (0..TILE * TILE).map(|i| if on_edge(i % TILE) || on_edge(i / TILE) { LINE } else { PLAIN });
    let pixels = shades.flat_map(|shade| [shade, shade, shade, u8::MAX]).collect();
    Image::from_rgba8("floor grid", [TILE; 2], pixels).expect("the pixels fill the tile")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::camera::Ray;

    #[test]
    fn the_floor_lies_just_below_the_feet_and_leaves_nothing_behind() {
        let mut scene = Scene::new();
        let floor = add_floor(&mut scene, 5.0);
        let down = |x| Ray { origin: DVec3::new(x, 1.0, 3.0), direction: DVec3::NEG_Y };
        let hit = scene.cast_ray(down(3.9)).unwrap();
        assert!(hit.front_face && (hit.distance - 1.001).abs() < 1e-9);
        assert_eq!(scene.cast_ray(down(4.1)), None);

        let node = scene.node(floor).unwrap();
        let data = node.parts[0].mesh.data();
        assert!(!node.casts_shadow);
        assert!((data.uvs[0].distance(data.uvs[1]) - 5.0).abs() < 1e-5, "a tile to a metre");

        scene.remove(floor).unwrap();
        assert!(scene.nodes().is_empty() && scene.materials().is_empty());
    }
}
