mod advice;
mod kinds;
mod scenes;
mod variations;

use glam::{DVec3, Mat4, Vec3};

use super::*;
use crate::scene::{Material, Mesh, MeshData};
use crate::scene::{ModelData, ModelNode, ModelScene, Primitive};

/// A centre and a size.
type Block = ([f64; 3], [f64; 3]);

fn model_of(shape: MeshData, blocks: &[Block], double_sided: bool) -> Model {
    let node = |&(centre, size): &Block| ModelNode {
        transform: Transform::at(centre.into()).with_scale(size.into()),
        mesh: Some(0),
        ..ModelNode::default()
    };
    let mut material = Material::default();
    material.double_sided = double_sided;
    let mesh = Mesh::new(shape).unwrap();
    Model::new(ModelData {
        nodes: blocks.iter().map(node).collect(),
        meshes: vec![vec![Primitive { mesh, material: 0, variants: Vec::new() }]],
        materials: vec![material],
        scenes: vec![ModelScene { roots: (0..blocks.len()).collect(), ..ModelScene::default() }],
        ..ModelData::default()
    })
}

fn boxes(blocks: &[Block]) -> Model {
    model_of(MeshData::cuboid(Vec3::ONE), blocks, false)
}

/// 8 by 6 m and 3 m high inside, with the middle of its floor at `at`, and a table there.
fn room(at: DVec3) -> Model {
    let blocks = [
        ([0.0, -0.1, 0.0], [8.4, 0.2, 6.4]),
        ([0.0, 3.1, 0.0], [8.4, 0.2, 6.4]),
        ([-4.1, 1.5, 0.0], [0.2, 3.0, 6.0]),
        ([4.1, 1.5, 0.0], [0.2, 3.0, 6.0]),
        ([0.0, 1.5, -3.1], [8.0, 3.0, 0.2]),
        ([0.0, 1.5, 3.1], [8.0, 3.0, 0.2]),
        ([0.0, 0.7, 0.0], [2.0, 0.1, 2.0]),
    ];
    boxes(&blocks.map(|(centre, size)| ((DVec3::from(centre) + at).into(), size)))
}

fn auto(model: &Model) -> Arrangement {
    place(std::slice::from_ref(model), Placement::Auto, 1.0)
}

/// In the model's own space.
fn feet(arrangement: &Arrangement) -> DVec3 {
    assert_eq!(arrangement.floor_radius, None, "it was taken for an object");
    arrangement.transform.matrix().inverse().translation
}

#[test]
fn world_only_scales_and_fit_frames_all_the_models_together() {
    let models = [boxes(&[([1.0, 2.0, 3.0], [2.0; 3])]), boxes(&[([1.0, 3.0, 7.0], [2.0; 3])])];
    let world = place(&models, Placement::World, 3.0);
    assert_eq!(world.transform, Transform::IDENTITY.with_scale(DVec3::splat(3.0)));

    // Together they measure 2 by 3 by 6, whose diagonal is 7.
    let fit = place(&models, Placement::Fit, 3.0);
    assert!(fit.transform.scale.abs_diff_eq(DVec3::splat(2.0 / 7.0), 1e-12));
    let centre = fit.transform.matrix().transform_point3(DVec3::new(1.0, 2.5, 5.0));
    assert!(centre.abs_diff_eq(DVec3::new(0.0, 1.6, -1.5), 1e-12));
    assert_eq!((world.floor_radius, fit.floor_radius), (None, None));
}

