//! Emissive triangles, chosen in proportion to their power.

use glam::{Vec2, Vec3};

use super::geometry::Geometry;
use super::sampling::{barycentric, lattice_point, luminance};

pub struct Emitters {
    /// In ascending order, each with its mean radiance.
    triangles: Vec<(u32, Vec3)>,
    /// The sum of luminance times area, up to and including each.
    cumulative: Vec<f64>,
}

impl Emitters {
    pub fn new(geometry: &Geometry<'_>) -> Self {
        const SAMPLES: u32 = 16;
        let (mut triangles, mut cumulative, mut total) = (Vec::new(), Vec::new(), 0.0);
        for (index, triangle) in (0..).zip(&geometry.triangles) {
            if !triangle.is_emissive || !triangle.casts_shadow {
                continue;
            }
            let points = (0..SAMPLES)
                .map(|i| geometry.point(triangle, barycentric(lattice_point(i, SAMPLES, index))));
            let radiance = points.map(|it| geometry.surface(triangle).emission(&it)).sum::<Vec3>()
                / SAMPLES as f32;
            if luminance(radiance) > 0.0 {
                total += f64::from(luminance(radiance) * triangle.area_normal().length());
                triangles.push((index, radiance));
                cumulative.push(total);
            }
        }
        Self { triangles, cumulative }
    }

    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    pub fn radiance(&self, triangle: u32) -> Vec3 {
        let found = self.triangles.binary_search_by_key(&triangle, |it| it.0);
        found.map_or(Vec3::ZERO, |index| self.triangles[index].1)
    }

    /// How densely, for each square metre, a triangle of this radiance is sampled.
    pub fn density(&self, radiance: Vec3) -> f32 {
        luminance(radiance) / self.cumulative.last().map_or(1.0, |&total| total as f32)
    }

    /// A triangle, its radiance, and a point's weights in it. There must be an emitter.
    pub fn sample(&self, square: Vec2) -> (u32, Vec3, Vec2) {
        let last = self.cumulative.len() - 1;
        let wanted = f64::from(square.x) * self.cumulative[last];
        let index = self.cumulative.partition_point(|&it| it < wanted).min(last);
        let start = index.checked_sub(1).map_or(0.0, |before| self.cumulative[before]);
        let within = ((wanted - start) / (self.cumulative[index] - start)).max(0.0) as f32;
        let (triangle, radiance) = self.triangles[index];
        (triangle, radiance, barycentric(Vec2::new(within.min(1.0), square.y)))
    }
}
