//! Where the viewer starts. `src/player/placement` tests many more scenes, without pictures.

use std::f32::consts::PI;

use crate::gltf_builder::{Gltf, json};
use crate::support::*;

#[test]
fn a_marker_at_the_origin_does_not_keep_the_viewer_out_of_a_surveyed_house() {
    let mut gltf = house(|[x, y, z]| [x + 600.0, y + 20.0, z - 700.0]);
    put(&mut gltf, &cuboid([-0.1, 0.0, -0.1], [0.1, 0.2, 0.1]), matte([1.0; 3]));
    let shot = shoot(&gltf, "");
    assert!(shot.count(BLUE, 65..SIDE) > 1250);
    shot.assert_no_advice();
}

#[test]
fn the_viewer_stands_on_double_sided_ground_and_not_in_it() {
    let mut gltf = Gltf::new();
    put(&mut gltf, &cuboid([-7., -3., -7.], [7., 0., 7.]), matte([0.1, 0.6, 0.1]));
    put(&mut gltf, &cuboid([-2., 0., -3.], [2., 3., 1.]), matte([0.8, 0.1, 0.1]));
    for (x, z) in [(6., 0.), (0., 6.), (-6., 0.), (0., -6.)] {
        put(&mut gltf, &cuboid([x - 2., -2.5, z - 2.], [x + 2., 0.2, z + 2.]), matte([0.4; 3]));
    }
    (0..6).for_each(|material| gltf.json["materials"][material]["doubleSided"] = true.into());
    let shot = shoot(&gltf, "--background ff00ff");
    assert!(shot.picture.pixels().filter(|pixel| pixel.0 == [255, 0, 255]).count() > 625);
    assert!(shot.count(RED, ALL_ROWS) > 100, "the hut is in view");
}

#[test]
fn the_viewer_stands_in_a_room_of_points() {
    let (mut random, mut points) = (fastrand::Rng::with_seed(1), Vec::new());
    for (axis, ends, count) in [(0, [-3., 3.], 800), (1, [0., 2.6], 1800), (2, [-3., 3.], 800)] {
        for end in ends.repeat(count) {
            let mut point = [6. * random.f32() - 3., 2.6 * random.f32(), 6. * random.f32() - 3.];
            point[axis] = end;
            points.push(point);
        }
    }
    let mut gltf = Gltf::new();
    put(&mut gltf, &points, unlit([0., 1., 0.]));
    gltf.json["meshes"][0]["primitives"][0]["mode"] = 0.into();
    let shot = shoot(&gltf, "--background 000000");
    assert!(shot.count(GREEN, 0..16) > 25 && shot.count(GREEN, 80..SIDE) > 25);
}

#[test]
fn a_sky_dome_is_not_taken_for_a_room_in_the_wrong_units() {
    let at = |ring: u8, step: u8| {
        let (down, around) = (PI * f32::from(ring) / 8.0, PI * f32::from(step) / 8.0);
        [down.sin() * around.cos(), down.cos(), -down.sin() * around.sin()].map(|it| 80.0 * it)
    };
    let cells = (0..8).flat_map(|ring| (0..16).map(move |step| (ring, step)));
    let dome =
        cells.flat_map(|(i, j)| quad([at(i, j), at(i, j + 1), at(i + 1, j + 1), at(i + 1, j)]));
    let mut gltf = Gltf::new();
    put(&mut gltf, &level([-50.; 2], [50.; 2], 0.), unlit([0., 1., 0.]));
    put(&mut gltf, &cuboid([-1., 0., -5.], [1., 2., -3.]), unlit([1., 0., 0.]));
    put(&mut gltf, &Vec::from_iter(dome), unlit([0., 0., 1.]));
    let shot = shoot(&gltf, "");
    assert_eq!(shot.count(BLUE, 0..8), 8 * SIDE as usize);
    assert_eq!(shot.count(GREEN, 88..SIDE), 8 * SIDE as usize);
    assert!(shot.count(RED, ALL_ROWS) > 200);
    shot.assert_no_advice();
}

#[test]
fn a_vrm_0_figure_faces_the_viewer_unless_it_is_wanted_as_authored() {
    let mut gltf = Gltf::new();
    put(&mut gltf, &cuboid([-0.25, 0., -0.1], [0.25, 1.7, 0.1]), unlit([1., 0., 0.]));
    put(&mut gltf, &cuboid([-0.2, 1.3, -0.12], [0.2, 1.65, -0.1]), unlit([0., 1., 0.]));
    gltf.json["extensions"] = json!({"VRM": {"specVersion": "0.0"}});
    gltf.json["extensionsUsed"] = json!(["VRM"]);
    let shot = shoot(&gltf, "");
    assert!(shot.count(GREEN, ALL_ROWS) > 20);
    assert!(shot.log.contains("spring bones are ignored"), "{}", shot.log);
    assert!(!shot.log.contains("not supported"), "{}", shot.log);
    let as_authored = shoot(&gltf, "--placement world --head 0,1.6,2");
    assert!(as_authored.count(GREEN, ALL_ROWS) == 0 && as_authored.count(RED, ALL_ROWS) > 100);
}

#[test]
fn a_speck_is_enlarged_and_the_log_says_so() {
    let mut gltf = Gltf::new();
    put(&mut gltf, &cuboid([0.0; 3], [0.002; 3]), unlit([1., 0., 0.]));
    let shot = shoot(&gltf, "");
    assert!(shot.count(RED, ALL_ROWS) > 200);
    assert!(shot.log.contains("only 2 mm across, so it is shown 100 times"), "{}", shot.log);
}
