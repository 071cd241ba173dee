use std::f32::consts::PI;

use glam::{Affine3A, Mat4, Quat, Vec2, Vec3};

use crate::scene::{Mesh, MeshData};

/// Checks that winding, normals, tangents and UVs agree, and gives the area and signed volume.
fn measure(data: MeshData) -> [f32; 2] {
    let mesh = Mesh::new(data).unwrap();
    let data = mesh.data();
    let (mut area, mut volume) = (0.0, 0.0);
    for corners in data.indices.as_chunks::<3>().0.iter().map(|t| t.map(|i| i as usize)) {
        let [a, b, c] = corners.map(|i| data.positions[i]);
        let [s, t] = [1, 2].map(|k| data.uvs[corners[k]] - data.uvs[corners[0]]);
        let front = (b - a).cross(c - a);
        let along_u = ((b - a) * t.y - (c - a) * s.y) / s.perp_dot(t);
        let along_v = ((c - a) * s.x - (b - a) * t.x) / s.perp_dot(t);
        for i in corners {
            let (normal, tangent) = (data.normals[i], data.tangents[i].truncate());
            assert!(normal.is_normalized() && tangent.is_normalized());
            assert!(normal.dot(tangent).abs() < 1e-5);
            assert!(normal.dot(front.normalize()) > 0.95);
            assert!(tangent.dot(along_u.normalize()) > 0.95);
            // glTF's bitangent points up the image, against V.
            assert!(normal.cross(tangent).dot(along_v) * data.tangents[i].w < 0.0);
        }
        area += front.length() / 2.0;
        volume += a.dot(front) / 6.0;
    }
    [area, volume]
}

#[track_caller]
fn assert_near(found: f32, expected: f32) {
    assert!((found - expected).abs() <= 0.005 * expected, "{found} is not {expected}");
}

#[test]
fn areas_and_volumes_match_the_formulae() {
    for (data, area, volume) in [
        (MeshData::cuboid(Vec3::new(1.0, 2.0, 3.0)), 22.0, 6.0),
        (MeshData::sphere(2.0, 96), 16.0 * PI, 32.0 / 3.0 * PI),
        (MeshData::cylinder(2.0, 3.0, 96), 20.0 * PI, 12.0 * PI),
        (MeshData::torus(3.0, 0.5, 96), 6.0 * PI * PI, 1.5 * PI * PI),
        (MeshData::plane(Vec2::new(2.0, 3.0)), 6.0, 0.0),
        (MeshData::disc(2.0, 96), 4.0 * PI, 0.0),
    ] {
        assert!(Mesh::new(data.clone()).unwrap().bounds().center().length() < 1e-6);
        let found = measure(data);
        assert_near(found[0], area);
        assert_near(found[1], volume);
    }
}

#[test]
fn flat_shapes_face_up() {
    for data in [MeshData::plane(Vec2::ONE), MeshData::disc(1.0, 8)] {
        assert!(data.normals.iter().all(|&normal| normal == Vec3::Y));
    }
}

#[test]
fn too_few_segments_become_three() {
    assert_near(measure(MeshData::disc(1.0, 0))[0], 0.75 * 3_f32.sqrt());
}

#[test]
fn a_stretched_and_mirrored_shape_still_faces_outward() {
    let (scale, turn) = (Vec3::new(-1.0, 2.0, 1.5), Quat::from_rotation_z(0.7));
    let matrix = Affine3A::from_scale_rotation_translation(scale, turn, Vec3::X);
    assert_near(measure(MeshData::sphere(1.0, 96).transformed(matrix))[1], 4.0 * PI);
    let moved = MeshData::plane(Vec2::splat(2.0)).transformed(Mat4::from_translation(Vec3::ONE));
    assert_eq!(moved.positions[0], Vec3::Y);
}
