//! A coarse LOD stays behind a decal that lies just above the full-detail mesh.

use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, Transform};

use crate::rig::Stage;

#[test]
fn a_decal_half_a_millimetre_above_a_sphere_stays_intact_at_any_distance() {
    let mut stage = Stage::new("head=0,0,0 msaa=1 headset=varjo-aero resolution=1000x800");
    let scene = stage.scene_mut();
    let [red, green] = [Vec3::X, Vec3::Y].map(|color| scene.add_material(Material::unlit(color)));
    let ball = Mesh::optimized(MeshData::sphere(0.2, 96)).unwrap();
    // A cap that reaches 45 degrees from the side that faces the viewer.
    let mut cap = MeshData::sphere(0.2005, 96);
    let triangles = cap.indices.as_chunks::<3>().0.iter();
    let facing = triangles.filter(|it| it.iter().all(|&i| cap.normals[i as usize].z > 0.707));
    cap.indices = facing.flatten().copied().collect();
    let label = Mesh::new(cap).unwrap();
    let balls = [(-24.0, 1.5), (-10.0, 2.5), (0.0, 4.0), (8.0, 7.0), (14.0, 12.0)].map(
        |(bearing, distance): (f64, f64)| {
            let turn = DQuat::from_rotation_y(bearing.to_radians());
            let transform = Transform::at(turn * DVec3::NEG_Z * distance).with_rotation(turn);
            scene.add(Node::new(transform).with_part(label.clone(), green));
            scene.add(Node::new(transform).with_part(ball.clone(), red))
        },
    );
    let labels = |stage: &mut Stage| {
        let eyes = stage.eyes();
        let count = eyes.iter().flat_map(|eye| eye.pixels()).filter(|it| it.0 == [0, 255, 0]);
        (count.count(), stage.statistics().triangles)
    };
    let (on_balls, triangles) = labels(&mut stage);
    balls.into_iter().for_each(|ball| stage.scene_mut().remove(ball).unwrap());
    let (alone, label_triangles) = labels(&mut stage);
    assert!(triangles - label_triangles < ball.triangle_count() as u64, "the balls are coarse");
    assert!(alone > 10_000, "{alone}");
    assert_eq!(on_balls, alone);
}
