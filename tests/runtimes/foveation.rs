//! A runtime's quad views, and its eye tracking.

use vergence_layer::{Gaze, QuadViews, Quirks};

use crate::case::{Case, monado};
use crate::world::{AHEAD, Panel, SubmittedImage, scene};

const QUAD: QuadViews = QuadViews {
    sizes: [[64, 56], [80, 96]],
    angles: [[-0.1, 0.5, 0.45, -0.2], [-0.45, 0.15, 0.1, -0.5]],
};

#[test]
fn quad_views_are_submitted_each_with_its_own_size_angles_and_depth() {
    let varjo = Quirks {
        extra_extensions: vec!["XR_VARJO_quad_views".into()],
        refuses_openxr_1_1: true,
        varies_angles: true,
        ..monado()
    };
    for (quirks, msaa) in [(varjo, 1), (monado(), 4)] {
        let quirks = Quirks { quad_views: Some(QUAD), ..quirks };
        let outcome = Case::new(quirks, &format!("--frames 3 --msaa {msaa}")).run().drew(&[AHEAD]);
        let (eyes, insets) = (outcome.image(), outcome.insets());
        insets.assert_shows(&[AHEAD]);
        assert_eq!([eyes.size, insets.size], [[64, 56], [80, 96]]);
        assert!(eyes.depths.is_some() && insets.depths.is_some());
        for (inset, angles) in insets.eyes.iter().zip(QUAD.angles) {
            assert!((0..4).all(|edge| (inset.angles[edge] - angles[edge]).abs() < 1e-6));
        }
    }
}

#[test]
fn a_resolution_is_for_the_outer_views_and_the_insets_keep_in_proportion() {
    let quirks = Quirks { quad_views: Some(QUAD), ..monado() };
    let outcome = Case::new(quirks, "--frames 3 --resolution 128x112").run().drew(&[AHEAD]);
    assert_eq!([outcome.image().size, outcome.insets().size], [[128, 112], [160, 192]]);
}

#[test]
fn with_foveation_off_a_runtime_that_has_quad_views_gets_two() {
    let quirks = Quirks { quad_views: Some(QUAD), ..monado() };
    let outcome = Case::new(quirks, "--frames 3 --foveation off").run().drew(&[AHEAD]);
    assert_eq!(outcome.calls.layers()[0]["eyes"].as_array().unwrap().len(), 2);
}

const PANELS: [Panel; 2] = [
    Panel { bearing: 0.0, distance: 2.0, half_side: 0.2 },
    Panel { bearing: 37.0, distance: 2.0, half_side: 0.15 },
];

/// For each panel, whether the left eye has its edges sharp. Without MSAA only stretching blurs them.
fn sharp_panels(image: &SubmittedImage) -> [bool; 2] {
    let rows = image.shades[..200 * 200].chunks(200);
    [(50..200), (0..50)].map(|columns| {
        let shades = rows.clone().flat_map(|row| &row[columns.clone()]);
        assert!(shades.clone().any(|&shade| shade > 180));
        shades.clone().all(|shade| !(2..186).contains(shade))
    })
}

#[test]
fn the_inset_follows_a_good_gaze_and_is_fixed_for_one_that_is_invalid_stale_or_impossible() {
    let good = Gaze { degrees_left: 37.0, is_valid: true, age: 10_000_000 };
    let extension = vec!["XR_EXT_eye_gaze_interaction".to_owned()];
    let quirks = Quirks {
        gaze: Some(good),
        sizes: Some([[200, 200]; 2]),
        hidden_extensions: extension.clone(),
        extra_extensions: extension,
        ..monado()
    };
    let mut live = Case::new(quirks, "").showing(scene(&PANELS)).start();
    let (followed, fixed) = ([false, true], [true, false]);
    for (gaze, expected) in [
        (good, followed),
        (Gaze { is_valid: false, ..good }, fixed),
        // Beyond the picture's edge. It is held at 50°, which leaves part of the panel outside.
        (Gaze { degrees_left: 75.0, ..good }, [false, false]),
        (Gaze { age: 500_000_000, ..good }, fixed),
        (good, followed),
        (Gaze { degrees_left: 150.0, ..good }, fixed),
    ] {
        live.change(|quirks| quirks.gaze = Some(gaze));
        live.wait_for_frames();
        crate::rig::wait_for("the inset", || {
            (sharp_panels(&live.image()) == expected).then_some(())
        });
    }
    // Its edges are exact, since the fixed inset holds it.
    let outcome = live.interrupt().succeeded();
    outcome.image().assert_shows_within(&PANELS, 25.0);

    // The gaze is located again after the eyes are, just before the frame is submitted.
    let end = outcome.calls.iter().rposition(|it| it.call == "xrEndFrame" && !it.detail.is_null());
    let mut before =
        outcome.calls[..end.unwrap()].iter().rev().filter(|it| it.call.contains("Locate"));
    assert_eq!(before.next().unwrap().detail["gaze"], true);
    assert_eq!(before.next().unwrap().call, "xrLocateViews");
}

#[test]
fn without_eye_tracking_gaze_is_fixed_and_auto_is_off() {
    let run = |mode: &str| {
        let quirks = Quirks { sizes: Some([[200, 200]; 2]), ..monado() };
        let case = Case::new(quirks, &format!("--frames 3 --foveation {mode}"));
        case.showing(scene(&PANELS)).run().succeeded()
    };
    assert_eq!(sharp_panels(&run("gaze").logged("does not track the eyes").image()), [true, false]);
    assert_eq!(sharp_panels(&run("auto").image()), [true, true]);
}
