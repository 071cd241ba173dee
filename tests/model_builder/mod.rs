//! Writes one [`Shape`] as OBJ, STL, PLY, FBX or glTF. It checks nothing, so it can write broken
//! files too. Whoever includes it also includes `gltf_builder` beside it.
#![allow(dead_code, clippy::unwrap_used, reason = "each test binary uses a part of it")]

pub mod fbx;
pub mod las;
mod obj;
mod ply;
mod records;
pub mod samples;
mod stl;

use super::gltf_builder::{Gltf, json};
pub use ply::Encoding;

/// Polygons that share vertices. An attribute is either empty, or has a value for each position.
#[derive(Clone, Default)]
pub struct Shape {
    pub positions: Vec<[f64; 3]>,
    pub normals: Vec<[f64; 3]>,
    /// With V pointing up.
    pub uvs: Vec<[f64; 2]>,
    /// sRGB.
    pub colors: Vec<[u8; 3]>,
    /// A face may be concave, as long as its third corner can see all the others.
    pub faces: Vec<Vec<u32>>,
}

impl Shape {
    /// The same shape in a unit that is this many metres long.
    pub fn in_units_of(mut self, metres: f64) -> Self {
        self.positions.as_flattened_mut().iter_mut().for_each(|number| *number /= metres);
        self
    }

    /// The same shape in axes whose +Z is up.
    pub fn with_z_up(mut self) -> Self {
        for vector in self.positions.iter_mut().chain(&mut self.normals) {
            *vector = [vector[0], -vector[2], vector[1]];
        }
        self
    }

    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.faces.iter().flat_map(|face| {
            (3..face.len() + 1).map(|at| [2, at, at + 1].map(|corner| face[corner % face.len()]))
        })
    }

    /// With a matt grey material, or a white one under the vertex colours or a texture.
    pub fn gltf(&self, texture: Option<&[u8]>) -> Gltf {
        let mut gltf = Gltf::new();
        let narrow = |all: &[[f64; 3]]| Vec::from_iter(all.iter().map(|it| it.map(|x| x as f32)));
        let mut attributes = json!({"POSITION": gltf.floats(&narrow(&self.positions))});
        if !self.normals.is_empty() {
            attributes["NORMAL"] = gltf.floats(&narrow(&self.normals)).into();
        }
        if !self.uvs.is_empty() {
            let uvs = Vec::from_iter(self.uvs.iter().map(|&[u, v]| [u as f32, 1.0 - v as f32]));
            attributes["TEXCOORD_0"] = gltf.floats(&uvs).into();
        }
        if !self.colors.is_empty() {
            let colors = Vec::from_iter(self.colors.iter().map(|color| color.map(linear)));
            attributes["COLOR_0"] = gltf.floats(&colors).into();
        }
        let grey = if texture.is_none() && self.colors.is_empty() { 0.6 } else { 1.0 };
        let mut pbr = json!({
            "baseColorFactor": [grey, grey, grey, 1], "metallicFactor": 0, "roughnessFactor": 0.7,
        });
        if let Some(file) = texture {
            pbr["baseColorTexture"] = json!({"index": gltf.texture(file)});
        }
        let material = gltf.push("materials", json!({"pbrMetallicRoughness": pbr}));
        let indices = gltf.scalars(&Vec::from_iter(self.triangles().flatten()));
        gltf.show(json!({"attributes": attributes, "indices": indices, "material": material}));
        gltf
    }
}

/// IEC 61966-2-1.
pub fn linear(srgb: u8) -> f32 {
    let encoded = f32::from(srgb) / 255.0;
    if srgb <= 10 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

fn joined<T: ToString>(values: impl IntoIterator<Item = T>, separator: &str) -> String {
    Vec::from_iter(values.into_iter().map(|value| value.to_string())).join(separator)
}

/// With as many digits as an `f32` holds, as exporters write them.
fn decimals(numbers: impl IntoIterator<Item = f64>) -> String {
    joined(numbers.into_iter().map(|number| number as f32), " ")
}
