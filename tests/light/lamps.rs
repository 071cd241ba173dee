//! Lamps' shadows, the scene's own sun, and exposure.

use std::f32::consts::PI;

use vergence::glam::{DQuat, EulerRot, Vec3};
use vergence::scene::{Light, LightKind, Node, Transform};

use crate::rooms::{Studio, assert_near, matte};

#[test]
fn a_lamp_casts_a_shadow_where_geometry_puts_it_and_can_be_dimmed_at_once() {
    let mut studio = Studio::new("");
    studio.sheet([0.0; 3], 3.0, &matte(Vec3::ONE * 0.5));
    // Halfway up, so its shadow is twice its size.
    studio.sheet([0.0, 0.5, 0.0], 0.5, &matte(Vec3::ZERO));
    let lamp = studio.lamp([0.0, 1.0, 0.0], 2.0);
    assert_eq!(studio.radiance([0.47, 0.2, 0.01], [0.47, 0.0, 0.0]), Vec3::ZERO);
    let lit = 0.5 / PI * 2.0 / (1.0_f32 + 0.53 * 0.53).powf(1.5);
    assert_near(studio.radiance([0.53, 0.2, 0.01], [0.53, 0.0, 0.0]).x, lit, 0.02);

    studio.scene_mut().node_mut(lamp).unwrap().light = Some(Light::new(LightKind::Point, 1.0));
    assert_near(studio.radiance([0.53, 0.2, 0.01], [0.53, 0.0, 0.0]).x, lit / 2.0, 0.02);
}

#[test]
fn a_lamp_that_is_switched_on_or_turned_after_the_bake_shines_at_once() {
    let spot = Light::new(LightKind::spot(0.2, 0.3), 2.0);
    let down = DQuat::from_rotation_x(-90_f64.to_radians());
    for (before, after) in
        [(Light::new(LightKind::Point, 0.0), Light::new(LightKind::Point, 2.0)), (spot, spot)]
    {
        let mut studio = Studio::new("");
        studio.sheet([0.0; 3], 1.0, &matte(Vec3::ONE * 0.5));
        let lamp = studio.lamp([0.0, 1.0, 0.0], 0.0);
        studio.scene_mut().node_mut(lamp).unwrap().light = Some(before);
        assert_eq!(studio.radiance([0.0, 0.2, 0.01], [0.0; 3]), Vec3::ZERO);
        let seen = studio.radiance_before_next_bake(|scene| {
            let node = scene.node_mut(lamp).unwrap();
            node.light = Some(after);
            if after == spot {
                node.transform.rotation = down;
            }
        });
        assert_near(seen.x, 0.5 / PI * 2.0, 0.02);
    }
}

#[test]
fn a_turned_box_is_lit_up_to_its_edges_as_it_would_be_with_no_bake() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut within = |reach: f64| reach * (2.0 * random.f64() - 1.0);
    // Nothing else is there, and a box can neither shade nor light itself.
    let mut studios =
        ["", "lighting=direct"].map(|it| Studio::new(&format!("{it} resolution=129x129")));
    for round in 0..12 {
        let turn = DQuat::from_euler(EulerRot::YXZ, within(3.0), within(0.5), within(0.5));
        let (at, lamp) = ([(); 3].map(|()| within(0.1)), [within(2.0), 1.5, 1.0 + within(1.0)]);
        let [baked, direct] = studios.each_mut().map(|studio| {
            let block = studio.block([-0.3, -0.15, -0.2], [0.3, 0.15, 0.2], &matte(Vec3::ONE));
            studio.scene_mut().node_mut(block).unwrap().transform =
                Transform::at(at.into()).with_rotation(turn);
            let lamp = studio.lamp(lamp, 8.0);
            studio.look([0.2, 0.5, 0.9], [0.0; 3]);
            let eyes = studio.eyes().map(|eye| eye.into_raw()).concat();
            [block, lamp].into_iter().for_each(|it| studio.scene_mut().remove(it).unwrap());
            eyes
        });
        let lit = direct.iter().zip(baked).filter(|&(&direct, _)| direct > 80);
        assert!(lit.clone().count() > 1000);
        assert_eq!(
            lit.filter(|&(&direct, baked)| baked < direct / 4 * 3).count(),
            0,
            "round {round}"
        );
    }
}

