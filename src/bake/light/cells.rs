//! Sorts triangles into the cubic cells that they touch, and chooses the cells' size.

use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::geometry::Geometry;
use super::polygon::Polygon;
use crate::text::rounded;

/// Metres. Cells are this size unless the scene is small, or over the budget. One that would need
/// cells larger than the second size has several levels.
const USUAL_SIZE: f32 = 0.15;
const MAX_UNIFORM_SIZE: f32 = 0.3;
const CELL_BUDGET: usize = 160_000;
/// For the first of several levels, and for each of the others.
const NESTED_BUDGETS: [usize; 2] = [90_000, 25_000];
pub const LEVEL_SCALE: i32 = 4;
pub const MAX_SURFACE_LEVELS: usize = 8;
/// In cells. An LOD, or the middle of a pixel at an outline, may be this far from the surface.
const MARGIN: f32 = 0.12;

/// Each cell with each triangle that touches it, in order.
pub type Occupancy = Vec<([i32; 3], u32)>;

pub fn by_cell(occupancy: &Occupancy) -> impl Iterator<Item = &[([i32; 3], u32)]> {
    occupancy.chunk_by(|a, b| a.0 == b.0)
}

/// The cells that hold the light of the surfaces in a shell around the origin.
pub struct Shell {
    pub cell_size: f32,
    pub outer_radius: f32,
    pub occupancy: Occupancy,
}

/// From the inside out. A large scene has its finest cells near the origin.
pub fn shells(geometry: &Geometry<'_>) -> Vec<Shell> {
    if let Some(shell) = uniform_shell(geometry) {
        return vec![shell];
    }
    let corners = geometry.triangles.iter().flat_map(|it| it.corners);
    let farthest = corners.map(Vec3::length).fold(0.0, f32::max);
    let (mut shells, mut inner_radius, mut cell_size) = (Vec::new(), 0.0, 0.2);
    while inner_radius < f32::MAX {
        let budget = NESTED_BUDGETS[shells.len().min(1)];
        // Bare ground would just fill the budget.
        let reach = (budget as f32 / std::f32::consts::PI).sqrt();
        let mut occupancy = occupancy(geometry, cell_size, reach as i32 + 2, |_| true);
        let distance = |cell: [i32; 3]| (IVec3::from(cell).as_vec3() + 0.5).length();
        // A cell reaches less than this far from its centre, with room to spare.
        occupancy.retain(|it| distance(it.0) + 1.0 > inner_radius / cell_size);
        let mut distances = Vec::from_iter(by_cell(&occupancy).map(|it| distance(it[0].0)));
        distances.sort_unstable_by(f32::total_cmp);
        let radius = distances.get(budget).map_or(reach, |it| it.min(reach));
        occupancy.retain(|it| distance(it.0) - 1.0 < radius);
        let is_last = radius * cell_size > farthest || shells.len() + 1 == MAX_SURFACE_LEVELS;
        let outer_radius = if is_last { f32::MAX } else { radius * cell_size };
        shells.push(Shell { cell_size, outer_radius, occupancy });
        (inner_radius, cell_size) = (outer_radius, cell_size * LEVEL_SCALE as f32);
    }
    let metres = rounded(shells[0].outer_radius.min(farthest).into(), 2);
    log::info!("the scene is large, so its bounced light gets coarser beyond {metres} m");
    shells
}

fn uniform_shell(geometry: &Geometry<'_>) -> Option<Shell> {
    let (mut area, mut length) = (0.0, 0.0);
    for triangle in &geometry.triangles {
        let [a, b, c] = triangle.corners;
        area += f64::from(triangle.area_normal().length());
        length += f64::from(a.distance(b).max(a.distance(c)));
    }
    // A long thin triangle touches many cells, for all its lack of area.
    let least_for =
        |cells: usize| (area / cells as f64).sqrt().max(length / (60 * cells) as f64) as f32;
    // A small object has smaller cells, the more so the more detailed it is.
    let across = ((geometry.triangles.len() as f32).sqrt() / 4.0).clamp(24.0, 64.0);
    let wanted =
        (geometry.extent() / across).max(least_for(CELL_BUDGET / 3)).clamp(1e-4, USUAL_SIZE);
    let mut cell_size = wanted.max(least_for(CELL_BUDGET));
    while cell_size <= MAX_UNIFORM_SIZE {
        let occupancy = occupancy(geometry, cell_size, i32::MAX, |_| true);
        let excess = by_cell(&occupancy).count() as f32 / CELL_BUDGET as f32;
        if excess <= 1.0 {
            if cell_size > USUAL_SIZE {
                let metres = rounded(cell_size.into(), 2);
                log::info!("the scene is large, so its bounced light has cells of {metres} m");
            }
            return Some(Shell { cell_size, outer_radius: f32::MAX, occupancy });
        }
        cell_size *= 1.05 * excess.sqrt();
    }
    None
}

/// Within `reach` cells of the origin, along each axis.
pub fn occupancy(
    geometry: &Geometry<'_>,
    size: f32,
    reach: i32,
    is_wanted: impl Fn(usize) -> bool + Sync,
) -> Occupancy {
    let wanted = geometry.triangles.par_iter().enumerate().filter(|(index, _)| is_wanted(*index));
    let found = wanted.fold(Vec::new, |mut found, (index, triangle)| {
        let polygon = Polygon::new(&triangle.corners.map(|corner| corner / size));
        let polygon = polygon.within(Vec3::splat(-reach as f32), Vec3::splat(reach as f32));
        visit_cells(polygon, IVec3::MIN, IVec3::MAX, &mut |cell| {
            found.push((cell.to_array(), index as u32))
        });
        found
    });
    let mut occupancy: Occupancy = found.flatten_iter().collect();
    occupancy.par_sort_unstable();
    occupancy
}

/// Halves the range of cells from `first` to `last`, until each is one cell.
fn visit_cells(polygon: Polygon, first: IVec3, last: IVec3, visit: &mut impl FnMut(IVec3)) {
    if polygon.is_empty() {
        return;
    }
    let (low, high) = polygon.bounds();
    let first = first.max((low - MARGIN).floor().as_ivec3());
    let last = last.min((high + MARGIN).floor().as_ivec3());
    if first.cmpge(last).all() {
        return visit(last);
    }
    let axis = (last - first).max_position();
    let (mut below, mut above) = (last, first);
    below[axis] = first[axis].midpoint(last[axis]).min(last[axis] - 1);
    above[axis] = below[axis] + 1;
    let plane = Vec3::AXES[axis].extend(-above[axis] as f32);
    visit_cells(polygon.clipped((-plane).with_w(MARGIN - plane.w)), first, below, visit);
    visit_cells(polygon.clipped(plane.with_w(plane.w + MARGIN)), above, last, visit);
}

/// The cells that are within `reach` of any of these, in order.
pub fn dilated(mut cells: Vec<[i32; 3]>, reach: i32) -> Vec<[i32; 3]> {
    for axis in IVec3::AXES {
        let shifts = |cell: [i32; 3]| {
            (-reach..=reach).map(move |by| (IVec3::from(cell) + axis * by).to_array())
        };
        cells = cells.into_iter().flat_map(shifts).collect();
        cells.sort_unstable();
        cells.dedup();
    }
    cells
}