#[test]
fn an_object_of_any_size_is_whole_in_view_and_above_the_floor() {
    let sizes =
        [[0.02; 3], [0.3, 0.7, 0.3], [0.5, 1.8, 0.3], [10.0, 10.0, 1.0], [25.0, 79.0, 155.0]];
    for size in sizes.into_iter().chain([[4.0; 3], [100.0; 3], [4.0, 0.0, 4.0]]) {
        for double_sided in [false, true] {
            let model = model_of(MeshData::cuboid(Vec3::ONE), &[([0.0; 3], size)], double_sided);
            let arrangement = auto(&model);
            let Bounds { min, max } = model.bounds().transformed(&arrangement.transform.matrix());
            assert_eq!(arrangement.transform.scale, DVec3::ONE);
            assert!(arrangement.floor_radius.expect("an object") > min.xz().length(), "{size:?}");
            assert!(max.z <= -0.35 + 1e-9);

            let off_axis = max.x.max(-min.x).max(max.y - 1.6).max(1.6 - min.y);
            let angle = off_axis.atan2(-max.z).to_degrees();
            assert!(angle < 35.0 && (angle > 25.0 || max.z > -0.4), "{size:?} spans {angle}°");
            let small = size.iter().all(|&side| side < 1.0);
            assert!(if small { min.y > 1.0 && max.z > -0.8 } else { min.y.abs() < 1e-9 });
        }
    }
}

#[test]
fn a_room_keeps_an_origin_that_is_a_good_place_to_stand() {
    for floor in [0.0, -1.5, 12.0] {
        let arrangement = auto(&room(DVec3::new(2.0, floor, -1.0)));
        assert!(feet(&arrangement).abs_diff_eq(DVec3::Y * floor, 1e-9));
        assert_eq!(arrangement.hint, None);
    }
}

#[test]
fn otherwise_the_viewer_stands_on_its_floor_clear_of_the_walls_and_the_table() {
    for at in [DVec3::ZERO, DVec3::new(5e6, 300.0, -4e6), DVec3::new(4.1, 0.0, 0.0)] {
        let DVec3 { x, y, z } = (feet(&auto(&room(at))) - at).abs();
        assert!(y < 1e-6 && x < 3.5 && z < 2.5 && x.max(z) > 1.3, "{x}, {y}, {z}");
    }
}

#[test]
fn in_a_city_the_viewer_stands_in_the_street() {
    for (shift, origin_is_free) in [(15.0, true), (0.0, false)] {
        let lot = |i: i32| f64::from(i - 3) * 30.0 + shift;
        let towers = (0..36).map(|i| ([lot(i % 6), 10.0, lot(i / 6)], [22.0, 20.0, 22.0]));
        let blocks: Vec<_> = towers.chain([([0.0, -0.5, 0.0], [220.0, 1.0, 220.0])]).collect();
        let arrangement = auto(&boxes(&blocks));
        let feet = feet(&arrangement);
        let from_tower = |along: f64| ((along - shift + 15.0).rem_euclid(30.0) - 15.0).abs();
        assert!(feet.y.abs() < 1e-9 && from_tower(feet.x).max(from_tower(feet.z)) > 11.4);
        assert_eq!((feet.length() < 1e-9, arrangement.hint), (origin_is_free, None));
    }
}

#[test]
fn on_a_hillside_the_ground_is_underfoot() {
    let slope = MeshData::plane(glam::Vec2::ONE).transformed(Mat4::from_rotation_z(0.2));
    let feet = feet(&auto(&model_of(slope, &[([0.0, 50.0, 0.0], [500.0; 3])], false)));
    assert!((feet.y - 50.0 - feet.x * 0.2_f64.tan()).abs() < 1e-3);
}

#[test]
fn things_scattered_around_the_origin_stay_there_but_a_panel_of_them_is_an_object() {
    let ball = || MeshData::sphere(0.5, 8);
    let spiral = (0..200).map(f64::from).map(|i| (i.sin_cos(), 4.0 + i / 4.0));
    let around: Vec<_> = spiral.map(|((x, z), far)| ([x * far, 0.5, z * far], [1.0; 3])).collect();
    assert_eq!(feet(&auto(&model_of(ball(), &around, false))), DVec3::ZERO);

    let place =
        |i: i32| [f64::from(i % 7 - 3) * 1.5, f64::from(i / 7 % 7) * 1.5, f64::from(i / 49) * 3.0];
    let panels: Vec<_> = (0..98).map(|i| (place(i), [1.2; 3])).collect();
    assert!(auto(&model_of(ball(), &panels, false)).floor_radius.is_some());
}

