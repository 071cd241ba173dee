//! LODs keep bars and wires, which darken the pixels that they cross however thin they are.

use std::f32::consts::TAU;

use vergence::glam::{DVec3, Vec3, vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, Transform};

use crate::rig::Stage;

/// Adds a closed tube of radius 8 mm along a path that is never level.
fn add_tube(data: &mut MeshData, path: &[Vec3], sides: u32) {
    let first = data.positions.len() as u32;
    for &center in path {
        for side in 0..sides {
            let (sin, cos) = (side as f32 * TAU / sides as f32).sin_cos();
            data.positions.push(center + 0.008 * vec3(cos, 0.0, -sin));
            data.normals.push(vec3(cos, 0.0, -sin));
        }
    }
    let (at, last) = (|ring, side| first + ring * sides + side % sides, path.len() as u32 - 1);
    for side in 0..sides {
        for ring in 0..last {
            let [a, b, c, d] =
                [(0, 0), (0, 1), (1, 1), (1, 0)].map(|it| at(ring + it.0, side + it.1));
            data.indices.extend([a, b, c, a, c, d]);
        }
        if (1..sides - 1).contains(&side) {
            data.indices.extend([
                at(last, 0),
                at(last, side),
                at(last, side + 1),
                at(0, 0),
                at(0, side + 1),
                at(0, side),
            ]);
        }
    }
}

/// Sixty tubes in one mesh with a fine ball, which has LODs to give.
fn railing(sides: u32, segments: u32, smooth: bool) -> Mesh {
    let mut data = MeshData::sphere(0.3, 96);
    (data.uvs, data.tangents) = Default::default();
    data.positions.iter_mut().for_each(|at| at.y -= 0.5);
    for bar in 0..60 {
        let along = (0..=segments).map(|it| it as f32 / segments as f32);
        let path = along.map(|t| vec3(0.113 * (bar as f32 - 30.0) + 0.3 * t * t, 1.1 * t, 0.0));
        add_tube(&mut data, &Vec::from_iter(path), sides);
    }
    if !smooth {
        data.normals.clear();
    }
    Mesh::optimized(data).unwrap()
}

#[test]
fn a_railing_keeps_its_coverage_at_any_distance_while_the_rest_of_its_mesh_is_simplified() {
    let mut stages = ["disable=lod", ""].map(|disable| {
        Stage::new(&format!("head=0,0,0 msaa=4 headset=varjo-aero resolution=1000x300 {disable}"))
    });
    for (sides, segments, smooth) in [(12, 1, true), (4, 1, false), (6, 20, true), (16, 5, false)] {
        let mesh = railing(sides, segments, smooth);
        for distance in [15.0, 40.0, 90.0] {
            let [full, reduced] = stages.each_mut().map(|stage| {
                let node = Node::new(Transform::at(DVec3::new(0.0, -0.5, -distance)));
                let white = stage.scene_mut().add_material(Material::unlit(Vec3::ONE));
                let node = stage.scene_mut().add(node.with_part(mesh.clone(), white));
                let eyes = stage.eyes();
                stage.scene_mut().remove(node).unwrap();
                // With four samples, near enough to linear.
                let light = eyes
                    .iter()
                    .flat_map(|it| it.pixels())
                    .map(|it| (f64::from(it[0]) / 255.0).powf(2.2));
                (light.sum::<f64>(), stage.statistics().triangles)
            });
            let case = format!(
                "{sides} sides, {segments} segments, {distance} m: {reduced:?} of {full:?}"
            );
            println!("{case}");
            assert!((reduced.0 / full.0 - 1.0).abs() < 0.12, "{case}");
            assert!(reduced.1 + 5000 < full.1, "{case}");
        }
    }
}
