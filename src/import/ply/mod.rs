//! The PLY reader, for meshes and point clouds. `header` declares the elements, and `rows` reads
//! them. Vertices, faces and triangle strips are used, and other elements are skipped.

mod header;
mod rows;

use std::collections::BTreeMap;
use std::f64::consts::FRAC_2_SQRT_PI;

use glam::{DVec2, DVec3, Vec3};

use super::builder::geometry::{Attributes, Corner, Corners};
use super::builder::material::{Map, MapKind, MaterialDesc};
use super::builder::{Builder, Object, exporters, text};
use super::error::{Result, ensure, invalid};
use super::info::Info;
use super::io::job::Job;
use super::mesh::indices::Mode;
use crate::scene::{Model, Topology};
use crate::text::sanitize;
use header::{Element, Encoding, Header, Scalar};
use rows::{Row, Source};

pub fn read(mut bytes: Vec<u8>, job: &Job) -> Result<(Model, Info)> {
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        // It is UTF-16.
        bytes = text::decode(&bytes)?.into_owned().into_bytes();
    }
    if bytes.starts_with(b"\xEF\xBB\xBF") {
        bytes.drain(..3);
    }
    let mut builder = Builder::new(job, bytes.len());
    let header = Header::parse(&bytes)?;
    let mut shapes = Shapes::default();
    match header.encoding {
        Encoding::Text => {
            let text = text::decode(&bytes[header.bytes..])?;
            let lines = text::lines(&text).map(|(number, line)| (header.lines + number, line));
            shapes.read(&header, Source::Text(Box::new(lines)), &builder)?;
        }
        encoding => {
            let source = Source::Binary { file: &bytes, at: header.bytes, encoding };
            shapes.read(&header, source, &builder)?;
        }
    }
    drop(bytes);

    add_textures(&header, &mut builder)?;
    let object = shapes.triangulate(&builder)?;
    let unit = header.comments.iter().find_map(|comment| text::stated_unit(comment));
    builder.generator = header.comments.first().map(|it| sanitize(it)).unwrap_or_default();
    // Blender converts its axes for other formats, but not for this one.
    builder.model.likely_z_up = builder.generator.contains("Blender");
    exporters::note_conventions(&mut builder.model, &builder.generator, unit.is_some());
    builder.add_objects(shapes.attributes, vec![object], unit)?;
    builder.finish()
}

/// Adds a material for each of MeshLab's `comment TextureFile` lines.
fn add_textures(header: &Header, builder: &mut Builder) -> Result<()> {
    let stem = builder.job.path.file_stem().unwrap_or_default().to_string_lossy();
    for (keyword, path) in header.comments.iter().map(|comment| text::first_word(comment)) {
        if keyword.eq_ignore_ascii_case("TextureFile") {
            let image = builder.textures.add_file(&path.replace("<this>", &stem))?;
            let maps = vec![(MapKind::Color, Map::new(image))];
            builder.materials.push(MaterialDesc { maps, ..MaterialDesc::default() });
        }
    }
    Ok(())
}

#[derive(Default)]
struct Shapes {
    attributes: Attributes,
    corners: Vec<Corner>,
    /// Each face's number of corners, and its texture. The vertices may not have been read yet.
    faces: Vec<(u32, u32)>,
}

impl Shapes {
    fn read(&mut self, header: &Header, mut source: Source, builder: &Builder) -> Result<()> {
        let named = |name| header.elements.iter().position(|element| element.name == name);
        let vertices = named("vertex").ok_or_else(|| invalid!("it has no `vertex` element"))?;
        let used = [Some(vertices), named("face"), named("tristrips")];
        let count = header.elements[vertices].count;
        let (mut of_vertices, mut of_faces) = (Attributes::default(), Attributes::default());
        // Whatever follows the last element that is used need not even be valid.
        let last = used.into_iter().flatten().max().unwrap_or(vertices);
        for (index, element) in header.elements[..=last].iter().enumerate() {
            if index == vertices {
                of_vertices = read_vertices(element, &mut source, builder)?;
            } else if used.contains(&Some(index)) && element.count > 0 {
                self.read_faces(element, count, &mut of_faces, &mut source, builder)?;
            } else {
                source.read(element, builder.job, |_| Ok(()))?;
            }
        }
        // The faces' own coordinates win, but the vertices' colours do, since they are finer.
        let (own_uvs, own_colors) = (!of_faces.uvs.is_empty(), of_vertices.colors.is_empty());
        for corner in &mut self.corners {
            corner.uv = if own_uvs { corner.uv } else { corner.position };
            corner.color = if own_colors { corner.color } else { corner.position };
        }
        self.attributes = Attributes {
            uvs: if own_uvs { of_faces.uvs } else { of_vertices.uvs },
            colors: if own_colors { of_faces.colors } else { of_vertices.colors },
            ..of_vertices
        };
        self.attributes.normalize_colors();
        if !self.faces.is_empty() {
            self.attributes.intensities = Vec::new();
        }
        self.attributes.fall_back_on_intensities();
        Ok(())
    }