#[test]
fn four_thousand_lamps_each_light_their_own_patch_of_floor() {
    let mut studio = Studio::new("");
    studio.sheet([0.0; 3], 6.5, &matte(Vec3::ONE * 0.5));
    let place = |index: u32| [index % 64, index / 64].map(|it| 0.1 * f64::from(it) - 3.2);
    let candela = |index: u32| 0.002 * (1 + index % 3) as f32;
    for index in 0..4096 {
        let [x, z] = place(index);
        let lamp = studio.lamp([x, 0.05, z], candela(index));
        studio.scene_mut().node_mut(lamp).unwrap().light.as_mut().unwrap().range = 0.1;
    }
    for index in [0, 1000, 2081, 4095] {
        // At half its range, glTF's window lets through 15/16. No other lamp is within range.
        let ([x, z], expected) =
            (place(index), 0.5 / PI * candela(index) / 0.05 / 0.05 * 15.0 / 16.0);
        assert_near(studio.radiance([x, 0.3, z + 0.01], [x, 0.0, z]).x, expected, 0.05);
    }
}

#[test]
fn more_lamps_than_a_pixel_takes_still_add_up() {
    let mut studio = Studio::new("");
    studio.sheet([0.0; 3], 1.0, &matte(Vec3::ONE * 0.5));
    for index in 0..100 {
        let (x, z) = f64::from(index).sin_cos();
        studio.lamp([x, 1.0, z], 0.1);
    }
    let expected = 0.5 / PI * 100.0 * 0.1 / 2.0_f32.powf(1.5);
    assert_near(studio.radiance([0.0, 0.5, 0.1], [0.0; 3]).x, expected, 0.03);
}

#[test]
fn a_directional_light_replaces_the_sun_and_casts_its_shadow() {
    let mut studio = Studio::new("environment=none");
    studio.scene_mut().lighting.ambient = Vec3::ZERO;
    studio.sheet([0.0; 3], 3.0, &matte(Vec3::ONE * 0.5));
    studio.sheet([0.0, 1.0, 0.0], 0.5, &matte(Vec3::ZERO));
    let mut sun =
        Node::new(Transform::IDENTITY.with_rotation(DQuat::from_rotation_x(-90_f64.to_radians())));
    sun.light = Some(Light::new(LightKind::Directional, 1.0));
    studio.scene_mut().add(sun);
    assert_near(studio.radiance([1.0, 0.5, 0.1], [1.0, 0.0, 0.0]).x, 0.5 / PI, 0.02);
    assert_eq!(studio.radiance([0.0, 0.5, 0.1], [0.0; 3]), Vec3::ZERO);
}

#[test]
fn a_room_is_exposed_alike_under_a_dim_lamp_a_blinding_one_or_none() {
    for candela in [0.0, 0.02, 500.0] {
        let mut studio = Studio::new("lighting=auto");
        studio.room([-1.5, 0.0, -1.5], [1.5, 2.0, 1.5], &matte(Vec3::splat(0.7)));
        studio.lamp([0.0, 1.5, 0.0], candela);
        let wall = studio.radiance([0.0, 1.0, 0.0], [0.0, 1.0, -1.5]).x;
        assert!((0.18..0.55).contains(&wall), "{wall} under {candela} cd");
    }
}

#[test]
fn exposure_ignores_a_turn_of_the_head_eases_on_the_way_out_and_adds_to_the_setting() {
    let [plain, halved] = [0, -1].map(|stops| {
        let mut studio = Studio::new(&format!("lighting=auto exposure={stops}"));
        studio.scene_mut().lighting.ambient = Vec3::splat(0.5);
        studio.room([-1.0, 0.0, -1.0], [1.0, 2.0, 1.0], &matte(Vec3::splat(0.7)));
        studio.block([3.0, 0.5, -0.5], [3.1, 1.5, 0.5], &matte(Vec3::splat(0.01)));
        let (inside, wall) = ([0.0, 1.0, 0.0], [0.0, 1.0, -1.0]);
        let before = studio.radiance(inside, wall);
        studio.range_around(inside);
        assert_eq!(studio.radiance(inside, wall), before);
        (studio, before.x)
    });
    assert_near(halved.1, plain.1 / 2.0, 0.03);

    let mut studio = plain.0;
    let seen = [(); 6].map(|()| {
        let radiance = studio.radiance([5.0, 1.0, 0.0], [3.1, 1.0, 0.0]).x;
        (0..45).for_each(|_| studio.show());
        radiance
    });
    assert!(seen[0] > 0.2 && seen.windows(2).take(3).all(|it| it[1] < 0.8 * it[0]), "{seen:?}");
    assert_near(seen[5], 0.01 * 0.5, 0.3);
}
