use vergence::glam::DVec3;
use vergence::{ConfigError, HeadsetGeometry};

use super::files::{assert_says, file};

const CANTED: &str = "resolution = '800x600'
[left]
fov = { left = -60, right = 45, up = 40, down = -50 }
position = [-0.03, 0.001, 0.01]
yaw = 10
";

fn headset_from(text: &str) -> Result<HeadsetGeometry, ConfigError> {
    let (_folder, path) = file(text);
    HeadsetGeometry::find(&path.to_string_lossy())
}

#[cfg(feature = "headsets")]
#[test]
fn the_ten_have_the_databases_figures() {
    // The distance between the eyes in millimetres, the cant in degrees, and the tangents of the
    // left eye's left edge and the right eye's lower edge, as the database records them.
    let expected = [
        ("valve-index", 58.0, 5.0, -1.27912, -1.407222),
        ("quest-2", 63.5, 0.0, -1.279942, -1.191754),
        ("quest-3", 68.3, 0.0, -1.376382, -1.428148),
        ("reverb-g2", 68.0, -0.05, -1.167639, -1.054743),
        ("htc-vive", 72.4, 0.0, -1.397283, -1.475235),
        ("pimax-8kx-large", 60.3, 10.0, -2.76923, -1.269841),
        ("pimax-5k-plus-large", 70.0, 10.0, -2.769231, -1.269841),
        ("varjo-aero", 63.0, 0.0, -1.575568, -1.113703),
        ("bigscreen-beyond", 64.0, 0.0, -1.148998, -1.210162),
        ("bigscreen-beyond-2e", 62.0, 0.0, -1.418836, -1.338336),
    ];
    let headsets = HeadsetGeometry::built_in();
    assert_eq!(headsets.len(), expected.len());
    for (headset, (id, ipd, cant, left, down)) in headsets.iter().zip(expected) {
        assert_eq!(&HeadsetGeometry::find(id).unwrap(), headset);
        assert!((headset.ipd() * 1000.0 - ipd).abs() < 0.05, "{id}");
        assert!((headset.cant().to_degrees() - cant).abs() < 0.005, "{id}");
        assert!((headset.eyes[0].fov.tangents()[0] - left).abs() < 1e-5, "{id}");
        assert!((headset.eyes[1].fov.tangents()[3] - down).abs() < 1e-5, "{id}");
    }
    assert_says(HeadsetGeometry::find("Quest3"), &["`Quest3`", "mean `quest-3`"]);
}

#[test]
fn the_generic_headset_is_listed_only_when_it_is_alone() {
    let listed = HeadsetGeometry::built_in().contains(&HeadsetGeometry::find("generic").unwrap());
    assert_eq!(listed, !cfg!(feature = "headsets"));
}

#[test]
fn a_missing_right_eye_is_the_left_ones_mirror_image() {
    let headset = headset_from(CANTED).unwrap();
    assert_eq!((&*headset.id, headset.refresh_hz, headset.resolution), ("mine", 90.0, [800, 600]));
    let [left, right] = headset.eyes;
    assert_eq!(right.fov.angles(), [-45.0, 60.0, 40.0, -50.0].map(f64::to_radians));
    assert_eq!(right.pose.position, DVec3::new(0.03, 0.001, 0.01));
    let (sine, cosine) = 10f64.to_radians().sin_cos();
    for (eye, x) in [(left, -sine), (right, sine)] {
        assert!(
            (eye.pose.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::new(x, 0.0, -cosine), 1e-15)
        );
    }
}

#[test]
fn an_orientation_is_normalised_and_mirrored_whole() {
    let tilted = headset_from(&CANTED.replace("yaw = 10", "orientation = [1, 2, 3, 20]")).unwrap();
    let [left, right] = tilted.eyes.map(|eye| eye.pose.orientation);
    assert!(left.is_normalized());
    for axis in [DVec3::Y, DVec3::Z] {
        assert!((right * axis).abs_diff_eq(left * axis * DVec3::new(-1.0, 1.0, 1.0), 1e-15));
    }
}

#[test]
fn likely_mistakes_are_named() {
    for (right, wrong, phrases) in [
        ("left = -60", "left = 60", ["line 3", "`left.fov`", "negative"]),
        ("left = -60", "left = -90", ["line 3", "`left.fov`", "90°"]),
        (", down = -50", "", ["line 3", "`left.fov.down` is missing", "down = -50"]),
        ("-0.03,", "-30,", ["line 4", "`left.position`", "metres"]),
        ("-0.03,", "0.03,", ["line 2", "`left`", "right of the other"]),
        (", 0.01]", "]", ["line 4", "`left.position`", "3 numbers"]),
        ("yaw = 10", "yaw = nan", ["line 5", "`left.yaw`", "finite"]),
        ("yaw = 10", "orientation = [0, 0, 0, 0]", ["line 5", "`left.orientation`", "w = 1"]),
        ("yaw = 10", "yaw = 1\norientation = [0, 0, 0, 1]", ["line 5", "`left.yaw`", "not both"]),
        ("position", "postion", ["line 4", "`postion`", "mean `position`"]),
        ("[left]", "refresh-hz = 0\n[left]", ["line 2", "`refresh-hz`", "1 to 1000"]),
    ] {
        assert_says(headset_from(&CANTED.replace(right, wrong)), &phrases);
    }
}
