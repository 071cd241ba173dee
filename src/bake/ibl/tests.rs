use std::f32::consts::{PI, TAU};

use half::f16;

use super::*;
use crate::scene::Lighting;

const SIZE: [u32; 2] = [256, 128];

/// Each pixel's direction and solid angle.
fn patches() -> impl Iterator<Item = (Vec3, f32)> {
    (0..SIZE[0] * SIZE[1]).map(|i| {
        let right = TAU * (((i % SIZE[0]) as f32 + 0.5) / SIZE[0] as f32 - 0.5);
        let (out, up) = (PI * ((i / SIZE[0]) as f32 + 0.5) / SIZE[1] as f32).sin_cos();
        let direction = Vec3::new(out * right.sin(), up, -out * right.cos());
        (direction, out * TAU * PI / (SIZE[0] * SIZE[1]) as f32)
    })
}

fn from_radiance(radiance: impl Fn(Vec3) -> Vec3) -> Environment {
    let pixels: Vec<_> = patches().map(|(direction, _)| radiance(direction)).collect();
    Environment::from_panorama(SIZE, &pixels).unwrap()
}

/// The nearest texel, by the Vulkan specification's table of cube map faces.
fn sample(cube: &CubeMap, level: usize, direction: Vec3) -> Vec3 {
    let Vec3 { x, y, z } = direction / direction.abs().max_element();
    let faces = [(x, -z, -y), (-x, z, -y), (y, x, z), (-y, x, -z), (z, x, -y), (-z, -x, -y)];
    let face = faces.iter().position(|face| face.0 == 1.0).unwrap();
    let side = cube.side as usize >> level;
    let texel = |c: f32| (((c + 1.0) / 2.0 * side as f32) as usize).min(side - 1);
    let index = (face * side + texel(faces[face].2)) * side + texel(faces[face].1);
    Vec3::from_slice(&cube.levels[level][index].map(f16::to_f32))
}

fn diffuse(environment: &Environment, Vec3 { x, y, z }: Vec3) -> Vec3 {
    let terms = [1.0, y, z, x, x * y, y * z, 3.0 * z * z - 1.0, x * z, x * x - y * y];
    environment.irradiance().iter().zip(terms).map(|(&c, term)| c * term).sum()
}

fn some_directions() -> impl Iterator<Item = Vec3> {
    patches().step_by(397).map(|(direction, _)| direction)
}

/// A lamp 4° across, in a dim room.
fn lamp(towards: Vec3, direction: Vec3) -> Vec3 {
    let lit = direction.dot(towards.normalize()) > 2_f32.to_radians().cos();
    if lit { Vec3::new(1000.0, 800.0, 600.0) } else { Vec3::splat(0.125) }
}

#[test]
fn uniform_light_stays_exactly_uniform() {
    for (size, color) in [([1, 1], Vec3::ZERO), ([200, 77], Vec3::new(1.0, 0.3, 7.0))] {
        let pixels = vec![color; (size[0] * size[1]) as usize];
        let even = Environment::from_panorama(size, &pixels).unwrap();
        assert_eq!(even.sun(), None);
        assert_eq!(even.irradiance()[0], color);
        assert_eq!(even.irradiance()[1..], [Vec3::ZERO; 8]);
        let expected = color.extend(1.0).to_array().map(f16::from_f32);
        let levels = even.prefiltered().levels.iter().chain(&even.skybox().levels);
        assert!(levels.flatten().all(|&texel| texel == expected));
        let sizes: Vec<_> = even.prefiltered().levels.iter().map(Vec::len).collect();
        assert_eq!(sizes, [64, 32, 16, 8].map(|side| 6 * side * side));
    }
}

#[test]
fn every_direction_shows_its_own_part_of_the_panorama() {
    let environment = from_radiance(|direction| direction + 1.0);
    for direction in some_directions() {
        for cube in [environment.skybox(), environment.prefiltered()] {
            assert!(sample(cube, 0, direction).abs_diff_eq(direction + 1.0, 0.02));
        }
    }
}

#[test]
fn irradiance_is_the_cosine_weighted_mean() {
    // A cosine lobe keeps 2/3 of a linear term and 1/4 of a quadratic one with no mean.
    let (a, b) = (Vec3::new(0.6, -0.48, 0.64), Vec3::new(0.36, 0.8, 0.48));
    let light = |to: Vec3, linear: f32, square: f32| {
        Vec3::splat(2.0 + linear * to.dot(a) + square * (to.dot(b).powi(2) - 1.0 / 3.0))
    };
    let environment = from_radiance(|to| light(to, 1.0, 1.0));
    for normal in some_directions() {
        assert!(diffuse(&environment, normal).abs_diff_eq(light(normal, 2.0 / 3.0, 0.25), 1e-3));
    }
}

