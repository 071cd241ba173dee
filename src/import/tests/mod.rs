//! Tests of decoded data that the public API does not expose. `tests/import` tests the errors.

mod animation;
mod codecs;
#[cfg(all(feature = "obj", feature = "stl", feature = "ply", feature = "fbx"))]
mod formats;
mod geometry;
#[path = "../../../tests/gltf_builder/mod.rs"]
mod gltf_builder;
mod hdr;
mod invariants;
mod materials;
#[path = "../../../tests/model_builder/mod.rs"]
mod model_builder;
mod mutation;
mod nodes;
mod tangents;
mod textures;
mod tolerance;
mod unused;

use std::path::Path;

use super::io::job::{Job, Progress};
use crate::scene::{Image, MeshData, Model, Pixels};
use gltf_builder::Gltf;

/// Returns the model and the warnings, after checking the model's invariants.
fn load_path(path: &Path) -> (Model, Vec<String>) {
    let progress = Progress::default();
    let job = Job::new(path, &progress);
    let model = super::format::load(&job).unwrap();
    invariants::check(&model);
    (model, job.into_warnings())
}

fn load_warned(gltf: &Gltf) -> (Model, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    load_path(&gltf.save(folder.path().join("model.glb")))
}

/// Loads a file that must give no warning.
fn load(gltf: &Gltf) -> Model {
    let (model, warnings) = load_warned(gltf);
    assert_eq!(warnings, [""; 0]);
    model
}

fn first_mesh(model: &Model) -> &MeshData {
    model.data().meshes[0][0].mesh.data()
}

fn rgba8(image: &Image) -> &[[u8; 4]] {
    match image.pixels() {
        Pixels::Rgba8(bytes) => bytes.as_chunks().0,
        Pixels::Bc7(_) => panic!("the image is compressed"),
    }
}

#[track_caller]
fn assert_warns(warnings: &[String], words: &[&str]) {
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(words.iter().all(|word| warnings[0].contains(word)), "{warnings:?}");
}

/// What `read` gives at the corners of each triangle, line or point. The result is sorted, because
/// the importer may reorder vertices and triangles.
fn corners<T: PartialOrd>(mesh: &MeshData, read: impl Fn(usize) -> T) -> Vec<Vec<T>> {
    let read = |shape: &[u32]| shape.iter().map(|&index| read(index as usize)).collect();
    let mut shapes: Vec<Vec<T>> = mesh.indices.chunks(mesh.topology.corners()).map(read).collect();
    shapes.sort_by(|a, b| a.partial_cmp(b).unwrap());
    shapes
}