#[test]
fn tall_shelves_and_a_ring_of_pillars_are_objects() {
    let boards = (0..4).map(|i| ([0.0, f64::from(i) * 3.0, 0.0], [16.0, 0.1, 4.0]));
    let sides = (-2..=2).map(|i| ([f64::from(i) * 4.0, 4.5, 0.0], [0.1, 9.0, 4.0]));
    let shelves: Vec<_> =
        boards.chain(sides).chain([([0.0, 4.5, -2.0], [16.0, 9.0, 0.1])]).collect();
    let ring = (0..40).map(|i| f64::from(i).sin_cos());
    let pillars: Vec<_> =
        ring.map(|(x, z)| ([x * 20.0, 50.0, z * 20.0], [2.0, 100.0, 2.0])).collect();
    assert!([shelves, pillars].iter().all(|blocks| auto(&boxes(blocks)).floor_radius.is_some()));
}

#[test]
fn a_board_in_the_wrong_units_is_an_object_but_thick_ground_is_stood_on() {
    let slab = |width: f64| {
        let pegs = (-3..=3).map(|i| ([f64::from(i) * 40.0, 10.0, 50.0], [25.0, 20.0, 25.0]));
        let blocks: Vec<_> = pegs.chain([([0.0, 2.0, 0.0], [width, 4.0, width])]).collect();
        auto(&model_of(MeshData::cuboid(Vec3::ONE), &blocks, true))
    };
    let (board, ground) = (slab(300.0), slab(900.0));
    assert!(board.floor_radius.is_some());
    assert!(board.hint.unwrap().starts_with("The model is 300 m across"));
    assert!((feet(&ground).y - 4.0).abs() < 1e-9, "on it, and not in it");
    assert_eq!(ground.hint, None);
}

#[test]
fn a_wide_cloud_of_things_around_the_viewer_gets_no_hint() {
    let cells = (0..343).map(|i| [i % 7, i / 7 % 7, i / 49].map(|it| f64::from(it - 3) * 10.0));
    let cloud: Vec<_> = cells.filter(|&at| at != [0.0; 3]).map(|at| (at, [0.5; 3])).collect();
    let arrangement = auto(&boxes(&cloud));
    assert_eq!((feet(&arrangement), arrangement.hint), (DVec3::ZERO, None));
}

#[test]
fn an_unlikely_size_gets_a_scale_that_mends_it() {
    let hint =
        |model: &Model, scale| place(std::slice::from_ref(model), Placement::Auto, scale).hint;
    let fox = boxes(&[([0.0; 3], [25.0, 79.0, 155.0])]);
    assert_eq!(
        hint(&fox, 1.0).unwrap(),
        "The model is 155 m across; if its file is in centimetres, try --scale 0.01, \
         or if in millimetres, --scale 0.001."
    );
    assert_eq!(hint(&fox, 0.01), None);
    assert!(hint(&fox, 1e-5).unwrap().contains("centimetres, try --scale 0.01,"));
    assert!(hint(&room(DVec3::X * 2.0), 100.0).unwrap().ends_with("--scale 1."));
}

#[test]
fn nothing_a_point_and_the_immeasurable_are_placed_somewhere_finite() {
    let odd =
        [&[][..], &[([1.0; 3], [0.0; 3])], &[([0.0; 3], [1e300; 3])], &[([1e150; 3], [1e150; 3])]];
    for mode in [Placement::Auto, Placement::World, Placement::Fit] {
        assert_eq!(place(&[], mode, 1.0).transform, Transform::IDENTITY);
        for blocks in odd {
            assert!(place(&[boxes(blocks)], mode, 1.0).transform.matrix().is_finite());
        }
    }
}
