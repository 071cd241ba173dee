//! What only the user can know. Without each flag the log suggests it, and with it the picture is right.

use crate::gltf_builder::{Gltf, json, png, pointer};
use crate::rig::{Stage, Vergence};
use crate::support::*;

fn with_z_up([x, y, z]: Point) -> Point {
    [x, -z, y]
}

#[track_caller]
fn assert_in_the_house(shot: &Shot) {
    assert!(shot.count(RED, ALL_ROWS) > 250 && shot.count(BLUE, 65..SIDE) > 1250);
    assert_eq!(shot.count(BLUE, 0..32), 0);
    shot.assert_no_advice();
}

#[test]
fn a_house_with_another_axis_up_is_stood_upright() {
    for (axis, map) in [("z", with_z_up as fn(_) -> _), ("x", |[x, y, z]: Point| [y, -x, z])] {
        let (gltf, flag) = (house(map), format!("--up {axis}"));
        shoot(&gltf, "").assert_advises(&flag);
        assert_in_the_house(&shoot(&gltf, &flag));
    }
}

#[test]
fn a_clip_that_turns_a_root_does_not_undo_the_up_axis() {
    let mut gltf = house(with_z_up);
    let unturned = gltf.floats(&[[0., 0., 0., 1.]]);
    for node in 0..7 {
        gltf.animate(json!({"node": node, "path": "rotation"}), "STEP", &[0.0], unturned);
    }
    assert_in_the_house(&shoot(&gltf, "--up z"));
}

#[cfg(all(feature = "stl", feature = "fbx"))]
#[test]
fn the_up_axis_overrides_what_a_file_states_and_what_is_guessed() {
    use crate::model_builder::{fbx::Fbx, samples::bracket};

    let (mut wrongly_labelled, folder) = (Fbx::new(), tempfile::tempdir().unwrap());
    wrongly_labelled.z_up = true;
    let mut rightly_labelled = wrongly_labelled.clone();
    wrongly_labelled.show(&bracket());
    rightly_labelled.show(&bracket().with_z_up());
    for (up, file) in [
        ("y", wrongly_labelled.binary()),
        ("z", rightly_labelled.binary()),
        ("y", bracket().binary_stl(b"", 0)),
        ("z", bracket().with_z_up().binary_stl(b"", 0)),
    ] {
        let path = folder.path().join("bracket");
        std::fs::write(&path, file).unwrap();
        let mut stage = Stage::new(&format!("placement=auto up={up} resolution=16x16"));
        let root = stage.open(path).unwrap();
        stage.show();
        let size = stage.scene_mut().model(root).unwrap().bounds().size();
        assert!(size.abs_diff_eq([0.2, 0.3, 0.1].into(), 1e-6), "--up {up} gives {size}");
    }
}

#[test]
fn a_reversed_floor_is_drawn_when_all_is_double_sided() {
    let mut gltf = Gltf::new();
    put(&mut gltf, &reversed(level([-2., -4.], [2., -1.], 0.)), unlit([0., 1., 0.]));
    let flags = "--placement world --background 000000";
    let (off, on) = (shoot(&gltf, flags), shoot(&gltf, &format!("{flags} --double-sided on")));
    assert!(off.count(GREEN, ALL_ROWS) == 0 && on.count(GREEN, ALL_ROWS) > 3000);
    off.assert_advises("--double-sided on");
    on.assert_no_advice();
}

#[test]
fn hidden_nodes_are_left_out_with_their_children_and_no_clip_shows_them() {
    let mut gltf = house(|point| point);
    let far = put(&mut gltf, &cuboid([-3.8, 0., -4.8], [3.8, 2.6, -1.5]), matte([0., 0.6, 0.8]));
    let near = put(&mut gltf, &cuboid([-3.8, 0., -1.5], [3.8, 2.6, 4.8]), matte([0., 0.6, 0.8]));
    gltf.json["nodes"][near]["name"] = "IfcSpace/Hall".into();
    let parent = gltf.push("nodes", json!({"name": "Room[12],north", "children": [far]}));
    gltf.json["scenes"][0]["nodes"][far] = parent.into();
    let (shown, path) = (gltf.scalars(&[1_u8]), "extensions/KHR_node_visibility/visible");
    gltf.animate(pointer(&format!("/nodes/{parent}/{path}")), "STEP", &[0.0], shown);

    shoot(&gltf, "").assert_advises("--hide 'IfcSpace*'");
    let shot = shoot(&gltf, "--hide IfcSpace* --hide Room[12],north --hide Garage?");
    assert_in_the_house(&shot);
    let unmatched = Vec::from_iter(shot.log.lines().filter(|line| line.contains("matches")));
    assert!(matches!(unmatched[..], [line] if line.contains("Garage?")), "{}", shot.log);
}

#[test]
fn an_unlit_scan_shows_its_photograph_as_it_is() {
    let mut gltf = Gltf::new();
    let mut photograph = matte([1.0; 3]);
    let texture = gltf.texture(&png(1, &[[200, 200, 200, 255]]));
    photograph["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": texture});
    put(&mut gltf, &reversed(cuboid([-3., 0., -3.], [3., 2.6, 3.])), photograph);
    let uvs = gltf.floats(&[[0.5; 2]; 36]);
    gltf.json["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_0"] = uvs.into();

    let is_true = |shot: &Shot| shot.picture.iter().all(|channel| channel.abs_diff(200) <= 1);
    let (auto, direct) = (shoot(&gltf, ""), shoot(&gltf, "--lighting direct"));
    auto.assert_advises("--lighting unlit");
    assert!(!is_true(&auto) && !is_true(&direct));
    let unlit = shoot(&gltf, "--lighting unlit");
    assert!(is_true(&unlit));
    unlit.assert_no_advice();
}

#[test]
fn the_library_applies_them_to_each_file_that_it_opens() {
    let mut gltf = Gltf::new();
    // With Z up, this is a wall 2 m ahead that faces away.
    let wall = quad([[-9., 2., -9.], [-9., 2., 9.], [9., 2., 9.], [9., 2., -9.]]);
    put(&mut gltf, &wall, matte([0., 1., 0.]));
    let screen = put(&mut gltf, &cuboid([-9., 1., -9.], [9., 1.1, 9.]), matte([1., 0., 0.]));
    gltf.json["nodes"][screen]["name"] = "screen".into();
    let folder = tempfile::tempdir().unwrap();
    let mut stage = Stage::new("up=z double-sided=on hide=scr* lighting=unlit resolution=32x32");
    stage.open(gltf.save(folder.path().join("wall.glb"))).unwrap();
    assert!(stage.eyes()[0].pixels().all(|pixel| pixel.0 == [0, 255, 0]));
}

#[test]
fn a_file_that_is_saved_again_gets_them_again() {
    let model = |name: &str| {
        let mut gltf = Gltf::new();
        let node = put(&mut gltf, &cuboid([0.0; 3], [1.0; 3]), unlit([1.0; 3]));
        gltf.json["nodes"][node]["name"] = name.into();
        gltf.glb()
    };
    let flags = "--backend simulated --mirror off --resolution 32x32 --placement world \
                 --background 000000 --hide helper* --stats stats.json --record frames.recording";
    let command = Vergence::new(&format!("model.glb {flags} --head 0.5,0.5,3"));
    let mut running = command.with_file("model.glb", model("cube")).start();
    running.wait_for_frames(5);
    std::fs::write(running.path("model.glb"), model("helper cube")).unwrap();
    running.wait_for_log("reloaded", 1);
    running.wait_for_frames(50);
    assert_eq!(running.interrupt().stats()["triangles"], 0);
}
