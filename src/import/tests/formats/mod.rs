//! What OBJ, STL, PLY, FBX and LAS files decode to.

mod fbx;
#[cfg(feature = "las")]
mod las;
mod mtl;
mod obj;
mod ply;
mod stl;

use glam::{DVec3, Vec3};

use super::load_path;
use super::model_builder::samples;
use crate::scene::{Material, MeshData, Model};

/// Loads the first of some files, which are saved in a new folder.
fn load_files(files: &[(&str, &[u8])]) -> (Model, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    load_path(&folder.path().join(files[0].0))
}

#[track_caller]
fn load_quietly(files: &[(&str, &[u8])]) -> Model {
    let (model, warnings) = load_files(files);
    assert_eq!(warnings, [""; 0]);
    model
}

/// Loads a file that has no extension, and must give no warning.
#[track_caller]
fn load(file: impl AsRef<[u8]>) -> Model {
    load_quietly(&[("model", file.as_ref())])
}

fn first_material(model: &Model) -> &Material {
    &model.data().materials[model.data().meshes[0][0].material]
}

#[track_caller]
fn assert_bounds(model: &Model, min: [f64; 3], max: [f64; 3]) {
    let bounds = model.bounds();
    let near = |found: DVec3, expected: [f64; 3]| found.abs_diff_eq(expected.into(), 1e-5);
    assert!(near(bounds.min, min) && near(bounds.max, max), "{bounds:?}");
}

#[track_caller]
fn assert_near(found: Vec3, expected: [f32; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-4), "{found} is not {expected:?}");
}

/// The index of the vertex at a position.
#[track_caller]
fn vertex_at(mesh: &MeshData, position: [f32; 3]) -> usize {
    mesh.positions.iter().position(|it| it.abs_diff_eq(position.into(), 1e-6)).unwrap()
}

/// The area is too large if triangles overlap, and the volume is wrong if any is wound backwards.
#[track_caller]
fn assert_is_bracket(model: &Model) {
    assert_bounds(model, [0.0; 3], [0.2, 0.3, 0.1]);
    let mesh = super::first_mesh(model);
    let (mut area, mut volume) = (0.0, 0.0);
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|index| mesh.positions[index as usize] + 1.0);
        area += (b - a).cross(c - a).length() / 2.0;
        volume += a.dot((b - a).cross(c - a)) / 6.0;
    }
    assert!((area - 0.18).abs() < 1e-5 && (volume - 0.004).abs() < 1e-5, "{area} {volume}");
}

#[test]
fn every_format_is_detected_whatever_the_file_is_called() {
    let (library, paint) = (samples::LIBRARY.as_bytes(), samples::quarters());
    for (extension, file) in samples::all() {
        let load =
            |name| load_quietly(&[(name, &file), ("paint.mtl", library), ("paint.png", &paint)]);
        let (right, upper) = (format!("a.{extension}"), format!("A.{}", extension.to_uppercase()));
        let expected = load(&right).bounds();
        assert!(!expected.is_empty());
        for name in [&upper, "a", "a.glb", "a.obj", "a.stl", "a.ply", "a.fbx"] {
            assert_eq!(load(name).bounds(), expected, "{extension} as {name}");
        }
    }
}

#[test]
fn text_may_have_any_line_ending_and_encoding() {
    let (shape, mut scene) = (samples::bracket(), super::model_builder::fbx::Fbx::new());
    scene.show(&shape);
    let ply = String::from_utf8(shape.ply(super::model_builder::Encoding::Text, &["é"])).unwrap();
    for text in [shape.obj("# é"), shape.text_stl("é"), ply, scene.text()] {
        let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        for file in [
            text.clone().into_bytes(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
            text.chars().map(|latin_1| latin_1 as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into(),
        ] {
            assert_is_bracket(&load(file));
        }
    }
}

#[test]
fn survey_coordinates_keep_their_precision() {
    let (mut shape, site) = (samples::bracket(), DVec3::new(500_000.0, 200.0, 5_400_000.0));
    shape.positions.iter_mut().for_each(|it| *it = (DVec3::from(*it) + site).into());
    let obj = String::from_iter(shape.positions.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")));
    let mut scene = super::model_builder::fbx::Fbx::new();
    scene.show(&shape);
    for file in [obj.into_bytes(), scene.binary()] {
        assert_bounds(&load(file), site.into(), (site + DVec3::new(0.2, 0.3, 0.1)).into());
    }
}
