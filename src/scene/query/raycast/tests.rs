use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3, Vec4};

use crate::camera::Ray;
use crate::scene::graph::Rigging;
use crate::scene::{
    Influences, Material, Mesh, MeshData, MorphTarget, Node, NodeId, Scene, Topology, Transform,
};

fn add(scene: &mut Scene, data: MeshData, transform: Transform) -> NodeId {
    let material = scene.add_material(Material::default());
    scene.add(Node::new(transform).with_part(Mesh::new(data).unwrap(), material))
}

fn at(x: f64, y: f64, z: f64) -> Transform {
    Transform::at(DVec3::new(x, y, z))
}

fn tile() -> MeshData {
    MeshData::plane(Vec2::ONE)
}

fn down(x: f64, z: f64) -> Ray {
    Ray { origin: DVec3::new(x, 10.0, z), direction: DVec3::NEG_Y }
}

/// The height of the first hit from above.
fn height(scene: &mut Scene, x: f64) -> Option<f64> {
    scene.cast_ray(down(x, 0.0)).map(|hit| hit.position.y)
}

#[test]
fn a_ball_far_from_the_origin_is_hit_where_a_sphere_is() {
    let (mut scene, centre) = (Scene::new(), DVec3::new(4e8, -3e8, 1e8));
    let turned = Transform::at(centre).with_rotation(DQuat::from_rotation_x(1.0));
    let ball = add(&mut scene, MeshData::sphere(1.0, 128), turned.with_scale(DVec3::splat(2.0)));
    for step in 0..40 {
        let aside = DVec3::new(f64::from(step).sin(), f64::from(step).cos(), 0.0) * 1.2;
        let ray = Ray { origin: centre + aside + DVec3::Z * 5.0, direction: DVec3::NEG_Z * 3.0 };
        let (hit, expected) = (scene.cast_ray(ray).unwrap(), aside + DVec3::Z * 1.6);
        assert!(hit.node == ball && hit.front_face && (hit.distance - 3.4).abs() < 0.002);
        assert!(hit.position.abs_diff_eq(centre + expected, 0.002));
        assert!(hit.normal.abs_diff_eq(expected / 2.0, 0.04));
    }
    assert_eq!(scene.cast_ray(Ray { origin: centre + DVec3::Z * 2.1, direction: DVec3::Z }), None);
}

#[test]
fn a_sphere_is_watertight_at_edges_and_vertices() {
    let (mut scene, ball) = (Scene::new(), MeshData::sphere(1.0, 24));
    add(&mut scene, ball.clone(), Transform::IDENTITY);
    for edge in ball.indices.windows(2) {
        let [a, b] = [0, 1].map(|end| ball.positions[edge[end] as usize].as_dvec3());
        for direction in [a, a + b * 2.0] {
            let hit = scene.cast_ray(Ray { origin: DVec3::ZERO, direction }).unwrap();
            assert!(!hit.front_face && hit.normal.dot(direction) < 0.0);
        }
    }
}

#[test]
fn mirrored_and_flattened_nodes_keep_their_front_faces() {
    for (scale, top) in [([-1.0, 1.0, 1.0], 0.5), ([1.0, -4.0, 1.0], 2.0), ([1.0, 0.0, 1.0], 0.0)] {
        let (mut scene, transform) = (Scene::new(), Transform::IDENTITY.with_scale(scale.into()));
        add(&mut scene, if top > 0.0 { MeshData::cuboid(Vec3::ONE) } else { tile() }, transform);
        let hit = scene.cast_ray(down(0.5, 0.1)).unwrap();
        assert_eq!((hit.position.y, hit.normal, hit.front_face), (top, DVec3::Y, true));
    }
}

