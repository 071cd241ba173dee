//! Finds the light that arrives at one surfel, by rays over its hemisphere.

use std::f32::consts::PI;

use glam::{Mat3, Vec3};

use crate::bake::light::emitters::Emitters;
use crate::bake::light::regions::{LIFT, Level, Surfel, facing};
use crate::bake::light::sampling::{cosine_direction, lattice_point, luminance, mix};
use crate::bake::light::sky::Sky;
use crate::bake::light::tracer::{Hit, World};

/// Metres. A surface that is farther than this hides none of the fill.
const FILL_DISTANCE: f32 = 1.0;
/// For each ray that is aimed at an emitter.
const RAYS_PER_EMITTER_SAMPLE: u32 = 2;

/// About what a lattice of rays leaves of the variance that random ones would have.
const STRATIFICATION_GAIN: f32 = 0.4;

pub struct Gatherer<'a> {
    pub world: &'a World<'a>,
    pub surfaces: &'a [Level],
    pub sky: &'a Sky,
    pub emitters: Emitters,
}

/// Means over the hemisphere, weighted by the cosine.
#[derive(Clone, Copy, Default)]
pub struct Gathered {
    /// Irradiance over pi.
    pub radiance: Vec3,
    /// Luminance times direction.
    pub moment: Vec3,
    /// The shares of the rays that reached the sky, and the back of a surface.
    pub openness: f32,
    pub back_faces: f32,
    /// The share that reached a back which is never drawn.
    pub culled_faces: f32,
    /// Of the luminance of `radiance`.
    pub variance: f32,
    /// Whether no light came but the fill.
    pub is_dark: bool,
    /// In cells, up to a limit.
    pub distance: f32,
}

impl Gathered {
    fn add(&mut self, radiance: Vec3, direction: Vec3) {
        self.radiance += radiance;
        self.moment += direction * luminance(radiance);
        self.variance += luminance(radiance).powi(2);
    }

    pub fn is_inside_a_solid(&self) -> bool {
        self.culled_faces > 0.995
    }

    /// How much it says of the surface that can be seen. A surfel that sees the backs of things
    /// close by is inside one of them, as the floor under a wall is.
    pub fn validity(&self) -> f32 {
        (1.0 - self.back_faces).powi(4) * self.distance.min(1.0).powi(2) + self.roominess()
    }

    /// The same, once the light has bounced. Where solids touch, a surfel inside one sees the fronts
    /// of the others, and only its darkness gives it away.
    pub fn final_validity(&self) -> f32 {
        if self.is_dark { self.roominess() } else { self.validity() }
    }

    fn roominess(&self) -> f32 {
        1e-7 + if self.is_inside_a_solid() { 0.0 } else { 1e-4 * self.distance * self.distance }
    }
}

