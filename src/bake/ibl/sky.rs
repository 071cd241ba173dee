//! The built-in sky. It is procedural rather than physically based, to keep its light nearly white.

use glam::{Vec2, Vec3};

use crate::scene::Sun;

/// 46° high, and a little warm to balance the blue.
pub(super) const SUN: Sun =
    Sun { direction: Vec3::new(0.46, 0.72, 0.519_615_2), illuminance: Vec3::new(2.6, 2.5, 2.3) };

const ZENITH: Vec3 = Vec3::new(0.2, 0.33, 0.6);
const HAZE: Vec3 = Vec3::new(0.7, 0.73, 0.77);
const GROUND: Vec3 = Vec3::new(0.26, 0.25, 0.235);
const CLOUD: Vec3 = Vec3::new(0.98, 0.95, 0.9);
const CLOUD_SHADE: Vec3 = Vec3::new(0.7, 0.7, 0.73);
const GLOW: Vec3 = Vec3::new(0.75, 0.65, 0.48);

/// The radiance from a unit direction, without the sun's disc.
pub(super) fn radiance(direction: Vec3) -> Vec3 {
    let height = direction.y;
    if height <= 0.0 {
        let depth = 1.0 + (height * height + 1e-4).sqrt() * 22.0 - 0.22;
        return GROUND.lerp(HAZE, 1.0 / (depth * depth));
    }
    let clear = ZENITH.lerp(HAZE, (1.0 - height).powi(4));
    // Where the line of sight meets a layer of cloud that curves down with the Earth.
    let density = fbm(Vec2::new(direction.x, direction.z) * (2.0 / (height + 0.22)));
    let cover = smoothstep((density - 0.47) / 0.2) * smoothstep(height / 0.22);
    let cloud = CLOUD.lerp(CLOUD_SHADE, smoothstep((density - 0.62) / 0.22));
    let from_sun = 1.0 - direction.dot(SUN.direction);
    clear.lerp(cloud, 0.92 * cover) + GLOW * (smoothstep(height / 0.3) / (1.0 + 45.0 * from_sun))
}

/// Four octaves of noise, from 0 to 1.
fn fbm(mut point: Vec2) -> f32 {
    let (mut sum, mut amplitude) = (0.0, 8.0 / 15.0);
    for _ in 0..4 {
        // Rotated and offset, so that no two lattices line up.
        sum += amplitude * value_noise(point + Vec2::new(512.3, 517.6));
        point = point.rotate(Vec2::new(1.7, 1.3));
        amplitude /= 2.0;
    }
    sum
}

/// Smooth, from 0 to 1, for positive coordinates.
fn value_noise(Vec2 { x, y }: Vec2) -> f32 {
    let (column, row) = (x as u32, y as u32);
    let (across, down) = (smoothstep(x - column as f32), smoothstep(y - row as f32));
    let along = |row| hash(column, row) * (1.0 - across) + hash(column + 1, row) * across;
    along(row) * (1.0 - down) + along(row + 1) * down
}

fn hash(column: u32, row: u32) -> f32 {
    const GOLDEN: u32 = 0x9e37_79b9;
    let mixed = (column << 16 | row).wrapping_mul(GOLDEN);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(GOLDEN);
    ((mixed ^ mixed >> 13).wrapping_mul(GOLDEN) >> 8) as f32 / (1 << 24) as f32
}

fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
