//! What is drawn for the viewer is not in their scene.

use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Scene, Transform};
use vergence::{Frame, Hand, Side};

use crate::rig::Stage;

fn hold_controller(stage: &mut Stage, x: f64) {
    let mut hand = Hand::default();
    hand.grip = Pose::new(DVec3::new(x, 0.0, -0.3), DQuat::IDENTITY);
    hand.aim = hand.grip;
    stage.pretend_hand(Side::Right, Some(hand));
}

fn draw_line(frame: &mut Frame<'_>, height: f64) -> Result<(), vergence::Error> {
    frame.line(DVec3::new(-1.0, height, -2.0), DVec3::new(1.0, height, -2.0), Vec3::X);
    Ok(())
}

#[test]
fn a_scene_that_is_swapped_out_and_back_keeps_no_hands_or_lines() {
    let mut stage = Stage::new("head=0,0,0 msaa=1 resolution=64x64");
    let lit_pixels =
        |stage: &mut Stage| stage.eyes()[0].pixels().filter(|it| it.0 != [0; 3]).count();
    hold_controller(&mut stage, 0.0);
    assert!(lit_pixels(&mut stage) > 10);
    stage.test.advance(|frame| draw_line(frame, 0.5)).unwrap();

    let mut other = Scene::new();
    other.lighting = stage.scene().lighting.clone();
    let first = std::mem::replace(stage.scene_mut(), other);
    assert!(lit_pixels(&mut stage) > 10, "the controller is drawn with any scene");
    stage.pretend_hand(Side::Right, None);
    *stage.scene_mut() = first;
    assert_eq!(lit_pixels(&mut stage), 0);
}

#[test]
fn moving_hands_and_lines_redraw_no_shadows() {
    let mut stage = Stage::new("head=0,0,0 msaa=1 resolution=64x64 shadows=on");
    let leaf = Material::new(Vec3::Y, 0.0, 1.0);
    let cube = Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap();
    let behind = stage.scene_mut().add_mesh(Transform::at(DVec3::Z * 2.0), cube, leaf);
    let draw = |stage: &mut Stage, offset| {
        hold_controller(stage, offset);
        stage.test.advance(|frame| draw_line(frame, offset)).unwrap();
        stage.statistics()
    };
    draw(&mut stage, 0.0);
    let moved = draw(&mut stage, 0.1);
    assert!(moved.fragments.unwrap() >= 64 && moved.shadow_passes == 0, "{moved:?}");
    stage.scene_mut().node_mut(behind).unwrap().transform.translation.y = 0.1;
    assert!(draw(&mut stage, 0.0).shadow_passes > 0, "a caster's shadow is drawn again");
}
