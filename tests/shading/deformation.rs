//! Where skins and morph targets put vertices at a fixed time. A small square marks each vertex.

use std::f32::consts::FRAC_1_SQRT_2;

use vergence::glam::{Mat4, Quat, Vec3, vec3};

use crate::fixture::{Fixture, assert_centred, assert_shows, card_center, command, unlit};
use crate::gltf_builder::{Gltf, Value, json, png};

fn marker(gltf: &mut Gltf, at: Vec3) -> Value {
    let mut primitive = gltf.quad();
    let corners = [[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]];
    let corners = corners.map(|[x, y]| (at + vec3(x, y, 0.0) * 0.1).to_array());
    primitive["attributes"]["POSITION"] = gltf.floats(&corners).into();
    primitive["material"] = gltf.push("materials", unlit([1.0; 4])).into();
    primitive
}

#[test]
fn a_skinned_vertex_is_the_weighted_sum_of_where_its_joints_put_it() {
    let (rest, hip, knee) = (vec3(1.2, 0.0, 0.0), vec3(-0.3, -0.2, -2.0), vec3(0.4, 0.0, 0.0));
    let mut gltf = Gltf::new();
    let mut primitive = marker(&mut gltf, rest);
    primitive["attributes"]["JOINTS_0"] = gltf.vectors(&[[0_u8, 1, 0, 0]; 4]).into();
    primitive["attributes"]["WEIGHTS_0"] = gltf.floats(&[[0.25, 0.75, 0.0, 0.0]; 4]).into();
    let mesh = gltf.mesh(primitive);
    // The skinned node's own transform must be ignored.
    gltf.place(json!({"mesh": mesh, "skin": 0, "translation": [5, 5, 5]}));
    let lower = gltf.push("nodes", json!({"translation": knee.to_array()}));
    let upper = gltf.place(json!({"translation": hip.to_array(), "children": [lower]}));
    let binds =
        gltf.floats(&[Mat4::IDENTITY, Mat4::from_translation(-knee)].map(|it| it.to_cols_array()));
    gltf.push("skins", json!({"joints": [upper, lower], "inverseBindMatrices": binds}));
    let turns = gltf.floats(&[[0., 0., 0., 1.], [0., 0., FRAC_1_SQRT_2, FRAC_1_SQRT_2]]);
    gltf.animate(json!({"node": lower, "path": "rotation"}), "LINEAR", &[0., 3.], turns);

    let bent = knee + Quat::from_rotation_z(60_f32.to_radians()) * (rest - knee);
    let eyes = command(&gltf, "--time 2 --msaa 4").run().eyes();
    assert_centred(&eyes, 0, hip + 0.25 * rest + 0.75 * bent);
}

#[test]
fn a_morphed_vertex_adds_each_target_by_its_weight_before_the_node_moves_it() {
    let (rest, targets) = (vec3(-0.2, 0.1, 0.0), [vec3(1.0, 0.0, 0.0), vec3(0.0, -0.4, 0.3)]);
    let mut gltf = Gltf::new();
    let mut primitive = marker(&mut gltf, rest);
    primitive["targets"] =
        targets.map(|by| json!({"POSITION": gltf.floats(&[by.to_array(); 4])})).into();
    let mesh = gltf.mesh(primitive);
    let node = gltf.place(json!({"mesh": mesh, "translation": [0, 0, -3], "scale": [2, 2, 2]}));
    let weights = gltf.scalars(&[0_f32, 1., 1., 0.]);
    gltf.animate(json!({"node": node, "path": "weights"}), "LINEAR", &[0., 2.], weights);

    for (time, [first, second]) in [(0.5, [0.25, 0.75]), (1.5, [0.75, 0.25])] {
        let eyes = command(&gltf, &format!("--time {time} --msaa 4")).run().eyes();
        let morphed = rest + first * targets[0] + second * targets[1];
        assert_centred(&eyes, 0, 2.0 * morphed + vec3(0.0, 0.0, -3.0));
    }
}

#[test]
fn morph_targets_change_colours_and_texture_coordinates() {
    let mut gltf = Gltf::new();
    let texture =
        gltf.texture(&png(4, &[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]]));
    for (card, set) in [(0, 0), (1, 1)] {
        let mut material = unlit([1.0; 4]);
        material["pbrMetallicRoughness"]["baseColorTexture"] =
            json!({"index": texture, "texCoord": set});
        gltf.card(card, material);
        let name = format!("TEXCOORD_{set}");
        gltf.primitive(card)["attributes"][&name] = gltf.floats(&[[0.125, 0.5]; 4]).into();
        let along = gltf.floats(&[[0.5 + 0.5 * set as f32, 0.0]; 4]);
        gltf.primitive(card)["targets"] = json!([{name: along}]);
    }
    // A target of three components leaves alpha alone.
    let changes = [gltf.floats(&[[-1.0, 0.5, 0.0]; 4]), gltf.floats(&[[0.0, 0.0, 0.0, -1.5]; 4])];
    for (card, change) in (2..).zip(changes) {
        gltf.card(card, unlit([1.0; 4]));
        gltf.json["materials"][card]["alphaMode"] = "BLEND".into();
        gltf.primitive(card)["attributes"]["COLOR_0"] =
            gltf.floats(&[[1.0, 0.0, 0.2, 1.0]; 4]).into();
        gltf.primitive(card)["targets"] = json!([{"COLOR_0": change}]);
    }
    (0..4).for_each(|mesh| gltf.json["meshes"][mesh]["weights"] = json!([0.5]));
    let eyes = Fixture::new("").render(&gltf);
    let expected = [Vec3::Y, Vec3::Z, vec3(0.5, 0.25, 0.2), vec3(0.25, 0.0, 0.05)];
    (0..).zip(expected).for_each(|(card, color)| assert_shows(&eyes, card_center(card), color));
}
