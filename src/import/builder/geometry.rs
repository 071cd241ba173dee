//! Turns polygons whose corners index each attribute separately into indexed meshes.

use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::material::linear_from_srgb;
pub use super::triangulate::area_normal;
use super::triangulate::{MAX_CLIPPED_CORNERS, triangulate};
use crate::import::error::Result;
use crate::import::io::job::Job;
use crate::import::io::limits::{Budget, clamp_finite};
use crate::scene::{MeshData, Topology};

/// The index of an attribute that a corner lacks.
pub const NONE: u32 = u32::MAX;

/// Indices into [`Attributes`]. That of the position must be in range.
#[derive(Clone, Copy)]
pub struct Corner {
    pub position: u32,
    pub normal: u32,
    pub uv: u32,
    pub color: u32,
}

impl Corner {
    /// A corner that takes every attribute from one vertex.
    pub fn of_vertex(index: u32) -> Self {
        Self { position: index, normal: index, uv: index, color: index }
    }
}

/// The corners of a list of triangles, lines or points.
pub struct Corners {
    topology: Topology,
    list: Vec<Corner>,
    /// Scratch space for a polygon's positions.
    points: Vec<DVec3>,
}

impl Corners {
    pub fn new(topology: Topology) -> Self {
        Self { topology, list: Vec::new(), points: Vec::new() }
    }

    /// A point for each vertex.
    pub fn point_cloud(attributes: &Attributes) -> Self {
        let list = (0..attributes.positions.len() as u32).map(Corner::of_vertex).collect();
        Self { list, ..Self::new(Topology::Points) }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Adds a polygon, a line strip or some points, according to the topology.
    pub fn add(
        &mut self,
        corners: &[Corner],
        positions: &[DVec3],
        budget: &Budget,
        job: &Job,
    ) -> Result<()> {
        job.check_cancelled()?;
        let added = match self.topology.corners() {
            each if each == corners.len() => each,
            each => each * corners.len(),
        };
        budget.reserve(added, size_of::<Corner>())?;
        match self.topology {
            Topology::Triangles if corners.len() != 3 => {
                self.points.clear();
                self.points.extend(corners.iter().map(|it| positions[it.position as usize]));
                let emit = |triangle: [usize; 3]| self.list.extend(triangle.map(|at| corners[at]));
                if !triangulate(&self.points, emit) {
                    job.warn(format!(
                        "a concave polygon of over {MAX_CLIPPED_CORNERS} corners is drawn as a fan"
                    ));
                }
            }
            Topology::Lines => self.list.extend(corners.windows(2).flatten()),
            Topology::Triangles | Topology::Points => self.list.extend(corners),
        }
        Ok(())
    }
}

/// Vertex data as the file has it. It need not be finite.
#[derive(Default)]
pub struct Attributes {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    /// With V pointing up.
    pub uvs: Vec<DVec2>,
    /// sRGB, from 0 to 1.
    pub colors: Vec<Vec3>,
}

impl Attributes {
    /// Rescales colours that turn out to run from 0 to 255, or to 65,535.
    pub fn normalize_colors(&mut self) {
        let max = self.colors.iter().map(|color| color.max_element()).fold(0.0, f32::max);
        if max > 2.0 {
            let full = if max > 256.0 { 65535.0 } else { 255.0 };
            self.colors.iter_mut().for_each(|color| *color /= full);
        }
    }

    /// The point to store positions relative to. Survey coordinates are too large for an `f32`, so
    /// for those it is a median of the positions.
    pub fn local_origin(&self) -> DVec3 {
        let median = self.quantile(0.5);
        if median.length() > 1e4 { median.round() } else { DVec3::ZERO }
    }

    /// The size of the box that holds most of the positions, which stray ones do not affect.
    pub fn bulk_size(&self) -> DVec3 {
        self.quantile(0.9) - self.quantile(0.1)
    }

