//! Turns polygons whose corners index each attribute separately into indexed meshes.

use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec2, Vec3};
use rayon::prelude::*;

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
    /// In place of a list, which would be the larger part of a cloud's memory.
    is_every_vertex: bool,
    /// Scratch space for a polygon's positions.
    points: Vec<DVec3>,
}

impl Corners {
    pub fn new(topology: Topology) -> Self {
        Self { topology, list: Vec::new(), is_every_vertex: false, points: Vec::new() }
    }

    /// A point for each vertex.
    pub fn point_cloud(attributes: &Attributes) -> Self {
        Self { is_every_vertex: !attributes.positions.is_empty(), ..Self::new(Topology::Points) }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty() && !self.is_every_vertex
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
    /// The strength of a laser's return at each position, on any scale.
    pub intensities: Vec<f32>,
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

    /// Shows the intensities in grey, if they vary and there is no colour.
    pub fn fall_back_on_intensities(&mut self) {
        const DARKEST: f32 = 0.15;
        let all = std::mem::take(&mut self.intensities);
        if all.is_empty() || self.colors.iter().any(|&color| color != Vec3::ZERO) {
            return;
        }
        let mut samples =
            Vec::from_iter(all.iter().step_by(all.len() / 4000 + 1).map(|&it| clamp_finite(it)));
        samples.sort_by(f32::total_cmp);
        // A few reflectors are far brighter than all else.
        let [low, high] = [2, 98].map(|percent| samples[samples.len() * percent / 100]);
        let grey =
            |value: f32| DARKEST + (1.0 - DARKEST) * ((value - low) / (high - low)).clamp(0.0, 1.0);
        self.colors =
            all.into_iter().filter(|_| high > low).map(|it| Vec3::splat(grey(it))).collect();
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
    pub fn quantile(&self, fraction: f64) -> DVec3 {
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
        let (vertices, indices) = match corners.is_every_vertex {
            true => (Vec::new(), (0..self.positions.len() as u32).collect()),
            false => self.distinct(&corners.list),
        };
        let count = if corners.is_every_vertex { indices.len() } else { vertices.len() };
        budget.reserve(count, 52)?;
        let corner =
            |index| vertices.get(index).copied().unwrap_or(Corner::of_vertex(index as u32));
        let all = || (0..count).into_par_iter().with_min_len(1 << 16).map(corner);
        let position = |it: Corner| (self.positions[it.position as usize] - origin).as_vec3();
        let uv = |uv: DVec2| Vec2::new(uv.x as f32, (1.0 - uv.y) as f32).map(clamp_finite);
        let color = |srgb| linear_from_srgb(srgb).extend(1.0);
        let mut mesh = MeshData::new(all().map(position).collect(), indices);
        mesh.topology = corners.topology;
        mesh.uvs = gather(all().map(|it| it.uv), &self.uvs, DVec2::ZERO, uv);
        mesh.colors = gather(all().map(|it| it.color), &self.colors, Vec3::ONE, color);
        // Exporters write black for a colour layer that was never painted.
        if mesh.colors.iter().all(|color| color.truncate() == Vec3::ZERO) {
            mesh.colors = Vec::new();
        }
        // The colours of a point cloud already include its lighting.
        if mesh.topology == Topology::Triangles || mesh.colors.is_empty() {
            let normal = |normal: Vec3| normal.map(clamp_finite);
            mesh.normals = gather(all().map(|it| it.normal), &self.normals, Vec3::ZERO, normal);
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
fn gather<T: Copy + Send + Sync, U: Send>(
    indices: impl IndexedParallelIterator<Item = u32> + Clone,
    values: &[T],
    default: T,
    convert: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    if values.is_empty() || indices.clone().all(|index| index as usize >= values.len()) {
        return Vec::new();
    }
    indices.map(|index| convert(values.get(index as usize).copied().unwrap_or(default))).collect()
}
