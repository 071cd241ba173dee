//! Finds the walls: the opaque, flat surfaces that are large enough to keep light apart.

use std::collections::HashMap;

use glam::{IVec4, Vec3, Vec4};

use super::geometry::{Geometry, Triangle};

/// In square cells. All the triangles in one plane count together, however finely it is divided.
const MIN_AREA: f32 = 4.0;

/// For each triangle, the area of all the opaque ones in its plane.
pub struct Walls(Vec<f32>);

impl Walls {
    pub fn is_wall(&self, triangle: u32, cell_size: f32) -> bool {
        self.0[triangle as usize] >= MIN_AREA * cell_size * cell_size
    }
}

/// `cell_size` is the smallest, and sets how nearly two planes must agree.
pub fn find(geometry: &Geometry<'_>, cell_size: f32) -> Walls {
    let key = |triangle: &Triangle| {
        let plane = plane_of(triangle.normal(), triangle.corners[0] / cell_size);
        (triangle.is_opaque && triangle.casts_shadow)
            .then(|| (plane * Vec4::new(200.0, 200.0, 200.0, 20.0)).round().as_ivec4())
    };
    let mut areas = HashMap::<IVec4, f32>::new();
    for (key, triangle) in geometry.triangles.iter().filter_map(|it| Some((key(it)?, it))) {
        *areas.entry(key).or_default() += triangle.area_normal().length();
    }
    Walls(geometry.triangles.iter().map(|it| key(it).map_or(0.0, |key| areas[&key])).collect())
}

/// The same for both sides of it.
fn plane_of(normal: Vec3, point: Vec3) -> Vec4 {
    let normal = normal * normal.dot(Vec3::new(0.31, 0.83, 0.47)).signum();
    normal.extend(-normal.dot(point))
}

/// A wall's plane in one cell, in units of cells from the cell's corner.
#[derive(Clone, Copy)]
pub struct Wall {
    pub plane: Vec4,
    pub area: f32,
    /// A point of it.
    pub center: Vec3,
}

/// Adds a piece of a wall to a cell's, as part of one of them if it is in the same plane.
pub fn merge(walls: &mut Vec<Wall>, normal: Vec3, area: f32, center: Vec3) {
    /// More would only be clutter.
    const MAX_WALLS: usize = 64;
    let is_same = |wall: &Wall| {
        wall.plane.truncate().dot(normal).abs() > 0.9999
            && wall.plane.dot(center.extend(1.0)).abs() < 0.005
    };
    let new = Wall { plane: plane_of(normal, center), area, center };
    if let Some(wall) = walls.iter_mut().find(|it| is_same(it)) {
        wall.area += area;
    } else if walls.len() < MAX_WALLS {
        walls.push(new);
    } else if let Some(smallest) = walls.iter_mut().min_by(|a, b| a.area.total_cmp(&b.area)) {
        *smallest = if smallest.area < area { new } else { *smallest };
    }
}
