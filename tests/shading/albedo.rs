//! Each lobe's directional albedo in a uniform environment, against its numerical integral.

use std::f32::consts::{PI, TAU};

use vergence::glam::{DQuat, Vec2, Vec3};
use vergence::scene::{Material, MeshData};

use crate::fixture::{EYES, Fixture, card_center, project, ray, to_srgb};

/// From the normal, in degrees.
const TILTS: [f32; 4] = [0.0, 40.0, 65.0, 80.0];

/// The mean of a function over a Fibonacci lattice.
fn mean<T: std::iter::Sum + std::ops::Div<f32, Output = T>>(of: impl Fn((f32, Vec2)) -> T) -> T {
    const SAMPLES: u16 = 4096;
    let at = |i: f32| ((i + 0.5) / f32::from(SAMPLES), Vec2::from_angle(i * 0.618_034 * TAU));
    (0..SAMPLES).map(|i| of(at(i.into()))).sum::<T>() / f32::from(SAMPLES)
}

fn direction(cosine: f32, around: Vec2) -> Vec3 {
    (around * (1.0 - cosine * cosine).max(0.0).sqrt()).extend(cosine)
}

/// One sample of the visible normals (VNDF), by Dupuy and Benyoub's spherical caps.
fn specular(view: Vec3, alpha: f32, (u, around): (f32, Vec2)) -> Vec2 {
    let stretch = Vec3::new(alpha, alpha, 1.0);
    let stretched = (view * stretch).normalize();
    let half =
        ((direction(1.0 - u * (1.0 + stretched.z), around) + stretched) * stretch).normalize();
    let light = (-view).reflect(half);
    if light.z <= 0.0 {
        return Vec2::ZERO;
    }
    let masking = |v: Vec3| (v * stretch).length() / v.z;
    let unshadowed = (1.0 + masking(view)) / (masking(view) + masking(light));
    let grazing = (1.0 - view.dot(half)).powi(5);
    Vec2::new(1.0 - grazing, grazing) * unshadowed
}

/// One uniform sample of the hemisphere.
fn sheen(view: Vec3, alpha: f32, (n_dot_l, around): (f32, Vec2)) -> f32 {
    let n_dot_h = (direction(n_dot_l, around) + view).normalize().z;
    let distribution =
        (2.0 + 1.0 / alpha) * (1.0 - n_dot_h * n_dot_h).max(0.0).powf(0.5 / alpha) / (2.0 * PI);
    distribution / (4.0 * (n_dot_l + view.z - n_dot_l * view.z)) * n_dot_l * TAU
}

/// Shows cards of four roughnesses at each tilt, and checks the centre of each in the left eye.
/// `bounds` takes the view vector in the card's frame and alpha, and returns sRGB from 0 to 255.
fn assert_cards(
    roughnesses: [f32; 4],
    material: impl Fn(f32) -> Material,
    bounds: impl Fn(Vec3, f32) -> [Vec3; 2],
) {
    let mut fixture = Fixture::new("");
    let cards: Vec<_> = (0..16)
        .map(|index| {
            let (roughness, tilt) = (roughnesses[index / 4], TILTS[index % 4].to_radians());
            let normal = (EYES[0] - card_center(index)).normalize().rotate_towards(Vec3::X, tilt);
            let card = fixture.add_shape(
                MeshData::plane(Vec2::splat(0.7)),
                material(roughness),
                card_center(index),
            );
            fixture.scene_mut().node_mut(card).unwrap().transform.rotation =
                DQuat::from_rotation_arc(Vec3::Y.into(), normal.as_dvec3().normalize());
            (project(0, card_center(index)).as_uvec2(), normal, roughness)
        })
        .collect();
    let [left, _] = fixture.eyes();
    for (pixel, normal, roughness) in cards {
        let n_dot_v = -ray(pixel.x, pixel.y).normalize().dot(normal);
        let [min, max] = bounds(direction(n_dot_v, Vec2::X), roughness * roughness);
        let (min, max) = (min - 1.0, max + 1.0);
        let seen = Vec3::from(left[pixel.into()].0.map(f32::from));
        assert!(
            seen.clamp(min, max) == seen,
            "{seen} is not from {min} to {max}, at roughness {roughness} and n·v {n_dot_v}"
        );
    }
}

#[test]
fn reflection_is_within_four_percent_of_its_integral_for_a_dielectric_and_two_for_a_metal() {
    // A dielectric's reflectance, and two metals'.
    let f0 = Vec3::new(0.04, 0.5, 0.9);
    let tolerance = Vec3::new(0.04, 0.02, 0.02);
    for roughnesses in [[0.05, 0.15, 0.3, 0.45], [0.6, 0.75, 0.9, 1.0]] {
        let bounds = |view, alpha| {
            let albedo: Vec2 = mean(|at| specular(view, alpha, at));
            // Multiple scattering: each further bounce keeps the mean of Schlick's Fresnel term.
            let kept = (1.0 - albedo.element_sum()) * (f0 + (1.0 - f0) / 21.0);
            let total = (f0 * albedo.x + albedo.y) / (1.0 - kept);
            [1.0 - tolerance, 1.0 + tolerance].map(|factor| (total * factor).map(to_srgb))
        };
        assert_cards(roughnesses, |roughness| Material::new(f0, 1.0, roughness), bounds);
    }
}

#[test]
fn sheen_is_within_three_steps_of_its_integral() {
    let velvet = |roughness| {
        let mut material = Material::new(Vec3::ZERO, 0.0, 1.0);
        (material.specular, material.sheen_color) = (0.0, Vec3::ONE);
        material.sheen_roughness = roughness;
        material
    };
    assert_cards([0.15, 0.4, 0.7, 1.0], velvet, |view, alpha| {
        let albedo: f32 = mean(|at| sheen(view, alpha, at));
        [-3.0, 3.0].map(|steps| Vec3::splat(to_srgb(albedo) + steps))
    });
}