#[test]
fn a_lone_lamp_becomes_the_sun_with_all_its_energy() {
    // On a corner of the cube, where three faces share it.
    let towards = Vec3::new(-1.0, 1.0, 1.0).normalize();
    let environment = from_radiance(|to| lamp(towards, to));
    let flux: Vec3 = patches().map(|(to, size)| (lamp(towards, to) - 0.125) * size).sum();
    let sun = environment.sun().unwrap();
    assert!(sun.direction.angle_between(towards) < 0.005);
    assert!((sun.illuminance / flux).abs_diff_eq(Vec3::ONE, 0.02), "{sun:?} is not {flux}");
    assert!(diffuse(&environment, towards).abs_diff_eq(Vec3::splat(0.125), 1e-4));
    assert_eq!(sample(environment.prefiltered(), 0, towards), Vec3::splat(0.125));
    assert!(sample(environment.skybox(), 0, towards).x > 900.0 && !environment.needs_sun_disc());

    let lighting = Lighting::from_environment(environment.clone());
    assert_eq!((lighting.sun, lighting.environment), (Some(sun), Some(environment)));
}

#[test]
fn a_wide_lamp_is_no_sun() {
    assert_eq!(from_radiance(|to| Vec3::splat(if to.x > 0.97 { 100.0 } else { 0.1 })).sun(), None);
}

#[test]
fn two_lamps_stay_in_the_reflections_and_blur_as_the_ggx_integral_says() {
    let light = |to| lamp(Vec3::ONE, to) + lamp(Vec3::new(-1.0, 0.1, -0.3), to);
    let environment = from_radiance(light);
    assert_eq!(environment.sun(), None);
    let sources: Vec<_> = patches().map(|(to, size)| (to, size, light(to).x)).collect();
    // These roughnesses solve level = 3 r (2 - r).
    for (level, roughness) in [(1, 0.1835_f32), (2, 0.4226), (3, 1.0)] {
        let layout = CubeFaces { side: 64 >> level, texels: Vec::new() };
        let texels = 6 * layout.side * layout.side;
        for normal in
            (0..texels).step_by(texels / 50).map(|index| layout.direction_and_solid_angle(index).0)
        {
            let (mut sum, mut weights) = (0.0, 0.0);
            for &(to, size, radiance) in sources.iter().filter(|s| s.0.dot(normal) > 0.0) {
                let half = (to + normal).normalize().dot(normal);
                let ggx = (half * half * (roughness.powi(4) - 1.0) + 1.0).powi(-2);
                sum += ggx * to.dot(normal) * size * radiance;
                weights += ggx * to.dot(normal) * size;
            }
            let ratio = sample(environment.prefiltered(), level, normal).x / (sum / weights);
            assert!((ratio - 1.0).abs() < 0.05, "level {level} is {ratio} times it at {normal}");
        }
    }
}

#[test]
fn bad_panoramas_are_refused_and_extreme_ones_stay_finite() {
    let refusal = |size, pixels| Environment::from_panorama(size, pixels).unwrap_err().to_string();
    assert!(refusal([0, 0], &[]).contains("0x0"));
    assert!(refusal([u32::MAX; 2], &[Vec3::ONE]).contains("1 pixels"));
    assert!(refusal([2, 1], &[Vec3::ONE, Vec3::NAN]).contains("1,0"));

    let extreme = Environment::from_panorama([2, 1], &[Vec3::MAX, Vec3::MIN]).unwrap();
    let mut values = extreme.prefiltered().levels.iter().flatten().flatten();
    assert!(values.all(|value| value.is_finite() && *value >= f16::ZERO));
    assert!(extreme.irradiance().iter().all(|term| term.is_finite()));
}

#[test]
fn the_sky_lights_a_model_from_the_front_and_nearly_white() {
    let sky = Environment::sky();
    let sun = sky.sun().unwrap();
    assert!(sky.needs_sun_disc() && sun.direction.is_normalized());
    assert!((0.4..0.6).contains(&luminance(diffuse(&sky, Vec3::Y))));
    for normal in [Vec3::Y, Vec3::Z] {
        let white = diffuse(&sky, normal) + sun.illuminance * sun.direction.dot(normal) / PI;
        assert!((0.75..1.2).contains(&luminance(white)), "{white}");
        assert!(white.max_element() < 1.15 * white.min_element(), "{white}");
    }
}
