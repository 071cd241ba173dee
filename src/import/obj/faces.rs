//! Faces, lines and points, sorted by object and material.

use std::collections::{BTreeSet, HashMap};

use glam::Vec3;

use super::words;
use crate::import::builder::geometry::{Attributes, Corner, Corners, NONE, area_normal};
use crate::import::builder::{Builder, Object, text};
use crate::import::error::{Result, ensure, invalid};
use crate::import::io::limits::{self, MAX_LIST_LENGTH};
use crate::scene::Topology;
use crate::text::sanitize;

/// What a corner indexes, in the order in which it is written.
const KINDS: [&str; 3] = ["vertex", "texture coordinate", "normal"];
/// Statements that have no effect on a polygon's look.
#[rustfmt::skip]
const IGNORED: [&str; 18] = [
    "vp", "vc", "mg", "lod", "bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj", "maplib",
    "usemap", "cstype", "deg", "parm", "trim", "hole", "end", "curv2",
];

#[derive(Default)]
pub struct Faces {
    /// The arguments of the `mtllib` statements.
    pub libraries: BTreeSet<String>,
    /// The materials that are used, in the order of their indices.
    pub material_names: Vec<String>,
    materials: HashMap<String, usize>,
    attributes: Attributes,
    /// How many of each of [`KINDS`] the file has, and how many come before the current line.
    totals: [usize; 3],
    so_far: [usize; 3],
    objects: Vec<Object>,
    objects_by_name: HashMap<String, usize>,
    /// By object, material, topology, and whether there are normals.
    primitives: HashMap<(usize, Option<usize>, Topology, bool), usize>,
    /// The generated normal of each position in each smoothing group.
    smooth_normals: HashMap<(u32, u32), u32>,
    object: usize,
    material: Option<usize>,
    smoothing_group: u32,
    corners: Vec<Corner>,
    has_warned: bool,
}

impl Faces {
    pub fn new(attributes: Attributes) -> Self {
        let totals = [attributes.positions.len(), attributes.uvs.len(), attributes.normals.len()];
        Self { attributes, totals, objects: vec![Object::default()], ..Self::default() }
    }

    pub fn read(&mut self, line: &str, number: usize, builder: &Builder) -> Result<()> {
        builder.job.check_cancelled()?;
        let (keyword, rest) = text::first_word(line);
        match keyword {
            "v" => self.so_far[0] += 1,
            "vt" => self.so_far[1] += 1,
            "vn" => self.so_far[2] += 1,
            "f" | "fo" => self.add(Topology::Triangles, rest, builder)?,
            "l" => self.add(Topology::Lines, rest, builder)?,
            "p" => self.add(Topology::Points, rest, builder)?,
            "o" | "g" => {
                self.object = *self.objects_by_name.entry(rest.into()).or_insert_with(|| {
                    self.objects.push(Object { name: sanitize(rest), primitives: Vec::new() });
                    self.objects.len() - 1
                });
                limits::check(self.objects.len() as u64, MAX_LIST_LENGTH as u64, "objects")?;
            }
            // Blender writes these for faces that have no material.
            "usemtl" if matches!(rest, "" | "(null)") => self.material = None,
            "usemtl" => {
                self.material = Some(*self.materials.entry(rest.into()).or_insert_with(|| {
                    self.material_names.push(rest.into());
                    self.material_names.len() - 1
                }));
                limits::check(self.materials.len() as u64, MAX_LIST_LENGTH as u64, "materials")?;
            }
            "mtllib" => _ = self.libraries.insert(rest.into()),
            "s" => self.smoothing_group = rest.parse().unwrap_or(u32::from(rest == "on")),
            "curv" | "surf" => builder.job.warn("its free-form curves and surfaces are left out"),
            // Skipping it could lose vertices, and every later index would then be wrong.
            _ if keyword.contains(char::is_control) => {
                return Err(invalid!("it holds binary data, so it is damaged or not a model"));
            }
            _ if IGNORED.contains(&keyword) || self.has_warned => {}
            _ => {
                self.has_warned = true;
                let keyword = sanitize(keyword);
                builder.job.warn(format!(
                    "line {number}: \"{keyword}\" is not an OBJ statement; such lines are ignored"
                ));
            }
        }
        Ok(())
    }

    fn add(&mut self, topology: Topology, arguments: &str, builder: &Builder) -> Result<()> {
        self.corners.clear();
        for word in words(arguments) {
            builder.budget.reserve(1, size_of::<Corner>())?;
            self.corners.push(self.corner(word, builder)?);
        }
        if self.corners.len() < topology.corners() {
            builder.job.warn("faces and lines that have too few corners are left out");
            return Ok(());
        }
        let mut has_normals = self.corners.iter().any(|corner| corner.normal != NONE);
        if !has_normals && self.smoothing_group != 0 && topology == Topology::Triangles {
            self.smooth();
            has_normals = true;
        }
        let primitives = &mut self.objects[self.object].primitives;
        let key = (self.object, self.material, topology, has_normals);
        let index = *self.primitives.entry(key).or_insert_with(|| {
            primitives.push((Corners::new(topology), self.material));
            primitives.len() - 1
        });
        let (corners, _) = &mut primitives[index];
        corners.add(&self.corners, &self.attributes.positions, &builder.budget, builder.job)
    }

    /// Parses `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    fn corner(&self, word: &str, builder: &Builder) -> Result<Corner> {
        let mut indices = [NONE; 3];
        for (kind, part) in word.split('/').take(3).enumerate() {
            if part.is_empty() && kind > 0 {
                continue;
            }
            let (name, total) = (KINDS[kind], self.totals[kind]);
            let written: i64 = part
                .parse()
                .map_err(|_| invalid!("\"{}\" is not a {name} index", sanitize(word)))?;
            // A negative index counts back from this line.
            let index = if written < 0 { self.so_far[kind] as i64 + written } else { written - 1 };
            if (0..total as i64).contains(&index) {
                indices[kind] = index as u32;
                continue;
            }
            ensure!(kind > 0, "vertex {written} is out of range: there are {total}, from 1");
            // Exporters write 0, or a dummy index, for an attribute that they leave out.
            if written != 0 && total > 0 {
                builder.job.warn(format!("some {name} indices are out of range, and are ignored"));
            }
        }
        let [position, uv, normal] = indices;
        Ok(Corner { position, uv, normal, color: position })
    }

    /// Gives the current face the normals of its smoothing group, and adds its own to those.
    fn smooth(&mut self) {
        let Attributes { positions, normals, .. } = &mut self.attributes;
        let points = Vec::from_iter(self.corners.iter().map(|it| positions[it.position as usize]));
        let face_normal = area_normal(&points).as_vec3();
        for corner in &mut self.corners {
            let key = (corner.position, self.smoothing_group);
            corner.normal = *self.smooth_normals.entry(key).or_insert_with(|| {
                normals.push(Vec3::ZERO);
                normals.len() as u32 - 1
            });
            normals[corner.normal as usize] += face_normal;
        }
    }

    /// A file that has only vertices is a point cloud.
    pub fn finish(mut self) -> (Attributes, Vec<Object>) {
        if self.primitives.is_empty() {
            self.objects[0].primitives.push((Corners::point_cloud(&self.attributes), None));
        }
        (self.attributes, self.objects)
    }
}
