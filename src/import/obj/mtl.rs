//! MTL material libraries. A fault in one is a warning, since the shapes can still be shown.

use std::collections::{BTreeSet, HashMap, HashSet};

use glam::{DVec2, Vec3};

use super::words;
use crate::import::builder::material::{
    Map, MapKind, MaterialDesc, linear_from_srgb, roughness_from_exponent,
};
use crate::import::builder::textures::file_name;
use crate::import::builder::{Builder, text};
use crate::import::error::{Context, ReadError, Result};
use crate::scene::Wrap;
use crate::text::sanitize;

/// Returns a material for each of `names`.
pub fn load(
    libraries: &BTreeSet<String>,
    names: &[String],
    builder: &mut Builder,
) -> Result<Vec<MaterialDesc>> {
    builder.budget.reserve(names.len(), 1024)?;
    let mut materials = HashMap::from_iter(names.iter().map(|name| (name.as_str(), None)));
    let (job, mut complete, mut seen) = (builder.job, true, HashSet::new());
    let paths = if names.is_empty() { Vec::new() } else { library_paths(libraries, builder) };
    for path in paths {
        let read =
            builder.textures.fetch(&path).and_then(|bytes| match seen.insert(bytes.as_ptr()) {
                true => read_library(&text::decode(&bytes)?, &path, &mut materials, builder),
                false => Ok(()),
            });
        match read.context("material library", sanitize(&path)) {
            Err(ReadError::Invalid(reason)) => {
                complete = false;
                // Hot reloading must notice when it appears.
                job.record_source(&job.path.with_file_name(file_name(&path)));
                job.warn(format!("{reason} (the model is shown without it)"));
            }
            other => other?,
        }
    }
    let finish = |name: &String| {
        let found = materials.remove(name.as_str()).flatten();
        if found.is_none() && complete && !libraries.is_empty() {
            job.warn(format!("no MTL file defines the material \"{}\"", sanitize(name)));
        }
        found.map(Entry::finish).unwrap_or_default()
    };
    Ok(names.iter().map(finish).collect())
}

/// The libraries to read. One named after the model stands in for one that is missing, since people
/// rename both files without editing the OBJ.
fn library_paths(libraries: &BTreeSet<String>, builder: &mut Builder) -> Vec<String> {
    let namesake = builder.job.path.with_extension("mtl");
    let namesake =
        builder.textures.find(&namesake.file_name().unwrap_or_default().to_string_lossy());
    let mut paths = Vec::new();
    for argument in libraries.iter().take_while(|_| builder.job.check_cancelled().is_ok()) {
        // The argument is one name with spaces in it, or several names.
        let argument = argument.trim_matches('"');
        let parts = argument.split_whitespace();
        match builder.textures.find(argument) {
            None if parts.clone().filter(|it| it.to_lowercase().ends_with(".mtl")).count() > 1 => {
                paths.extend(parts.map(String::from));
            }
            found => paths.push(found.or(namesake.clone()).unwrap_or(argument.into())),
        }
    }
    paths.extend(namesake.filter(|_| libraries.is_empty()));
    paths
}

/// Fills in those of `materials` that the library defines.
fn read_library(
    text: &str,
    path: &str,
    materials: &mut HashMap<&str, Option<Entry>>,
    builder: &mut Builder,
) -> Result<()> {
    let folder = &path[..path.len() - file_name(path).len()];
    let from_blender = text::lines(text).next().is_some_and(|(_, it)| it.starts_with("# Blender"));
    let mut current = None;
    for (number, line) in text::lines(text) {
        builder.job.check_cancelled()?;
        let (keyword, rest) = text::first_word(line);
        let keyword = keyword.to_ascii_lowercase();
        if keyword == "newmtl" {
            let entry = Entry { from_blender, ..Entry::default() };
            current = materials.get_mut(rest).map(|slot| slot.insert(entry));
        } else if let Some(entry) = &mut current {
            if let Some(kind) = map_kind(&keyword) {
                entry.desc.maps.retain(|(other, _)| *other != kind);
                entry.desc.maps.extend(read_map(rest, folder, builder)?.map(|map| (kind, map)));
            } else if let Err(error) = entry.set(&keyword, rest) {
                let path = sanitize(path);
                builder.job.warn(format!("{path} line {number}: {error}, so the line is ignored"));
            }
        }
    }
    Ok(())
}

