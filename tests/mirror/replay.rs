use std::fs;
use std::path::Path;

use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec2};
use vergence::{Button, Side, Step};

use crate::gltf_builder::samples;
use crate::markers::*;
use crate::rig::{Compositor, Driver, Monado, Stage, Vergence};

/// Three frames on the canted headset, in version 1 of the format. In frame `n` the clock is at
/// `n / 4` s, the play area at `x = 1000 + n` and the head at `y = 1.5 + n / 8`. The left hand has
/// joints, each at `x = index / 32`; the right one, from frame 1, holds its trigger and primary button.
const FIRST_VERSION: &[u8] = include_bytes!("first-version.recording");

#[test]
fn a_recording_of_the_first_version_plays_and_records_again() {
    let folder = tempfile::tempdir().unwrap();
    let [original, copy] = ["original", "copy"].map(|name| folder.path().join(name));
    fs::write(&original, FIRST_VERSION).unwrap();
    for (from, to) in [(&original, Some(&copy)), (&copy, None)] {
        let mut stage = Stage::new("resolution=16x16");
        assert_eq!(stage.replay(from).unwrap(), 3);
        to.iter().for_each(|to| stage.record(to).unwrap());
        for n in [0.0, 1.0, 2.0] {
            let mut seen = None;
            let look = |frame: &mut vergence::Frame<'_>| {
                seen.get_or_insert((frame.time, frame.delta, frame.input.clone()));
                Ok(())
            };
            stage.test.advance(look).unwrap();
            let (time, delta, input) = seen.unwrap();
            assert_eq!(
                (time, delta, stage.player().origin.position.x),
                (n / 4.0, 0.25, 1000.0 + n)
            );
            assert_eq!(input.eyes[1].pose.position, DVec3::new(0.032, 1.5 + n / 8.0, 0.0));
            assert!((input.eyes[0].fov.angles()[0].to_degrees() + 50.0).abs() < 1e-9);
            let left = input.hand(Side::Left).unwrap();
            assert_eq!((left.grip.position.x, left.aim.position.x), (-0.25, -0.5));
            assert_eq!(
                (left.trigger, left.squeeze, left.stick),
                (0.25, 0.125, Vec2::new(0.0625, 0.03125))
            );
            let joint = left.joints.unwrap()[25];
            assert_eq!((joint.pose.position.x, joint.radius), (25.0 / 32.0, 0.0078125));
            assert_eq!(input.hand(Side::Right).is_some_and(|it| it.held(Button::Trigger)), n > 0.0);
            assert_eq!(input.pressed(Side::Right, Button::Primary), n == 1.0);
        }
        assert_eq!(stage.step(|_| Ok(())).unwrap(), Step::Ended);
        stage.finish_recording().unwrap();
    }
}

fn replay(bytes: &[u8]) -> crate::rig::Finished {
    let command = Vergence::new(
        "--replay run --mirror off --resolution 8x8 --environment none --shadows off --stats stats.json a.glb",
    );
    command
        .with_file("run", bytes)
        .with_file("a.glb", squares(&[(RED, [0.0; 3], [1.0; 2])]).glb())
        .run()
}

#[test]
fn a_damaged_recording_plays_its_whole_frames_or_is_refused_with_the_cause() {
    let end = FIRST_VERSION.len();
    let zeroed = [&FIRST_VERSION[..end - 50], &[0; 4096]].concat();
    for cut in [&FIRST_VERSION[..end - 1], &zeroed] {
        let played = replay(cut).succeeded();
        assert!(played.stats()["frames"] == 2 && played.stderr.contains("after 2 whole frames"));
    }
    let mut later = FIRST_VERSION.to_vec();
    later[8] = 2;
    replay(&later).failed(2, &["run", "version 2", "reads version 1"]);
    replay(b"glTF and so on").failed(2, &["not a Vergence recording"]);
    for length in [0, 5, 10, 20, 200] {
        replay(&FIRST_VERSION[..length]).failed(2, &["no whole frame"]);
    }
    Vergence::new("--replay .").run().failed(2, &["not an ordinary file"]);
    Vergence::new("--record no/such/folder").run().failed(2, &["cannot be written"]);
}

