//! A white thing in even light can be seen only if its material makes or loses energy.

use std::f32::consts::{PI, TAU};

use vergence::glam::{Quat, Vec2, Vec3};
use vergence::scene::{Environment, Light, LightKind, Material, MeshData, Node, Transform};

use crate::studio::{EYES, Studio, linear, ray, slot};

const RADIANCE: f32 = 0.5;
const RADIUS: f32 = 0.36;

/// Dielectrics, blends, metals and layered materials, each at these roughnesses.
fn white_balls(studio: &mut Studio, roughnesses: [f32; 4]) -> Vec<Material> {
    let plain = [0.0, 0.5, 1.0]
        .map(|metallic| roughnesses.map(|it| Material::new(Vec3::ONE, metallic, it)));
    let mut layered = [0.0, 1.0, 0.0, 0.0].map(|metallic| Material::new(Vec3::ONE, metallic, 0.6));
    for (material, roughness) in layered[..2].iter_mut().zip(roughnesses) {
        (material.clearcoat, material.clearcoat_roughness) = (1.0, roughness);
    }
    for (material, roughness) in layered[2..].iter_mut().zip([0.5, 1.0]) {
        (material.sheen_color, material.sheen_roughness) = (Vec3::ONE, roughness);
    }
    let materials = [plain.as_flattened(), &layered].concat();
    for (index, material) in materials.iter().enumerate() {
        studio.put(MeshData::sphere(RADIUS, 32), material.clone(), slot(index));
    }
    materials
}

/// Checks every pixel of every ball, out to this share of its radius.
fn assert_vanished(studio: &mut Studio, materials: &[Material], out_to: f32, tolerance: f32) {
    for (picture, eye) in studio.eyes().iter().zip(EYES) {
        for (index, material) in materials.iter().enumerate() {
            let misses_by = |x, y| (slot(index) - eye).reject_from(ray(x, y)).length();
            let inside =
                picture.enumerate_pixels().filter(|&(x, y, _)| misses_by(x, y) < out_to * RADIUS);
            let errors = inside.map(|(.., pixel)| linear(pixel[1]) / RADIANCE - 1.0);
            let worst = errors.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap();
            assert!(worst.abs() <= tolerance, "ball {index} is off by {worst}: {material:?}");
        }
    }
}

#[test]
fn in_an_even_environment_white_balls_vanish_to_within_one_and_a_half_percent() {
    let mut studio = Studio::new("");
    let furnace = Environment::from_panorama([8, 4], &[Vec3::splat(RADIANCE); 32]).unwrap();
    studio.scene_mut().lighting.environment = Some(furnace);
    let materials = white_balls(&mut studio, [0.0, 0.3, 0.6, 1.0]);
    assert_vanished(&mut studio, &materials, 0.97, 0.015);
}

/// The environment is lit from a fit to each lobe's albedo. This adds up the lobes themselves.
#[test]
fn among_four_hundred_even_lights_they_vanish_to_within_four_percent() {
    const LIGHTS: usize = 400;
    let mut studio = Studio::new("");
    studio.scene_mut().lighting.ambient = Vec3::ZERO;
    for i in (0..LIGHTS).map(|i| i as f32) {
        let z = 1.0 - (2.0 * i + 1.0) / LIGHTS as f32;
        let direction = (Vec2::from_angle(i * 0.618_034 * TAU) * (1.0 - z * z).sqrt()).extend(z);
        let turn = Quat::from_rotation_arc(Vec3::Z, direction).as_dquat();
        let mut node = Node::new(Transform::IDENTITY.with_rotation(turn));
        node.light = Some(Light::new(LightKind::Directional, RADIANCE * 4.0 * PI / LIGHTS as f32));
        studio.scene_mut().add(node);
    }
    // A sharper lobe would pick out the single lights.
    let materials = white_balls(&mut studio, [0.5, 0.65, 0.8, 1.0]);
    assert_vanished(&mut studio, &materials, 0.85, 0.04);
}
