//! The built-in controls, with mock hands.

use vergence::Side::{Left, Right};
use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{MeshData, NodeId};
use vergence::{Button, Hand};

use crate::gltf_builder::Gltf;
use crate::rig::Stage;
use crate::support::{ANY, Drive, add_rectangle, assert_near, hand, pixels, turned};

fn stage(settings: &str) -> Stage {
    Stage::new(&format!("headset=generic resolution=64x64 msaa=1 {settings}"))
}

fn stick(x: f32, y: f32) -> Hand {
    hand(turned([0.2, 1.3, -0.3], 0.0), [x, y], 0.0)
}

fn squeezing(at: [f64; 3], yaw: f64) -> Hand {
    hand(turned(at, yaw), [0.0; 2], 1.0)
}

fn yaw(pose: Pose) -> f64 {
    let back = pose.orientation * DVec3::Z;
    (back.x.atan2(back.z).to_degrees() * 1e6).round() / 1e6
}

fn add_platform(stage: &mut Stage) {
    stage.add(MeshData::plane(Vec2::splat(40.0)), [0.0, 0.516, 0.0], Vec3::Z);
}

fn add_toy(stage: &mut Stage) -> NodeId {
    let toy = stage.add(MeshData::cuboid(Vec3::splat(0.2)), [0.0, 1.0, -1.0], Vec3::X);
    stage.scene_mut().node_mut(toy).unwrap().grabbable = true;
    toy
}

#[test]
fn each_flick_of_the_main_stick_turns_once_about_the_head() {
    for (settings, main, angle) in [("", Right, 30.0), ("left-handed=on snap-turn=45", Left, 45.0)]
    {
        let mut stage = stage(&format!("head=2,1.6,-3 {settings}"));
        stage.with(main.other(), stick(1.0, 0.0));
        assert_eq!(yaw(stage.head()), 0.0);
        [0.8, 1.0, 0.5, 1.0].into_iter().for_each(|x| stage.with(main, stick(x, 0.0)));
        assert_eq!(yaw(stage.head()), -angle);
        [0.0, -1.0, 0.1, -1.0].into_iter().for_each(|x| stage.with(main, stick(x, 0.0)));
        assert_eq!(yaw(stage.head()), angle);
        assert_near(stage.head().position, [2.0, 1.6, -3.0], 1e-9);
    }
}

#[test]
fn a_teleport_lands_on_level_surfaces_alone_and_keeps_the_seated_height() {
    let mut stage = stage("head=0.5,1.1,0 seated-height=1.7");
    assert_near(stage.head().position, [0.5, 1.7, 0.0], 1e-9);
    let teleport = |stage: &mut Stage| {
        [1.0, 0.0].into_iter().for_each(|y| stage.with(Right, stick(0.0, y)));
        stage.head().position
    };
    assert_near(teleport(&mut stage), [0.5, 1.7, 0.0], 1e-9);

    stage.add(MeshData::plane(Vec2::splat(40.0)), [0.0, 0.675, 0.0], Vec3::Z);
    let wall = stage.add(MeshData::cuboid(Vec3::new(9.0, 9.0, 0.1)), [0.0, 0.0, -2.0], Vec3::Y);
    assert_near(teleport(&mut stage), [0.5, 1.7, 0.0], 1e-9);

    stage.scene_mut().node_mut(wall).unwrap().solid = false;
    stage.with(Right, stick(0.0, 1.0));
    stage.pretend_hand(Right, None);
    assert_near(stage.head().position, [0.5, 1.7, 0.0], 1e-9);
    // From 1.9 m it falls 1.225 m, which takes half a second, at 10 m/s.
    assert_near(teleport(&mut stage), [0.2, 2.375, -5.3], 0.01);
}

