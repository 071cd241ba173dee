//! Compares images with and without each optimisation, from seeded poses on several headsets.

use image::RgbImage;
use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, NodeId, Scene, Transform};

use crate::benchmark;
use crate::rig::Stage;
use crate::scenes::{self, Random};

/// Returns every frame's images, and the total objects and triangles drawn. The head jumps to a
/// random pose in two frames of every three, while the nodes that `build` returns keep moving.
fn render_sequence(
    settings: &str,
    build: fn(&mut Scene) -> Vec<NodeId>,
) -> (Vec<RgbImage>, u64, u64) {
    let mut stage = Stage::new(&format!("head=0,0,0 {settings}"));
    let moving = build(stage.scene_mut());
    stage.show();
    let (mut random, mut all) = (Random::new(7), (Vec::new(), 0, 0));
    for frame in 0..12 {
        if frame % 3 != 2 {
            stage.player_mut().origin = random.pose(DVec3::new(2.0, 0.5, 2.0));
        }
        for &node in moving.iter().step_by(7) {
            let transform = &mut stage.scene_mut().node_mut(node).unwrap().transform;
            transform.translation = DQuat::from_rotation_y(0.7) * transform.translation;
        }
        all.0.extend(stage.eyes());
        let statistics = stage.statistics();
        (all.1, all.2) = (all.1 + u64::from(statistics.objects), all.2 + statistics.triangles);
    }
    all
}

/// The fraction of pixels that differ by more than `threshold` in any channel.
pub fn changed(a: &[RgbImage], b: &[RgbImage], threshold: u8) -> f64 {
    let pairs = a.iter().zip(b).flat_map(|(a, b)| a.pixels().zip(b.pixels()));
    let differing = pairs.clone().filter(|(a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > threshold));
    differing.count() as f64 / pairs.count() as f64
}

#[test]
fn culling_and_occlusion_change_under_one_pixel_in_100_000() {
    let build = |scene: &mut Scene| {
        scenes::add_file(scene, scenes::deformed_squares());
        scenes::town(scene)
    };
    for headset in ["pimax-8kx-large msaa=1", "quest-3 msaa=4"] {
        let [all, in_view, unoccluded] = ["disable=culling,occlusion", "disable=occlusion", ""]
            .map(|disable| render_sequence(&format!("headset={headset} {disable}"), build));
        assert!(
            in_view.1 < all.1 * 2 / 3 && unoccluded.1 < in_view.1 * 9 / 10,
            "{headset}: {} {} {}",
            all.1,
            in_view.1,
            unoccluded.1
        );
        for (what, images) in [("culling", in_view.0), ("occlusion", unoccluded.0)] {
            let fraction = changed(&all.0, &images, 0);
            assert!(fraction < 1e-5, "{what} changed {fraction} of the pixels on {headset}");
        }
    }
}

#[test]
fn lod_changes_under_1_percent_of_pixels_by_more_than_32() {
    let rocks = |scene: &mut Scene| {
        scenes::rocks(scene);
        Vec::new()
    };
    let crowd = |scene: &mut Scene| scenes::crowd(scene, 3000);
    let benchmarks_crowd = |scene: &mut Scene| {
        scenes::add_file(scene, benchmark::generate("crowd-10k").unwrap());
        Vec::new()
    };
    // In a small image the LOD error is limited by an angle, and in the last, large one by pixels.
    let cases: [(_, fn(&mut Scene) -> _); 4] = [
        ("varjo-aero resolution=400x400", rocks),
        ("valve-index resolution=400x400", crowd),
        ("pimax-8kx-large resolution=400x250", benchmarks_crowd),
        ("varjo-aero resolution=1000x800", benchmarks_crowd),
    ];
    for (headset, build) in cases {
        let [full, reduced] = ["disable=lod", ""]
            .map(|disable| render_sequence(&format!("headset={headset} msaa=1 {disable}"), build));
        let fraction = changed(&full.0, &reduced.0, 32);
        println!("{headset}: {fraction} of pixels, {} of {} triangles", reduced.2, full.2);
        assert!(reduced.2 < full.2 / 2, "{headset}: {} of {} triangles", reduced.2, full.2);
        assert!(fraction < 0.01, "{fraction} of the pixels changed on {headset}");
    }
}

#[test]
fn thousands_of_scattered_changes_give_the_image_of_a_scene_that_began_with_them() {
    let [changed_later, from_start] = [true, false].map(|shown_first| {
        let mut stage = Stage::new("head=0,0,0 msaa=1");
        let nodes = scenes::crowd(stage.scene_mut(), 20_000);
        let before = shown_first.then(|| stage.eyes());
        let scene = stage.scene_mut();
        for some in nodes.chunks(25) {
            scene.node_mut(some[0]).unwrap().transform.translation *= -1.0;
            scene.remove(some[1]).unwrap();
            // A negative scale moves it to another batch.
            scene.node_mut(some[2]).unwrap().transform.scale.x = -2.0;
        }
        let after = stage.eyes();
        assert!(before.is_none_or(|before| changed(&before, &after, 0) > 0.02));
        (after, stage.statistics())
    });
    assert!(changed_later.1.uploaded_bytes < 20_000 * 64 / 2, "{:?}", changed_later.1);
    assert_eq!(changed_later.1.objects, from_start.1.objects);
    assert_eq!(changed(&changed_later.0, &from_start.0, 0), 0.0);
}

