//! Finds which neighbouring regions have no wall between them.

use glam::Vec3;
use rayon::prelude::*;

use super::radiosity::LitSurfel;
use super::regions::{Cell, Level};
use super::tracer::World;
use super::walls::Walls;

pub fn connected_regions(
    level: &Level,
    lit: &[LitSurfel],
    world: &World<'_>,
    walls: &Walls,
) -> Vec<[u32; 2]> {
    // A buried surfel could see into the next room's buried ones, so only the best speak for a region.
    let viewpoints: Vec<Vec<Vec3>> = (level.regions.par_iter().map(|region| {
        let best = region.surfels.clone().map(|it| lit[it].validity).fold(0.0, f32::max);
        let valid = region.surfels.clone().filter(|&it| lit[it].validity >= 0.3 * best);
        let mut points = Vec::from_iter(valid.map(|it| level.surfels[it].position));
        points.dedup();
        points.iter().copied().step_by(points.len().div_ceil(4).max(1)).collect()
    }))
    .collect();
    let is_clear = |from: Vec3, to: Vec3| {
        world
            .trace::<true>(from, to - from, 1.0, |hit| level.has_wall(walls, hit.triangle))
            .is_none()
    };
    let pairs_from = |cell: &Cell| {
        let mut pairs = Vec::new();
        for other in level.neighbours(cell.place) {
            let is_open = !cell.has_walls && !other.has_walls;
            for (a, b) in
                cell.regions.clone().flat_map(|a| other.regions.clone().map(move |b| (a, b)))
            {
                let sees =
                    |&from: &Vec3| viewpoints[b].iter().any(|&to| is_open || is_clear(from, to));
                if a < b && viewpoints[a].iter().any(sees) {
                    pairs.push([a as u32, b as u32]);
                }
            }
        }
        pairs
    };
    level.cells.par_iter().flat_map_iter(pairs_from).collect()
}
