//! The Wavefront OBJ reader. It reads the vertices in one pass and the `faces` in another, since a
//! face may come before its vertices. `mtl` reads the material libraries.

mod faces;
mod mtl;

use std::borrow::Cow;

use glam::{DVec2, DVec3, Vec3};

use super::builder::geometry::Attributes;
use super::builder::{Builder, exporters, text};
use super::error::{Context, Result};
use super::info::Info;
use super::io::job::Job;
use crate::scene::Model;
use crate::text::sanitize;
use faces::Faces;

/// For a vertex that has none, until it is known whether the others run to 1 or to 255.
const NO_COLOR: Vec3 = Vec3::NEG_INFINITY;

pub fn read(bytes: Vec<u8>, job: &Job) -> Result<(Model, Info)> {
    let mut builder = Builder::new(job, bytes.len());
    let text = text::decode(&bytes)?;
    let mut attributes = Attributes::default();
    for (number, line) in statements(&text) {
        job.check_cancelled()?;
        read_vertex(&line, &mut attributes, &builder).context("OBJ line", number)?;
    }
    attributes.normalize_colors();
    attributes.colors.iter_mut().filter(|it| **it == NO_COLOR).for_each(|it| *it = Vec3::ONE);

    let mut faces = Faces::new(attributes);
    for (number, line) in statements(&text) {
        faces.read(&line, number, &builder).context("OBJ line", number)?;
    }
    let header = text::lines(&text).map_while(|(_, line)| match line.strip_prefix('#') {
        None if line.starts_with("mtllib") => Some(""),
        comment => comment.map(str::trim),
    });
    let header = Vec::from_iter(header.take(100));
    let unit = header.iter().find_map(|comment| text::stated_unit(comment));
    let title = header.iter().find(|comment| comment.contains(char::is_alphabetic));
    builder.generator = sanitize(title.unwrap_or(&""));
    exporters::note_conventions(&mut builder.model, &builder.generator, unit.is_some());
    drop(text);
    drop(bytes);

    builder.materials = mtl::load(&faces.libraries, &faces.material_names, &mut builder)?;
    let (attributes, objects) = faces.finish();
    builder.add_objects(attributes, objects, unit)?;
    builder.finish()
}

/// The lines that are not comments, with those that end in a backslash joined to the next.
fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = text::lines(text).filter(|(_, line)| !line.starts_with('#'));
    std::iter::from_fn(move || {
        let (number, line) = lines.next()?;
        let mut line = Cow::Borrowed(line);
        while line.ends_with('\\') {
            let joined = line.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |(_, next)| next));
        }
        Some((number, line))
    })
}

/// The words before any comment.
fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split('#').next().unwrap_or(text).split_whitespace()
}

fn read_vertex(line: &str, attributes: &mut Attributes, builder: &Builder) -> Result<()> {
    let (keyword, rest) = text::first_word(line);
    if !matches!(keyword, "v" | "vn" | "vt") {
        return Ok(());
    }
    builder.budget.reserve(1, size_of::<DVec3>())?;
    let mut words = words(rest);
    match keyword {
        "v" => {
            // One more number is a weight, which only curves use. Three more are a colour.
            let position = text::numbers(&mut words)?;
            if words.clone().count() >= 3 {
                attributes.colors.resize(attributes.positions.len(), NO_COLOR);
                attributes.colors.push(DVec3::from(text::numbers(&mut words)?).as_vec3());
            }
            attributes.positions.push(position.into());
        }
        "vn" => attributes.normals.push(DVec3::from(text::numbers(&mut words)?).as_vec3()),
        _ => {
            let [u] = text::numbers(&mut words)?;
            attributes.uvs.push(DVec2::new(u, words.next().map_or(Ok(0.0), text::number)?));
        }
    }
    Ok(())
}
