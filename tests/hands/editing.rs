//! What a program changes in a scene that is already there.

use vergence::camera::Ray;
use vergence::glam::{DQuat, DVec3, Vec2, Vec3, Vec4};
use vergence::scene::{Material, Mesh, MeshData, Node, Scene, SceneError, Transform};
use vergence::{ToneMap, import};

use crate::gltf_builder::{Gltf, json};
use crate::panels::picture;
use crate::rig::Stage;
use crate::support::{Drive, GREEN, RED, assert_near, extent, middle, pixel_of};

/// A square named Door that can morph a metre along Z. One clip moves it along X, and another turns it.
fn door() -> Vec<u8> {
    let mut gltf = Gltf::new();
    let mut square = gltf.quad();
    square["targets"] = json!([{"POSITION": gltf.floats(&[[0.0, 0.0, 1.0]; 4])}]);
    let mesh = gltf.mesh(square);
    let door = gltf.push("nodes", json!({"name": "Door", "mesh": mesh}));
    gltf.place(json!({"name": "Wall", "children": [door]}));
    let (moves, turns) =
        (gltf.floats(&[[4.0, 0.0, 0.0]; 2]), gltf.floats(&[[0.0, 0.0, 0.6, 0.8]; 2]));
    gltf.animate(json!({"node": door, "path": "translation"}), "LINEAR", &[0.0, 1.0], moves);
    gltf.animate(json!({"node": door, "path": "rotation"}), "LINEAR", &[0.0, 2.0], turns);
    gltf.glb()
}

#[test]
fn a_model_from_bytes_is_searched_morphed_and_blended() {
    let mut stage = Stage::new("");
    let root = stage.scene_mut().add_model(&import::load_bytes("door.glb", &door()).unwrap());
    let door = stage.scene().find(root, "Door").unwrap().unwrap();
    assert_eq!(stage.scene().find(door, "Wall"), Ok(None));
    for weight in [0.25, 0.75] {
        stage.scene_mut().blend(root, [0, 1], weight).unwrap();
        stage.show();
        let (posed, weight) = (stage.scene().node(door).unwrap().transform, f64::from(weight));
        assert_near(posed.translation, [4.0 * (1.0 - weight), 0.0, 0.0], 1e-6);
        assert!(
            posed.rotation.abs_diff_eq(DQuat::from_rotation_z(weight * 2.0 * 0.6_f64.asin()), 1e-6)
        );
    }
    assert!(matches!(stage.scene_mut().blend(root, [0, 2], 0.5), Err(SceneError::NoSuchChoice(_))));
    stage.scene_mut().node_mut(door).unwrap().set_weights(&[0.5]);
    let hit = stage
        .scene_mut()
        .cast_ray(Ray { origin: DVec3::new(1.0, 0.0, 5.0), direction: DVec3::NEG_Z });
    assert_eq!(hit.map(|it| it.distance), Some(4.5));
    assert!(
        import::load_bytes("cut.glb", &self::door()[..40])
            .unwrap_err()
            .to_string()
            .contains("cut.glb")
    );
}

#[test]
fn a_node_goes_with_its_new_parent_and_never_under_itself() {
    let mut scene = Scene::new();
    let [old, new] = [DVec3::X, DVec3::Y]
        .map(|at| scene.add(Node::new(Transform::at(at).with_scale(DVec3::splat(2.0)))));
    let [first, moved, last] =
        [(); 3].map(|()| scene.add_child(old, Node::new(Transform::at(DVec3::Z))).unwrap());
    let ball = scene.add_mesh(
        Transform::IDENTITY,
        Mesh::new(MeshData::sphere(0.1, 8)).unwrap(),
        Material::default(),
    );
    scene.set_parent(ball, Some(moved)).unwrap();
    scene.set_parent(moved, Some(new)).unwrap();
    assert!(
        scene
            .cast_ray(Ray { origin: DVec3::new(0.01, 1.01, 9.0), direction: DVec3::NEG_Z })
            .is_some_and(|it| (it.distance - 6.8).abs() < 0.03)
    );
    assert_eq!(Vec::from_iter(scene.children(old).unwrap()), [first, last]);
    assert_eq!(scene.set_parent(new, Some(ball)), Err(SceneError::Cycle));
    scene.set_parent_in_place(ball, Some(last)).unwrap();
    scene.remove(new).unwrap();
    assert_near(scene.world_from_node(ball).unwrap().translation, [0.0, 1.0, 2.0], 1e-12);
}

