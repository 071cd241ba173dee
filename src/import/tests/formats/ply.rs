use super::{
    assert_bounds, assert_is_bracket, assert_near, first_material, load, load_quietly, vertex_at,
};
use crate::import::tests::first_mesh;
use crate::import::tests::model_builder::{Encoding, Shape, linear, samples};
use crate::scene::{Slot, Topology};

const VERTICES: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const SQUARE: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";

fn text(elements: &str, rows: &str) -> String {
    format!("ply\nformat ascii 1.0\n{elements}end_header\n{rows}")
}

#[test]
fn every_encoding_gives_the_same_attributes() {
    let (normals, colors) = (vec![[0.0, 3.0, 4.0]; 12], vec![[255, 128, 0]; 12]);
    let shape = Shape { normals, colors, ..samples::mapped_bracket() };
    for encoding in Encoding::ALL {
        let model = load(shape.ply(encoding, &[]));
        assert_is_bracket(&model);
        let mesh = first_mesh(&model);
        let vertex = vertex_at(mesh, [0.1, 0.3, 0.0]);
        assert_near(mesh.normals[vertex], [0.0, 0.6, 0.8]);
        assert_near(mesh.colors[vertex].truncate(), [1.0, linear(128), 0.0]);
        assert_eq!(mesh.uvs[vertex].to_array(), [0.5, 0.0]);
    }
}

#[test]
fn a_file_without_faces_is_a_point_cloud() {
    let shape = Shape { faces: Vec::new(), colors: vec![[0, 255, 0]; 12], ..samples::bracket() };
    let model = load(shape.ply(Encoding::LittleEndian, &[]));
    let mesh = first_mesh(&model);
    assert_eq!((mesh.topology, mesh.indices.len()), (Topology::Points, 12));
    assert_near(mesh.colors[0].truncate(), [0.0, 1.0, 0.0]);
    assert_eq!(first_mesh(&load(text(VERTICES, SQUARE))).topology, Topology::Points);
}

#[test]
fn gaussian_splats_become_points_of_their_mean_colour() {
    let terms = "property float f_dc_0\nproperty float f_dc_1\nproperty float f_dc_2\n";
    let file = text(&format!("{VERTICES}{terms}"), &SQUARE.replace('\n', " 20 -1.06347 -9\n"));
    let (model, warnings) = super::load_files(&[("a.ply", file.as_bytes())]);
    assert!(warnings.len() == 1 && warnings[0].contains("Gaussian splats"), "{warnings:?}");
    assert_near(first_mesh(&model).colors[0].truncate(), [1.0, linear(51), 0.0]);
}

#[test]
fn binary_values_have_any_type_and_may_start_like_a_line_break() {
    let header = "ply\r\nformat binary_big_endian 1.0\r\nelement vertex 1\r\nproperty char z\r\n\
        property list uchar ushort other\r\nproperty short x\r\nproperty double y\r\nend_header\r\n";
    let row =
        [&[10, 2, 0, 0, 0, 0][..], &(-300_i16).to_be_bytes(), &0.5_f64.to_be_bytes()].concat();
    let point = [-300.0, 0.5, 10.0];
    assert_bounds(&load([header.as_bytes(), &row].concat()), point, point);
    assert_bounds(&load([header.replace('\r', "").as_bytes(), &row].concat()), point, point);
}

#[test]
fn elements_come_in_any_order_and_others_are_skipped() {
    let elements = format!(
        "Made by hand\n\nelement camera 1\nproperty float scalar_Light_(PCV)\n\
         element face 1\nproperty list uchar int vertex_index\n{VERTICES}element edge 9\nproperty int a\n"
    );
    let model = load(text(&elements, &format!("nan\n4 0 1 2 3\n{}", SQUARE.replace('1', "1."))));
    assert_eq!(model.data().meshes[0][0].mesh.triangle_count(), 2);
    assert_bounds(&model, [0.0; 3], [1.0, 1.0, 0.0]);
}

#[test]
fn triangle_strips_restart_at_minus_one() {
    let elements = format!("{VERTICES}element tristrips 1\nproperty list int int vertex_indices\n");
    let model = load(text(&elements, &format!("{SQUARE}8 0 1 3 2 -1 0 1 2")));
    assert_eq!(model.data().meshes[0][0].mesh.triangle_count(), 3);
}

#[test]
fn faces_may_have_their_own_colours_or_texture_coordinates() {
    let faces = format!("{VERTICES}element face 1\nproperty list uchar int vertex_indices\n");
    let colors = "property float red\nproperty float green\nproperty float blue\n";
    let model = load(text(&format!("{faces}{colors}"), &format!("{SQUARE}3 0 1 2 0 0.2 1")));
    assert_near(first_mesh(&model).colors[0].truncate(), [0.0, linear(51), 1.0]);

    let elements =
        format!("comment TextureFile a b.png\n{faces}property list uchar float texcoord\n");
    let file = text(&elements, &format!("{SQUARE}3 0 1 2 6 0 0 0.5 0.25 1 1"));
    let model = load_quietly(&[("a.ply", file.as_bytes()), ("a b.png", &samples::quarters())]);
    let mesh = first_mesh(&model);
    assert_eq!(mesh.uvs[vertex_at(mesh, [1.0, 0.0, 0.0])].to_array(), [0.5, 0.75]);
    assert_eq!(first_material(&model).texture(Slot::BaseColor).unwrap().image.size(), [2, 2]);
}
