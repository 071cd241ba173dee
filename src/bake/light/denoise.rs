//! Smooths the surfels' noise away, with a bilateral filter that is guided by their variance (Schied et
//! al. 2017, "Spatiotemporal Variance-Guided Filtering"). A difference that is more than noise is kept.

use glam::Vec3;

use super::radiosity::LitSurfel;
use super::regions::{Level, facing};
use super::sampling::luminance;

const PASSES: usize = 3;
/// Two patches that differ by this many standard deviations lend each other 1/e of their weight.
const TOLERANCE: f32 = 2.0;

/// The means of a region's surfels that face one way.
#[derive(Clone, Copy, Default)]
struct Patch {
    radiance: Vec3,
    moment: Vec3,
    normal: Vec3,
    /// Of its luminance.
    variance: f32,
    weight: f32,
}

impl Patch {
    fn add(&mut self, other: &Self, weight: f32) {
        self.radiance += other.radiance * weight;
        self.moment += other.moment * weight;
        self.normal += other.normal * weight;
        self.variance += other.variance * weight * weight;
        self.weight += weight;
    }

    fn mean(&self) -> Self {
        let scale = self.weight.max(1e-18).recip();
        let (radiance, moment) = (self.radiance * scale, self.moment * scale);
        let (normal, variance) = (self.normal.normalize_or_zero(), self.variance * scale * scale);
        Self { radiance, moment, normal, variance, weight: self.weight }
    }
}

pub fn denoise(level: &Level, lit: &mut [LitSurfel], connected: &[[u32; 2]]) {
    let surfels = || {
        let each = level.regions.iter().enumerate();
        each.flat_map(|(region, it)| {
            it.surfels
                .clone()
                .map(move |index| (6 * region + facing(level.surfels[index].normal), index))
        })
    };
    let mut raw = vec![Patch::default(); 6 * level.regions.len()];
    for (patch, index) in surfels() {
        let (surfel, LitSurfel { light, validity, .. }) = (&level.surfels[index], &lit[index]);
        let (radiance, moment, variance) = (light.radiance, light.moment, light.variance);
        raw[patch].add(
            &Patch { radiance, moment, normal: surfel.normal, variance, weight: 0.0 },
            surfel.area * validity,
        );
    }
    raw.iter_mut().for_each(|patch| *patch = patch.mean());

    let mut smooth = raw.clone();
    for _ in 0..PASSES {
        let mut sums = vec![Patch::default(); smooth.len()];
        sums.iter_mut().zip(&smooth).for_each(|(sum, own)| sum.add(own, own.weight));
        let pairs = connected
            .iter()
            .flat_map(|pair| (0..6).map(|side| pair.map(|it| 6 * it as usize + side)));
        for [a, b] in pairs.filter(|pair| pair.iter().all(|&it| smooth[it].weight > 0.0)) {
            let (first, second) = (&smooth[a], &smooth[b]);
            let difference = luminance(first.radiance - second.radiance);
            let noise = TOLERANCE * TOLERANCE * (first.variance + second.variance);
            let likeness = (-difference * difference / noise.max(1e-36)).exp()
                * first.normal.dot(second.normal).max(0.0).powi(32);
            sums[a].add(second, second.weight * likeness);
            sums[b].add(first, first.weight * likeness);
        }
        for (patch, sum) in smooth.iter_mut().zip(sums) {
            *patch = Patch { normal: patch.normal, weight: patch.weight, ..sum.mean() };
        }
    }

    for (patch, index) in surfels() {
        let (raw, smooth, light) = (&raw[patch], &smooth[patch], &mut lit[index].light);
        // How a surfel differs from its patch is kept as far as it stands out of the noise.
        let squared = luminance(light.radiance - raw.radiance).powi(2);
        let kept = squared / (squared + 2.0 * light.variance).max(1e-36);
        light.radiance = (smooth.radiance + (light.radiance - raw.radiance) * kept).max(Vec3::ZERO);
        light.moment = smooth.moment + (light.moment - raw.moment) * kept;
    }
}
