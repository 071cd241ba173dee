//! Standing in a scan that has only points.

use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3};
use vergence::{Settings, Side};

use crate::gltf_builder::{Gltf, json};
use crate::rig::Stage;
use crate::support::{Drive, assert_near, hand};

/// A white floor of 20 m by 20 m at this height, with its points scattered at random.
fn floor(points: usize, height: f32) -> tempfile::NamedTempFile {
    let (mut gltf, mut random) = (Gltf::new(), fastrand::Rng::with_seed(1));
    let mut within = || 20.0 * random.f32() - 10.0;
    let positions = gltf.floats(&Vec::from_iter((0..points).map(|_| [within(), height, within()])));
    let white = gltf.push("materials", json!({"extensions": {"KHR_materials_unlit": {}}}));
    gltf.show(json!({"attributes": {"POSITION": positions}, "mode": 0, "material": white}));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, gltf.glb()).unwrap();
    file
}

#[test]
fn a_surface_of_points_looks_closed_from_near_and_far_and_far_ones_are_thinned() {
    let mut stage = Stage::new("head=0,0,0,0,-89,0 headset=valve-index msaa=1 resolution=400x400");
    let file = floor(400_000, 0.0);
    stage.open(&file).unwrap();
    for (height, most_points) in [(0.5, 40_000), (3.0, 250_000), (40.0, 110_000)] {
        stage.player_mut().origin.position.y = height;
        for eye in stage.eyes() {
            let middle = (185..215).flat_map(|y| (185..215).map(move |x| (x, y)));
            let open = middle.filter(|&(x, y)| eye.get_pixel(x, y).0 == [0; 3]).count();
            assert!(open <= 18, "{open} of 900 pixels are open from {height} m");
        }
        let points = stage.statistics().points;
        assert!((1..most_points).contains(&points), "{points} points from {height} m");
    }
}

#[test]
fn the_viewer_starts_on_a_floor_of_points_and_teleports_across_it() {
    let (mut stage, file) = (Stage::new("placement=auto"), floor(100_000, 7.0));
    let root = stage.open(&file).unwrap();
    stage.show();
    let (start, eye_height) = (stage.head(), Settings::default().head.position.y);
    let floor = stage.scene().world_from_node(root).unwrap().transform_point3(DVec3::Y * 7.0);
    assert!((start.position.y - floor.y - eye_height).abs() < 0.02, "{start:?} {floor}");

    // Thrown at 10 m/s and 45° downward from a height of 1 m, a ball lands 0.917 m ahead.
    let aim = Pose::new(DVec3::Y, DQuat::from_rotation_x(-45_f64.to_radians()));
    let ahead = stage.player().origin.transform_point(DVec3::new(0.0, eye_height, -0.917));
    stage.with(Side::Right, hand(aim, [0.0, 1.0], 0.0));
    stage.with(Side::Right, hand(aim, [0.0, 0.0], 0.0));
    assert_near(stage.head().position, ahead.into(), 0.02);
}
