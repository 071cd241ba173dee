use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::cube_faces::CubeFaces;

/// Far beyond the real sun, and low enough that sums of it stay finite.
const MAX_RADIANCE: Vec3 = Vec3::splat(1e15);

/// Resamples an equirectangular image to a cube map of about the same resolution.
pub(super) fn to_faces(size: [u32; 2], pixels: &[Vec3]) -> Result<CubeFaces, String> {
    let [width, height] = size.map(|side| side as usize);
    if pixels.is_empty() || width.checked_mul(height) != Some(pixels.len()) {
        return Err(format!("{} pixels do not make a panorama of {width}x{height}", pixels.len()));
    }
    if let Some(index) = pixels.iter().position(|pixel| !pixel.is_finite()) {
        let (x, y) = (index % width, index / width);
        return Err(format!("the panorama's pixel at {x},{y} is not a finite number"));
    }
    let side = (width / 5).next_power_of_two().clamp(64, 1024);
    // Enough samples that no pixel, which may be the sun, falls between them.
    let samples = (width.max(2 * height) / 2).div_ceil(side).clamp(1, 8);

    let pixel = |x: usize, y: usize| pixels[y * width + x].clamp(Vec3::ZERO, MAX_RADIANCE);
    let lerp = |a: Vec3, b: Vec3, t: f32| a + (b - a) * t;
    Ok(CubeFaces::from_fn(side, samples, |Vec3 { x, y, z }| {
        // A whole turn is added, to keep it positive.
        let across = (1.5 + x.atan2(-z) / TAU) * width as f32 - 0.5;
        let down = (y.clamp(-1.0, 1.0).acos() / PI * height as f32 - 0.5).max(0.0);
        let [left, right] = [0, 1].map(|step| (across as usize + step) % width);
        let [above, below] = [0, 1].map(|step| {
            let row = (down as usize + step).min(height - 1);
            lerp(pixel(left, row), pixel(right, row), across.fract())
        });
        lerp(above, below, down.fract())
    }))
}