#[test]
fn a_run_that_fails_leaves_an_old_recording_and_a_full_disk_is_reported() {
    let failed = Vergence::new("--backend simulated --mirror off --record run missing.glb");
    let failed = failed.with_file("run", FIRST_VERSION).run().failed(2, &["missing.glb"]);
    assert_eq!(fs::read(failed.path("run")).unwrap(), FIRST_VERSION);
    let full = Vergence::picture_of(Path::new("a.glb"), "--record /dev/full");
    full.with_file("a.glb", samples::textured().glb())
        .run()
        .failed(1, &["/dev/full", "cannot be written"]);
}

#[test]
fn motion_recorded_on_monado_with_canted_eyes_replays_with_no_runtime() {
    let points = [[-0.3, 1.8, -1.5], [0.5, 1.4, -4.0], [-10.0, -15.0, -100.0]].map(DVec3::from);
    let list = [RED, GREEN, BLUE].into_iter().zip(points);
    let scene =
        squares(&Vec::from_iter(list.map(|(color, at)| (color, at.into(), [at.z * -0.025; 2]))));
    let heads = [(0.0, 0.0, 0.0), (0.1, 0.15, 0.0), (-0.2, -0.1, 0.3)].map(|(x, yaw, roll)| {
        Pose::from_yaw_pitch_roll(DVec3::new(x, 1.6, 0.0), yaw, yaw / 2.0, roll)
    });

    let monado = Monado::start(Compositor::Null, Driver::Remote);
    monado.remote().set_eyes(canted_eyes());
    monado.remote().set_head(heads[0]);
    let command = Vergence::new(
        "a.glb --backend openxr --mirror off --placement world --environment none --shadows off \
         --resolution 32x32 --record run",
    );
    let mut running = command.with_file("a.glb", scene.glb()).on(&monado).start();
    for head in heads {
        monado.remote().set_head(head);
        // Three writes on, a frame that began after the change is on the disk.
        for _ in 0..3 {
            let length =
                |it: &crate::rig::Running| fs::metadata(it.path("run")).map_or(0, |it| it.len());
            let before = length(&running);
            running.wait_for("more frames", |it| (length(it) > before).then_some(()));
        }
    }
    let recorded = running.interrupt().succeeded();
    drop(monado);

    let mut stage = Stage::new("resolution=160x160");
    let frames = stage.replay(recorded.path("run")).unwrap();
    stage.open(recorded.path("a.glb")).unwrap();
    let mut order = Vec::from_iter((0..frames).map(|frame| {
        let pictures = stage.eyes();
        let errors = heads.map(|head| {
            let each = (0..2).flat_map(|eye| (0..3).map(move |marker| (eye, marker)));
            let error = |(eye, marker): (usize, usize)| {
                let expected = expected_pixel(head, canted_eyes()[eye], points[marker], 160);
                centroid(&pictures[eye], marker, |_| true).unwrap().distance(expected)
            };
            each.map(error).fold(0.0, f64::max)
        });
        errors
            .iter()
            .position(|&it| it < 0.5)
            .unwrap_or_else(|| panic!("frame {frame}: {errors:?} px"))
    }));
    order.dedup();
    assert_eq!(order, [0, 1, 2]);

    let [first, second] = [(); 2].map(|()| {
        let command = Vergence::new(
            "--mirror off --placement world --environment none --background 000000 --shadows off \
             --resolution 160x160 --screenshot shot.png --replay",
        );
        command.arg(recorded.path("run")).arg(recorded.path("a.glb")).run().eyes()
    });
    assert!(first == second, "two replays differ");
    let expected = expected_pixel(heads[2], canted_eyes()[0], points[0], 160);
    assert!(
        centroid(&first[0], 0, |_| true).unwrap().distance(expected) < 0.5,
        "not the last frame"
    );
}
