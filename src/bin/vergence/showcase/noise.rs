//! Deterministic noise, and procedural textures.

use vergence::glam::{Vec2, Vec3};
use vergence::scene::{Image, Texture};

use super::Result;

/// From 0 to 1.
pub fn random(a: i32, b: i32) -> f32 {
    const GOLDEN: u32 = 0x9e37_79b9;
    let mixed = (a as u32).wrapping_mul(0x0001_9661).wrapping_add(b as u32).wrapping_mul(GOLDEN);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(GOLDEN);
    ((mixed ^ mixed >> 13).wrapping_mul(GOLDEN) >> 8) as f32 / (1 << 24) as f32
}

pub fn lerp(from: f32, to: f32, t: f32) -> f32 {
    from + (to - from) * t
}

/// 0 at `from`, 1 at `to`, and smooth between.
pub fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let x = ((x - from) / (to - from)).clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Smooth, from 0 to 1, with features one unit apart. It repeats after `period`, a power of two.
fn tiling_noise(x: f32, y: f32, period: i32) -> f32 {
    let (column, row) = (x.floor() as i32, y.floor() as i32);
    let (across, down) =
        (smoothstep(0.0, 1.0, x - column as f32), smoothstep(0.0, 1.0, y - row as f32));
    let corner = |i: i32, j: i32| random((column + i) & (period - 1), (row + j) & (period - 1));
    lerp(lerp(corner(0, 0), corner(1, 0), across), lerp(corner(0, 1), corner(1, 1), across), down)
}

pub fn value_noise(point: Vec2) -> f32 {
    tiling_noise(point.x, point.y, 1 << 12)
}

/// From 0 to 1, and seamless from one unit square to the next. Its coarsest features are
/// `1 / cells` apart.
pub fn tiling_fbm(uv: Vec2, cells: i32, octaves: i32) -> f32 {
    let (mut sum, mut total, mut amplitude) = (0.0, 0.0, 1.0);
    for period in (0..octaves).map(|octave| cells << octave) {
        sum += amplitude * tiling_noise(uv.x * period as f32, uv.y * period as f32, period);
        total += amplitude;
        amplitude *= 0.65;
    }
    sum / total
}

fn texture(name: &str, size: [u32; 2], encoded: impl Fn(Vec2) -> [f32; 3]) -> Result<Texture> {
    let [width, height] = size;
    let mut pixels = Vec::with_capacity((width * height * 4) as usize);
    for i in 0..width * height {
        let (x, y) = ((i % width) as f32 + 0.5, (i / width) as f32 + 0.5);
        let [r, g, b] = encoded(Vec2::new(x / width as f32, y / height as f32));
        let byte = |value: f32| (value * 255.0 + 0.5) as u8;
        pixels.extend_from_slice(&[byte(r), byte(g), byte(b), u8::MAX]);
    }
    Image::from_rgba8(name, size, pixels).map(Texture::new)
}

/// An sRGB texture of linear colours.
pub fn color_texture(name: &str, size: [u32; 2], color: impl Fn(Vec2) -> Vec3) -> Result<Texture> {
    let srgb = |c: f32| if c < 0.003_130_8 { 12.92 * c } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 };
    texture(name, size, |uv| color(uv).to_array().map(srgb))
}

/// The normal map of a tiling height field, whose heights are in units of the texture's width.
pub fn normal_map(name: &str, side: u32, height: impl Fn(Vec2) -> f32) -> Result<Texture> {
    let texel = |i: u32| Vec2::new((i % side) as f32 + 0.5, (i / side) as f32 + 0.5) / side as f32;
    let heights: Vec<_> = (0..side * side).map(|i| height(texel(i)) * side as f32).collect();
    let at = |x: u32, y: u32| heights[(y % side * side + x % side) as usize];
    texture(name, [side; 2], |uv| {
        let (x, y) = ((uv.x * side as f32) as u32 + side, (uv.y * side as f32) as u32 + side);
        let normal = Vec3::new(at(x - 1, y) - at(x + 1, y), at(x, y + 1) - at(x, y - 1), 2.0);
        (normal.normalize() * 0.5 + 0.5).to_array()
    })
}
