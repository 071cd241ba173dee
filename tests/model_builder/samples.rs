//! Shapes and files that several tests use.

use super::super::gltf_builder::png;
use super::fbx::{Fbx, ROOT};
use super::las::{Las, Point};
use super::{Encoding, Shape};

/// A square of 1 m in the XY plane, which faces +Z and has a corner at the origin.
pub fn square() -> Shape {
    let uvs = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let positions = uvs.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    Shape { positions, uvs, faces: vec![vec![0, 1, 2, 3]], ..Shape::default() }
}

/// An L that is 0.2 m wide, 0.3 m high and 0.1 m deep. Its front and back are concave polygons,
/// which a fan from the first corner would get wrong.
pub fn bracket() -> Shape {
    let outline = [[0.2, 0.0], [0.2, 0.1], [0.1, 0.1], [0.1, 0.3], [0.0, 0.3], [0.0, 0.0]];
    let positions = [0.1, 0.0].map(|z| outline.map(|[x, y]| [x, y, z])).concat();
    let mut faces = vec![vec![0, 1, 2, 3, 4, 5], vec![10, 9, 8, 7, 6, 11]];
    faces.extend((0..6).map(|at| vec![at, at + 6, (at + 1) % 6 + 6, (at + 1) % 6]));
    Shape { positions, faces, ..Shape::default() }
}

/// The bracket, with [`quarters`] stretched over its front.
pub fn mapped_bracket() -> Shape {
    let uvs = bracket().positions.iter().map(|&[x, y, _]| [x / 0.2, y / 0.3]).collect();
    Shape { uvs, ..bracket() }
}

/// A rolling grid of `cells` by `cells` squares, as triangles with normals.
pub fn terrain(cells: u32) -> Shape {
    let points = (0..=cells).flat_map(|z| (0..=cells).map(move |x| [x, z].map(f64::from)));
    let positions = Vec::from_iter(points.map(|[x, z]| [x, (x / 9.).sin() * (z / 7.).cos(), z]));
    let corners = (0..cells).flat_map(|z| (0..cells).map(move |x| z * (cells + 1) + x));
    let below = cells + 1;
    let halves = |at| [vec![at, at + below, at + 1], vec![at + 1, at + below, at + below + 1]];
    let normals = vec![[0.0, 1.0, 0.0]; positions.len()];
    Shape { positions, normals, faces: corners.flat_map(halves).collect(), ..Shape::default() }
}

/// A PNG that is red and green above, and blue and white below.
pub fn quarters() -> Vec<u8> {
    png(2, &[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]])
}

/// A textured square whose top follows a bone, with a blend shape, a light, a camera and two clips.
pub fn rigged_fbx() -> Fbx {
    let mut fbx = Fbx::new();
    let (node, mesh) = fbx.show(&Shape { normals: vec![[0.0, 0.0, 1.0]; 4], ..square() });
    let material = fbx.material(node, &[("DiffuseColor", &[1.0; 3]), ("Shininess", &[20.0])]);
    fbx.texture(material, "DiffuseColor", "paint.png", &quarters());
    let bone = fbx.node("bone", ROOT, &[("Lcl Translation", &[0.0, 1.0, 0.0])]);
    fbx.skin(mesh, &[(bone, [0.0, 1.0, 0.0], &[(2, 1.0), (3, 1.0)])]);
    fbx.animate("bend", bone, ["Lcl Rotation", "d|Z"], &[(0.0, 0.0), (2.0, 90.0)]);
    let channel = fbx.blend_shape(mesh, 0, [0.0, 0.0, 4.0], 0.0);
    fbx.animate(
        "bulge",
        channel,
        ["DeformPercent", "d|DeformPercent"],
        &[(0.0, 0.0), (1.0, 100.0)],
    );
    let lamp = fbx.node("lamp", bone, &[("Lcl Translation", &[0.0, 1.0, 2.0])]);
    fbx.light(lamp, &[("LightType", &[2.0]), ("Intensity", &[50.0]), ("OuterAngle", &[60.0])]);
    let eye = fbx.node("eye", ROOT, &[]);
    fbx.camera(eye);
    fbx
}

/// Twelve orange points along a line from the origin to 1.1, 2.2 and 0.011, each dimmer than the last.
pub fn survey(format: u8) -> Las {
    let point = |index: u16| Point {
        steps: [100, 200, 1].map(|step| step * i32::from(index)),
        intensity: 1200 - 100 * index,
        color: [0xFFFF, 0x8080, 0],
        withheld: false,
    };
    Las { format, points: (0..12).map(point).collect(), ..Las::default() }
}

/// The material library of the OBJ file in [`all`], which also needs [`quarters`] as `paint.png`.
pub const LIBRARY: &str = "newmtl paint\nKd 1 0.5 0\nKs 1 1 1\nKe 0 0 0.5\nNs 20\nd 0.5\n\
    map_Kd -s 2 2 1 -o 0.5 0 0 paint.png\nmap_d paint.png\nmap_Pr paint.png\nnorm paint.png\n";

/// A file in each encoding of each format, with its extension.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let normals = vec![[0.0, 0.0, 1.0]; 12];
    let shape = Shape { normals, colors: vec![[255, 128, 0]; 12], ..mapped_bracket() };
    let obj = shape.obj("# Units = mm\nmtllib paint.mtl\no bracket\nusemtl paint")
        + "g other\ns 1\nf -1 -2 -3 -4\nl 1 2 3\np 4\n";
    let mut files = vec![
        ("obj", obj.into()),
        ("stl", shape.text_stl("bracket").into()),
        ("stl", shape.binary_stl(b"solid COLOR=\x10\x20\x30\xFF", 0x1234)),
        ("fbx", rigged_fbx().text().into()),
        ("fbx", rigged_fbx().binary()),
    ];
    files.extend(Encoding::ALL.map(|it| ("ply", shape.ply(it, &["TextureFile paint.png"]))));
    let mut fbx = Fbx::new();
    fbx.show(&shape);
    files.push(("fbx", fbx.binary()));
    #[cfg(feature = "las")]
    for las in [2, 7].map(survey) {
        files.extend([("las", las.plain()), ("laz", las.compressed())]);
    }
    files
}
