//! The Moon, at its true size and distance: half a degree across.

use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{AlphaMode, Material, MeshData, Transform};

use super::noise::{lerp, smoothstep, value_noise};
use super::shapes::bearing;
use super::{Builder, Result};

/// Metres.
const RADIUS: f64 = 1_737e3;
const DISTANCE: f64 = 384_400e3;

/// By day the air in front of the Moon is as bright as the air beside it, so the Moon only ever
/// adds light. It is therefore white, and blended in as far as the sun lights it.
pub fn add(builder: &mut Builder<'_>) -> Result {
    let direction = bearing(-3.0).with_y(0.45).normalize();
    let to_sun = builder.scene.lighting.sun.map_or(-direction, |sun| sun.direction.normalize());
    let mut ball = MeshData::sphere(1.0, 64);
    let light = |&normal: &Vec3| {
        let face = Vec2::new(normal.x, normal.y);
        let highland = smoothstep(
            0.35,
            0.6,
            0.7 * value_noise(face * 2.6 + 9.0) + 0.3 * value_noise(face * 7.0),
        );
        // Dust throws light back, so the disc is evenly bright almost to the edge of night.
        Vec3::new(1.0, 0.98, 0.93)
            .extend(smoothstep(0.0, 0.25, normal.dot(to_sun)) * lerp(0.55, 0.95, highland))
    };
    ball.colors = ball.normals.iter().map(light).collect();
    let mut material = Material::unlit(Vec3::ONE);
    material.alpha_mode = AlphaMode::Blend;
    let material = builder.material(material);
    let transform = Transform::at(direction.as_dvec3() * DISTANCE).with_scale(DVec3::splat(RADIUS));
    builder.add_backdrop(ball, material, transform)
}
