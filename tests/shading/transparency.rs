//! Alpha modes, transmission and volumes.

use std::f32::consts::PI;

use vergence::glam::{Vec3, vec3};
use vergence::scene::Sun;

use crate::fixture::{
    EYES, Fixture, assert_shows, card_center, centroid, matte, project, to_linear, unlit,
};
use crate::gltf_builder::{Gltf, Value, json, png};

fn with_alpha(mode: &str, color: [f32; 4]) -> Value {
    let mut material = unlit(color);
    material["alphaMode"] = mode.into();
    material
}

#[test]
fn alpha_is_ignored_tested_or_blended_in_linear_light() {
    let cases = [
        ("OPAQUE", 0.1, 0.5, Vec3::X),
        ("MASK", 0.49, 0.5, Vec3::Z),
        ("MASK", 0.5, 0.5, Vec3::X),
        ("MASK", 0.7, 0.75, Vec3::Z),
        ("MASK", 0.3, 0.25, Vec3::X),
        ("BLEND", 0.25, 0.5, vec3(0.25, 0.0, 0.75)),
    ];
    let mut gltf = Gltf::new();
    for (card, (mode, alpha, cutoff, _)) in cases.into_iter().enumerate() {
        gltf.card(card, with_alpha(mode, [1.0, 0.0, 0.0, alpha]));
        gltf.json["materials"][card]["alphaCutoff"] = json!(cutoff);
    }
    for msaa in [1, 4] {
        let eyes = Fixture::new(&format!("background=0000ff msaa={msaa}")).render(&gltf);
        (0..)
            .zip(cases)
            .for_each(|(card, (.., color))| assert_shows(&eyes, card_center(card), color));
    }
}

#[test]
fn with_msaa_an_alpha_tested_edge_has_partly_covered_pixels_and_stays_in_place() {
    let mut gltf = Gltf::new();
    gltf.square(Vec3::NEG_Z, 2.0, with_alpha("MASK", [1.0; 4]));
    // Alpha is 0.5 + (x + y / 10) / 5, so the cut is the line x = -y / 10.
    let corners = [0.06, 0.86, 0.94, 0.14].map(|alpha| [1.0, 1.0, 1.0, alpha]);
    gltf.primitive(0)["attributes"]["COLOR_0"] = gltf.floats(&corners).into();
    for (msaa, partly_covered, tolerance) in [(1, 0..1, 0.65), (4, 64..257, 0.35)] {
        let [left, _] = Fixture::new(&format!("msaa={msaa}")).render(&gltf);
        let partial = left.pixels().filter(|pixel| (1..255).contains(&pixel[0])).count();
        assert!(partly_covered.contains(&partial), "{partial} with {msaa} samples");
        for (y, row) in left.rows().enumerate() {
            let uncovered: f32 = row.map(|pixel| 1.0 - to_linear(pixel[0])).sum();
            let height = 1.0 - (y as f32 + 0.5) / 64.0;
            let edge = project(0, vec3(-height / 10.0, height, -1.0)).x;
            assert!((uncovered - edge).abs() < tolerance, "{uncovered}, not {edge}");
        }
    }
}

#[test]
fn both_eyes_blend_in_one_order_even_where_each_is_nearer_to_another_pane() {
    let (red, green) = (vec3(-0.3, 0.0, -1.0), vec3(0.3, 0.0, -1.002));
    assert!(red.distance(EYES[0]) < green.distance(EYES[0]));
    assert!(red.distance(EYES[1]) > green.distance(EYES[1]));
    let mut fixture = Fixture::new("");
    let panes = [(red, [1.0, 0.0, 0.0, 0.5]), (green, [0.0, 1.0, 0.0, 0.5])];
    for order in [[0, 1], [1, 0]] {
        let mut gltf = Gltf::new();
        for (at, color) in order.map(|pane| panes[pane]) {
            gltf.square(at, 0.5, with_alpha("BLEND", color));
        }
        assert_shows(&fixture.render(&gltf), Vec3::NEG_Z, [0.5, 0.25, 0.0]);
    }
}

fn glass(volume: Value) -> Value {
    json!({
        "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0},
        "extensions": {
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_specular": {"specularFactor": 0},
            "KHR_materials_volume": volume,
        },
    })
}

#[test]
fn each_eye_sees_through_thick_glass_along_its_own_refracted_ray() {
    // The mark is at the refracted ray's exit point, which is as far as the extension traces it.
    let (surface, thickness, mark) = (0.2, 0.3, vec3(0.2, 0.0, -0.48));
    let mut gltf = Gltf::new();
    gltf.square(mark, 0.02, unlit([1.0; 4]));
    gltf.square(Vec3::NEG_Z * surface, 1.0, glass(json!({"thicknessFactor": thickness})));
    let eyes = Fixture::new("").render(&gltf);
    for (eye, image) in eyes.iter().enumerate() {
        let entry = |tangent: f32| EYES[eye] + vec3(tangent, 0.0, -1.0) * surface;
        let miss = |&tangent: &f32| {
            let inside = (tangent.atan().sin() / 1.5).asin();
            let exit = entry(tangent) + vec3(inside.sin(), 0.0, -inside.cos()) * thickness;
            project(eye, exit).distance(project(eye, mark))
        };
        let tangents = (0..1000).map(|step| step as f32 / 1000.0);
        let expected =
            project(eye, entry(tangents.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap()));
        let seen = centroid(image, 0);
        assert!(expected.distance(project(eye, mark)) > 4.0, "the glass must move it");
        assert!(seen.distance(expected) < 1.0, "eye {eye} sees it at {seen}, not {expected}");
    }
}