/// A material, with the statements whose meaning depends on others.
#[derive(Default)]
struct Entry {
    desc: MaterialDesc,
    /// Blender writes linear colours, and its own function of roughness as `Ns`.
    from_blender: bool,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    exponent: Option<f32>,
    roughness: Option<f32>,
    is_matt: bool,
}

impl Entry {
    fn set(&mut self, keyword: &str, arguments: &str) -> Result<()> {
        let mut words = words(arguments).filter(|word| !matches!(*word, "-halo" | "xyz"));
        let is_grey = words.clone().count() == 1;
        let mut scalar = || text::numbers(&mut words).map(|[number]| number as f32);
        match keyword {
            "d" => self.dissolve = Some(scalar()?),
            "tr" => self.transparency = Some(scalar()?),
            "ns" => self.exponent = Some(scalar()?),
            "pr" => self.roughness = Some(scalar()?),
            "pm" => self.desc.metallic = scalar()?,
            "kd" | "ke" | "ks" => {
                let mut color = match is_grey {
                    true => Vec3::splat(scalar()?),
                    false => text::numbers::<3>(&mut words)?.map(|it| it as f32).into(),
                };
                if keyword == "kd" && color.max_element() > 2.0 {
                    color /= 255.0;
                }
                let linear = if self.from_blender { color } else { linear_from_srgb(color) };
                match keyword {
                    "kd" => self.desc.color = linear,
                    "ke" => self.desc.emissive = linear,
                    _ => self.is_matt = color == Vec3::ZERO,
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> MaterialDesc {
        let from_exponent = self.exponent.map(|exponent| match self.from_blender {
            true => 1.0 - (exponent / 1000.0).clamp(0.0, 1.0).sqrt(),
            false => roughness_from_exponent(exponent),
        });
        let roughness = self.roughness.or(self.is_matt.then_some(1.0)).or(from_exponent);
        MaterialDesc {
            roughness: roughness.unwrap_or(self.desc.roughness),
            opacity: self.dissolve.or(self.transparency.map(|it| 1.0 - it)).unwrap_or(1.0),
            ..self.desc
        }
    }
}

fn map_kind(keyword: &str) -> Option<MapKind> {
    Some(match keyword {
        "map_kd" => MapKind::Color,
        "map_d" | "map_opacity" => MapKind::Opacity,
        "map_ke" => MapKind::Emissive,
        "map_pr" => MapKind::Roughness,
        "map_pm" => MapKind::Metallic,
        "norm" | "map_kn" | "map_normal" => MapKind::Normal,
        "bump" | "map_bump" => MapKind::Bump,
        _ => return None,
    })
}

/// Parses a map's options, and then its path, which may have spaces in it.
fn read_map(mut rest: &str, folder: &str, builder: &mut Builder) -> Result<Option<Map>> {
    let mut map = Map::new(None);
    loop {
        let (option, after) = text::first_word(rest);
        match option {
            "-o" | "-s" | "-t" | "-mm" | "-bm" | "-boost" | "-texres" => {
                let mut numbers = Vec::new();
                rest = after;
                while let (word, after) = text::first_word(rest)
                    && let Ok(number) = text::number(word)
                    && numbers.len() < 3
                {
                    numbers.push(number);
                    rest = after;
                }
                let pair =
                    |or| DVec2::from([0, 1].map(|at| numbers.get(at).copied().unwrap_or(or)));
                match option {
                    "-o" => map.offset = pair(0.0),
                    "-s" => map.scale = pair(1.0),
                    _ => {}
                }
            }
            "-clamp" | "-blendu" | "-blendv" | "-cc" | "-imfchan" | "-type" | "-colorspace" => {
                let value;
                (value, rest) = text::first_word(after);
                if (option, value) == ("-clamp", "on") {
                    map.wrap = [Wrap::Clamp; 2];
                }
            }
            _ => break,
        }
    }
    let path = rest.trim_matches('"');
    if matches!(path, "" | ".") {
        return Ok(None);
    }
    let beside_library = [path, file_name(path)].into_iter().find_map(|path| {
        (!folder.is_empty()).then(|| builder.textures.find(&format!("{folder}{path}")))?
    });
    map.image = builder.textures.add_file(beside_library.as_deref().unwrap_or(path))?;
    Ok(Some(map))
}