#[test]
fn updated_vertices_are_drawn_and_hit_and_only_they_are_uploaded() {
    let mut stage = Stage::new("msaa=1");
    // It starts behind the viewer, so its old bounds would cull it.
    let mut grid = MeshData::grid(Vec2::splat(0.4), [50, 50])
        .transformed(vergence::glam::Mat4::from_rotation_x(1.57));
    grid.colors = vec![Vec4::new(1.0, 0.0, 0.0, 1.0); grid.positions.len()];
    let mesh = Mesh::new(grid).unwrap();
    let [edited, other] = [3.0, -2.0].map(|z| {
        stage.scene_mut().add_mesh(
            Transform::at(DVec3::new(z / 3.0, 1.6, z)),
            mesh.clone(),
            Material::unlit(Vec3::ONE),
        )
    });
    stage.show();
    let scene = stage.scene_mut();
    scene
        .update_vertices(edited, .., |it| {
            it.positions.iter_mut().for_each(|at| at.z -= 5.0);
            it.colors.fill(Vec4::new(0.0, 1.0, 0.0, 1.0));
        })
        .unwrap();
    assert_eq!(
        scene
            .cast_ray(Ray { origin: DVec3::new(1.01, 1.6, 0.0), direction: DVec3::NEG_Z })
            .map(|it| it.node),
        Some(edited)
    );
    for (seen, eye) in picture(&mut stage, |_| Ok(())) {
        for (color, x) in [(GREEN, 1.0), (RED, -2.0 / 3.0)] {
            assert!(
                middle(&seen, color)
                    .unwrap()
                    .abs_diff_eq(pixel_of(DVec3::new(x, 1.6, -2.0), eye, &seen), 1.0)
            );
        }
    }
    stage.scene_mut().update_vertices(edited, 100..110, |it| it.colors.fill(Vec4::ONE)).unwrap();
    stage.show();
    assert!((300..1000).contains(&stage.statistics().uploaded_bytes));
    let scene = stage.scene_mut();
    assert!(
        scene.update_vertices(other, ..9999, |_| ()).is_err()
            && scene.update_vertices(other, 5..=5, |it| it.positions[0].x = f32::NAN).is_err()
    );
    stage.show();
}

#[test]
fn a_wide_line_is_as_wide_as_it_was_asked_to_be() {
    let mut stage = Stage::new("msaa=1 resolution=400x400");
    let [from, to] = [-0.3, 0.3].map(|x| DVec3::new(x, 1.6, -1.0));
    let draw = |frame: &mut vergence::Frame<'_>| {
        frame.wide_line(from, to, Vec3::X, 0.1);
        Ok(())
    };
    for (seen, eye) in picture(&mut stage, draw) {
        let ([low, high], [top, bottom]) = (
            extent(&seen, RED).unwrap(),
            [0.05, -0.05].map(|y| pixel_of(from + DVec3::Y * y, eye, &seen).y),
        );
        assert!((high.y - low.y + 1.0 - (bottom - top)).abs() < 1.5, "{low} {high} {top} {bottom}");
    }
}

#[cfg(feature = "labels")]
#[test]
fn a_label_has_its_colours_wraps_aligns_and_takes_a_font() {
    use vergence::scene::{Align, Font, LabelStyle};
    let mut style = LabelStyle::default();
    (style.color, style.background, style.wrap_width) = (Vec3::X, Vec4::ZERO, Some(0.6));
    let mut shown = |align, font: Font| {
        let mut stage = Stage::new("msaa=1 resolution=400x400");
        (style.align, style.font) = (align, font);
        stage.add(MeshData::cuboid(Vec3::new(9.0, 9.0, 0.1)), [0.0, 1.6, -2.0], Vec3::Y);
        let label = stage
            .scene_mut()
            .add_styled_label(Transform::at(DVec3::new(0.0, 1.6, -1.0)), "", style.clone())
            .unwrap();
        stage.scene_mut().set_label(label, "MMMMMMM llllll").unwrap();
        let size = stage.scene().node(label).unwrap().parts[0].mesh.bounds().size();
        let [(seen, eye), _] = picture(&mut stage, |_| Ok(()));
        assert!(seen.pixels().all(|it| it[2] == 0 && it[0].max(it[1]) > 150), "there is no plate");
        let below = pixel_of(DVec3::new(0.0, 1.6, -1.0), eye, &seen).y as u32;
        let second_line = image::imageops::crop_imm(&seen, 0, below, 400, 100).to_image();
        (size, middle(&second_line, RED).unwrap().x)
    };
    let [left, center, right] =
        [Align::Left, Align::Center, Align::Right].map(|it| shown(it, Font::default()));
    assert!(
        (left.0.y - 0.25).abs() < 1e-6 && left.0.x < 0.65,
        "two lines and the margins: {left:?}"
    );
    assert!(
        right.1 > left.1 + 6.0 && (center.1 - left.1.midpoint(right.1)).abs() < 1.5,
        "{left:?} {center:?} {right:?}"
    );
    let proportional = Font::from_bytes(epaint_default_fonts::UBUNTU_LIGHT.to_vec()).unwrap();
    assert!(shown(Align::Left, proportional).0.x > 1.2 * left.0.x);
    assert!(Font::from_bytes(b"not a font".to_vec()).is_err());
}

#[test]
fn the_look_can_be_changed_while_running_and_is_then_as_if_it_had_been_so_from_the_start() {
    let stage = |settings: &str| {
        let mut stage = Stage::new(&format!("resolution=64x64 {settings}"));
        let ball = Mesh::new(MeshData::sphere(0.5, 16)).unwrap();
        stage.scene_mut().add_mesh(
            Transform::at(DVec3::new(0.0, 1.6, -1.5)),
            ball,
            Material::new(Vec3::X, 0.0, 0.4),
        );
        stage
    };
    let (mut live, mut so_far) = (stage(""), String::new());
    for (key, value) in [
        ("exposure", "1"),
        ("tonemap", "agx"),
        ("environment", "sky"),
        ("background", "none"),
        ("lighting", "exact"),
        ("msaa", "1"),
    ] {
        let before = live.eyes();
        live.settings_mut().set(key, value).unwrap();
        so_far += &format!(" {key}={value}");
        let after = live.eyes();
        assert!(after != before && after == stage(&so_far).eyes(), "{so_far}");
    }
    (live.settings_mut().msaa, live.settings_mut().tonemap) = (3, ToneMap::Aces);
    assert!(live.step(|_| Ok(())).is_err() && live.settings().tonemap == ToneMap::Agx);
}