#[test]
fn a_volume_absorbs_by_beers_law_over_its_scaled_thickness() {
    let mut gltf = Gltf::new();
    let color = [0.9_f32, 0.5, 0.2];
    // A card's scale makes this 0.2 m.
    let volume =
        json!({"thicknessFactor": 0.5, "attenuationColor": color, "attenuationDistance": 0.1});
    gltf.card(5, glass(volume));
    gltf.card(6, glass(json!({"attenuationColor": color, "attenuationDistance": 0.1})));
    let eyes = Fixture::new("background=ffffff").render(&gltf);
    assert_shows(&eyes, card_center(5), color.map(|fraction| fraction * fraction));
    assert_shows(&eyes, card_center(6), Vec3::ONE);
    // Showing the whole file at another size changes no colour.
    let eyes = Fixture::new("background=ffffff scale=3").render(&gltf);
    assert_shows(&eyes, 3.0 * card_center(5), color.map(|fraction| fraction * fraction));
}

/// One blended mesh of upright squares, each with its depth, half side and colour.
fn squares_in_one_mesh(squares: &[(f32, f32, [f32; 4])]) -> Gltf {
    let corners = [[-1., -1.], [1., -1.], [1., 1.], [-1., -1.], [1., 1.], [-1., 1.]];
    let each = squares
        .iter()
        .flat_map(|&(z, half, color)| corners.map(|[x, y]| ([x * half, y * half, z], color)));
    let (positions, colors): (Vec<_>, Vec<_>) = each.unzip();
    let mut gltf = Gltf::new();
    let attributes = json!({"POSITION": gltf.floats(&positions), "COLOR_0": gltf.floats(&colors)});
    let material = gltf.push("materials", with_alpha("BLEND", [1.0; 4]));
    gltf.show(json!({"attributes": attributes, "material": material}));
    gltf
}

#[test]
fn the_opaque_parts_of_a_blended_mesh_hide_what_is_behind_them_and_show_through_the_rest() {
    let (face, back) = ((-2.0, 0.6, [0., 1., 0., 1.]), (-3.0, 2.0, [1., 0., 0., 1.]));
    let (hair, hair_behind) = ((-1.5, 0.15, [0., 0., 1., 0.5]), (-2.5, 1.2, [0., 0., 1., 0.25]));
    let mut fixture = Fixture::new("msaa=4");
    let eyes = fixture.render(&squares_in_one_mesh(&[face, back]));
    assert_shows(&eyes, vec3(0.0, 0.0, -2.0), Vec3::Y);

    let eyes = fixture.render(&squares_in_one_mesh(&[hair, face, hair_behind, back]));
    assert_shows(&eyes, vec3(0.0, 0.0, -1.5), [0.0, 0.5, 0.5]);
    assert_shows(&eyes, vec3(0.0, 0.45, -2.0), Vec3::Y);
    assert_shows(&eyes, vec3(0.0, 1.0, -2.5), [0.75, 0.0, 0.25]);
}

#[test]
fn a_blended_material_that_began_opaque_can_still_be_faded() {
    let mut gltf = Gltf::new();
    gltf.card(5, with_alpha("BLEND", [1.0; 4]));
    let mut fixture = Fixture::new("");
    let root = fixture.load(&gltf);
    assert_shows(&fixture.eyes(), card_center(5), Vec3::ONE);
    let card = fixture.scene().children(root).unwrap().next().unwrap();
    let material = fixture.scene().node(card).unwrap().parts[0].material;
    for alpha in [0.25, 1.0] {
        fixture.scene_mut().material_mut(material).unwrap().base_color.w = alpha;
        assert_shows(&fixture.eyes(), card_center(5), Vec3::splat(alpha));
    }
}

#[test]
fn diffuse_transmission_passes_light_from_behind_in_its_own_colour() {
    let (share, tint) = (0.8 * 128.0 / 255.0, vec3(1.0, 0.5 * to_linear(188), 0.0));
    let mut gltf = Gltf::new();
    let texture = json!({"index": gltf.texture(&png(1, &[[255, 188, 0, 128]]))});
    let mut leaf = matte(0.6);
    leaf["extensions"]["KHR_materials_diffuse_transmission"] = json!({
        "diffuseTransmissionFactor": 0.8, "diffuseTransmissionTexture": texture,
        "diffuseTransmissionColorFactor": [1, 0.5, 1], "diffuseTransmissionColorTexture": texture,
    });
    gltf.card(5, leaf);
    let (reflected, transmitted) = (Vec3::splat(0.6 * (1.0 - share)), tint * share);
    let mut fixture = Fixture::new("shadows=on");
    assert_shows(&fixture.render(&gltf), card_center(5), reflected + transmitted);
    for (to_sun, expected) in
        [(vec3(0.6, 0.0, 0.8), reflected), (vec3(0.6, 0.0, -0.8), transmitted)]
    {
        let lighting = &mut fixture.scene_mut().lighting;
        (lighting.ambient, lighting.sun) = (Vec3::ZERO, Some(Sun::new(to_sun, Vec3::splat(PI))));
        assert_shows(&fixture.render(&gltf), card_center(5), 0.8 * expected);
    }
}
