//! Surfaces and lines that lie in one plane.

use image::RgbImage;
use vergence::camera::Pose;
use vergence::glam::{DAffine3, DQuat, DVec3, dvec3};

use crate::fixture::{Fixture, unlit};
use crate::gltf_builder::{Gltf, json, png};

const COLORS: [[f32; 4]; 3] = [[1., 0., 0., 1.], [0., 0., 1., 1.], [0., 1., 0., 1.]];

/// The triangles of a rectangle that faces up, between these corners, in `cells` by `cells` pieces.
fn rectangle([left, far, right, near]: [f64; 4], height: f64, cells: u32) -> Vec<DVec3> {
    let at = |x: u32, z: u32| {
        let [x, z] = [x, z].map(|it| f64::from(it) / f64::from(cells));
        dvec3(left + (right - left) * x, height, far + (near - far) * z)
    };
    let cell = |i| {
        [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)]
            .map(|(x, z)| at(i % cells + x, i / cells + z))
    };
    (0..cells * cells).flat_map(cell).collect()
}

/// A slab, a finish in it, and an inlay in that, each `gap` above the one before.
fn floor(gap: f64, cells: [u32; 3]) -> [Vec<DVec3>; 3] {
    let extents = [[-9.0, -14.0, 8.0, 3.0], [-1.3, -3.7, 1.1, -0.9], [-0.5, -2.9, 0.4, -1.6]];
    [0, 1, 2].map(|i| rectangle(extents[i], gap * i as f64, cells[i]))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Meshes,
    OneMesh,
    /// The upper two face down, and are double-sided.
    Reversed,
    /// The upper two are cut out and blended, by a texture that is opaque where it is used.
    Decals,
}

/// With the vertices moved by `placed`, and so rounded there.
fn file(mut layers: [Vec<DVec3>; 3], order: [usize; 3], form: Form, placed: DAffine3) -> Gltf {
    let mut gltf = Gltf::new();
    let texture = gltf.texture(&png(2, &[[255; 4], [0; 4]]));
    gltf.json["textures"][0]["sampler"] = gltf.push("samplers", json!({"magFilter": 9728})).into();
    if form == Form::Reversed {
        layers[1..].iter_mut().for_each(|corners| corners.reverse());
    }
    for group in order.chunks(if form == Form::OneMesh { 3 } else { 1 }) {
        let corners = group.iter().flat_map(|&i| layers[i].iter().map(move |&at| (at, COLORS[i])));
        let (positions, colors): (Vec<_>, Vec<_>) = corners
            .map(|(at, color)| (placed.transform_point3(at).as_vec3().to_array(), color))
            .unzip();
        let mut material = unlit([1.0; 4]);
        material["doubleSided"] = (form == Form::Reversed).into();
        if form == Form::Decals && group[0] > 0 {
            material["alphaMode"] = ["MASK", "BLEND"][group[0] - 1].into();
            material["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": texture});
        }
        let uvs = gltf.floats(&vec![[0.25, 0.5]; colors.len()]);
        let attributes = json!({"POSITION": gltf.floats(&positions), "COLOR_0": gltf.floats(&colors), "TEXCOORD_0": uvs});
        let material = gltf.push("materials", material);
        gltf.show(json!({"attributes": attributes, "material": material}));
    }
    gltf
}

/// From above, from a wearer's height, and at a grazing angle.
fn views(fixture: &mut Fixture, gltf: &Gltf, placed: DAffine3) -> Vec<RgbImage> {
    let root = fixture.load(gltf);
    let heads = [
        dvec3(0.0, 3.0, -2.2),
        dvec3(0.1, 1.6, 0.0),
        dvec3(2.0, 0.4, -0.5),
        dvec3(-3.0, 2.0, -9.0),
    ];
    let each = heads.into_iter().flat_map(|head| {
        let [head, target] = [head, dvec3(0.0, 0.0, -2.3)].map(|it| placed.transform_point3(it));
        let up = placed.transform_vector3(dvec3(0.1, 1.0, 0.0));
        fixture.test.set_head(Pose::look_at(head, target, up).unwrap()).unwrap();
        fixture.eyes()
    });
    let images = each.collect();
    fixture.scene_mut().remove(root).unwrap();
    images
}

fn differing(a: &RgbImage, b: &RgbImage) -> usize {
    a.pixels().zip(b.pixels()).filter(|(a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > 8)).count()
}

