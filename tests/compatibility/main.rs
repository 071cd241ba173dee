//! Files that users have stored keep their meaning. Commit cd02fdf wrote each fixture here, or shipped
//! it. Never write one anew: add another beside it when a format gets a new version.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

#[path = "../rig/mod.rs"]
mod rig;

use std::path::{Path, PathBuf};

use rig::{Compositor, Controller, Driver, Monado, Stage, Vergence, Xvfb};
use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec2};
use vergence::{
    Backend, EnvironmentSource, HeadsetGeometry, Input, MirrorMode, Movement, Optimization,
    Placement, Settings, Side, ToneMap,
};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compatibility").join(name)
}

/// Each frame's time and input.
fn replay(recording: &Path) -> Vec<(f64, Input)> {
    let mut stage = Stage::new("resolution=16x16 draw-hands=off");
    let frames = stage.replay(recording).unwrap();
    let each = (0..frames).map(|_| {
        let mut seen = None;
        let look = |frame: &mut vergence::Frame<'_>| {
            seen = Some((frame.time, frame.input.clone()));
            Ok(())
        };
        stage.test.advance(look).unwrap();
        seen.unwrap()
    });
    each.collect()
}

/// `vergence config` wrote it, given these values as flags.
#[test]
fn a_version_1_settings_file_gives_every_setting() {
    let mut s = Settings::default();
    s.apply_file(fixture("settings-v1.toml")).unwrap();
    assert_eq!((s.backend, &*s.headset), (Backend::OpenXr, "pimax-8kx-large"));
    assert_eq!(s.head.position, DVec3::new(1.0, 1.5, -2.0));
    assert!((s.head.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-12));
    assert_eq!((s.placement, s.scale, s.mirror), (Placement::Fit, 0.01, MirrorMode::Anaglyph));
    assert_eq!((s.resolution, s.msaa, s.near), (Some([640, 480]), 2, 0.1));
    assert_eq!((s.background, s.environment), (Some([0x10, 0x20, 0x30]), EnvironmentSource::None));
    assert_eq!((s.shadows, s.tonemap, s.exposure), (false, ToneMap::Agx, -1.5));
    assert_eq!((s.disable, s.time), (vec![Optimization::Lod, Optimization::DepthLayer], Some(2.5)));
    assert_eq!((s.render_scale, s.refresh_rate, s.passthrough), (1.5, Some(120.0), true));
    assert_eq!((s.movement, s.snap_turn, s.vignette), (Movement::Smooth, 45.0, false));
    assert_eq!((s.seated_height, s.left_handed, s.grab), (Some(1.7), true, false));
    assert_eq!((s.draw_hands, s.bindings), (false, None));
}

/// `vergence doctor --save-headset` wrote it, on Monado's simulated headset.
#[test]
fn a_version_1_headset_file_gives_its_geometry() {
    let headset = HeadsetGeometry::from_file(fixture("headset-v1.toml")).unwrap();
    assert_eq!((&*headset.name, headset.refresh_hz), ("Monado: Simulated HMD", 62.5));
    assert_eq!((headset.resolution, headset.cant()), ([896, 1007], 0.0));
    for (eye, x) in headset.eyes.into_iter().zip([-0.0315, 0.0315]) {
        assert!(eye.pose.position.abs_diff_eq(DVec3::X * x, 1e-7));
        let mut angles = eye.fov.angles().into_iter().zip([-42.5, 42.5, 44.62, -44.62]);
        assert!(angles.all(|(angle, degrees)| (angle.to_degrees() - degrees).abs() < 1e-3));
    }
}

/// `--record` wrote it, with `--headset generic --head 0.25,1.5,-1,90,0,0 --refresh-rate 50`.
#[test]
fn a_version_1_recording_gives_its_frames() {
    let frames = replay(&fixture("frames-v1.recording"));
    // These times were read from its bytes, by the documented format.
    let times = Vec::from_iter(frames.iter().map(|(time, _)| *time));
    assert_eq!(times, [0.0, 0.020000000000000018, 6.18]);
    for (_, Input { eyes: [left, right], hands, .. }) in frames {
        // Facing -X, the left eye is towards +Z.
        assert!(left.pose.position.abs_diff_eq(DVec3::new(0.25, 1.5, -0.968), 1e-12));
        assert!(right.pose.position.abs_diff_eq(DVec3::new(0.25, 1.5, -1.032), 1e-12));
        assert!((left.pose.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-12));
        assert_eq!(left.fov.angles().map(|it| it.to_degrees().round()), [-50.0, 45.0, 45.0, -50.0]);
        assert_eq!(hands, [None, None]);
    }
}

/// It is `config/bindings.toml`, which users copy. It binds an Index's squeeze to its value.
#[test]
fn a_version_1_bindings_file_drives_the_same_actions() {
    let screen = Xvfb::start(Monado::WINDOW_SIZE[0], Monado::WINDOW_SIZE[1]);
    let monado = Monado::start(Compositor::On(&screen), Driver::Remote);
    let (trigger, squeeze, stick) = (0.25, 0.5, [0.125, -0.25]);
    let controller = Controller { trigger, squeeze, stick, ..Controller::at(Pose::IDENTITY) };
    monado.remote().set_controllers([None, Some(controller)]);
    let command = Vergence::new(
        "--backend openxr --mirror off --resolution 16x16 --msaa 1 --shadows off --environment none \
         --frames 8 --record frames.recording empty.gltf --bindings",
    );
    let command = command.with_file("empty.gltf", r#"{"asset": {"version": "2.0"}}"#);
    let run = command.arg(fixture("bindings-v1.toml")).on(&monado).run().succeeded();
    assert!(!run.stderr.contains("refused"), "{}", run.stderr);
    let (_, input) = replay(&run.path("frames.recording")).pop().unwrap();
    let hand = input.hand(Side::Right).unwrap();
    assert_eq!((hand.trigger, hand.squeeze, hand.stick), (0.25, 0.5, Vec2::new(0.125, -0.25)));
}
