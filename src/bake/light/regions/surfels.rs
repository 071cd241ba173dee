//! Chooses the points of a region at which its light is found.

use glam::{Vec3, Vec4};

use crate::bake::light::geometry::Geometry;
use crate::bake::light::polygon::Polygon;
use crate::bake::light::walls::Wall;

/// In square cells. Surfaces that face one way and are smaller than this have a single surfel.
const MIN_DIVIDED_AREA: f32 = 0.4;

/// A small piece of a surface, or one side of a probe in the air.
pub struct Surfel {
    pub position: Vec3,
    pub normal: Vec3,
    pub albedo: Vec3,
    /// In square cells.
    pub area: f32,
}

/// Which of the six axes a normal is nearest to.
pub fn facing(normal: Vec3) -> usize {
    let axis = normal.abs().max_position();
    2 * axis + usize::from(normal[axis] < 0.0)
}

/// The part of one side of a triangle that is in a region, in units of cells from the cell's corner.
/// In the air it is a point.
pub struct Fragment {
    pub polygon: Polygon,
    normal: Vec3,
    triangle: u32,
}

impl Fragment {
    pub fn of(
        geometry: &Geometry<'_>,
        index: u32,
        corners: [Vec3; 3],
        lift: f32,
    ) -> impl Iterator<Item = Self> {
        let triangle = &geometry.triangles[index as usize];
        let (normal, sides) =
            (triangle.normal(), 1 + usize::from(geometry.surface(triangle).double_sided));
        [normal, -normal].into_iter().take(sides).filter_map(move |normal| {
            let polygon =
                Polygon::new(&corners.map(|it| it + normal * lift)).within(Vec3::ZERO, Vec3::ONE);
            (!polygon.is_empty()).then_some(Self { polygon, normal, triangle: index })
        })
    }

    /// Where probes could go, best first. Those beside the walls serve the narrow regions.
    pub fn in_air(walls: &[Wall]) -> Vec<Self> {
        let spread = [0, 7, 3, 4, 5, 2, 6, 1].map(|it| octant_corner(it) + 0.25);
        let beside = walls
            .iter()
            .flat_map(|it| [0.05, -0.05].map(|by| it.center + it.plane.truncate() * by));
        let points = std::iter::once(Vec3::splat(0.5)).chain(spread).chain(beside);
        let inside = points.filter(|it| it.min_element() >= 0.0 && it.max_element() <= 1.0);
        let each =
            inside.map(|it| Self { polygon: Polygon::new(&[it]), normal: Vec3::ZERO, triangle: 0 });
        each.take(if walls.is_empty() { 1 } else { usize::MAX }).collect()
    }

    pub fn clipped(&self, plane: Vec4) -> Option<Self> {
        let polygon = self.polygon.clipped(plane);
        (!polygon.is_empty()).then_some(Self { polygon, ..*self })
    }
}

fn octant_corner(octant: u32) -> Vec3 {
    Vec3::from([1, 2, 4].map(|bit| if octant & bit == 0 { 0.0 } else { 0.5 }))
}

pub fn probes(fragments: &[Fragment], corner: Vec3, cell_size: f32) -> Vec<Surfel> {
    let positions = fragments.iter().take(2).map(|it| (corner + it.polygon.0[0]) * cell_size);
    let sides = |position| {
        let normals = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        normals.map(move |normal| Surfel { position, normal, albedo: Vec3::ZERO, area: 0.25 })
    };
    positions.flat_map(sides).collect()
}

/// One for each way that the surfaces face, in each octant of the cell. The regular pattern keeps
/// a steep change of light, as at the foot of a wall, from turning into noise.
pub fn on_surfaces(
    geometry: &Geometry<'_>,
    fragments: &[Fragment],
    corner: Vec3,
    cell_size: f32,
) -> Vec<Surfel> {
    let mut surfels = Vec::new();
    for side in 0..6 {
        let alike = || fragments.iter().filter(move |it| facing(it.normal) == side);
        let whole = Vec::from_iter(alike().map(|it| (it, it.polygon.area_and_centroid())));
        if whole.iter().map(|(_, (area, _))| area).sum::<f32>() < MIN_DIVIDED_AREA {
            surfels.extend(merged(geometry, &whole, corner, cell_size));
            continue;
        }
        for low in (0..8).map(octant_corner) {
            let pieces = alike().map(|it| (it, it.polygon.clone().within(low, low + 0.5)));
            let pieces = pieces
                .filter(|(_, it)| !it.is_empty())
                .map(|(of, it)| (of, it.area_and_centroid()));
            surfels.extend(merged(geometry, &Vec::from_iter(pieces), corner, cell_size));
        }
    }
    surfels
}

/// Each piece comes with its area and its centroid.
fn merged(
    geometry: &Geometry<'_>,
    pieces: &[(&Fragment, (f32, Vec3))],
    corner: Vec3,
    cell_size: f32,
) -> Option<Surfel> {
    let area =
        Some(pieces.iter().map(|(_, (area, _))| area).sum::<f32>()).filter(|&it| it > 1e-9)?;
    let center = pieces.iter().map(|&(_, (area, at))| at * area).sum::<Vec3>() / area;
    let remoteness =
        |&&(_, (area, at)): &&(_, (f32, Vec3))| (at.distance_squared(center) + 0.01) / area.sqrt();
    let &(typical, (_, centroid)) =
        pieces.iter().min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))?;
    // The middle of a curved surface is not on it.
    let is_flat =
        pieces.iter().all(|(_, (_, at))| (*at - centroid).dot(typical.normal).abs() < 1e-3);
    let albedo = pieces.iter().map(|&(fragment, (area, at))| {
        let triangle = &geometry.triangles[fragment.triangle as usize];
        let point = geometry.point(triangle, triangle.weights_of((corner + at) * cell_size));
        geometry.surface(triangle).albedo(&point) * area
    });
    Some(Surfel {
        position: (corner + if is_flat { center } else { centroid }) * cell_size,
        normal: typical.normal,
        albedo: albedo.sum::<Vec3>() / area,
        area,
    })
}
