//! One model gives the same picture in every format.

use image::RgbImage;

use crate::model_builder::fbx::Fbx;
use crate::model_builder::{Encoding, Shape, samples};
use crate::rig::{Finished, Vergence};

/// Shows a file with `auto` placement. The head is high and to the right, to see three sides.
fn show(file: impl AsRef<[u8]>, flags: &str) -> Finished {
    let plain = "model --backend simulated --mirror off --background 000000 --environment none \
                 --shadows off --head 0.2,1.8,0 --resolution 200x200 --frames 1 --screenshot shot.png";
    Vergence::new(&format!("{plain} {flags}"))
        .with_file("model", file)
        .with_file("paint.mtl", "newmtl paint\nmap_Kd paint.png")
        .with_file("paint.png", samples::quarters())
        .run()
}

/// How many pixels differ by more than shading could explain, for each that the reference covers.
fn difference(reference: &[RgbImage; 2], other: &Finished) -> f64 {
    let pixels =
        |eyes: &[RgbImage; 2]| Vec::from_iter(eyes.iter().flat_map(|it| it.pixels().copied()));
    let (expected, found) = (pixels(reference), pixels(&other.eyes()));
    let covered = expected.iter().filter(|pixel| pixel.0 != [0; 3]).count();
    assert!(covered > 1000, "the model covers {covered} pixels");
    let pairs = expected.iter().zip(&found);
    let differing = pairs.filter(|(a, b)| (0..3).any(|at| a[at].abs_diff(b[at]) > 8));
    differing.count() as f64 / covered as f64
}

/// In centimetres, with Z up.
fn fbx(shape: &Shape, texture: Option<&[u8]>) -> Fbx {
    let mut fbx = Fbx::new();
    (fbx.centimetres_per_unit, fbx.z_up) = (1.0, true);
    let (node, _) = fbx.show(&shape.clone().in_units_of(0.01).with_z_up());
    if let Some(file) = texture {
        let material = fbx.material(node, &[]);
        fbx.texture(material, "DiffuseColor", "embedded.png", file);
    }
    fbx
}

#[track_caller]
fn assert_all_match(reference: &[RgbImage; 2], files: &[Vec<u8>]) {
    for (index, file) in files.iter().enumerate() {
        let difference = difference(reference, &show(file, ""));
        assert!(difference < 0.01, "file {index} differs in {difference} of the model's pixels");
    }
}

#[test]
fn a_plain_model_in_each_formats_own_units_and_axes() {
    let shape = samples::bracket();
    let reference = show(shape.gltf(None).glb(), "").eyes();
    let part = shape.clone().in_units_of(0.001).with_z_up();
    let files = [
        shape.clone().in_units_of(0.0254).obj("# File units = inches").into(),
        part.binary_stl(b"solid", 0),
        shape.clone().with_z_up().text_stl("in metres").into(),
        shape.ply(Encoding::BigEndian, &[]),
        fbx(&shape, None).binary(),
    ];
    assert_all_match(&reference, &files);
    // The comparison notices a wrong axis.
    assert!(difference(&reference, &show(part.obj("# Units = mm"), "")) > 0.2);
}

#[test]
fn a_textured_model() {
    let (shape, paint) = (samples::mapped_bracket(), samples::quarters());
    let files = [
        shape.obj("mtllib paint.mtl\nusemtl paint").into(),
        shape.ply(Encoding::Text, &["TextureFile paint.png"]),
        fbx(&shape, Some(&paint)).text().into(),
    ];
    assert_all_match(&show(shape.gltf(Some(&paint)).glb(), "").eyes(), &files);
}

#[test]
fn a_model_with_vertex_colours() {
    let shape = Shape { colors: vec![[255, 132, 0]; 12], ..samples::bracket() };
    let files = [
        shape.obj("").into(),
        shape.clone().with_z_up().binary_stl(b"", 1 << 15 | 31 << 10 | 16 << 5),
        shape.ply(Encoding::LittleEndian, &[]),
        fbx(&shape, None).binary(),
    ];
    assert_all_match(&show(shape.gltf(None).glb(), "").eyes(), &files);
}

#[test]
fn only_auto_placement_guesses_and_it_says_what() {
    let part = samples::bracket().in_units_of(0.001).binary_stl(b"", 0);
    let log = show(&part, "").succeeded().stderr;
    assert!(log.contains("model: assuming that Z is up and it is in millimetres"), "{log}");
    let log = show(&part, "--placement world").succeeded().stderr;
    assert!(!log.contains("assuming"), "{log}");
}

#[test]
fn a_damaged_file_is_status_2() {
    show("v 0 0 0\nf 1 2 3", "").failed(2, &["model", "OBJ line 2", "out of range"]);
}
