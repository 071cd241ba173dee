//! Fits the light at the cells' corners to the surfels around them, for a shader to interpolate.
//!
//! Each region has its own copy of its cell's eight corners. Regions that can see each other share
//! those that they have in common, so the light is smooth across them, and only a wall breaks it. This
//! is the virtual node algorithm (Molino et al. 2004).

use glam::{IVec3, Mat3, Mat4, Vec3, Vec4};
use rayon::prelude::*;

use super::radiosity::LitSurfel;
use super::regions::{Cell, Level};
use super::sampling::luminance;

/// The light at one corner.
#[derive(Clone, Copy, Default)]
pub struct CornerLight {
    /// For red, green and blue: irradiance over pi is its dot product with the normal and a one.
    pub channels: [Vec4; 3],
    /// The share of the sky that the surfaces there can see.
    pub openness: f32,
}

fn corner_offset(corner: usize) -> IVec3 {
    IVec3::from([0, 1, 2].map(|axis| (corner >> axis & 1) as i32))
}

fn trilinear_weight(corner: usize, within: Vec3) -> f32 {
    (1.0 - (corner_offset(corner).as_vec3() - within.clamp(Vec3::ZERO, Vec3::ONE)).abs())
        .element_product()
}

/// The normal equations of a weighted least-squares fit.
#[derive(Clone, Copy)]
struct Fit {
    matrix: Mat4,
    right_sides: [Vec4; 3],
    openness: f32,
    weight: f32,
}

impl Fit {
    const EMPTY: Self =
        Self { matrix: Mat4::ZERO, right_sides: [Vec4::ZERO; 3], openness: 0.0, weight: 0.0 };

    /// A surfel gives the light for its own normal. Less surely, it also says how that would change
    /// if the normal were tilted.
    fn of(normal: Vec3, LitSurfel { light, .. }: &LitSurfel) -> Self {
        const TILT_WEIGHT: f32 = 0.03;
        let row = normal.extend(1.0);
        let outer = Mat4::from_cols(row * row.x, row * row.y, row * row.z, row);
        let across = Mat3::IDENTITY - Mat3::from_mat4(outer);
        // Relative to the luminance. It is exact if the radiance is linear in the direction.
        let slope = (across * light.moment * (8.0 / 3.0) / luminance(light.radiance).max(1e-30))
            .clamp_length_max(2.0);
        let mut tilt = Mat4::from_mat3(across);
        tilt.w_axis.w = 0.0;
        Self {
            matrix: outer + tilt * TILT_WEIGHT,
            right_sides: light
                .radiance
                .to_array()
                .map(|it| (row + (slope * TILT_WEIGHT).extend(0.0)) * it),
            openness: light.openness,
            weight: 1.0,
        }
    }

    fn add(&mut self, other: &Self, weight: f32) {
        self.matrix += other.matrix * weight;
        self.right_sides
            .iter_mut()
            .zip(other.right_sides)
            .for_each(|(sum, it)| *sum += it * weight);
        self.openness += other.openness * weight;
        self.weight += other.weight * weight;
    }

    fn solve(&self) -> CornerLight {
        /// Where the surfels leave the slope open, there is none.
        const RIDGE: Mat4 = Mat4::from_diagonal(Vec4::new(2e-3, 2e-3, 2e-3, 0.0));
        if self.weight <= 0.0 {
            return CornerLight::default();
        }
        let inverse = (self.matrix / self.weight + RIDGE).inverse();
        CornerLight {
            channels: self.right_sides.map(|it| inverse * (it / self.weight)),
            openness: self.openness / self.weight,
        }
    }
}

/// By region.
pub fn fit(level: &Level, lit: &[LitSurfel], connected: &[[u32; 2]]) -> Vec<[CornerLight; 8]> {
    let (node_of, node_count) = share_corners(level, connected);
    let mut fits = vec![Fit::EMPTY; node_count];
    for (region, nodes) in level.regions.iter().zip(node_of.as_chunks::<8>().0) {
        for index in region.surfels.clone() {
            let (surfel, lit) = (&level.surfels[index], &lit[index]);
            let (fit, within) = (
                Fit::of(surfel.normal, lit),
                surfel.position / level.cell_size - region.place.as_vec3(),
            );
            // By the root of its area, so that a table's leg has a say beside the floor.
            let weight = surfel.area.sqrt() * lit.validity;
            for (corner, &node) in nodes.iter().enumerate() {
                fits[node as usize].add(&fit, weight * (trilinear_weight(corner, within) + 1e-3));
            }
        }
    }
    let solved: Vec<_> = fits.par_iter().map(Fit::solve).collect();
    let corners_of =
        |region: usize| std::array::from_fn(|corner| solved[node_of[8 * region + corner] as usize]);

    // A region that is inside a solid, or that a surface only comes near, carries on the nearest light.
    let each = level.regions.par_iter().enumerate().map(|(index, region)| {
        if region.surfels.clone().any(|it| !lit[it].light.is_inside_a_solid()) {
            return corners_of(index);
        }
        let center = (region.place.as_vec3() + 0.5) * level.cell_size;
        let is_near = |cell: &&Cell| region.surfels.is_empty() || cell.place == region.place;
        let near = level.neighbours(region.place).filter(is_near).flat_map(|it| it.regions.clone());
        let surfels =
            near.flat_map(|donor| level.regions[donor].surfels.clone().map(move |it| (donor, it)));
        let remoteness = |&(_, it): &(_, usize)| {
            level.surfels[it].position.distance(center) / lit[it].validity.min(0.01)
        };
        let Some((donor, _)) = surfels.min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
        else {
            return Default::default();
        };
        let corners: [_; 8] = corners_of(donor);
        std::array::from_fn(|corner| {
            let offset = region.place + corner_offset(corner) - level.regions[donor].place;
            corners[offset.clamp(IVec3::ZERO, IVec3::ONE).dot(IVec3::new(1, 2, 4)) as usize]
        })
    });
    each.collect()
}

/// The node that each corner of each region is, and how many nodes there are.
fn share_corners(level: &Level, connected: &[[u32; 2]]) -> (Vec<u32>, usize) {
    let mut sets = DisjointSets((0..8 * level.regions.len() as u32).collect());
    for &[a, b] in connected {
        let shift = level.regions[a as usize].place - level.regions[b as usize].place;
        for corner in 0..8 {
            let theirs = corner_offset(corner) + shift;
            if theirs.min_element() >= 0 && theirs.max_element() <= 1 {
                sets.join(8 * a + corner as u32, 8 * b + theirs.dot(IVec3::new(1, 2, 4)) as u32);
            }
        }
    }
    sets.into_labels()
}

/// Each item's parent, which never comes after it.
struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn root(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// Numbers the sets from zero, and counts them.
    fn into_labels(self) -> (Vec<u32>, usize) {
        let (mut labels, mut count) = (self.0, 0);
        for item in 0..labels.len() {
            let parent = labels[item] as usize;
            labels[item] = if parent == item { count } else { labels[parent] };
            count += u32::from(parent == item);
        }
        (labels, count as usize)
    }
}