    /// Along each axis, the coordinate that this fraction of some sampled positions are below.
    fn quantile(&self, fraction: f64) -> DVec3 {
        /// No survey reaches this far, even in millimetres.
        const FURTHEST: f64 = 1e11;
        let samples = self.positions.iter().step_by(self.positions.len() / 1000 + 1);
        let usable = samples.filter(|it| it.length() < FURTHEST);
        DVec3::from_array([0, 1, 2].map(|axis| {
            let mut values = Vec::from_iter(usable.clone().map(|position| position[axis]));
            values.sort_by(f64::total_cmp);
            values.get((values.len() as f64 * fraction) as usize).copied().unwrap_or(0.0)
        }))
    }

    /// Merges corners that have the same position index and equal attributes. Also returns each
    /// vertex's position index.
    pub fn weld(
        &self,
        corners: &Corners,
        origin: DVec3,
        budget: &Budget,
    ) -> Result<(MeshData, Vec<u32>)> {
        let (vertices, indices) = self.distinct(&corners.list);
        budget.reserve(vertices.len(), 52)?;
        let position = |it: &Corner| (self.positions[it.position as usize] - origin).as_vec3();
        let uv = |uv: DVec2| Vec2::new(uv.x as f32, (1.0 - uv.y) as f32).map(clamp_finite);
        let color = |srgb| linear_from_srgb(srgb).extend(1.0);
        let mut mesh = MeshData::new(vertices.iter().map(position).collect(), indices);
        mesh.topology = corners.topology;
        mesh.uvs = gather(&vertices, &self.uvs, |it| it.uv, DVec2::ZERO, uv);
        mesh.colors = gather(&vertices, &self.colors, |it| it.color, Vec3::ONE, color);
        // Exporters write black for a colour layer that was never painted.
        if mesh.colors.iter().all(|color| color.truncate() == Vec3::ZERO) {
            mesh.colors = Vec::new();
        }
        // The colours of a point cloud already include its lighting.
        if mesh.topology == Topology::Triangles || mesh.colors.is_empty() {
            let normal = |normal: Vec3| normal.map(clamp_finite);
            mesh.normals = gather(&vertices, &self.normals, |it| it.normal, Vec3::ZERO, normal);
        }
        Ok((mesh, vertices.iter().map(|vertex| vertex.position).collect()))
    }

    /// Returns the distinct corners, and for each corner its index among them.
    fn distinct(&self, corners: &[Corner]) -> (Vec<Corner>, Vec<u32>) {
        let key = |corner: &Corner| {
            let bits = |all: &[Vec3], index: u32| {
                all.get(index as usize).map(|value| value.to_array().map(f32::to_bits))
            };
            let uv = self.uvs.get(corner.uv as usize).map(|uv| uv.to_array().map(f64::to_bits));
            let (normal, color) =
                (bits(&self.normals, corner.normal), bits(&self.colors, corner.color));
            (corner.position, normal, uv, color)
        };
        // Most corners equal the first at their position, which is found without hashing.
        let lowest = corners.iter().map(|corner| corner.position).min().unwrap_or(0);
        let mut first = vec![NONE; (4 * corners.len()).min(self.positions.len())];
        let (mut vertices, mut others) = (Vec::new(), HashMap::new());
        let index = |corner: &Corner| {
            let next = vertices.len() as u32;
            let index = match first.get_mut((corner.position - lowest) as usize) {
                Some(first) if *first == NONE => {
                    *first = next;
                    next
                }
                Some(first) if key(&vertices[*first as usize]) == key(corner) => *first,
                _ => *others.entry(key(corner)).or_insert(next),
            };
            if index == next {
                vertices.push(*corner);
            }
            index
        };
        let indices = corners.iter().map(index).collect();
        (vertices, indices)
    }
}

/// One attribute of each vertex, or nothing if no vertex has it.
fn gather<T: Copy, U>(
    vertices: &[Corner],
    values: &[T],
    index: fn(&Corner) -> u32,
    default: T,
    convert: impl Fn(T) -> U,
) -> Vec<U> {
    let found = vertices.iter().map(|vertex| values.get(index(vertex) as usize).copied());
    if found.clone().all(|value| value.is_none()) {
        return Vec::new();
    }
    found.map(|value| convert(value.unwrap_or(default))).collect()
}
