//! How much light arrives, and where none may.

use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{AlphaMode, Image, Material, Slot, Sun, Texture};

use crate::rooms::{Studio, assert_near, linear, matte};

#[test]
fn a_closed_glowing_box_has_the_sum_of_all_its_bounces_everywhere() {
    // L = E + aL, so L = E / (1 - a).
    let (mut studio, mut glowing) = (Studio::new(""), matte(Vec3::splat(0.8)));
    glowing.emissive = Vec3::splat(0.1);
    studio.room([-1.0; 3], [1.0; 3], &glowing);
    let (least, most) = studio.range_around([0.2, 0.1, 0.3]);
    for value in [least, most] {
        assert_near(linear([value; 3]).x, 0.1 / (1.0 - 0.8), 0.06);
    }
}

#[test]
fn a_sealed_room_stays_black_beside_a_lit_one_and_under_the_sun() {
    let turned_and_far = Pose::from_yaw_pitch_roll(DVec3::new(4e5, 90.0, -7e5), 0.6, 0.2, 0.0);
    for (origin, thickness) in [(Pose::IDENTITY, 0.05), (turned_and_far, 0.005)] {
        let (mut studio, mut white) = (Studio::new("exposure=4"), matte(Vec3::splat(0.8)));
        (studio.origin, white.double_sided) = (origin, true);
        let lighting = &mut studio.scene_mut().lighting;
        (lighting.ambient, lighting.sun) =
            (Vec3::ONE, Some(Sun::new(Vec3::new(1.0, 2.0, 0.5), Vec3::ONE * 3.0)));
        studio.room([-1.5, 0.0, -1.0], [1.5, 1.5, 1.0], &white);
        studio.block([0.0, -0.1, -1.1], [thickness, 1.6, 1.1], &white);
        studio.lamp([0.7, 1.0, 0.0], 1.0);
        assert_eq!(studio.range_around([-0.7, 0.7, 0.1]), (0, 0), "{thickness} m");
        assert!(studio.range_around([0.7, 0.6, 0.1]).0 > 200);
        studio.settings_mut().msaa = 1;
        assert_eq!(
            studio.radiance([-0.7, 0.7, 0.1], [-1.5, 0.7, 0.1]),
            Vec3::ZERO,
            "on a new device"
        );
    }
}

#[test]
fn a_surface_is_equally_bright_in_both_eyes_and_from_anywhere() {
    let mut studio = Studio::new("");
    studio.room([-1.0, 0.0, -1.0], [1.0, 1.5, 1.0], &matte(Vec3::splat(0.7)));
    studio.block([-0.4, 0.6, -0.4], [0.4, 0.65, 0.4], &matte(Vec3::splat(0.7)));
    studio.lamp([0.0, 1.2, 0.0], 1.0);
    let heads = [[0.8, 0.5, 0.8], [-0.7, 0.2, 0.1], [0.0, 0.4, 0.05], [0.1, 0.3, -0.9]];
    let seen = heads.map(|head| studio.radiances(head, [0.0; 3]));
    assert!(seen[0][0].x > 0.02, "it is in the table's shadow, so all its light has bounced");
    seen.as_flattened().iter().for_each(|it| assert_near(it.x, seen[0][0].x, 0.03));
}

/// The share of a uniform sky that reaches the ground under the middle of a square roof.
fn sky_under(roof: &Material) -> Vec3 {
    let mut studio = Studio::new("");
    studio.scene_mut().lighting.ambient = Vec3::ONE;
    studio.sheet([0.0; 3], 0.3, &matte(Vec3::ONE));
    studio.sheet([0.0, 1.0, 0.0], 2.0, roof);
    studio.radiance([0.0, 0.5, 0.1], [0.0; 3])
}

#[test]
fn a_roof_hides_its_form_factor_of_the_sky_and_glass_or_holes_let_that_through() {
    // The form factor of a square that is twice as wide as it is far.
    let hidden = 4.0 / std::f32::consts::PI * 0.5_f32.sqrt() * 0.5_f32.sqrt().atan();
    let (black, mut glass) = (matte(Vec3::ZERO), matte(Vec3::ONE));
    glass.transmission = 1.0;
    let mut lattice = black.clone();
    let checks = (0..64 * 64).flat_map(|it: u32| [255, 255, 255, 255 * ((it + it / 64) % 2) as u8]);
    lattice.set_texture(
        Slot::BaseColor,
        Some(Texture::new(Image::from_rgba8("", [64; 2], checks.collect()).unwrap())),
    );
    lattice.alpha_mode = AlphaMode::Mask;
    for (roof, opacity) in [(black, 1.0), (glass, 0.0), (lattice, 0.5)] {
        assert_near(sky_under(&roof).x, 1.0 - hidden * opacity, 0.04);
    }
}

#[test]
fn a_texture_colours_the_light_that_bounces_onto_a_still_thing_and_a_moving_one() {
    let (mut studio, mut carpet) = (Studio::new(""), matte(Vec3::ONE));
    studio.scene_mut().lighting.sun = Some(Sun::new(Vec3::new(1.0, 1.0, 0.0), Vec3::splat(3.0)));
    // In sRGB, 188 is a half.
    let red = Image::from_rgba8("", [1, 1], vec![188, 0, 0, 255]).unwrap();
    carpet.set_texture(Slot::BaseColor, Some(Texture::new(red)));
    studio.sheet([0.0; 3], 8.0, &carpet);
    let cube = studio.block([-0.05, 0.4, -0.05], [0.05, 0.5, 0.05], &matte(Vec3::ONE));
    // The carpet fills 99% of the underside's view.
    let expected = 0.99 * 0.5 * 3.0 * 0.5_f32.sqrt() / std::f32::consts::PI;
    let still = studio.radiance([0.0, 0.2, 0.01], [0.0, 0.4, 0.0]);
    assert_near(still.x, expected, 0.04);
    assert_eq!((still.y, still.z), (0.0, 0.0));

    // It moves in every frame from here on, so it takes the light of the air.
    studio.request_screenshot();
    let nudge = |frame: &mut vergence::Frame<'_>| {
        frame.scene.node_mut(cube)?.transform.translation.z += 1e-5;
        Ok(())
    };
    studio.test.advance(nudge).unwrap();
    let moving = linear(studio.take_screenshot().unwrap().pixels()[32 * 130 + 32]);
    assert_near(moving.x, expected, 0.15);
}

#[test]
fn a_mirror_indoors_does_not_show_the_sky() {
    let mut studio = Studio::new("environment=sky exposure=3");
    studio.room([-1.0, 0.0, -1.0], [1.0, 1.5, 1.0], &matte(Vec3::X * 0.5));
    studio.sheet([0.0, 0.01, 0.0], 1.0, &Material::new(Vec3::ONE, 1.0, 0.05));
    studio.lamp([0.0, 1.0, 0.9], 0.2);
    let seen = studio.radiance([0.0, 1.0, 0.5], [0.0; 3]);
    assert!(seen.x > 0.03 && seen.y < 0.002 && seen.z < 0.002, "{seen}");
}