#[test]
fn of_surfaces_in_one_plane_the_smallest_is_seen_from_everywhere() {
    let turn = DQuat::from_euler(vergence::glam::EulerRot::YXZ, 0.7, 0.4, 1.1);
    let placements = [
        DAffine3::IDENTITY,
        DAffine3::from_rotation_translation(turn, DVec3::ONE),
        DAffine3::from_rotation_translation(turn, dvec3(300.0, 20.0, -200.0)),
    ];
    for msaa in [1, 4] {
        let mut fixture = Fixture::new(&format!("msaa={msaa}"));
        for (placed, cells) in placements.into_iter().zip([[1, 1, 1], [24, 1, 3], [1, 5, 1]]) {
            // Each layer is drawn alone, and the three pictures are laid over one another here.
            let [slab, finish, inlay] = [0, 1, 2].map(|kept| {
                let mut gltf = file(floor(0.0, cells), [0, 1, 2], Form::Meshes, placed);
                gltf.json["scenes"][0]["nodes"] = json!([kept]);
                views(&mut fixture, &gltf, placed)
            });
            let is_inside = |image: &RgbImage, at, channel: usize| image[at][channel] == 255;
            let is_outside = |image: &RgbImage, at| image[at] == image::Rgb([0; 3]);
            for (form, order, gap) in [
                (Form::Meshes, [0, 1, 2], 0.0),
                (Form::Meshes, [2, 1, 0], 2e-6),
                (Form::OneMesh, [1, 2, 0], 0.0),
                (Form::Reversed, [2, 0, 1], 0.0),
                (Form::Decals, [2, 1, 0], 0.0),
            ] {
                let seen =
                    views(&mut fixture, &file(floor(gap, cells), order, form, placed), placed);
                for (view, seen) in seen.iter().enumerate() {
                    let expected = RgbImage::from_fn(seen.width(), seen.height(), |x, y| {
                        let top = [(&inlay, 1), (&finish, 2), (&slab, 0)]
                            .into_iter()
                            .find(|(it, _)| !is_outside(&it[view], (x, y)));
                        match top {
                            Some((layer, channel)) if is_inside(&layer[view], (x, y), channel) => {
                                layer[view][(x, y)]
                            }
                            _ => seen[(x, y)],
                        }
                    });
                    // A gap may move an edge over a pixel's centre.
                    let (wrong, allowed) = (differing(seen, &expected), usize::from(gap > 0.0));
                    assert!(
                        wrong <= allowed,
                        "{wrong} in view {view} of {form:?}, {cells:?}, {msaa} samples"
                    );
                }
            }
            assert!(finish.iter().all(|it| it.pixels().any(|pixel| pixel[2] == 255)));
        }
    }
}

#[test]
fn of_overlapping_instances_of_one_mesh_the_same_one_is_seen_from_everywhere() {
    let mut gltf = Gltf::new();
    let corners = Vec::from_iter(
        rectangle([-2.0, -4.0, 2.0, 0.0], 0.0, 1).iter().map(|at| at.as_vec3().to_array()),
    );
    // Red says where in its own tile a point is.
    let colors = Vec::from_iter(corners.iter().map(|at| [at[0] / 4.0 + 0.5, 1.0, 0.0]));
    let attributes = json!({"POSITION": gltf.floats(&corners), "COLOR_0": gltf.floats(&colors)});
    let material = gltf.push("materials", unlit([1.0; 4]));
    gltf.show(json!({"attributes": attributes, "material": material}));
    let last = gltf
        .place(json!({"mesh": 0, "translation": [0.7, 0, -0.4], "rotation": [0, 0.1, 0, 0.995]}));
    let mut fixture = Fixture::new("");
    let both = views(&mut fixture, &gltf, DAffine3::IDENTITY);
    gltf.json["scenes"][0]["nodes"] = json!([last]);
    for (both, alone) in both.iter().zip(views(&mut fixture, &gltf, DAffine3::IDENTITY)) {
        let on_it = both.pixels().zip(alone.pixels()).filter(|(_, alone)| alone[1] == 255);
        assert!(on_it.clone().count() > 100);
        assert_eq!(on_it.filter(|(both, alone)| both != alone).count(), 0);
    }
}

#[test]
fn of_two_surfaces_a_hair_apart_the_front_one_is_seen_from_afar() {
    let turn = DAffine3::from_quat(DQuat::from_rotation_z(0.3) * DQuat::from_rotation_x(0.5));
    let sheet = |height, cells| rectangle([-900.0, -3000.0, 900.0, 1000.0], height, cells);
    let mut fixture = Fixture::new("");
    for order in [[0, 1, 2], [1, 0, 2]] {
        // Millimetres. The third layer is out of sight.
        let layers = [sheet(0.0, 7), sheet(0.05, 9), sheet(-1e5, 1)];
        let mut gltf = file(layers, order, Form::Meshes, turn);
        gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
        for node in 0..2 {
            gltf.json["nodes"][node]["scale"] = json!([0.01, 0.01, 0.01]);
            gltf.json["nodes"][node]["translation"] = json!([0, -25, -60]);
        }
        for eye in fixture.render(&gltf) {
            assert!(eye.pixels().filter(|it| it[2] == 255).count() > 100);
            assert_eq!(eye.pixels().filter(|it| it[0] == 255).count(), 0, "{order:?}");
        }
    }
}

#[test]
fn lines_on_a_face_are_whole_and_lines_under_it_stay_hidden() {
    for msaa in [1, 4] {
        let mut fixture = Fixture::new(&format!("msaa={msaa} background=ffffff"));
        let mut draw = |height: f32, with_face: bool| {
            let mut gltf = Gltf::new();
            let [white, black] =
                [1.0, 0.0].map(|it| gltf.push("materials", unlit([it, it, it, 1.0])));
            let spokes = (0..9).flat_map(|i| {
                let (sin, cos) = (i as f32 * 0.35).sin_cos();
                [[cos, height, sin - 2.3], [-cos, height, -sin - 2.3]]
            });
            let ends = gltf.floats(&Vec::from_iter(spokes));
            gltf.show(json!({"attributes": {"POSITION": ends}, "mode": 1, "material": black}));
            if with_face {
                let corners = floor(0.0, [1; 3])[0]
                    .iter()
                    .map(|at| at.as_vec3().to_array())
                    .collect::<Vec<_>>();
                let corners = gltf.floats(&corners);
                gltf.show(json!({"attributes": {"POSITION": corners}, "material": white}));
            }
            views(&mut fixture, &gltf, DAffine3::IDENTITY)
        };
        for ((alone, on_face), under) in
            draw(0.0, false).iter().zip(draw(0.0, true)).zip(draw(-0.4, true))
        {
            assert!(alone.pixels().filter(|it| it[0] < 255).count() > 20);
            assert_eq!(differing(alone, &on_face), 0, "with {msaa} samples");
            assert!(under.iter().all(|&it| it == 255), "with {msaa} samples");
        }
    }
}
