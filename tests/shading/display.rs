//! From radiance to the display: tone mappers, exposure, the background and the sky.

use std::f32::consts::PI;

use vergence::glam::{DVec3, Vec3, vec3};
use vergence::scene::Environment;

use crate::fixture::{Fixture, assert_shows, card_center, command, matte, ray, to_srgb, unlit};
use crate::gltf_builder::{Gltf, json};

/// An emissive card for each radiance, and then an unlit one.
fn emissive_cards(radiances: &[Vec3]) -> Gltf {
    let mut gltf = Gltf::new();
    for (card, radiance) in radiances.iter().enumerate() {
        let mut material = matte(0.0);
        material["emissiveFactor"] = json!((radiance / 64.0).to_array());
        material["extensions"]["KHR_materials_emissive_strength"] = json!({"emissiveStrength": 64});
        gltf.card(card, material);
    }
    gltf.card(radiances.len(), unlit([0.9, 0.5, 0.02, 1.0]));
    gltf
}

#[track_caller]
fn assert_curve(settings: &str, radiances: &[Vec3], curve: impl Fn(Vec3) -> Vec3) {
    let eyes = Fixture::new(settings).render(&emissive_cards(radiances));
    (0..).zip(radiances).for_each(|(card, &it)| assert_shows(&eyes, card_center(card), curve(it)));
    assert_shows(&eyes, card_center(radiances.len()), [0.9, 0.5, 0.02]);
}

const COLORS: [Vec3; 5] = [
    vec3(0.02, 0.05, 0.1),
    vec3(0.5, 0.3, 0.1),
    Vec3::ONE,
    vec3(3.0, 1.0, 0.2),
    vec3(0.0, 0.0, 20.0),
];
const GREYS: [Vec3; 4] = [Vec3::splat(0.03), Vec3::splat(0.18), Vec3::ONE, Vec3::splat(6.0)];

#[test]
fn each_stop_of_exposure_doubles_the_light() {
    assert_curve("exposure=-2", &COLORS, |radiance| radiance / 4.0);
}

#[test]
fn neutral_is_the_khronos_curve_and_comes_after_exposure() {
    assert_curve("tonemap=neutral exposure=1", &COLORS, |radiance| {
        let min = 2.0 * radiance.min_element();
        let color = 2.0 * radiance - if min <= 0.08 { min - 6.25 * min * min } else { 0.04 };
        let peak = color.max_element();
        if peak <= 0.76 {
            return color;
        }
        let new_peak = 1.0 - 0.24 * 0.24 / (peak - 0.52);
        let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
        color * new_peak / peak * kept + new_peak * (1.0 - kept)
    });
}

/// Both curves' matrices leave grey as it is, so the published fits alone give the answer.
#[test]
fn aces_and_agx_follow_their_published_fits_on_grey() {
    assert_curve("tonemap=aces", &GREYS, |radiance| {
        let v = radiance / 0.6;
        (v * v + 0.024_578_6 * v - 0.000_090_537) / (0.983_729 * v * v + 0.432_951 * v + 0.238_081)
    });
    assert_curve("tonemap=agx", &GREYS, |radiance| {
        // From 10 stops below middle grey to 6.5 above.
        let x = ((radiance.x / 0.18).log2() + 10.0) / 16.5;
        let terms = [-0.00232, 0.1191, 0.4298, -6.868, 31.96, -40.14, 15.5];
        Vec3::splat(
            (0..).zip(terms).map(|(power, term)| term * x.powi(power)).sum::<f32>().powf(2.2),
        )
    });
}

#[test]
fn the_background_is_exact_whatever_the_sky_the_curve_and_the_exposure() {
    let arguments = "--background 01807f --environment sky --tonemap aces --exposure 3 --msaa 4";
    for image in command(&Gltf::new(), arguments).run().eyes() {
        assert!(image.pixels().all(|pixel| pixel.0 == [0x01, 0x80, 0x7f]));
    }
}

#[test]
fn the_sky_has_no_disparity_and_no_parallax() {
    let mut fixture = Fixture::new("background=none environment=sky");
    let [left, right] = fixture.eyes();
    assert!(left == right);
    assert!(left[(64, 0)][2] > left[(64, 127)][2] + 30, "the sky is bluer than the ground");
    fixture.player_mut().origin.position = DVec3::new(300.0, 20.0, -5e6);
    assert!(fixture.eyes()[0] == left);
}

#[test]
fn the_sky_is_dithered_so_that_patches_average_to_values_between_8_bit_steps() {
    // The sky changes by only a few steps, so without dither it would have bands 20 pixels high.
    let radiance = |latitude: f32| 0.2 + 0.007 * latitude;
    let rows = (0..64).map(|row| radiance(PI * (0.5 - (row as f32 + 0.5) / 64.0)));
    let pixels: Vec<_> = rows.flat_map(|it| [Vec3::splat(it); 128]).collect();
    let mut fixture = Fixture::new("background=none");
    fixture.scene_mut().lighting.environment =
        Some(Environment::from_panorama([128, 64], &pixels).unwrap());
    let [left, _] = fixture.eyes();
    for top in (0..128).step_by(4) {
        let errors = (0..4 * 32).map(|i| (48 + i % 32, top + i / 32)).map(|(x, y)| {
            f32::from(left[(x, y)][1]) - to_srgb(radiance(ray(x, y).normalize().y.asin()))
        });
        let mean = errors.clone().sum::<f32>() / 128.0;
        assert!(mean.abs() < 0.25, "the patch at row {top} is off by {mean} steps");
        assert!(errors.into_iter().all(|error| error.abs() < 1.3));
    }
}

#[test]
fn a_point_is_large_enough_to_see_at_a_headsets_resolution() {
    let mut gltf = Gltf::new();
    let point = gltf.floats(&[[0.1, 0.1, -3.0]]);
    gltf.show(json!({"attributes": {"POSITION": point}, "mode": 0}));
    for image in Fixture::new("resolution=100x2000").render(&gltf) {
        assert_eq!(image.pixels().filter(|pixel| pixel.0 == [255; 3]).count(), 4 * 4);
    }
}