#[test]
fn rays_see_every_edit_whether_or_not_a_frame_came_between() {
    let mut scene = Scene::new();
    let row: Vec<_> =
        (0..200).map(|i| add(&mut scene, tile(), at(f64::from(i) * 2.0, 0.0, 0.0))).collect();
    assert_eq!((height(&mut scene, 100.0), height(&mut scene, 101.0)), (Some(0.0), None));

    // Enough of them to outgrow the index.
    for (i, &node) in row.iter().enumerate() {
        scene.node_mut(node).unwrap().transform.translation += DVec3::new(1.0, 3.0, 0.0);
        if i % 2 == 0 {
            scene.sync_transforms();
            scene.clear_dirty();
        }
        assert_eq!(height(&mut scene, i as f64 * 2.0), None);
        assert_eq!(height(&mut scene, i as f64 * 2.0 + 1.0), Some(3.0));
    }

    let lid = add(&mut scene, tile(), at(1.0, 5.0, 0.0));
    assert_eq!(height(&mut scene, 1.0), Some(5.0));
    assert_eq!(
        scene.cast_ray_filtered(down(1.0, 0.0), 9.0, |node, _| node != lid).unwrap().node,
        row[0]
    );
    assert_eq!(scene.cast_ray_filtered(down(1.0, 0.0), 4.9, |_, _| true), None);
    scene.node_mut(lid).unwrap().visible = false;
    assert_eq!(height(&mut scene, 1.0), Some(3.0));
    scene.remove(row[0]).unwrap();
    assert_eq!(height(&mut scene, 1.0), None);
    scene.remove_material(scene.node(row[1]).unwrap().parts[0].material).unwrap();
    assert_eq!(height(&mut scene, 3.0), None);
}

#[test]
fn each_instance_is_hit() {
    let mut scene = Scene::new();
    let node = add(&mut scene, tile(), at(0.0, 1.0, 0.0));
    let instances =
        Some((1..9).map(|i| at(f64::from(i) * 2.0, f64::from(i), 0.0).matrix()).collect());
    scene.node_mut(node).unwrap().rigging =
        Some(Box::new(Rigging { instances, ..Rigging::default() }));
    assert_eq!([0.0, 2.0, 14.0].map(|x| height(&mut scene, x)), [None, Some(2.0), Some(8.0)]);
}

#[test]
fn a_mesh_is_morphed_and_then_skinned() {
    let mut scene = Scene::new();
    let doubling = Transform::IDENTITY.with_scale(DVec3::new(1.0, 2.0, 1.0));
    let joints = [doubling, at(0.0, 4.0, 0.0)].map(|transform| scene.add(Node::new(transform)));
    let weights = vec![Vec4::new(0.75, 0.25, 0.0, 0.0); 4];
    let data = MeshData {
        influences: vec![Influences { joints: vec![[0, 1, 0, 0]; 4], weights }],
        targets: vec![MorphTarget { positions: vec![Vec3::Y * 2.0; 4], ..Default::default() }],
        ..tile()
    };
    let node = add(&mut scene, data, at(50.0, 0.0, 0.0));
    let rigging = Rigging { weights: vec![0.5], ..Rigging::default() };
    scene.node_mut(node).unwrap().rigging = Some(Box::new(rigging.clone()));
    assert_eq!(height(&mut scene, 50.0), Some(1.0));

    // A skinned mesh ignores its own node's transform.
    let rigging = Rigging { joints: joints.map(|j| (j.key, DAffine3::IDENTITY)).into(), ..rigging };
    scene.node_mut(node).unwrap().rigging = Some(Box::new(rigging));
    assert_eq!(height(&mut scene, 0.0), Some(0.75 * 2.0 + 0.25 * 5.0));
    scene.node_mut(joints[1]).unwrap().transform.translation.x = 40.0;
    assert_eq!((height(&mut scene, 0.0), height(&mut scene, 10.0)), (None, Some(2.75)));
}

#[test]
fn lines_and_bad_rays_hit_nothing() {
    let mut scene = Scene::new();
    assert_eq!(height(&mut scene, 0.0), None);
    add(&mut scene, MeshData { topology: Topology::Lines, ..tile() }, at(0.0, 1.0, 0.0));
    add(&mut scene, tile(), Transform::IDENTITY);
    assert_eq!(height(&mut scene, 0.0), Some(0.0));
    assert_eq!(height(&mut scene, f64::NAN), None);
    assert_eq!(scene.cast_ray(Ray { origin: DVec3::ZERO, direction: DVec3::ZERO }), None);
}