impl Gatherer<'_> {
    /// `reflected` gives the radiance that leaves a patch: the part of a region that faces one way.
    pub fn gather(
        &self,
        surfel: &Surfel,
        rays: u32,
        seed: u32,
        fill: f32,
        mut reflected: impl FnMut(usize) -> Vec3,
    ) -> Gathered {
        let cell_size = self.level_at(surfel.position).1.cell_size;
        let (tangent, bitangent) = surfel.normal.any_orthonormal_pair();
        let frame = Mat3::from_cols(tangent, bitangent, surfel.normal);
        let (mut sum, seed, share) = (Gathered::default(), mix(seed), (rays as f32).recip());
        let emitter_samples =
            if self.emitters.is_empty() { 0 } else { rays / RAYS_PER_EMITTER_SAMPLE };
        // The balance heuristic (Veach and Guibas 1995) weighs the two ways of finding an emitter.
        let weigh = |emitted: Vec3, direction: Vec3, distance: f32, normal: Vec3| {
            let by_cosine = direction.dot(surfel.normal) / PI;
            let by_power = self.emitters.density(emitted) * distance * distance
                / direction.dot(normal).abs().max(1e-6);
            emitted * (by_cosine / (rays as f32 * by_cosine + emitter_samples as f32 * by_power))
        };

        let mut is_lit = false;
        for ray in 0..rays {
            let direction = frame * cosine_direction(lattice_point(ray, rays, seed));
            let Some(hit) = self.world.first_hit(surfel.position, direction, seed ^ ray) else {
                sum.add((self.sky.radiance(direction) + fill) * share, direction);
                (sum.openness, sum.distance) = (sum.openness + share, sum.distance + 20.0 * share);
                continue;
            };
            sum.distance += (hit.distance / cell_size).min(20.0) * share;
            sum.back_faces += if hit.is_front { 0.0 } else { share };
            let filled = Vec3::splat(fill * (hit.distance / FILL_DISTANCE).min(1.0) * share);
            let mut radiance = Vec3::ZERO;
            let side = self.visible_side(&hit);
            sum.culled_faces += if side.is_some() { 0.0 } else { share };
            if let Some(normal) = side {
                let triangle = self.world.triangle(&hit);
                let patch = self.patch_at(triangle.at(hit.weights), normal);
                radiance += patch.map_or(Vec3::ZERO, &mut reflected) * share;
                if triangle.is_emissive {
                    radiance += weigh(
                        self.emitters.radiance(hit.triangle),
                        direction,
                        hit.distance,
                        normal,
                    );
                }
            }
            is_lit |= radiance != Vec3::ZERO;
            sum.add(radiance + filled, direction);
        }
        let (from_rays, squares) = (luminance(sum.radiance), std::mem::take(&mut sum.variance));

        for sample in 0..emitter_samples {
            let (index, emitted, weights) =
                self.emitters.sample(lattice_point(sample, emitter_samples, seed ^ 1));
            let triangle = &self.world.geometry.triangles[index as usize];
            let (direction, distance) =
                (triangle.at(weights) - surfel.position).normalize_and_length();
            let hit = Hit {
                triangle: index,
                distance,
                weights,
                is_front: direction.dot(triangle.normal()) < 0.0,
            };
            if let Some(normal) =
                self.visible_side(&hit).filter(|_| direction.dot(surfel.normal) > 1e-4)
                && !self.world.is_blocked(
                    surfel.position,
                    direction,
                    0.999 * distance,
                    seed ^ sample,
                )
            {
                sum.add(
                    weigh(emitted, direction, distance, normal) * self.world.opacity(&hit),
                    direction,
                );
            }
        }
        let from_emitters = luminance(sum.radiance) - from_rays;
        let spread = squares - from_rays * from_rays * share + sum.variance
            - from_emitters.powi(2) / emitter_samples.max(1) as f32;
        let is_dark = !is_lit && sum.openness == 0.0 && from_emitters == 0.0;
        Gathered { is_dark, variance: spread.max(0.0) * STRATIFICATION_GAIN, ..sum }
    }

    /// With the number of regions before it.
    fn level_at(&self, point: Vec3) -> (usize, &Level) {
        let inner = self.surfaces.iter().take_while(|it| it.outer_radius <= point.length());
        let (count, regions) = inner.fold((0, 0), |sum, it| (sum.0 + 1, sum.1 + it.regions.len()));
        (regions, &self.surfaces[count.min(self.surfaces.len() - 1)])
    }

    fn patch_at(&self, point: Vec3, normal: Vec3) -> Option<usize> {
        let (first, level) = self.level_at(point);
        let region = level.region_at(point + normal * (LIFT * level.cell_size))?;
        Some(6 * (first + region) + facing(normal))
    }

    /// The normal of the side that was hit. The back of a single-sided surface stops light, and is black.
    fn visible_side(&self, hit: &Hit) -> Option<Vec3> {
        let triangle = self.world.triangle(hit);
        match hit.is_front {
            true => Some(triangle.normal()),
            false => self.world.geometry.surface(triangle).double_sided.then(|| -triangle.normal()),
        }
    }
}
