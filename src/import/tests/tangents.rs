use glam::{Vec4, vec4};

use super::gltf_builder::{Gltf, Value, json, png, samples};
use super::{corners, first_mesh, load};

/// A file whose texture 0 can serve as a normal map, and its quad.
fn normal_mapped() -> (Gltf, Value) {
    let mut gltf = Gltf::new();
    gltf.texture(&png(1, &[[128, 128, 255, 255]]));
    let quad = gltf.quad();
    (gltf, quad)
}

fn tangents(mut gltf: Gltf, mut quad: Value, material: Value) -> Vec<Vec4> {
    quad["material"] = gltf.push("materials", material).into();
    gltf.show(quad);
    first_mesh(&load(&gltf)).tangents.clone()
}

/// On an upright image U runs along +X, and the bitangent, `normal × tangent · w`, is +Y.
const UPRIGHT: [Vec4; 4] = [vec4(1.0, 0.0, 0.0, 1.0); 4];

#[test]
fn only_materials_that_need_tangents_get_them() {
    let map = json!({"index": 0});
    let cases = [
        (json!({"normalTexture": map}), true),
        (json!({"extensions": {"KHR_materials_clearcoat": {"clearcoatNormalTexture": map}}}), true),
        (json!({"extensions": {"KHR_materials_anisotropy": {}}}), true),
        (json!({"normalTexture": map, "extensions": {"KHR_materials_unlit": {}}}), false),
        (json!({"emissiveTexture": map}), false),
    ];
    for (material, needs) in cases {
        let (gltf, quad) = normal_mapped();
        assert_eq!(tangents(gltf, quad, material), if needs { &UPRIGHT[..] } else { &[] });
    }
}

#[test]
fn a_variant_material_can_require_tangents() {
    let (mut gltf, mut quad) = normal_mapped();
    gltf.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{}]}});
    let material = gltf.push("materials", json!({"normalTexture": {"index": 0}}));
    let mappings = json!({"mappings": [{"material": material, "variants": [0]}]});
    quad["extensions"] = json!({"KHR_materials_variants": mappings});
    assert_eq!(tangents(gltf, quad, json!({})), UPRIGHT);
}

#[test]
fn tangents_follow_the_uv_set_of_the_normal_map() {
    let (mut gltf, mut quad) = normal_mapped();
    // U runs along +Y and V along +X, so the top of the image is at -X.
    quad["attributes"]["TEXCOORD_1"] =
        gltf.floats(&[[0., 0.], [0., 1.], [1., 1.], [1., 0.]]).into();
    let material = json!({"normalTexture": {"index": 0, "texCoord": 1}});
    assert_eq!(tangents(gltf, quad, material), [vec4(0.0, 1.0, 0.0, 1.0); 4]);
}

#[test]
fn a_files_own_tangents_are_kept() {
    let (mut gltf, mut quad) = normal_mapped();
    quad["attributes"]["TANGENT"] = gltf.floats(&[[0., -1., 0., -1.]; 4]).into();
    assert_eq!(
        tangents(gltf, quad, json!({"normalTexture": {"index": 0}})),
        [vec4(0., -1., 0., -1.); 4]
    );
}

#[test]
fn a_mirror_seam_splits_vertices_with_all_their_attributes() {
    let (mut gltf, _) = normal_mapped();
    // Two triangles meet along X = 0, and U grows away from there on both sides.
    let positions = [[0., 0., 0.], [0., 1., 0.], [1., 0., 0.], [-1., 0., 0.]];
    let primitive = json!({
        "attributes": {
            "POSITION": gltf.floats(&positions),
            "NORMAL": gltf.floats(&[[0., 0., 1.]; 4]),
            "TEXCOORD_0": gltf.floats(&positions.map(|[x, y, _]| [x.abs(), 1. - y])),
            "COLOR_0": gltf.floats(&positions.map(|[_, y, _]| [y; 3])),
            "JOINTS_0": gltf.vectors(&positions.map(|[_, y, _]| [y as u8, 0, 0, 0])),
            "WEIGHTS_0": gltf.floats(&[[1., 0., 0., 0.]; 4]),
        },
        "targets": [{"POSITION": gltf.floats(&positions)}],
        "indices": gltf.scalars(&[2_u8, 1, 0, 3, 0, 1]),
        "material": gltf.push("materials", json!({"normalTexture": {"index": 0}})),
    });
    gltf.show(primitive);
    let model = load(&gltf);
    let mesh = first_mesh(&model);

    assert_eq!(mesh.positions.len(), 6);
    let (left, right) = ([-1., 0., 0., -1.], [1., 0., 0., 1.]);
    assert_eq!(
        corners(mesh, |it| (mesh.positions[it].x, mesh.tangents[it].to_array())),
        [[(-1., left), (0., left), (0., left)], [(1., right), (0., right), (0., right)]]
    );
    assert_eq!(mesh.targets[0].positions, mesh.positions);
    for (vertex, position) in mesh.positions.iter().enumerate() {
        assert_eq!(mesh.colors[vertex].x, position.y);
        assert_eq!(mesh.influences[0].joints[vertex][0], position.y as u16);
    }
}

#[test]
fn a_smooth_surface_is_not_split() {
    assert_eq!(first_mesh(&load(&samples::terrain(10))).positions.len(), 11 * 11);
}

#[test]
fn a_high_valence_fan_gets_tangents() {
    let (mut gltf, _) = normal_mapped();
    let rim = (0..50_000).map(|step| [1.0, step as f32, 0.0]);
    let positions: Vec<_> = std::iter::once([0.0; 3]).chain(rim).collect();
    let attributes = json!({
        "POSITION": gltf.floats(&positions),
        "NORMAL": gltf.floats(&vec![[0., 0., 1.]; positions.len()]),
        "TEXCOORD_0": gltf.floats(&Vec::from_iter(positions.iter().map(|&[x, y, _]| [x, -y]))),
    });
    let fan = json!({"attributes": attributes, "mode": 6});
    let tangents = tangents(gltf, fan, json!({"normalTexture": {"index": 0}}));
    assert!(tangents.len() >= positions.len());
    assert!(tangents.iter().all(|tangent| tangent.abs_diff_eq(UPRIGHT[0], 1e-6)));
}
