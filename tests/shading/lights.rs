//! Highlights, punctual lights and the sun's shadows.

use std::f32::consts::PI;

use image::RgbImage;
use vergence::glam::{DVec3, Vec3, vec3};
use vergence::scene::Sun;

use crate::fixture::{
    EYES, Fixture, SIDE, assert_centred, assert_shows, centroid, matte, project, ray, to_linear,
    to_srgb,
};
use crate::gltf_builder::{Gltf, json, pointer};

fn without_ambient(settings: &str) -> Fixture {
    let mut fixture = Fixture::new(settings);
    fixture.scene_mut().lighting.ambient = Vec3::ZERO;
    fixture
}

/// Checks every pixel of a wall that fills the view against `radiance(point, eye)`.
#[track_caller]
fn assert_wall(eyes: &[RgbImage; 2], distance: f32, radiance: impl Fn(Vec3, Vec3) -> f32) {
    for (image, eye) in eyes.iter().zip(EYES) {
        for (x, y, pixel) in image.enumerate_pixels() {
            let expected = to_srgb(radiance(eye + ray(x, y) * distance, eye));
            assert!(
                (f32::from(pixel[1]) - expected).abs() <= 2.0,
                "{pixel:?} at {x}, {y}, not {expected}"
            );
        }
    }
}

#[test]
fn each_eye_sees_a_highlight_on_its_own_line_to_the_lights_mirror_image() {
    let (mirror, lamp) = (0.25, vec3(0.1, 0.06, -0.05));
    let mut gltf = Gltf::new();
    let metal = json!({"pbrMetallicRoughness": {"roughnessFactor": 0.15}});
    gltf.square(Vec3::NEG_Z * mirror, 1.0, metal);
    gltf.light(
        json!({"type": "point", "intensity": 2e-4}),
        json!({"translation": lamp.to_array()}),
    );
    let eyes = without_ambient("").render(&gltf);
    let virtual_image = lamp.with_z(-2.0 * mirror - lamp.z);
    assert_centred(&eyes, 0, virtual_image);
    // The image is behind the mirror, so its disparity is not the mirror's 20 pixels.
    let disparity = centroid(&eyes[0], 0).x - centroid(&eyes[1], 0).x;
    assert!((disparity - 64.0 * 0.08 / 0.45).abs() < 0.3, "{disparity}");
}

#[test]
fn a_smooth_metal_follows_the_specifications_brdf() {
    let (roughness, shade, to_sun) = (0.25_f32, 0.6, vec3(0.36, 0.0, 0.933).normalize());
    let mut gltf = Gltf::new();
    let metal = json!({"roughnessFactor": roughness, "baseColorFactor": [shade, shade, shade, 1]});
    gltf.square(Vec3::NEG_Z, 2.0, json!({"pbrMetallicRoughness": metal}));
    let mut fixture = without_ambient("");
    fixture.scene_mut().lighting.sun = Some(Sun::new(to_sun, Vec3::splat(0.06)));
    assert_wall(&fixture.render(&gltf), 1.0, |point, eye| {
        let (view, a2) = ((eye - point).normalize(), roughness.powi(4));
        let half = (view + to_sun).normalize();
        let distribution = a2 / (PI * (half.z * half.z * (a2 - 1.0) + 1.0).powi(2));
        let visibility = |cosine: f32| 1.0 / (cosine + (a2 + (1.0 - a2) * cosine * cosine).sqrt());
        let fresnel = shade + (1.0 - shade) * (1.0 - view.dot(half)).powi(5);
        0.06 * to_sun.z * fresnel * distribution * visibility(view.z) * visibility(to_sun.z)
    });
}

#[test]
fn punctual_lights_fall_off_as_the_extension_says() {
    let lamp = vec3(0.2, -0.1, -1.0);
    let mut fixture = without_ambient("");
    let mut check = |light, fraction: &dyn Fn(f32, f32) -> f32| {
        let mut gltf = Gltf::new();
        gltf.square(Vec3::NEG_Z * 2.0, 3.0, matte(0.8));
        gltf.light(light, json!({"translation": lamp.to_array()}));
        assert_wall(&fixture.render(&gltf), 2.0, |point, _| {
            let distance = point.distance(lamp);
            0.8 / PI * 3.0 * fraction(distance, 1.0 / distance)
        });
    };
    check(json!({"type": "directional", "intensity": 3}), &|_, _| 1.0);
    check(json!({"type": "point", "intensity": 3}), &|distance, cosine| cosine / distance.powi(2));
    check(json!({"type": "point", "intensity": 3, "range": 2}), &|distance, cosine| {
        (1.0 - (distance / 2.0).powi(4)).max(0.0) * cosine / distance.powi(2)
    });
    let cone = json!({"innerConeAngle": 0.4, "outerConeAngle": 0.9});
    check(json!({"type": "spot", "intensity": 3, "spot": cone}), &|distance, cosine| {
        let inside = (cosine - 0.9_f32.cos()) / (0.4_f32.cos() - 0.9_f32.cos());
        inside.clamp(0.0, 1.0).powi(2) * cosine / distance.powi(2)
    });
}

