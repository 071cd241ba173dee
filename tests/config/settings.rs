use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vergence::camera::Pose;
use vergence::glam::DVec3;
use vergence::{
    Backend, EnvironmentSource, LightingMode, MirrorMode, Optimization, Placement, Settings,
    ToneMap, UpAxis,
};

use super::files::{assert_says, file, settings_from};

fn with(flags: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    for (key, value) in flags {
        settings.set(key, value).expect("a valid flag");
    }
    settings
}

fn keys(toml: &str) -> Vec<&str> {
    let lines = toml.lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| Some(line.split_once(" = ")?.0)).collect()
}

#[test]
fn the_defaults_are_the_documented_ones() {
    let s = Settings::default();
    assert_eq!(s.headset, if cfg!(feature = "headsets") { "quest-3" } else { "generic" });
    assert_eq!(s.head, Pose { position: DVec3::new(0.0, 1.6, 0.0), ..Pose::IDENTITY });
    assert_eq!(
        (s.backend, s.placement, s.mirror),
        (Backend::Auto, Placement::Auto, MirrorMode::Both)
    );
    assert_eq!((s.scale, s.msaa, s.near, s.exposure, s.shadows), (1.0, 4, 0.05, 0.0, true));
    assert_eq!((s.resolution, s.background, s.time, s.disable.len()), (None, None, None, 0));
    assert_eq!((&s.environment, s.tonemap), (&EnvironmentSource::Sky, ToneMap::Neutral));
    assert_eq!(keys(include_str!("../../config/default.toml")), keys(&s.to_toml()));
    s.validate().unwrap();
}

#[test]
fn every_flag_reaches_its_field_and_survives_a_file() {
    let s = with(&[
        ("backend", "OpenXR"),
        ("headset", "generic"),
        ("head", "6400000.001,1.5,-2,90,0,0"),
        ("placement", "fit"),
        ("scale", "0.001"),
        ("up", "Z"),
        ("double-sided", "on"),
        ("hide", "Wall, 8*\nIfcSpace*"),
        ("lighting", "unlit"),
        ("mirror", "left"),
        ("resolution", "640x480"),
        ("msaa", "8"),
        ("near", "0.2"),
        ("background", "00Ff10"),
        ("environment", "it's \"a\" sky.hdr"),
        ("shadows", "off"),
        ("tonemap", "agx"),
        ("exposure", "-0.1"),
        ("disable", "lod, depth-layer,lod"),
        ("time", "1.5"),
    ]);
    assert_eq!(
        (s.backend, s.placement, s.mirror),
        (Backend::OpenXr, Placement::Fit, MirrorMode::Left)
    );
    assert_eq!((s.up, s.double_sided, s.lighting), (UpAxis::Z, true, LightingMode::Unlit));
    assert_eq!(s.hide, ["Wall, 8*", "IfcSpace*"]);
    assert_eq!(s.head.position, DVec3::new(6_400_000.001, 1.5, -2.0));
    assert!((s.head.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-15));
    assert_eq!((s.scale, s.msaa, s.near, s.exposure, s.shadows), (0.001, 8, 0.2, -0.1, false));
    assert_eq!(
        (s.resolution, s.background, s.time),
        (Some([640, 480]), Some([0, 255, 16]), Some(1.5))
    );
    let sky = std::env::current_dir().unwrap().join("it's \"a\" sky.hdr");
    assert_eq!((&s.environment, s.tonemap), (&EnvironmentSource::File(sky), ToneMap::Agx));
    assert_eq!(
        (&*s.headset, &*s.disable),
        ("generic", &[Optimization::Lod, Optimization::DepthLayer][..])
    );

    s.validate().unwrap();
    assert_eq!(settings_from(s.to_toml()).unwrap(), s);
    assert!(s.to_toml().contains("head = [6400000.001, 1.5, -2.0, 90.0, 0.0, 0.0]\n"));
    assert!(s.to_toml().contains("exposure = -0.1\n"));

    let (mut reset, (_folder, defaults)) = (s, file(Settings::default().to_toml()));
    reset.apply_file(defaults).unwrap();
    assert_eq!(reset, Settings::default());
}

#[test]
fn a_file_overrides_only_its_keys_and_finds_files_beside_it() {
    let (folder, path) = file("headset = 'own.toml'\nenvironment = 'skies/a.hdr'\nshadows = false");
    let mut settings = with(&[("msaa", "2")]);
    let mut expected = settings.clone();
    expected.headset = folder.path().join("own.toml").display().to_string();
    expected.environment = EnvironmentSource::File(folder.path().join("skies/a.hdr"));
    expected.shadows = false;
    settings.apply_file(path).unwrap();
    assert_eq!(settings, expected);
}

#[test]
fn a_bad_value_changes_nothing_and_says_what_would_do() {
    let mut settings = Settings::default();
    for (key, value, fix) in [
        ("backend", "opnxr", "mean `openxr`"),
        ("headset", "generik", "mean `generic`"),
        ("head", "0,1,6,0", "X,Y,Z"),
        ("head", "0,nan,0", "X,Y,Z"),
        ("scale", "0", "out of range"),
        ("resolution", "0x10", "1 to 16384"),
        ("resolution", "640.5x480", "WIDTHxHEIGHT"),
        ("up", "w", "auto, x, y, z"),
        ("hide", "Door [", "not a glob"),
        ("lighting", "baked", "lighting `baked`"),
        ("msaa", "3", "1, 2, 4 or 8"),
        ("near", "-1", "out of range"),
        ("background", "fff", "RRGGBB"),
        ("background", "+12345", "RRGGBB"),
        ("environment", "skyy", "mean `sky`"),
        ("shadows", "maybe", "on or off"),
        ("exposure", "1e39", "-32 to 32"),
        ("disable", "lod,depth_layer", "mean `depth-layer`"),
        ("time", "inf", "`auto`"),
        ("tone-map", "agx", "mean `tonemap`"),
    ] {
        assert_says(settings.set(key, value), &[key, fix]);
        let (_folder, path) = file(format!("mirror = 'off'\n{key} = '{value}'"));
        assert_says(settings.apply_file(path), &["line 2", key, fix]);
        assert_eq!(settings, Settings::default());
    }
    assert_says(settings_from("background = 0x0F0000"), &["in quotes"]);
}

#[test]
fn fields_assigned_directly_are_checked_too() {
    let check = |spoil: fn(&mut Settings), key| {
        let mut settings = Settings::default();
        spoil(&mut settings);
        assert_says(settings.validate(), &[key]);
    };
    check(|s| s.hide = vec!["[a".into(), "b]".into()], "`hide`");
    check(|s| s.msaa = 0, "`msaa`");
    check(|s| s.near = f64::NAN, "`near`");
    check(|s| s.scale = -1.0, "`scale`");
    check(|s| s.exposure = f32::INFINITY, "`exposure`");
    check(|s| s.resolution = Some([0, 1]), "`resolution`");
    check(|s| s.time = Some(-1.0), "`time`");
    check(|s| s.head.position.x = f64::NAN, "`head`");
    check(|s| s.headset.clear(), "`headset`");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, rng_seed: RngSeed::Fixed(1838), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_numbers_read_back_exactly(
        position in prop::array::uniform3(-1e7..1e7),
        [yaw, pitch, roll] in prop::array::uniform3(-7.0..7.0),
        exposure in -32.0..32f32,
    ) {
        let mut settings = Settings::default();
        settings.head = Pose::from_yaw_pitch_roll(position.into(), yaw, pitch, roll);
        settings.exposure = exposure;
        assert_eq!(settings_from(settings.to_toml())?, settings);
    }
}