    fn read_faces(
        &mut self,
        element: &Element,
        vertices: u64,
        own: &mut Attributes,
        source: &mut Source,
        builder: &Builder,
    ) -> Result<()> {
        let indices = (element.find(&["vertex_indices", "vertex_index"]))
            .ok_or_else(|| invalid!("its faces have no `vertex_indices` property"))?;
        let (uvs, texture) = (element.find(&["texcoord"]), element.find(&["texnumber"]));
        let (color, is_strip) = (color_reader(element), element.name == "tristrips");
        let vertex = |index: f64| {
            let in_range = index >= 0.0 && index < vertices as f64 && index.fract() == 0.0;
            ensure!(in_range, "vertex {index} is out of range: there are {vertices}, from 0");
            Ok(index as u32)
        };
        source.read(element, builder.job, |row| {
            let indices = row.list(indices);
            builder.budget.reserve(indices.len() + 1, if is_strip { 56 } else { 32 })?;
            if is_strip {
                for strip in indices.split(|&index| index == -1.0) {
                    let strip = strip.iter().map(|&index| vertex(index)).collect::<Result<_>>()?;
                    let list = Mode::TriangleStrip.into_list(strip);
                    self.faces.extend(std::iter::repeat_n((3, 0), list.len() / 3));
                    self.corners.extend(list.into_iter().map(Corner::of_vertex));
                }
                return Ok(());
            }
            let uvs = uvs.map_or(&[][..], |uvs| row.list(uvs)).as_chunks::<2>().0;
            for (at, &index) in indices.iter().enumerate() {
                let (uv, color) = (own.uvs.len() as u32, own.colors.len() as u32);
                self.corners.push(Corner { uv, color, ..Corner::of_vertex(vertex(index)?) });
                own.uvs.extend(uvs.get(at).copied().map(DVec2::from));
            }
            own.colors.extend(color.as_ref().map(|color| color(row)));
            self.faces.push((indices.len() as u32, texture.map_or(0, |it| row.scalar(it) as u32)));
            Ok(())
        })
    }

    /// Makes a primitive for each texture. A file without faces is a point cloud.
    fn triangulate(&mut self, builder: &Builder) -> Result<Object> {
        let (corners, mut start) = (std::mem::take(&mut self.corners), 0);
        let mut by_material = BTreeMap::new();
        for (count, texture) in std::mem::take(&mut self.faces) {
            let face = &corners[start..][..count as usize];
            start += face.len();
            let material = Some(texture as usize).filter(|&it| it < builder.materials.len());
            let list = by_material.entry(material).or_insert(Corners::new(Topology::Triangles));
            list.add(face, &self.attributes.positions, &builder.budget, builder.job)?;
        }
        if by_material.values().all(Corners::is_empty) {
            by_material.insert(None, Corners::point_cloud(&self.attributes));
        }
        let primitives = by_material.into_iter().map(|(material, list)| (list, material));
        Ok(Object { name: String::new(), primitives: primitives.collect() })
    }
}

fn read_vertices(element: &Element, source: &mut Source, builder: &Builder) -> Result<Attributes> {
    let find =
        |[x, y, z]: [&[&str]; 3]| Some([element.find(x)?, element.find(y)?, element.find(z)?]);
    let position = find([&["x"], &["y"], &["z"]])
        .ok_or_else(|| invalid!("its vertices have no `x`, `y` and `z` properties"))?;
    let normal = find([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
    let uv = (element.find(&["s", "u", "texture_u", "texture_s"])).zip(element.find(&[
        "t",
        "v",
        "texture_v",
        "texture_t",
    ]));
    let (color, mut all) = (color_reader(element), Attributes::default());
    let intensity =
        element.find(&["intensity", "scalar_intensity", "reflectance", "scalar_reflectance"]);
    if element.find(&["f_dc_0"]).is_some() {
        builder.job.warn("it holds Gaussian splats, which are shown as coloured points");
    }
    source.read(element, builder.job, |row| {
        let vector = |properties: [usize; 3]| DVec3::from(properties.map(|it| row.scalar(it)));
        all.intensities.extend(intensity.map(|it| row.scalar(it) as f32));
        all.positions.push(vector(position));
        all.normals.extend(normal.map(|normal| vector(normal).as_vec3()));
        all.uvs.extend(uv.map(|(u, v)| DVec2::new(row.scalar(u), row.scalar(v))));
        all.colors.extend(color.as_ref().map(|color| color(row)));
        builder.budget.reserve(1, 64)
    })?;
    Ok(all)
}

/// Reads a row's colour, if the element has one. Only that of a byte has a certain range.
fn color_reader(element: &Element) -> Option<impl Fn(&Row) -> Vec3> {
    let find = |name: &str| element.find(&[name, &name[..1], &format!("diffuse_{name}")]);
    let all = |[r, g, b]: [&str; 3]| Some([find(r)?, find(g)?, find(b)?]);
    let is_byte = |property: usize| element.properties[property].scalar == Scalar::Unsigned(1);
    let (channels, convert): (_, fn(f64) -> f64) = match all(["red", "green", "blue"]) {
        Some(rgb) if is_byte(rgb[0]) => (rgb, |byte| byte / 255.0),
        Some(rgb) => (rgb, |value| value),
        // A Gaussian splat's mean colour is the first term of its spherical harmonics.
        None => (all(["f_dc_0", "f_dc_1", "f_dc_2"])?, |term| {
            (0.5 + term * FRAC_2_SQRT_PI / 4.0).min(1.0)
        }),
    };
    Some(move |row: &Row| Vec3::from(channels.map(|channel| convert(row.scalar(channel)) as f32)))
}
