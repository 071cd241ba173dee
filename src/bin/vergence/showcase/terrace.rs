//! A round, paved terrace with a balustrade, and a table within reach.

use std::f64::consts::TAU;

use vergence::glam::{DQuat, DVec3, Vec2, Vec3};
use vergence::scene::{Material, MeshData, Slot, Transform};

use super::noise::{color_texture, lerp, normal_map, random, smoothstep, tiling_fbm};
use super::shapes::{hoop, lathe};
use super::{Builder, Result};

pub const RADIUS: f32 = 4.2;
/// The middle of the table's top.
pub const TABLE: Vec3 = Vec3::new(0.0, 1.0, -0.85);
pub const STONE: [f32; 3] = [0.56, 0.51, 0.43];

pub fn add(builder: &mut Builder<'_>) -> Result {
    add_paving(builder)?;
    add_balustrade(builder)?;
    add_table(builder)
}

/// Which of four by four slabs a point is on, and how far it is from a joint, in slabs.
fn slab(uv: Vec2) -> (f32, f32) {
    let row = (uv.y * 4.0).floor();
    let along = uv.x * 4.0 + row / 2.0;
    let from_joint = |x: f32| 0.5 - (x.fract() - 0.5).abs();
    (random(along as i32 % 4, row as i32), from_joint(along).min(from_joint(uv.y * 4.0)))
}

fn add_paving(builder: &mut Builder<'_>) -> Result {
    let color = color_texture("paving", [384; 2], |uv| {
        let (shade, from_joint) = slab(uv);
        let stone = Vec3::new(0.33, 0.27, 0.21).lerp(Vec3::new(0.41, 0.37, 0.31), shade);
        stone
            * (lerp(0.7, 1.3, tiling_fbm(uv, 16, 4))
                * lerp(0.4, 1.0, smoothstep(0.005, 0.02, from_joint)))
    })?;
    let relief = |uv| 0.002 * smoothstep(0.0, 0.04, slab(uv).1) + 0.003 * tiling_fbm(uv, 32, 2);
    let mut material = Material::new(Vec3::ONE, 0.0, 0.75);
    material.set_texture(Slot::BaseColor, Some(color));
    material.set_texture(Slot::Normal, Some(normal_map("paving relief", 256, relief)?));
    let mut floor = MeshData::disc(RADIUS, 64);
    floor.uvs = floor.positions.iter().map(|at| Vec2::new(at.x, at.z) / 1.6).collect();
    let material = builder.material(material);
    builder.add_backdrop(floor, material, Transform::IDENTITY)
}

fn add_balustrade(builder: &mut Builder<'_>) -> Result {
    const POSTS: u32 = 96;
    let stone = builder.plain(STONE, 0.0, 0.8);
    let (inner, outer) = (RADIUS - 0.12, RADIUS + 0.12);
    let kerb = lathe(&[[inner, 0.0], [inner, 0.1], [outer, 0.1], [outer, -6.0]], POSTS);
    builder.add_mesh(kerb, stone, Vec3::ZERO)?;
    builder.add_mesh(hoop(inner, outer, 0.07, POSTS), stone, Vec3::Y * 0.72)?;
    let post = [
        [0.055, 0.72],
        [0.03, 0.66],
        [0.035, 0.5],
        [0.065, 0.3],
        [0.06, 0.23],
        [0.03, 0.16],
        [0.06, 0.1],
    ];
    let transforms = (0..POSTS).map(|i| {
        let turn = DQuat::from_rotation_y(TAU * f64::from(i) / f64::from(POSTS));
        Transform::at(turn * DVec3::X * f64::from(RADIUS))
    });
    builder.add_instances(lathe(&post, 10), stone, transforms)
}

fn add_table(builder: &mut Builder<'_>) -> Result {
    let grain = color_texture("walnut", [192, 768], |uv| {
        let rings = (uv.y * 70.0 + 9.0 * tiling_fbm(uv, 2, 2)).fract();
        let late_wood = smoothstep(0.0, 0.75, rings) * smoothstep(1.0, 0.75, rings);
        let fibres = tiling_fbm(Vec2::new(uv.x / 4.0, uv.y * 16.0), 16, 1);
        Vec3::new(0.15, 0.068, 0.032) * (lerp(1.05, 0.75, late_wood) * lerp(0.8, 1.2, fibres))
    })?;
    let mut walnut = Material::new(Vec3::ONE, 0.0, 0.4);
    walnut.set_texture(Slot::BaseColor, Some(grain));
    let edge =
        [[0.0, 0.0], [0.41, 0.0], [0.42, -0.004], [0.424, -0.015], [0.42, -0.03], [0.0, -0.03]];
    let mut top = lathe(&edge, 64);
    top.uvs = top.positions.iter().map(|at| Vec2::new(at.x, at.z) / 0.85 + 0.5).collect();
    let (walnut, iron) = (builder.material(walnut), builder.plain([0.03; 3], 0.0, 0.45));
    builder.add_mesh(top, walnut, TABLE)?;
    let leg = [
        [0.12, -0.03],
        [0.035, -0.1],
        [0.025, -0.5],
        [0.04, -0.88],
        [0.1, -0.95],
        [0.26, -0.98],
        [0.26, -TABLE.y],
    ];
    builder.add_mesh(lathe(&leg, 32), iron, TABLE)
}
