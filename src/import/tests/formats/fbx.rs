use std::f32::consts::PI;

use glam::DVec3;

use super::{
    assert_bounds, assert_is_bracket, assert_near, first_material, load, load_files, load_quietly,
};
use crate::import::tests::model_builder::fbx::{Fbx, ROOT};
use crate::import::tests::model_builder::{linear, samples};
use crate::import::tests::{assert_warns, first_mesh, rgba8};
use crate::scene::{AlphaMode, Bounds, Clips, LightKind, Model, Scene, Slot};

fn both_encodings(fbx: &Fbx) -> [Model; 2] {
    [load(fbx.text()), load(fbx.binary())]
}

fn posed(model: &Model, clips: Clips, seconds: f64) -> Scene {
    let mut scene = Scene::new();
    let root = scene.add_model(model);
    scene.play(root, clips).unwrap();
    scene.animate(seconds);
    scene.sync_transforms();
    scene
}

#[test]
fn units_and_axes_come_from_the_file() {
    let mut fbx = Fbx::new();
    fbx.show(&samples::bracket());
    both_encodings(&fbx).iter().for_each(assert_is_bracket);

    let mut fbx = Fbx::new();
    (fbx.centimetres_per_unit, fbx.z_up) = (2.54, true);
    fbx.show(&samples::bracket().in_units_of(0.0254).with_z_up());
    for model in both_encodings(&fbx) {
        assert_bounds(&model, [0.0; 3], [0.2, 0.3, 0.1]);
        assert!((model.data().model_from_file * DVec3::Z).abs_diff_eq(DVec3::Y, 1e-9));
    }
}

#[test]
fn children_inherit_all_but_the_geometric_transform() {
    let mut fbx = Fbx::new();
    let turned =
        [("Lcl Rotation", &[0.0, 0.0, 90.0][..]), ("GeometricTranslation", &[0.0, 0.0, 5.0])];
    let parent = fbx.node("parent", ROOT, &turned);
    let mesh = fbx.mesh(parent, &samples::square(), 0);
    let child = fbx.node("child", parent, &[("Lcl Translation", &[10.0, 0.0, 0.0])]);
    let hidden = fbx.node("hidden", ROOT, &[("Lcl Scaling", &[99.0; 3]), ("Visibility", &[0.0])]);
    [child, hidden].into_iter().for_each(|instance| fbx.connect(mesh, instance));
    for model in both_encodings(&fbx) {
        assert_bounds(&model, [-1.0, 0.0, 0.0], [0.0, 11.0, 5.0]);
        assert_eq!(model.data().meshes.len(), 1);
    }
}

#[test]
fn faces_are_split_by_material() {
    let mut fbx = Fbx::new();
    let node = fbx.node("bracket", ROOT, &[]);
    fbx.mesh(node, &samples::bracket(), 2);
    let paint = [
        ("DiffuseColor", &[1.0, 0.2, 0.0][..]),
        ("SpecularColor", &[1.0; 3]),
        ("Shininess", &[30.0]),
    ];
    fbx.material(node, &paint);
    fbx.material(node, &[("EmissiveColor", &[0.0, 1.0, 0.0]), ("TransparencyFactor", &[0.75])]);
    for model in both_encodings(&fbx) {
        let [paint, glass] = [0, 1].map(|index| {
            let primitive = &model.data().meshes[0][index];
            assert_eq!(primitive.mesh.triangle_count(), 10);
            &model.data().materials[primitive.material]
        });
        assert_near(paint.base_color.truncate(), [1.0, linear(51), 0.0]);
        assert_eq!((paint.roughness, paint.alpha_mode), (0.5, AlphaMode::Opaque));
        assert_near(glass.emissive, [0.0, 1.0, 0.0]);
        assert_eq!((glass.base_color.w, glass.alpha_mode), (0.25, AlphaMode::Blend));
    }
}

#[test]
fn a_texture_is_embedded_or_beside_the_model() {
    let top_left =
        |model: &Model| rgba8(&first_material(model).texture(Slot::BaseColor).unwrap().image)[0];
    for model in both_encodings(&samples::rigged_fbx()) {
        assert_eq!(top_left(&model), [255, 0, 0, 255]);
        let mesh = first_mesh(&model);
        assert_eq!(mesh.uvs[super::vertex_at(mesh, [0.0, 1.0, 0.0])].to_array(), [0.0, 0.0]);
    }
    let mut fbx = Fbx::new();
    let (node, _) = fbx.show(&samples::square());
    let material = fbx.material(node, &[]);
    fbx.texture(material, "DiffuseColor", r"..\..\art\old paint.png", &[]);
    let files = [("a.fbx", &fbx.binary()[..]), ("a.fbm/old paint.png", &samples::quarters())];
    assert_eq!(top_left(&load_quietly(&files)), [255, 0, 0, 255]);
    assert_warns(&load_files(&files[..1]).1, &["old paint.png", "missing"]);
}

#[test]
fn a_texture_that_blender_left_behind_says_how_to_export_it() {
    let mut fbx = Fbx::new();
    let (node, _) = fbx.show(&samples::square());
    let material = fbx.material(node, &[]);
    fbx.texture(material, "DiffuseColor", ".", &[]);
    assert_warns(&load_files(&[("a.fbx", &fbx.binary())]).1, &["no path", "textures embedded"]);
}

#[test]
fn lights_shine_along_minus_y_and_cameras_look_along_x() {
    for model in both_encodings(&samples::rigged_fbx()) {
        let scene = posed(&model, Clips::Rest, 0.0);
        let lamp = scene.nodes().values().find(|it| it.node.light.is_some()).unwrap();
        let light = lamp.node.light.unwrap();
        assert_near(lamp.world_from_node.translation.as_vec3(), [0.0, 2.0, 2.0]);
        assert_near(-lamp.world_from_node.z_axis.as_vec3(), [0.0, -1.0, 0.0]);
        let LightKind::Spot { outer_angle, .. } = light.kind else { panic!("{light:?}") };
        assert!((outer_angle - PI / 6.0).abs() < 1e-6 && light.intensity == PI / 2.0, "{light:?}");

        let camera = model.data().nodes.iter().find(|node| node.camera).unwrap();
        assert_eq!(camera.name, "eye");
        assert_near((camera.transform.rotation * DVec3::NEG_Z).as_vec3(), [1.0, 0.0, 0.0]);
    }
}

#[test]
fn clips_move_bones_and_blend_shapes() {
    for centimetres in [100.0, 1.0] {
        let mut fbx = samples::rigged_fbx();
        fbx.centimetres_per_unit = centimetres;
        for model in both_encodings(&fbx) {
            assert_eq!(Vec::from_iter(model.clips()), ["bend", "bulge"]);
            let furthest = |clips, seconds| {
                let bounds =
                    posed(&model, clips, seconds).world_aabbs().fold(Bounds::EMPTY, Bounds::union);
                (bounds.max * 100.0 / centimetres).as_vec3()
            };
            assert_near(furthest(Clips::Rest, 0.0), [1.0, 1.0, 0.0]);
            // The top edge has turned by 30 degrees about its left end.
            assert_near(furthest(Clips::Only(0), 2.0 / 3.0), [1.0, 1.5, 0.0]);
            assert_near(furthest(Clips::Only(1), 0.25), [1.0, 1.0, 1.0]);
        }
    }
}
