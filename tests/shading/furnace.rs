//! The white furnace test: in uniform light, a white object shows only if it gains or loses energy.

use std::f32::consts::{PI, TAU};

use vergence::glam::{Quat, Vec2, Vec3};
use vergence::scene::{Environment, Light, LightKind, Material, MeshData, Node, Transform};

use crate::fixture::{EYES, Fixture, card_center, ray, to_linear};

const RADIANCE: f32 = 0.5;
const RADIUS: f32 = 0.36;

/// Dielectrics, blends, metals and layered materials, each at these roughnesses.
fn white_spheres(fixture: &mut Fixture, roughnesses: [f32; 4]) -> Vec<Material> {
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
        fixture.add_shape(MeshData::sphere(RADIUS, 32), material.clone(), card_center(index));
    }
    materials
}

/// Checks every pixel of every sphere, out to this fraction of its radius.
fn assert_vanished(fixture: &mut Fixture, materials: &[Material], out_to: f32, tolerance: f32) {
    for (image, eye) in fixture.eyes().iter().zip(EYES) {
        for (index, material) in materials.iter().enumerate() {
            let misses_by = |x, y| (card_center(index) - eye).reject_from(ray(x, y)).length();
            let inside =
                image.enumerate_pixels().filter(|&(x, y, _)| misses_by(x, y) < out_to * RADIUS);
            let errors = inside.map(|(.., pixel)| to_linear(pixel[1]) / RADIANCE - 1.0);
            let worst = errors.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap();
            assert!(worst.abs() <= tolerance, "ball {index} is off by {worst}: {material:?}");
        }
    }
}

#[test]
fn in_a_uniform_environment_white_spheres_vanish_to_within_one_and_a_half_percent() {
    let mut fixture = Fixture::new("");
    let furnace = Environment::from_panorama([8, 4], &[Vec3::splat(RADIANCE); 32]).unwrap();
    fixture.scene_mut().lighting.environment = Some(furnace);
    let materials = white_spheres(&mut fixture, [0.0, 0.3, 0.6, 1.0]);
    assert_vanished(&mut fixture, &materials, 0.97, 0.015);
}

/// IBL uses a fit to each lobe's albedo. This test integrates the lobes themselves.
#[test]
fn among_four_hundred_uniform_lights_white_spheres_vanish_to_within_four_percent() {
    const LIGHTS: usize = 400;
    let mut fixture = Fixture::new("");
    fixture.scene_mut().lighting.ambient = Vec3::ZERO;
    for i in (0..LIGHTS).map(|i| i as f32) {
        let z = 1.0 - (2.0 * i + 1.0) / LIGHTS as f32;
        let direction = (Vec2::from_angle(i * 0.618_034 * TAU) * (1.0 - z * z).sqrt()).extend(z);
        let turn = Quat::from_rotation_arc(Vec3::Z, direction).as_dquat();
        let mut node = Node::new(Transform::IDENTITY.with_rotation(turn));
        node.light = Some(Light::new(LightKind::Directional, RADIANCE * 4.0 * PI / LIGHTS as f32));
        fixture.scene_mut().add(node);
    }
    // A sharper lobe would show the individual lights.
    let materials = white_spheres(&mut fixture, [0.5, 0.65, 0.8, 1.0]);
    assert_vanished(&mut fixture, &materials, 0.85, 0.04);
}
