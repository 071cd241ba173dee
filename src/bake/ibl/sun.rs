//! Finds the one small source that dominates a panorama, if there is one.

use glam::Vec3;

use super::cube_faces::CubeFaces;
use super::luminance;
use crate::scene::Sun;

/// The angular radius, in radians, that covers the sun and the glare around it.
const RADIUS: f32 = 0.07;
/// The sun's minimum fraction of all the light. A weaker source's shadows would hardly show.
const MIN_FLUX_FRACTION: f32 = 0.05;
/// How many times brighter than its surroundings the sun must be. This rejects part of a wide lamp.
const MIN_CONTRAST: f32 = 8.0;
/// How many times stronger than the next source the sun must be.
const MIN_RATIO_TO_NEXT: f32 = 2.0;

/// Takes the sun's energy out of `light`, and returns it.
pub(super) fn extract(light: &mut CubeFaces) -> Option<Sun> {
    let patches: Vec<_> =
        (0..light.texels.len()).map(|index| light.direction_and_solid_angle(index)).collect();
    let source = Source::brightest(light, &patches, |_| true)?;
    let far = (3.0 * RADIUS).cos();
    let runner_up = Source::brightest(light, &patches, |to| to.dot(source.sun.direction) < far)?;
    let fluxes = light.texels.iter().zip(&patches).map(|(&l, patch)| luminance(l) * patch.1);
    let total = fluxes.map(f64::from).sum::<f64>() as f32;

    let strength = luminance(source.sun.illuminance);
    let surroundings = luminance(source.surroundings) * std::f32::consts::PI * RADIUS * RADIUS;
    let dominant = strength > MIN_FLUX_FRACTION * total
        && strength > MIN_CONTRAST * surroundings
        && strength > MIN_RATIO_TO_NEXT * luminance(runner_up.sun.illuminance);
    dominant.then(|| {
        for index in source.texels {
            light.texels[index] = light.texels[index].min(source.surroundings);
        }
        source.sun
    })
}

struct Source {
    /// Its light beyond that of its surroundings.
    sun: Sun,
    texels: Vec<usize>,
    /// The mean radiance of a ring around it.
    surroundings: Vec3,
}

impl Source {
    fn brightest(
        light: &CubeFaces,
        patches: &[(Vec3, f32)],
        allowed: impl Fn(Vec3) -> bool,
    ) -> Option<Self> {
        let brightness = |&index: &usize| luminance(light.texels[index]);
        let candidates = (0..patches.len()).filter(|&index| allowed(patches[index].0));
        let peak = patches[candidates.max_by(|a, b| brightness(a).total_cmp(&brightness(b)))?].0;
        // The brightest texel may lie at the source's edge.
        let centre = Self::around(light, patches, peak).sun.direction;
        Some(Self::around(light, patches, centre))
    }

    fn around(light: &CubeFaces, patches: &[(Vec3, f32)], axis: Vec3) -> Self {
        let [inner, outer] = [RADIUS, 2.0 * RADIUS].map(f32::cos);
        let near = (0..patches.len()).filter(|&index| patches[index].0.dot(axis) > outer);
        let (texels, ring): (Vec<_>, Vec<_>) = near.partition(|&i| patches[i].0.dot(axis) > inner);
        let surroundings = ring.iter().map(|&i| light.texels[i]).sum::<Vec3>() / ring.len() as f32;

        let (mut illuminance, mut weighted_direction) = (Vec3::ZERO, Vec3::ZERO);
        for &index in &texels {
            let (direction, solid_angle) = patches[index];
            let excess = (light.texels[index] - surroundings).max(Vec3::ZERO) * solid_angle;
            illuminance += excess;
            weighted_direction += direction * luminance(excess);
        }
        Self {
            sun: Sun::new(weighted_direction.normalize_or(axis), illuminance),
            texels,
            surroundings,
        }
    }
}
