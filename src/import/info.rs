//! A report of what a file holds.

use std::fmt;

use serde::Serialize;

use crate::scene::{Model, ModelData};
use crate::text::rounded;

/// A summary of a model file. `Display` gives a short report; every string is safe to print.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "metadata")]
pub struct Info {
    /// The path that it was read from.
    pub file: String,
    /// The program that wrote it; may be empty.
    pub generator: String,
    /// Its copyright notice; may be empty.
    pub copyright: String,
    /// Whether [`load`](super::load) accepts it: false if it requires an unsupported extension. The
    /// fields that need decoded data may then be incomplete.
    pub loadable: bool,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of meshes.
    pub meshes: usize,
    /// The number of triangles in the default scene, counting every instance.
    pub triangles: u64,
    /// The number of materials.
    pub materials: usize,
    /// The number of skins.
    pub skins: usize,
    /// The names of the nodes that carry cameras.
    pub cameras: Vec<String>,
    /// The number of lights.
    pub lights: usize,
    /// The size of the default scene's AABB in its rest pose, along X, Y and Z, in metres.
    #[doc(alias = "extent", alias = "AABB")]
    pub size: [f64; 3],
    /// Whether the file states no unit and may well not be in metres, as is usual for STL. The
    /// [`size`](Self::size) is then in the file's own unit.
    pub unitless: bool,
    /// The images that its meshes use.
    pub images: Vec<ImageInfo>,
    /// Its animations.
    pub clips: Vec<ClipInfo>,
    /// The names of its scenes; a name may be empty.
    pub scenes: Vec<String>,
    /// The names of its material variants.
    pub variants: Vec<String>,
    /// The extensions that it uses.
    pub extensions: Vec<String>,
    /// The extensions that it requires.
    pub required_extensions: Vec<String>,
    /// The extensions that it uses and this build does not support.
    pub unsupported_extensions: Vec<String>,
    /// The warnings that loading it gives.
    pub warnings: Vec<String>,
}

/// One image in an [`Info`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ImageInfo {
    /// Its name, or else its number and URI.
    pub name: String,
    /// `PNG`, `JPEG`, `WebP`, `BMP`, `TGA`, `KTX2 ETC1S` or `KTX2 UASTC`.
    pub format: String,
    /// Width and height in pixels.
    pub size: [u32; 2],
}

/// One animation in an [`Info`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "AnimationInfo")]
pub struct ClipInfo {
    /// Its name; may be empty.
    pub name: String,
    /// Its duration, which is the time of its last keyframe.
    #[doc(alias = "duration")]
    pub seconds: f32,
}

impl Info {
    /// Fills in the fields that need the decoded model.
    pub(super) fn add_decoded(&mut self, model: &Model, images: Vec<ImageInfo>) {
        self.images = images;
        self.cameras = model.cameras().map(String::from).collect();
        self.size = model.bounds().size().into();
        self.unitless = model.data().likely_unit.is_some();
        self.triangles = scene_triangles(model.data());
        let clips = model.data().clips.iter();
        self.clips =
            clips.map(|it| ClipInfo { name: it.name.clone(), seconds: it.duration() }).collect();
    }
}

fn scene_triangles(model: &ModelData) -> u64 {
    let in_mesh: Vec<u64> = (model.meshes.iter())
        .map(|mesh| mesh.iter().map(|primitive| primitive.mesh.triangle_count() as u64).sum())
        .collect();
    let (mut total, mut pending) = (0, model.scenes[model.default_scene].roots.clone());
    while let Some(index) = pending.pop() {
        let node = &model.nodes[index];
        let instances = node.instances.as_ref().map_or(1, |instances| instances.len() as u64);
        total += node.mesh.map_or(0, |mesh| in_mesh[mesh]) * instances;
        pending.extend(&node.children);
    }
    total
}

impl fmt::Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.file)?;
        let non_empty = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        section(f, "generator", non_empty(&self.generator))?;
        section(f, "copyright", non_empty(&self.copyright))?;
        let [x, y, z] = self.size.map(|side| rounded(side, 4));
        let unit = if self.unitless { "(the file has no units)" } else { "m" };
        section(f, "size", [format!("{x} x {y} x {z} {unit}")])?;
        let counts = [
            ("nodes", self.nodes as u64),
            ("meshes", self.meshes as u64),
            ("triangles", self.triangles),
            ("materials", self.materials as u64),
            ("skins", self.skins as u64),
            ("lights", self.lights as u64),
        ];
        for (title, count) in counts {
            section(f, title, (count > 0).then(|| count.to_string()))?;
        }
        let image = |ImageInfo { name, format, size: [width, height] }: &ImageInfo| {
            format!("{width}x{height} {format}, {name}")
        };
        section(f, "images", self.images.iter().map(image))?;
        let clips = self.clips.iter().enumerate().map(|(index, clip)| {
            format!("{}, {} s", numbered((index, &clip.name)), rounded(clip.seconds.into(), 4))
        });
        section(f, "clips", clips)?;
        section(f, "scenes", self.scenes.iter().enumerate().map(numbered))?;
        section(f, "cameras", self.cameras.iter().enumerate().map(numbered))?;
        section(f, "variants", self.variants.iter().enumerate().map(numbered))?;
        let extension = |name: &String| {
            let is_in = |list: &[String]| list.binary_search(name).is_ok();
            match (is_in(&self.unsupported_extensions), is_in(&self.required_extensions)) {
                (true, true) => format!("{name} (unsupported and required: it cannot be shown)"),
                (true, false) => format!("{name} (unsupported)"),
                (false, _) => name.clone(),
            }
        };
        section(f, "extensions", self.extensions.iter().map(extension))?;
        section(f, "warnings", self.warnings.iter().cloned())
    }
}

/// Writes the lines beside a title, or nothing if there are no lines.
fn section(
    f: &mut fmt::Formatter,
    mut title: &str,
    lines: impl IntoIterator<Item = String>,
) -> fmt::Result {
    const MAX_LINES: usize = 30;
    let mut lines = lines.into_iter();
    for line in lines.by_ref().take(MAX_LINES) {
        write!(f, "\n  {:<11} {line}", std::mem::take(&mut title))?;
    }
    match lines.count() {
        0 => Ok(()),
        more => write!(f, "\n  {title:<11} and {more} more"),
    }
}

fn numbered((index, name): (usize, &String)) -> String {
    format!("{index}: {}", if name.is_empty() { "(no name)" } else { name })
}
