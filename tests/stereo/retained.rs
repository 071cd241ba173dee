//! Each change that a program makes to the scene shows in the next frame.

use image::RgbImage;
use vergence::Step;
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{
    Image, Material, Mesh, MeshData, Node, Scene, SceneError, Slot, Texture, Transform,
};

use crate::rig::Stage;

const BLACK: [u8; 3] = [0; 3];
const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];

/// What the left eye of a Quest 2 sees 27° to the left, ahead, and 27° to the right.
fn seen(stage: &mut Stage) -> [[u8; 3]; 3] {
    let [left, _]: [RgbImage; 2] = stage.eyes();
    [68, 112, 156].map(|x| left.get_pixel(x, 96).0)
}

fn cube(scene: &mut Scene, x: f64, color: Vec3) -> Node {
    let mesh = Mesh::new(MeshData::cuboid(Vec3::splat(0.5))).unwrap();
    Node::new(Transform::at(DVec3::new(x, 0.0, -4.0)))
        .with_part(mesh, scene.add_material(Material::unlit(color)))
}

fn stage() -> Stage {
    Stage::new("headset=quest-2 head=0,0,0 msaa=1")
}

#[test]
fn nodes_move_hide_and_are_removed_with_their_parents() {
    let mut stage = stage();
    let scene = stage.scene_mut();
    let (parent, child) = (scene.add(Node::default()), cube(scene, 0.0, Vec3::X));
    let child = scene.add_child(parent, child).unwrap();
    assert_eq!(seen(&mut stage), [BLACK, RED, BLACK]);

    stage.scene_mut().node_mut(parent).unwrap().transform.translation.x = 2.0;
    assert_eq!(seen(&mut stage), [BLACK, BLACK, RED]);
    stage.scene_mut().node_mut(parent).unwrap().visible = false;
    assert_eq!(seen(&mut stage), [BLACK; 3]);
    stage.scene_mut().node_mut(parent).unwrap().visible = true;
    stage.scene_mut().node_mut(child).unwrap().transform.translation.x = -4.0;
    assert_eq!(seen(&mut stage), [RED, BLACK, BLACK]);
    stage.scene_mut().node_mut(child).unwrap().transform.scale.y = f64::NAN;
    assert_eq!(seen(&mut stage), [BLACK; 3]);

    stage.scene_mut().remove(parent).unwrap();
    let added = cube(stage.scene_mut(), 0.0, Vec3::Z);
    stage.scene_mut().add(added);
    assert_eq!(stage.scene().node(child).err(), Some(SceneError::StaleNode));
    assert_eq!(seen(&mut stage), [BLACK, BLUE, BLACK]);
}

#[test]
fn changing_or_removing_a_material_affects_the_parts_that_use_it() {
    let mut stage = stage();
    let node = cube(stage.scene_mut(), 0.0, Vec3::X);
    let material = node.parts[0].material;
    stage.scene_mut().add(node);
    assert_eq!(seen(&mut stage)[1], RED);
    *stage.scene_mut().material_mut(material).unwrap() = Material::unlit(Vec3::Z);
    assert_eq!(seen(&mut stage)[1], BLUE);
    stage.scene_mut().remove_material(material).unwrap();
    stage.scene_mut().add_material(Material::unlit(Vec3::X));
    assert_eq!(seen(&mut stage)[1], BLACK);
}

#[test]
fn a_scene_can_be_swapped_out_and_back_in() {
    let mut stage = stage();
    let node = cube(stage.scene_mut(), -2.0, Vec3::X);
    let in_first = stage.scene_mut().add(node);
    assert_eq!(seen(&mut stage), [RED, BLACK, BLACK]);

    let mut other = Scene::new();
    other.lighting = stage.scene_mut().lighting.clone();
    let node = cube(&mut other, 2.0, Vec3::Z);
    other.add(node);
    std::mem::swap(stage.scene_mut(), &mut other);
    assert_eq!(stage.scene().node(in_first).err(), Some(SceneError::StaleNode));
    assert_eq!(seen(&mut stage), [BLACK, BLACK, BLUE]);
    std::mem::swap(stage.scene_mut(), &mut other);
    assert_eq!(seen(&mut stage), [RED, BLACK, BLACK]);
}

#[test]
fn meshes_stay_intact_when_a_large_one_makes_the_geometry_buffer_grow() {
    let mut stage = stage();
    let node = cube(stage.scene_mut(), -2.0, Vec3::X);
    stage.scene_mut().add(node);
    stage.show();
    let mut node = cube(stage.scene_mut(), 2.0, Vec3::Z);
    node.parts[0].mesh = Mesh::new(MeshData::sphere(0.4, 700)).unwrap();
    assert!(node.parts[0].mesh.data().positions.len() > 200_000);
    stage.scene_mut().add(node);
    assert_eq!(seen(&mut stage), [RED, BLACK, BLUE]);
}

#[test]
fn a_texture_that_changes_faster_than_it_uploads_leaves_no_backlog() {
    let mut stage = stage();
    let node = cube(stage.scene_mut(), 0.0, Vec3::ONE);
    let material = node.parts[0].material;
    stage.scene_mut().add(node);
    let paint = |stage: &mut Stage, side: u32, color: [u8; 4]| {
        let image =
            Image::from_rgba8("video", [side; 2], color.repeat((side * side) as usize)).unwrap();
        let surface = stage.scene_mut().material_mut(material).unwrap();
        surface.set_texture(Slot::BaseColor, Some(Texture::new(image)));
    };
    paint(&mut stage, 1, [255, 0, 0, 255]);
    stage.show();
    // Each texture takes nearly two frames to upload, so queuing all eight would lag by seven.
    for _ in 0..8 {
        paint(&mut stage, 2850, [0, 0, 255, 255]);
        stage.step(|_| Ok(())).unwrap();
    }
    let behind = (0..).take_while(|_| stage.step(|_| Ok(())).unwrap() != Step::Shown).count();
    assert!(behind <= 3, "{behind} frames behind");
    assert_eq!(seen(&mut stage)[1], BLUE);
}

#[test]
fn a_camera_that_is_moved_every_frame_still_gives_fully_loaded_frames() {
    let mut stage = stage();
    stage.show();
    let steps = [0.0, 0.1, 0.2].map(|pitch| {
        let pose = vergence::camera::Pose::from_yaw_pitch_roll(DVec3::ZERO, 0.0, pitch, 0.0);
        stage
            .step(|frame| {
                frame.look_from(pose);
                Ok(())
            })
            .unwrap()
    });
    assert_eq!(steps, [Step::Loading, Step::Shown, Step::Shown]);
}
