//! What a surface takes from an even environment, against the integrals of glTF's lobes.

use std::f32::consts::{PI, TAU};

use vergence::glam::{DQuat, Vec2, Vec3};
use vergence::scene::{Material, MeshData};

use crate::studio::{EYES, Studio, encoded, project, ray, slot};

/// From the normal, in degrees.
const TILTS: [f32; 4] = [0.0, 40.0, 65.0, 80.0];

/// The mean of a function over a lattice: even steps one way, and the golden ratio the other.
fn mean<T: std::iter::Sum + std::ops::Div<f32, Output = T>>(of: impl Fn((f32, Vec2)) -> T) -> T {
    const SAMPLES: u16 = 4096;
    let at = |i: f32| ((i + 0.5) / f32::from(SAMPLES), Vec2::from_angle(i * 0.618_034 * TAU));
    (0..SAMPLES).map(|i| of(at(i.into()))).sum::<T>() / f32::from(SAMPLES)
}

fn direction(cosine: f32, around: Vec2) -> Vec3 {
    (around * (1.0 - cosine * cosine).max(0.0).sqrt()).extend(cosine)
}

/// One sample of the microfacets that the view sees, by Dupuy and Benyoub's spherical caps.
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

/// One sample of the hemisphere, evenly.
fn sheen(view: Vec3, alpha: f32, (n_dot_l, around): (f32, Vec2)) -> f32 {
    let n_dot_h = (direction(n_dot_l, around) + view).normalize().z;
    let distribution =
        (2.0 + 1.0 / alpha) * (1.0 - n_dot_h * n_dot_h).max(0.0).powf(0.5 / alpha) / (2.0 * PI);
    distribution / (4.0 * (n_dot_l + view.z - n_dot_l * view.z)) * n_dot_l * TAU
}

/// Shows cards of four roughnesses at each tilt, and checks the middle of each in the left eye.
/// `bounds` is given the view in the card's frame, and alpha; it gives sRGB from 0 to 255.
fn assert_cards(
    roughnesses: [f32; 4],
    material: impl Fn(f32) -> Material,
    bounds: impl Fn(Vec3, f32) -> [Vec3; 2],
) {
    let mut studio = Studio::new("");
    let cards: Vec<_> = (0..16)
        .map(|index| {
            let (roughness, tilt) = (roughnesses[index / 4], TILTS[index % 4].to_radians());
            let normal = (EYES[0] - slot(index)).normalize().rotate_towards(Vec3::X, tilt);
            let card =
                studio.put(MeshData::plane(Vec2::splat(0.7)), material(roughness), slot(index));
            studio.scene_mut().node_mut(card).unwrap().transform.rotation =
                DQuat::from_rotation_arc(Vec3::Y.into(), normal.as_dvec3().normalize());
            (project(0, slot(index)).as_uvec2(), normal, roughness)
        })
        .collect();
    let [left, _] = studio.eyes();
    for (pixel, normal, roughness) in cards {
        let n_dot_v = -ray(pixel.x, pixel.y).normalize().dot(normal);
        let [least, most] = bounds(direction(n_dot_v, Vec2::X), roughness * roughness);
        let (least, most) = (least - 1.0, most + 1.0);
        let seen = Vec3::from(left[pixel.into()].0.map(f32::from));
        assert!(
            seen.clamp(least, most) == seen,
            "{seen} is not from {least} to {most}, at roughness {roughness} and n·v {n_dot_v}"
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
            // What is lost bounces on, and each bounce keeps the mean of Schlick's Fresnel term.
            let kept = (1.0 - albedo.element_sum()) * (f0 + (1.0 - f0) / 21.0);
            let whole = (f0 * albedo.x + albedo.y) / (1.0 - kept);
            [1.0 - tolerance, 1.0 + tolerance].map(|factor| (whole * factor).map(encoded))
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
        [-3.0, 3.0].map(|steps| Vec3::splat(encoded(albedo) + steps))
    });
}
