//! Writes small glTF files for tests. It checks nothing, so it can write broken ones too.
//!
//! ```ignore
//! let mut gltf = Gltf::new();
//! let mut primitive = gltf.quad();
//! primitive["material"] = gltf.push("materials", json!({"doubleSided": true})).into();
//! let mesh = gltf.mesh(primitive);
//! gltf.place(json!({"mesh": mesh, "translation": [0, 1.6, -2]}));
//! gltf.save(folder.join("quad.glb"));
//! ```

#![allow(dead_code, clippy::unwrap_used, reason = "each test binary uses a part of it")]

pub mod codecs;
pub mod samples;

use std::io::Cursor;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use image::{DynamicImage, ImageFormat, RgbaImage};
pub use serde_json::{Value, json};

/// A document and its one buffer.
#[derive(Clone, Debug)]
pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

/// A number that an accessor can hold.
pub trait Component: bytemuck::Pod {
    const CODE: u32;
}

macro_rules! components {
    ($($number:ty = $code:literal),*) => { $(impl Component for $number { const CODE: u32 = $code; })* };
}
components!(i8 = 5120, u8 = 5121, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126);

impl Gltf {
    /// Creates a document with one empty scene.
    pub fn new() -> Self {
        let json = json!({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}]});
        Self { json, binary: Vec::new() }
    }

    /// Appends to one of the document's lists, such as `"nodes"`, and returns the index.
    pub fn push(&mut self, list: &str, entry: Value) -> usize {
        append(&mut self.json[list], entry)
    }

    /// Declares an extension as used and required.
    pub fn require(&mut self, extension: &str) {
        self.push("extensionsUsed", extension.into());
        self.push("extensionsRequired", extension.into());
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        if self.json["buffers"].is_null() {
            self.push("buffers", json!({}));
        }
        self.json["buffers"][0]["byteLength"] = self.binary.len().into();
        self.push("bufferViews", view)
    }

    /// An accessor of vectors, or of 4 by 4 matrices for `N` = 16.
    pub fn vectors<T: Component, const N: usize>(&mut self, elements: &[[T; N]]) -> usize {
        let view = self.view(bytemuck::cast_slice(elements.as_flattened()));
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let count = elements.len();
        let accessor =
            json!({"bufferView": view, "componentType": T::CODE, "count": count, "type": shape});
        self.push("accessors", accessor)
    }

    pub fn floats<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        self.vectors(elements)
    }

    pub fn scalars<T: Component>(&mut self, numbers: &[T]) -> usize {
        self.vectors::<T, 1>(numbers.as_chunks().0)
    }

    /// An accessor of normalised integers.
    pub fn normalized<T: Component, const N: usize>(&mut self, elements: &[[T; N]]) -> usize {
        let accessor = self.vectors(elements);
        self.json["accessors"][accessor]["normalized"] = true.into();
        accessor
    }

    /// A primitive with positions alone: the origin, +X and +Y.
    pub fn triangle(&mut self) -> Value {
        json!({"attributes": {"POSITION": self.floats(&TRIANGLE)}})
    }

    /// A primitive from -1 to 1 in X and Y that faces +Z and shows a texture upright.
    pub fn quad(&mut self) -> Value {
        let positions = [[-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.]];
        json!({
            "attributes": {
                "POSITION": self.floats(&positions),
                "NORMAL": self.floats(&[[0., 0., 1.]; 4]),
                "TEXCOORD_0": self.floats(&[[0., 1.], [1., 1.], [1., 0.], [0., 0.]]),
            },
            "indices": self.scalars(&[0_u16, 1, 2, 0, 2, 3]),
        })
    }

    pub fn mesh(&mut self, primitive: Value) -> usize {
        self.push("meshes", json!({"primitives": [primitive]}))
    }

    /// Adds a node as a root of the first scene.
    pub fn place(&mut self, node: Value) -> usize {
        let node = self.push("nodes", node);
        append(&mut self.json["scenes"][0]["nodes"], node.into());
        node
    }

    /// Puts a primitive in a mesh of its own, at the origin. Returns the node.
    pub fn show(&mut self, primitive: Value) -> usize {
        let mesh = self.mesh(primitive);
        self.place(json!({"mesh": mesh}))
    }

    /// Shows a [`Self::quad`] of this material. Returns the node.
    pub fn show_material(&mut self, material: Value) -> usize {
        let mut primitive = self.quad();
        primitive["material"] = self.push("materials", material).into();
        self.show(primitive)
    }

    /// An image in the buffer, from the bytes of its file.
    pub fn image(&mut self, file: &[u8]) -> usize {
        let view = self.view(file);
        self.push("images", json!({"bufferView": view, "mimeType": "image/png"}))
    }

    /// A texture with the default sampler, from the bytes of an image file.
    pub fn texture(&mut self, file: &[u8]) -> usize {
        let source = self.image(file);
        self.push("textures", json!({"source": source}))
    }

    /// Adds a clip of one channel. `values` is an accessor.
    pub fn animate(
        &mut self,
        target: Value,
        interpolation: &str,
        times: &[f32],
        values: usize,
    ) -> usize {
        let sampler =
            json!({"input": self.scalars(times), "output": values, "interpolation": interpolation});
        let channel = json!({"sampler": 0, "target": target});
        self.push("animations", json!({"samplers": [sampler], "channels": [channel]}))
    }

    /// The document, with its buffer at a URI.
    pub fn text(&self, buffer_uri: &str) -> String {
        let mut json = self.json.clone();
        if !self.binary.is_empty() {
            json["buffers"][0]["uri"] = buffer_uri.into();
        }
        format!("{json:#}")
    }

    /// A `.gltf` file that holds its buffer as a data URI.
    pub fn embedded(&self) -> String {
        self.text(&data_uri(&self.binary))
    }

    pub fn glb(&self) -> Vec<u8> {
        glb(self.json.to_string().as_bytes(), &self.binary)
    }

    /// Writes it as a GLB, and returns the path.
    pub fn save(&self, path: impl AsRef<Path>) -> PathBuf {
        std::fs::write(&path, self.glb()).unwrap();
        path.as_ref().to_owned()
    }
}

pub const TRIANGLE: [[f32; 3]; 3] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]];

fn append(list: &mut Value, entry: Value) -> usize {
    if list.is_null() {
        *list = json!([]);
    }
    let list = list.as_array_mut().unwrap();
    list.push(entry);
    list.len() - 1
}

/// The target of a `KHR_animation_pointer` channel.
pub fn pointer(pointer: &str) -> Value {
    json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}})
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

pub fn glb(json: &[u8], binary: &[u8]) -> Vec<u8> {
    let chunk = |kind: &[u8], data: &[u8], padding: u8| {
        let length = data.len().next_multiple_of(4);
        [&(length as u32).to_le_bytes(), kind, data, &vec![padding; length - data.len()]].concat()
    };
    let binary = if binary.is_empty() { Vec::new() } else { chunk(b"BIN\0", binary, 0) };
    let body = [chunk(b"JSON", json, b' '), binary].concat();
    [b"glTF", &2_u32.to_le_bytes(), &(12 + body.len() as u32).to_le_bytes(), &body[..]].concat()
}

/// A PNG file of these pixels, top row first.
pub fn png(width: u32, pixels: &[[u8; 4]]) -> Vec<u8> {
    encode(rgba(width, pixels), ImageFormat::Png)
}

pub fn rgba(width: u32, pixels: &[[u8; 4]]) -> DynamicImage {
    RgbaImage::from_raw(width, pixels.len() as u32 / width, pixels.concat()).unwrap().into()
}

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}