#[test]
fn every_instance_of_a_full_chunk_is_drawn_whatever_its_distance_band() {
    // One mesh and material make two chunks. A mesh for each makes 1,200 of one instance.
    let [shared, apart] = [true, false].map(|shared| {
        let mut stage = Stage::new("head=0,0,0 msaa=1 resolution=400x400");
        let (scene, mut random) = (stage.scene_mut(), Random::new(5));
        let cube = || Mesh::new(MeshData::cuboid(Vec3::splat(0.02))).unwrap();
        let (one, white) = (cube(), scene.add_material(Material::unlit(Vec3::ONE)));
        for i in 0..1200 {
            let (x, y) = (f64::from(i % 40) / 30.0 - 0.65, f64::from(i / 40) / 30.0 - 0.5);
            let distance = [3.0, 12.0, 50.0, 200.0][random.0.usize(..4)];
            let transform = Transform::at(DVec3::new(x, y, -1.0) * distance);
            let mesh = if shared { one.clone() } else { cube() };
            scene.add(
                Node::new(transform.with_scale(DVec3::splat(distance))).with_part(mesh, white),
            );
        }
        (stage.eyes(), stage.statistics())
    });
    assert_eq!((shared.1.objects, shared.1.instanced_draws), (1200, 2 * 4));
    assert!(shared.0[0].pixels().filter(|it| it.0 == [255; 3]).count() > 1200 * 4);
    assert_eq!(changed(&shared.0, &apart.0, 0), 0.0);
}

#[test]
fn skinned_and_morphed_meshes_are_culled_by_their_deformed_bounds() {
    let mut stage = Stage::new("head=0,0,0 msaa=1");
    scenes::add_file(stage.scene_mut(), scenes::deformed_squares());
    for (yaw, pitch, objects) in [(0.0, 0.0, 1), (3.1, 0.0, 1), (1.57, 1.5, 0)] {
        stage.player_mut().origin = Pose::from_yaw_pitch_roll(DVec3::ZERO, yaw, pitch, 0.0);
        for eye in stage.eyes() {
            assert_eq!(
                eye.pixels().filter(|it| it.0 == [0, 255, 0]).count() > 300,
                objects > 0,
                "at yaw {yaw}"
            );
        }
        assert_eq!(stage.statistics().objects, objects, "at yaw {yaw}");
    }
}

#[test]
fn what_only_one_eye_can_see_past_a_near_edge_is_kept() {
    let mut stage = Stage::new("head=0,0,0 msaa=1 headset=quest-2");
    let scene = stage.scene_mut();
    let cube = Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap();
    let [grey, red] =
        [Vec3::splat(0.2), Vec3::X].map(|color| scene.add_material(Material::unlit(color)));
    let mut add = |at, size, material| {
        scene.add(Node::new(Transform::at(at).with_scale(size)).with_part(cube.clone(), material))
    };
    // The wall's edge is straight ahead of the nose, 15 cm off: 12° apart for the two eyes.
    add(DVec3::new(-5.0, 0.0, -0.15), DVec3::new(10.0, 10.0, 0.001), grey);
    add(DVec3::new(0.0, 0.0, -20.0), DVec3::ONE, red);
    for i in 0..1000 {
        add(DVec3::new(-10.0, f64::from(i) / 200.0, -20.0), DVec3::ONE, red);
    }
    (0..4).for_each(|_| stage.show());
    let seen = stage.eyes().map(|eye| eye.pixels().any(|it| it.0 == [255, 0, 0]));
    assert_eq!((seen, stage.statistics().objects), ([false, true], 2));
}

#[test]
fn lod_keeps_to_1_percent_from_the_poses_that_see_the_most_of_a_crowd() {
    for headset in ["pimax-8kx-large resolution=400x250", "valve-index resolution=300x330"] {
        let mut stages = ["disable=lod", ""].map(|disable| {
            let mut stage = Stage::new(&format!("head=0,0,0 msaa=1 headset={headset} {disable}"));
            scenes::add_file(stage.scene_mut(), benchmark::generate("crowd-10k").unwrap());
            stage
        });
        let mut random = Random::new(11);
        // The crowd is a ball of radius 30 m.
        for distance in [2.0, 12.0, 22.0, 30.0, 45.0] {
            let position = random.point(DVec3::ONE).normalize() * distance;
            let [full, reduced] = stages.each_mut().map(|stage| {
                stage.player_mut().origin = Pose::look_at(position, DVec3::ZERO, DVec3::Y).unwrap();
                (stage.eyes(), stage.statistics().triangles)
            });
            assert!(reduced.1 < full.1 / 2, "{} of {} triangles", reduced.1, full.1);
            for (full, reduced) in full.0.chunks(1).zip(reduced.0.chunks(1)) {
                let fraction = changed(full, reduced, 32);
                println!("{fraction} from {distance} m on {headset}");
                assert!(fraction < 0.01, "{fraction} from {distance} m on {headset}");
            }
        }
    }
}