#[test]
fn a_model_that_is_scaled_is_lit_by_its_own_lights_as_before() {
    let lamp = vec3(0.5, 0.0, -10.0);
    let mut gltf = Gltf::new();
    gltf.square(Vec3::NEG_Z * 20.0, 30.0, matte(1.0));
    gltf.light(
        json!({"type": "point", "intensity": 200, "range": 20}),
        json!({"translation": lamp.to_array()}),
    );
    let mut fixture = without_ambient("scale=0.1");
    let mut check = |gltf: &Gltf, candela: f32| {
        assert_wall(&fixture.render(gltf), 2.0, |point, _| {
            let distance = (point * 10.0).distance(lamp);
            candela / PI * (1.0 - (distance / 20.0).powi(4)).max(0.0) * 10.0 / distance.powi(3)
        });
    };
    check(&gltf, 200.0);
    let dimmer = gltf.scalars(&[80_f32]);
    let intensity = pointer("/extensions/KHR_lights_punctual/lights/0/intensity");
    gltf.animate(intensity, "STEP", &[0.], dimmer);
    check(&gltf, 80.0);
}

#[test]
fn a_sun_in_real_units_is_dimmed_to_white_unless_the_file_is_placed_as_authored() {
    let mut gltf = Gltf::new();
    gltf.square(Vec3::NEG_Z * 1.5, 1.0, matte(0.4));
    gltf.light(json!({"type": "directional", "intensity": 1e5}), json!({}));
    let fitted = without_ambient("placement=fit head=0,1.6,0").render(&gltf);
    assert_shows(&fitted, Vec3::NEG_Z * 1.5, [0.4; 3]);
    let authored = without_ambient("exposure=-15").render(&gltf);
    assert_shows(&authored, Vec3::NEG_Z * 1.5, [0.4 * 1e5 / PI / 32768.0; 3]);
}

#[test]
fn a_shadows_edge_is_where_the_sun_puts_it_and_stays_there_as_the_head_moves() {
    // The caster is behind the viewer and out of sight. Its right edge is at x = -0.75.
    let (wall, to_sun) = (0.25, vec3(-0.6, 0.0, 0.8));
    let mut gltf = Gltf::new();
    gltf.square(Vec3::NEG_Z * wall, 4.0, matte(1.0));
    gltf.square(vec3(-2.75, 0.0, 0.75), 2.0, matte(1.0));
    let mut fixture = without_ambient("shadows=on");
    fixture.scene_mut().lighting.sun = Some(Sun::new(to_sun, Vec3::splat(PI)));
    fixture.load(&gltf);

    // A pixel is 3.9 mm of the wall, and a shadow texel 4.3 mm. The last moves redraw the map.
    let heads = [[0.0, 0.0], [0.0013, 0.0], [0.0172, 0.003], [-0.1, 0.7], [0.12, -1.1]];
    let mut edges = Vec::new();
    for [x, y] in heads {
        fixture.player_mut().origin.position = DVec3::new(x, y, 0.0);
        for (eye, image) in fixture.eyes().iter().enumerate() {
            let light = |column| to_linear(image[(column, SIDE / 2)][1]) / to_sun.z;
            let dark: f32 = (0..SIDE).map(|column| 1.0 - light(column)).sum();
            let pixels = dark - project(eye, vec3(-x as f32, 0.0, -wall)).x;
            edges.push(pixels * wall / 64.0);
            // No light leaks in, and the lit side does not shadow itself.
            for (column, _, pixel) in
                image.enumerate_pixels().filter(|it| (it.0 as f32 - dark).abs() > 4.0)
            {
                let expected = if (column as f32) < dark { 0.0 } else { to_srgb(to_sun.z) };
                assert!(
                    (f32::from(pixel[1]) - expected).abs() <= 1.0,
                    "{pixel:?} in column {column}"
                );
            }
        }
    }
    assert!(edges[0].abs() < 0.006, "{edges:?}");
    assert!(edges.iter().all(|edge| (edge - edges[0]).abs() < 0.0005), "{edges:?}");
}
