//! A frame's cost depends on what is visible and what changed, not on the size of the scene.

use vergence::HeadsetGeometry;
use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, Transform};

use crate::rig::{Stage, Vergence};
use crate::scenes;

const SMALL: &str = "head=0,0,0 msaa=1 resolution=64x64";

#[test]
fn ten_thousand_objects_of_16_meshes_take_one_draw_call_and_upload_nothing() {
    let mut stage = Stage::new(SMALL);
    scenes::crowd(stage.scene_mut(), 10_000);
    (0..2).for_each(|_| stage.show());
    let frame = stage.statistics();
    assert_eq!((frame.draws, frame.uploaded_bytes), (1, 0));
    // A Quest 3 sees about a fifth of all directions.
    assert!((1500..3000).contains(&frame.objects), "{frame:?}");
    assert!(frame.instanced_draws <= 16 * 8, "{frame:?}");
}

#[test]
fn moving_100_objects_uploads_100_rows_however_many_there_are() {
    for count in [1000, 100_000] {
        let mut stage = Stage::new(SMALL);
        let nodes = scenes::crowd(stage.scene_mut(), count);
        stage.show();
        for &node in nodes.iter().step_by(count / 100) {
            stage.scene_mut().node_mut(node).unwrap().transform.translation.y += 0.1;
        }
        stage.show();
        assert_eq!(stage.statistics().uploaded_bytes, 100 * 64, "of {count}");
        stage.scene_mut().node_mut(nodes[5]).unwrap().visible = false;
        stage.show();
        assert_eq!(stage.statistics().uploaded_bytes, 64, "hiding one of {count}");
    }
}

#[test]
fn adding_or_removing_one_object_of_100_000_uploads_under_a_tenth_of_a_byte_for_each() {
    let mut stage = Stage::new(SMALL);
    let nodes = scenes::crowd(stage.scene_mut(), 100_000);
    stage.show();
    let before = stage.statistics().objects;
    let part = stage.scene_mut().node(nodes[0]).unwrap().parts[0].clone();
    let ahead = Node::new(Transform::at(DVec3::NEG_Z * 20.0)).with_part(part.mesh, part.material);
    let added = stage.scene_mut().add(ahead);
    for objects in [before + 1, before] {
        stage.show();
        let frame = stage.statistics();
        assert!(frame.uploaded_bytes < 10_000 && frame.objects == objects, "{before}, {frame:?}");
        let _already_gone = stage.scene_mut().remove(added);
    }
}

#[test]
fn distant_rocks_take_a_twentieth_of_their_triangles() {
    let [full, reduced] = ["disable=lod", ""].map(|disable| {
        let mut stage = Stage::new(&format!("{SMALL} resolution=200x200 {disable}"));
        scenes::rocks(stage.scene_mut());
        stage.show();
        stage.statistics()
    });
    assert_eq!(full.objects, reduced.objects);
    assert!(reduced.triangles * 20 < full.triangles, "{} of {}", reduced.triangles, full.triangles);
}

#[test]
fn an_image_downscaled_for_the_desktop_has_the_lods_of_the_headset_itself() {
    let [width, height] = HeadsetGeometry::find("htc-vive").unwrap().resolution;
    let [desktop, native] = ["auto".into(), format!("{width}x{height}")].map(|size| {
        let mut stage = Stage::new(&format!("{SMALL} headset=htc-vive resolution={size}"));
        scenes::rocks(stage.scene_mut());
        stage.show();
        stage.statistics()
    });
    assert!(desktop.resolution[1] < height * 2 / 3, "{desktop:?}");
    assert_eq!(desktop.triangles, native.triangles);
}

#[test]
fn a_replay_has_the_size_and_the_lods_of_the_desktop_image_that_was_recorded() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rocks.recording");
    let [live, replayed] = [false, true].map(|replaying| {
        let mut stage = Stage::new(&format!("{SMALL} headset=htc-vive resolution=auto"));
        scenes::rocks(stage.scene_mut());
        if replaying { stage.replay(&file).map(drop) } else { stage.record(&file) }.unwrap();
        stage.show();
        stage.finish_recording().unwrap();
        stage.statistics()
    });
    assert_eq!((live.resolution, live.triangles), (replayed.resolution, replayed.triangles));
}

