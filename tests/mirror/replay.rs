use std::fs;
use std::path::Path;
use std::time::Duration;

use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec2};
use vergence::{Button, Event, Joint, Side, Step};

use crate::gltf_builder::samples;
use crate::markers::*;
use crate::rig::{Compositor, Driver, Monado, Running, Stage, Vergence, signal};

/// Written by `--record` on Monado with the canted eyes. The head was at 0.25, 1.5, 0, and V was
/// pressed in the window. Then the head rose to 1.75, a left hand with joints appeared at x =
/// -0.25, and a right controller at x = 0.5 with its trigger pulled. Never regenerate it.
const FIRST_VERSION: &[u8] = include_bytes!("first-version.recording");

/// Splits a file into records, using only the documented format.
fn records(file: &[u8]) -> Vec<&[u8]> {
    let mut rest = &file[12..];
    Vec::from_iter(std::iter::from_fn(|| {
        let length = u32::from_le_bytes(*rest.first_chunk()?) as usize;
        Some(&rest.split_off(..length + 8)?[4..4 + length])
    }))
}

/// Reads one of the `f64` fields that a frame starts with.
fn read_f64(frame: &[u8], index: usize) -> f64 {
    f64::from_le_bytes(*frame[1 + 8 * index..].first_chunk().unwrap())
}

/// Plays the file, perhaps recording it again, and checks what the program sees.
fn assert_plays_as_recorded(file: &Path, copy: Option<&Path>) {
    let frames = &records(FIRST_VERSION)[1..];
    let mut stage = Stage::new("resolution=16x16");
    assert_eq!(stage.replay(file).unwrap(), frames.len() as u64);
    copy.iter().for_each(|to| stage.record(to).unwrap());
    let (mut inputs, mut events) = (Vec::new(), Vec::new());
    for bytes in frames {
        let mut seen = None;
        let update = |frame: &mut vergence::Frame<'_>| {
            seen.get_or_insert(([frame.time, frame.delta], frame.input.clone()));
            events.extend_from_slice(frame.events);
            Ok(())
        };
        stage.test.advance(update).unwrap();
        let (times, input) = seen.unwrap();
        assert_eq!(times, [0, 1].map(|index| read_f64(bytes, index)));
        assert_eq!(input.eyes[0].pose.position.y, read_f64(bytes, 11));
        inputs.push(input);
    }
    assert_eq!(stage.step(|_| Ok(())).unwrap(), Step::Ended);
    stage.finish_recording().unwrap();

    let (first, last) = (&inputs[0], inputs.last().unwrap());
    assert_eq!((events, &first.hands), (vec![Event::Key('v')], &[None, None]));
    for (input, height) in [(first, 1.5), (last, 1.75)] {
        assert!(input.eyes[1].pose.position.abs_diff_eq(DVec3::new(0.282, height, 0.0), 1e-6));
        assert!((input.eyes[0].fov.angles()[0].to_degrees() + 50.0).abs() < 1e-4);
    }
    let [left, right] = Side::BOTH.map(|side| last.hand(side).unwrap());
    assert_eq!((left.grip.position.x, right.aim.position.x), (-0.25, 0.5));
    assert_eq!((left.trigger, left.squeeze, left.stick), (0.25, 0.125, Vec2::new(0.0625, 0.03125)));
    let near_grip = |joint: &Joint| joint.pose.position.distance(left.grip.position) < 0.25;
    assert!(left.joints.unwrap().iter().all(near_grip) && right.joints.is_none());
    assert_eq!(inputs.iter().filter(|it| it.pressed(Side::Right, Button::Trigger)).count(), 1);
}

#[test]
fn a_recording_of_the_first_version_plays_and_records_again() {
    let folder = tempfile::tempdir().unwrap();
    let [original, copy] = ["original", "copy"].map(|name| folder.path().join(name));
    fs::write(&original, FIRST_VERSION).unwrap();
    assert_plays_as_recorded(&original, Some(&copy));
    assert_plays_as_recorded(&copy, None);
}

#[test]
fn fields_and_records_that_a_later_vergence_adds_are_skipped() {
    let mut extended = FIRST_VERSION[..12].to_vec();
    for record in records(FIRST_VERSION) {
        for content in [&[record, b"a new field"].concat()[..], b"\x09a new kind of record"] {
            let start = extended.len();
            extended.extend((content.len() as u32).to_le_bytes().iter().chain(content));
            extended.extend(crc32fast::hash(&extended[start..]).to_le_bytes());
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, extended).unwrap();
    assert_plays_as_recorded(file.path(), None);
}

#[test]
fn a_recorded_key_chooses_its_variant_again() {
    let command = Vergence::new(
        "a.glb --replay run --mirror off --placement world --environment none --background 000000 \
         --shadows off --resolution 100x100 --screenshot shot.png",
    );
    let scene = with_variant(squares(&[(RED, [0.0, 1.75, -2.0], [0.5; 2])]), GREEN);
    let [left, _] =
        command.with_file("a.glb", scene.glb()).with_file("run", FIRST_VERSION).run().eyes();
    assert!(count(&left, GREEN) > 100 && count(&left, RED) == 0);
}

#[test]
fn a_screenshot_leaves_a_real_headsets_clock_alone() {
    let monado = Monado::start(Compositor::Null, Driver::Simulated);
    let command = Vergence::new(
        "a.glb --backend openxr --mirror off --environment none --shadows off --resolution 16x16 \
         --screenshot shot.png --record run",
    );
    let mut running = command.with_file("a.glb", samples::textured().glb()).on(&monado).start();
    let deltas = |it: &Running| {
        let file = fs::read(it.path("run")).ok().filter(|file| file.len() > 12)?;
        Some(Vec::from_iter(records(&file).iter().skip(1).map(|frame| read_f64(frame, 1))))
    };
    running.wait_for("some frames", |it| deltas(it).filter(|all| all.len() > 2));
    signal(running.pid(), "STOP");
    std::thread::sleep(Duration::from_secs(1));
    let before = deltas(&running).unwrap().len();
    signal(running.pid(), "CONT");
    let all = running.wait_for("more", |it| deltas(it).filter(|all| all.len() > before + 10));
    assert!(all.iter().any(|&delta| delta > 0.5), "no frame saw the second pass: {all:?}");
    running.interrupt().succeeded();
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
fn a_damaged_recording_plays_its_complete_frames_or_is_refused_with_the_cause() {
    let end = FIRST_VERSION.len();
    let zeroed = [&FIRST_VERSION[..end - 50], &[0; 4096]].concat();
    for cut in [&FIRST_VERSION[..end - 1], &zeroed] {
        let played = replay(cut).succeeded();
        // All but the headset's record and the last.
        let complete = records(FIRST_VERSION).len() - 2;
        assert_eq!(played.stats()["frames"], complete);
        assert!(played.stderr.contains(&format!("after {complete} whole frames")));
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
        // After three more writes, a frame that began after the change is on disk.
        for _ in 0..3 {
            let length = |it: &Running| fs::metadata(it.path("run")).map_or(0, |it| it.len());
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
        let images = stage.eyes();
        let errors = heads.map(|head| {
            let each = (0..2).flat_map(|eye| (0..3).map(move |marker| (eye, marker)));
            let error = |(eye, marker): (usize, usize)| {
                let expected = expected_pixel(head, canted_eyes()[eye], points[marker], 160);
                centroid(&images[eye], marker, |_| true).unwrap().distance(expected)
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
