use std::time::{Duration, Instant};

use glam::{DAffine3, DVec3, Vec2};

use super::*;
use crate::scene::graph::Rigging;
use crate::scene::{Material, MeshData, Node, NodeId, Transform};

/// Tiles at x = 0, 2, 4 and so on, in a scene that has since stood still for a frame.
fn row(count: usize) -> (Scene, Vec<NodeId>) {
    let mut scene = Scene::new();
    let tile = Node::default().with_part(
        Mesh::new_unchecked(MeshData::plane(Vec2::ONE)),
        scene.add_material(Material::default()),
    );
    let at = |i| Transform::at(DVec3::X * 2.0 * i as f64);
    let tiles = (0..count).map(|i| scene.add(Node { transform: at(i), ..tile.clone() })).collect();
    (0..2).for_each(|_| end_frame(&mut scene));
    (scene, tiles)
}

fn end_frame(scene: &mut Scene) {
    scene.sync_transforms();
    scene.clear_dirty();
}

fn finish_building(scene: &mut Scene) {
    let start = Instant::now();
    while scene.build_ray_index() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never ends");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn height(scene: &mut Scene, x: usize) -> Option<f32> {
    let down = Ray { origin: DVec3::new(x as f64, 10.0, 0.0), direction: DVec3::NEG_Y };
    scene.cast_ray(down).map(|hit| hit.position.y as f32)
}

fn index(scene: &Scene) -> &RayIndex {
    scene.ray_index.as_ref().unwrap()
}

#[test]
fn each_frame_keeps_to_its_budget_and_the_first_ray_has_nothing_left_to_build() {
    let (mut scene, tiles) = row(2 * FRAME_BUDGET + 10);
    let ball = Mesh::new_unchecked(MeshData::sphere(0.5, 128));
    scene.node_mut(tiles[FRAME_BUDGET]).unwrap().parts[0].mesh = ball.clone();
    for collected in [FRAME_BUDGET, 2 * FRAME_BUDGET] {
        assert!(scene.build_ray_index());
        assert_eq!(index(&scene).items.len(), collected);
    }
    finish_building(&mut scene);
    assert!(ball.has_bvh() && index(&scene).bvh.as_ref().unwrap().1.is_built());
    assert_eq!(
        [0, 1, 2 * FRAME_BUDGET].map(|x| height(&mut scene, x)),
        [Some(0.0), None, Some(0.5)]
    );

    let later = Mesh::new_unchecked(MeshData::sphere(0.5, 128));
    scene.add_mesh(Transform::IDENTITY, later.clone(), Material::default());
    finish_building(&mut scene);
    assert!(later.has_bvh());
}

#[test]
fn the_instances_of_one_node_are_spread_over_frames_too() {
    let (mut scene, tiles) = row(1);
    let places =
        (0..2 * FRAME_BUDGET).map(|i| DAffine3::from_translation(DVec3::X * 2.0 * i as f64));
    let rigging = Rigging { instances: Some(places.collect()), ..Rigging::default() };
    scene.node_mut(tiles[0]).unwrap().rigging = Some(Box::new(rigging));
    assert!(scene.build_ray_index());
    assert_eq!(index(&scene).items.len(), FRAME_BUDGET);
    finish_building(&mut scene);
    assert_eq!(index(&scene).items.len(), 2 * FRAME_BUDGET);
    assert!((0..2 * FRAME_BUDGET).all(|i| height(&mut scene, 2 * i) == Some(0.0)));
}

#[test]
fn a_ray_sees_the_edits_that_were_made_halfway() {
    let (mut scene, tiles) = row(2 * FRAME_BUDGET);
    assert!(scene.build_ray_index());
    // On either side of where the index's build has stopped.
    for i in [0, FRAME_BUDGET + 8] {
        scene.node_mut(tiles[i]).unwrap().transform.translation += DVec3::new(1.0, 3.0, 0.0);
        scene.remove(tiles[i + 1]).unwrap();
    }
    for x in [0, 2 * FRAME_BUDGET + 16] {
        let seen = [0, 1, 2, 4].map(|along| height(&mut scene, x + along));
        assert_eq!(seen, [None, Some(3.0), None, Some(0.0)]);
    }
}

#[test]
fn no_index_is_built_while_most_of_the_scene_moves() {
    let (mut scene, tiles) = row(200);
    assert!(!scene.build_ray_index() && scene.ray_index.is_some());
    for _ in 0..3 {
        tiles.iter().for_each(|&tile| scene.node_mut(tile).unwrap().transform.translation.y += 1.0);
        end_frame(&mut scene);
        assert!(!scene.build_ray_index() && scene.ray_index.is_none());
    }
    end_frame(&mut scene);
    assert!(!scene.build_ray_index() && scene.ray_index.is_some());
}

#[test]
fn changes_to_nodes_that_are_not_solid_do_not_delay_the_index() {
    let (mut scene, fingers) = row(200);
    fingers.iter().for_each(|&finger| scene.node_mut(finger).unwrap().solid = false);
    end_frame(&mut scene);
    assert!(!scene.build_ray_index() && scene.ray_index.is_some());
}