#[test]
fn opaque_surfaces_are_drawn_front_to_back() {
    // At equal depth the last draw wins, which reveals the order on any driver.
    let mut stage = Stage::new(SMALL);
    let scene = stage.scene_mut();
    let facing = vergence::glam::Mat4::from_rotation_x(std::f32::consts::FRAC_PI_2);
    for (color, depth) in [(Vec3::X, 0.0), (Vec3::Z, 29.0)] {
        let mut data = MeshData::plane(Vec2::splat(20.0)).transformed(facing);
        // A degenerate triangle extends the second plane's AABB towards the viewer.
        data.indices.extend([0, 0, data.positions.len() as u32]);
        data = MeshData::new([data.positions, vec![Vec3::Z * depth]].concat(), data.indices);
        let material = scene.add_material(Material::unlit(color));
        scene.add(
            Node::new(Transform::at(DVec3::NEG_Z * 32.0))
                .with_part(Mesh::new(data).unwrap(), material),
        );
    }
    let [left, _] = stage.eyes();
    assert_eq!(
        left.get_pixel(40, 26).0,
        [255, 0, 0],
        "the one that was added last is nearer, so it goes first"
    );
}

#[test]
fn shadows_are_drawn_again_only_when_a_caster_or_the_head_moves_far() {
    let mut stage = Stage::new(&format!("{SMALL} shadows=on"));
    let leaf = Material::new(Vec3::Y, 0.0, 1.0);
    let (leaf, mesh) = (
        stage.scene_mut().add_material(leaf),
        Mesh::new(MeshData::cuboid(Vec3::splat(0.5))).unwrap(),
    );
    let behind =
        stage.scene_mut().add(Node::new(Transform::at(DVec3::Z * 2.0)).with_part(mesh, leaf));
    stage.show();
    let mut redrawn_after = |change: &dyn Fn(&mut Stage)| {
        change(&mut stage);
        stage.show();
        stage.statistics().shadow_passes > 0
    };
    assert!(!redrawn_after(&|_| {}));
    assert!(!redrawn_after(&|stage| stage.player_mut().origin.position.x = 0.1));
    assert!(redrawn_after(&|stage| stage.player_mut().origin.position.x = 1.5));
    assert!(redrawn_after(&|stage| {
        stage.scene_mut().node_mut(behind).unwrap().transform.translation.y = 0.1;
    }));
}

#[test]
fn pipelines_are_cached_on_disk_and_a_damaged_cache_is_ignored() {
    let (cache, folder) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let file = scenes::deformed_squares().save(folder.path().join("a.glb"));
    let run = || {
        let finished = Vergence::picture_of(&file, "--msaa 1")
            .env("XDG_CACHE_HOME", cache.path())
            .env("RUST_LOG", "vergence=debug")
            .run();
        (!finished.stderr.contains("pipeline cache: 0 bytes loaded"), finished.eyes())
    };
    let (first, second) = (run(), run());
    let stored =
        std::fs::read_dir(cache.path().join("vergence")).unwrap().next().unwrap().unwrap().path();
    let mut bytes = std::fs::read(&stored).unwrap();
    bytes[20] ^= 1;
    std::fs::write(&stored, bytes).unwrap();
    let (damaged, rewritten) = (run(), run());
    assert_eq!([first.0, second.0, damaged.0, rewritten.0], [false, true, false, true]);
    assert!(first.1 == second.1 && first.1 == damaged.1);
}

#[test]
fn what_is_behind_a_wall_adds_no_fragments() {
    let fragments = |behind: bool, settings: &str| {
        let mut stage = Stage::new(&format!("{SMALL} {settings}"));
        let scene = stage.scene_mut();
        let cube = Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap();
        let material = scene.add_material(Material::unlit(Vec3::ONE));
        let wall = Transform::at(DVec3::NEG_Z * 2.0).with_scale(DVec3::new(20.0, 20.0, 0.1));
        let hidden = (0..200).map(|i| Transform::at(DVec3::new(f64::from(i) / 20.0, 0.0, -10.0)));
        for transform in hidden.filter(|_| behind).chain([wall]) {
            scene.add(Node::new(transform).with_part(cube.clone(), material));
        }
        (0..4).for_each(|_| stage.show());
        stage.statistics().fragments.unwrap()
    };
    let wall_alone = fragments(false, "");
    assert_eq!(wall_alone, 2 * 64 * 64, "each pixel of each eye, once");
    assert_eq!(fragments(true, ""), wall_alone);
    assert_eq!(fragments(true, "disable=occlusion"), wall_alone, "the nearer goes first");
}
