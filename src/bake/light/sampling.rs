//! Random numbers and directions that are the same in every run.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

pub fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// The finaliser of MurmurHash3.
pub fn mix(mut bits: u32) -> u32 {
    bits = (bits ^ bits >> 16).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^ bits >> 16
}

/// From 0 up to 1.
pub fn random(seed: u32) -> f32 {
    (mix(seed) >> 8) as f32 / (1 << 24) as f32
}

/// The `index`th of `count` points of a Fibonacci lattice on the unit square, shifted by the seed.
pub fn lattice_point(index: u32, count: u32, seed: u32) -> Vec2 {
    let turn = index.wrapping_mul(0x9e37_79b9).wrapping_add(mix(!seed));
    Vec2::new((index as f32 + random(seed)) / count as f32, (turn >> 8) as f32 / (1 << 24) as f32)
}

/// About +Z, with a density in proportion to the cosine.
pub fn cosine_direction(square: Vec2) -> Vec3 {
    let (sine, cosine) = (TAU * square.y).sin_cos();
    let radius = square.x.sqrt();
    Vec3::new(radius * cosine, radius * sine, (1.0 - square.x).max(1e-6).sqrt())
}

/// The weights of a triangle's second and third corners, spread evenly over it.
pub fn barycentric(square: Vec2) -> Vec2 {
    square.x.sqrt() * Vec2::new(1.0 - square.y, square.y)
}