#[test]
fn holding_the_secondary_button_goes_back_to_the_start() {
    let mut stage = stage("head=1,1.5,2,40,0,0 refresh-rate=20");
    stage.player_mut().origin = turned([5.0, 3.0, 7.0], 70.0);
    let mut pressing = stick(0.0, 0.0);
    pressing.set(Button::Secondary, true);
    stage.with(Left, pressing);
    (0..15).for_each(|_| stage.show());
    assert_eq!(yaw(stage.head()), 110.0);
    (0..7).for_each(|_| stage.show());
    assert_eq!(yaw(stage.head()), 0.0);
    assert_near(stage.head().position, [0.0, 1.5, 0.0], 1e-9);
}

#[test]
fn smooth_movement_follows_the_gaze_on_the_level_and_darkens_the_edge() {
    for (vignette, edge) in [("on", 0), ("off", 255)] {
        let mut stage = stage(&format!(
            "movement=smooth vignette={vignette} draw-hands=off background=ffffff head=0,1.6,0,90,-40,0"
        ));
        stage.show();
        stage.pretend_hand(Left, Some(stick(0.0, 1.0)));
        let (mut seconds, mut origin) = (0.0, DVec3::ZERO);
        while seconds < 0.25 {
            stage.frame(|it| (seconds, origin) = (seconds + it.delta, it.player.origin.position));
        }
        assert_near(origin, [-2.0 * seconds, 0.0, 0.0], 1e-6);
        let [left, _] = stage.eyes();
        assert_eq!((left[(32, 32)].0, left[(0, 0)].0), ([255; 3], [edge; 3]));

        stage.with(Left, stick(0.1, 0.0));
        let stopped = stage.head();
        (0..20).for_each(|_| stage.show());
        assert_eq!((stage.head(), stage.eyes()[0][(0, 0)].0), (stopped, [255; 3]));
    }
}

#[test]
fn one_hand_carries_two_resize_and_a_button_restores() {
    let mut stage = stage("");
    let toy = add_toy(&mut stage);
    let now = |stage: &mut Stage| stage.scene().node(toy).unwrap().transform;
    let home = now(&mut stage);

    stage.with(Right, squeezing([0.0, 1.0, 0.0], 0.0));
    stage.with(Right, squeezing([0.0, 1.5, 0.0], 90.0));
    assert_near(now(&mut stage).translation, [-1.0, 1.5, 0.0], 1e-9);
    assert_near(now(&mut stage).rotation * DVec3::X, [0.0, 0.0, -1.0], 1e-9);

    stage.with(Left, squeezing([-0.2, 1.5, 0.0], 0.0));
    stage.with(Left, squeezing([-0.6, 1.5, 0.0], 0.0));
    assert_near(now(&mut stage).translation, [-3.0, 1.5, 0.0], 1e-9);
    assert_near(now(&mut stage).scale, [3.0; 3], 1e-9);

    stage.pretend_hand(Left, None);
    let mut open = stick(0.0, 0.0);
    stage.with(Right, open.clone());
    assert_near(now(&mut stage).translation, [-3.0, 1.5, 0.0], 1e-9);
    open.set(Button::Primary, true);
    stage.with(Right, open);
    assert_eq!(now(&mut stage), home);

    // Touched from the side, while pointing away.
    stage.with(Right, squeezing([0.15, 1.0, -1.0], -90.0));
    stage.with(Right, squeezing([0.15, 2.0, -1.0], -90.0));
    assert_near(now(&mut stage).translation, [0.0, 2.0, -1.0], 1e-9);
}

#[test]
fn what_two_hands_hold_stays_upright_in_them_when_the_runtime_recenters() {
    for degrees in [70.0, 180.0] {
        let mut stage = stage("");
        let toy = add_toy(&mut stage);
        stage.with(Right, squeezing([0.0, 1.0, 0.0], 0.0));
        // To the program, recentring is every tracked pose jumping at once.
        for space in [Pose::IDENTITY, turned([2.0, 0.0, 1.0], degrees)] {
            for (side, at) in [(Right, [0.0, 1.0, 0.0]), (Left, [-0.3, 1.3, 0.0])] {
                stage.pretend_hand(side, Some(hand(space * turned(at, 0.0), [0.0; 2], 1.0)));
            }
            stage.frame(|_| ());
        }
        let (now, (sin, cos)) =
            (stage.scene().node(toy).unwrap().transform, degrees.to_radians().sin_cos());
        assert_near(now.translation, [2.0 - sin, 1.0, 1.0 - cos], 1e-9);
        assert_near(now.rotation * DVec3::Y, [0.0, 1.0, 0.0], 1e-9);
        assert_near(now.scale, [1.0; 3], 1e-9);
    }
}

