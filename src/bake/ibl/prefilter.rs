//! Prefilters an environment with the GGX lobe, for specular image-based lighting.
//!
//! Each texel gathers from the whole sphere: finely near the middle of its lobe, and in ever larger
//! cells away from it. Nothing is sampled, so there is no noise, and cells know only their
//! directions, so there are no seams.

use glam::{Vec3, Vec3A};
use half::f16;
use rayon::prelude::*;

use super::cube_faces::{CubeFaces, child_texels};
use super::luminance;

/// How wide a cell may be, as a fraction of the angle over which the lobe changes there.
pub(super) const FINE_CELLS: f32 = 0.25;
/// The same, for an environment with no small bright source that would reveal the cells.
pub(super) const COARSE_CELLS: f32 = 0.9;

const MIN_SIDE: usize = 8;

/// The mip chain, from `light` itself at roughness 0 to roughness 1.
pub(super) fn levels(light: CubeFaces, coarseness: f32) -> Vec<Vec<[f16; 4]>> {
    let tree = Quadtree::of(&light);
    let last = (light.side / MIN_SIDE).ilog2();
    let blurred = (1..=last).map(|level| {
        let roughness = 1.0 - (1.0 - level as f32 / last as f32).sqrt();
        let gather = |axis: Vec3| {
            let mut lobe = Lobe::new(axis, roughness, coarseness);
            (0..6).for_each(|face| lobe.gather(&tree, 0, face));
            Vec3::from(lobe.flux / lobe.solid_angle)
        };
        CubeFaces::from_fn(light.side >> level, 1, gather).encode()
    });
    [light.encode()].into_iter().chain(blurred).collect()
}

#[derive(Clone, Copy)]
struct Cell {
    /// Towards the centroid of its light, so that a lamp stays in place however large its cell.
    direction: Vec3A,
    /// Radiance times solid angle.
    flux: Vec3A,
    solid_angle: f32,
}

/// Cells laid out like texels: entry `depth` has a side of `2^depth`.
struct Quadtree(Vec<Vec<Cell>>);

impl Quadtree {
    fn of(light: &CubeFaces) -> Self {
        let leaves = light.texels.par_iter().enumerate().map(|(index, &radiance)| {
            let (direction, solid_angle) = light.direction_and_solid_angle(index);
            Cell { direction: direction.into(), flux: (radiance * solid_angle).into(), solid_angle }
        });
        let mut depths = vec![leaves.collect::<Vec<_>>()];
        for side in (0..light.side.ilog2()).rev().map(|depth| 1 << depth) {
            let finer = &depths[0];
            let merged =
                (0..6 * side * side).map(|i| merge(child_texels(side, i).map(|i| finer[i])));
            depths.insert(0, merged.collect());
        }
        Self(depths)
    }
}

fn merge(cells: [Cell; 4]) -> Cell {
    let brightness = |cell: &Cell| luminance(cell.flux.into()) + 1e-9 * cell.solid_angle;
    Cell {
        direction: cells.iter().map(|c| c.direction * brightness(c)).sum::<Vec3A>().normalize(),
        flux: cells.iter().map(|cell| cell.flux).sum(),
        solid_angle: cells.iter().map(|cell| cell.solid_angle).sum(),
    }
}

/// The GGX lobe at normal incidence, and the weighted sums of what it has gathered.
struct Lobe {
    axis: Vec3A,
    alpha_squared: f32,
    coarseness: f32,
    flux: Vec3A,
    solid_angle: f32,
}

impl Lobe {
    fn new(axis: Vec3, roughness: f32, coarseness: f32) -> Self {
        let alpha_squared = roughness.powi(4);
        Self { axis: axis.into(), alpha_squared, coarseness, flux: Vec3A::ZERO, solid_angle: 0.0 }
    }

    fn gather(&mut self, tree: &Quadtree, depth: usize, index: usize) {
        let cell = &tree.0[depth][index];
        let cosine = self.axis.dot(cell.direction);
        // GGX is one over the square of this, for the half vector between the axis and the cell.
        let spread = self.alpha_squared + (1.0 - self.alpha_squared) * (1.0 - cosine) / 2.0;
        // However wide the lobe, the cosine still changes within a radian or so.
        let scale_squared = (4.0 * spread).min(1.0);
        let too_large = cell.solid_angle > self.coarseness * self.coarseness * scale_squared;
        let below_horizon = cosine < 0.0 && cosine * cosine > 2.0 * cell.solid_angle;
        if too_large && !below_horizon && depth + 1 < tree.0.len() {
            for child in child_texels(1 << depth, index) {
                self.gather(tree, depth + 1, child);
            }
        } else if cosine > 0.0 {
            let weight = cosine / (spread * spread);
            self.flux += cell.flux * weight;
            self.solid_angle += cell.solid_angle * weight;
        }
    }
}
