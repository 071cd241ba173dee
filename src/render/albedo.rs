//! The share of light that each lobe of `lobes.glsl` reflects, by view angle and roughness.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use half::f16;

pub const SIDE: u32 = 32;
const SAMPLES: u32 = 256;

/// Across: the square root of n·v. Down: roughness. The specular albedo is `f0 * red + f90 * green`,
/// and the sheen's is blue.
pub static TABLE: LazyLock<Vec<[f16; 4]>> = LazyLock::new(|| {
    // The last texel is exactly 1, glTF's default roughness. At 0 the lobes have no value.
    let middle = |texel: u32| (texel as f32 / (SIDE - 1) as f32).max(0.01);
    // A lattice: even steps one way, and the golden ratio the other.
    let lattice: Vec<_> = (0..SAMPLES)
        .map(|i| ((i as f32 + 0.5) / SAMPLES as f32, Vec2::from_angle(i as f32 * 0.618_034 * TAU)))
        .collect();
    (0..SIDE * SIDE)
        .map(|texel| {
            let (n_dot_v, alpha) = (middle(texel % SIDE).powi(2), middle(texel / SIDE).powi(2));
            let view = Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
            let each =
                lattice.iter().map(|&at| specular(view, alpha, at).extend(sheen(view, alpha, at)));
            let mean = each.sum::<Vec3>() / SAMPLES as f32;
            mean.min(Vec3::ONE).extend(1.0).to_array().map(f16::from_f32)
        })
        .collect()
});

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

#[cfg(test)]
mod tests {
    use super::*;

    fn total(column: u32, row: u32) -> f32 {
        let [red, green, ..] = TABLE[(row * SIDE + column) as usize];
        red.to_f32() + green.to_f32()
    }

    #[test]
    fn a_mirror_loses_nothing() {
        assert!((total(SIDE - 1, 0) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn the_roughest_surface_keeps_what_its_closed_form_says() {
        // At alpha 1 the albedo is 1 - μ ln(1 + 1/μ).
        assert!((total(SIDE - 1, SIDE - 1) - (1.0 - 2_f32.ln())).abs() < 0.003);
    }
}