#[test]
fn a_program_can_switch_all_of_it_off() {
    let mut stage = stage("movement=off grab=off draw-hands=off");
    add_platform(&mut stage);
    let toy = add_toy(&mut stage);
    let before = stage.eyes();
    for (y, stick) in [(1.0, [1.0, 0.0]), (1.2, [0.0; 2]), (1.3, [0.0, 1.0]), (1.5, [0.0; 2])] {
        stage.with(Right, hand(turned([0.0, y, -0.4], 0.0), stick, 1.0));
    }
    assert!(stage.eyes() == before);
    assert_near(stage.scene().node(toy).unwrap().transform.translation, [0.0, 1.0, -1.0], 0.0);
}

#[test]
fn hands_are_in_the_scene_only_once_tracked_and_come_back_in_a_new_one() {
    let mut stage = stage("");
    let drawn = |stage: &mut Stage| pixels(&stage.eyes()[0], ANY).count();
    assert_eq!(drawn(&mut stage), 0);
    assert_eq!(format!("{:?}", stage.scene_mut()), "Scene(0 nodes, 0 materials)");

    let pose = turned([0.0, 1.6, -0.3], 90.0);
    stage.with(Left, hand(pose, [0.0; 2], 0.0));
    let controller = drawn(&mut stage);
    assert!(controller > 20);
    assert_eq!(stage.scene_mut().cast_ray(turned([0.0, 1.6, 0.0], 0.0).ray()), None);

    let lighting = std::mem::take(stage.scene_mut()).lighting;
    stage.scene_mut().lighting = lighting;
    stage.show();
    assert_eq!(drawn(&mut stage), controller);
    stage.pretend_hand(Left, None);
    assert_eq!(drawn(&mut stage), 0);
}

/// Case 38 of docs/runtimes.md.
#[test]
fn a_hand_with_tracked_fingers_keeps_its_pointer() {
    let mut stage = stage("resolution=128x128");
    let mut tracked = hand(turned([0.04, 1.6, -0.1], 90.0), [0.0; 2], 0.0);
    tracked.joints = Some(Default::default());
    stage.with(Right, tracked);
    let pointer = |[r, g, b]: [u8; 3]| r < 120 && g > 190 && b > 230;
    assert!(stage.eyes().iter().all(|eye| pixels(eye, pointer).count() > 20));
}

#[test]
fn a_fitted_model_is_grabbed_by_any_part_and_returns_to_its_own_size() {
    let mut gltf = Gltf::new();
    add_rectangle(&mut gltf, [0.0; 3], [Vec3::X * 3.0, Vec3::Y * 4.0], [1.0; 3]);
    let folder = tempfile::tempdir().unwrap();
    let mut stage = stage("placement=fit");
    let root = stage.open(gltf.save(folder.path().join("wall.glb"))).unwrap();
    stage.show();
    let now = |stage: &mut Stage| stage.scene().node(root).unwrap().transform;
    assert_near(now(&mut stage).scale, [0.2; 3], 1e-6);

    let mut hand = hand(turned([0.0, 1.6, 0.0], 0.0), [0.0; 2], 0.0);
    hand.set(Button::Squeeze, true);
    stage.with(Left, hand.clone());
    hand.grip.position.x = 0.5;
    stage.with(Left, hand.clone());
    assert_near(now(&mut stage).translation, [0.5, 1.6, -1.5], 1e-6);
    hand.set(Button::Primary, true);
    stage.with(Left, hand);
    assert_near(now(&mut stage).translation, [0.0, 1.6, -1.5], 1e-6);
    assert_near(now(&mut stage).scale, [1.0; 3], 0.0);
}
