//! Pixels land where trigonometry says.

use vergence::camera::{Fov, Pose, View};
use vergence::glam::DVec3;

use crate::markers::{self, TURNED_AND_ROLLED, check_every_headset};
use crate::rig::{Compositor, Driver, Monado, Vergence, Xvfb, halves};
use crate::trigonometry::{Frame, pixel};

#[test]
fn on_every_simulated_headset() {
    check_every_headset([-0.3, 1.5, 0.8], |run| run);
}

#[test]
fn on_every_simulated_headset_6400_km_from_the_origin() {
    check_every_headset([4_000_000.123, 3_000_000.456, -4_000_000.789], |run| run);
}

/// Half a pixel for a marker that is wholly within the inset, and one coarse pixel for the others.
fn foveated_tolerance(
    [yaw, pitch]: [f64; 2],
    inset_degrees: f64,
    coarse_pixel: f64,
) -> impl Fn([f64; 2]) -> f64 {
    move |[left, up]| {
        if (left - yaw).hypot(up - pitch) < inset_degrees { 0.5 } else { coarse_pixel }
    }
}

#[test]
fn on_every_simulated_headset_with_a_fixed_inset() {
    let tolerance = foveated_tolerance([0.0, 0.0], 24.0, 2.0);
    markers::check_every_headset_within([-0.3, 1.5, 0.8], tolerance, |run| {
        run.arg("--foveation=fixed")
    });
}

#[test]
fn on_every_simulated_headset_with_an_inset_that_follows_the_gaze() {
    let tolerance = foveated_tolerance([-20.0, 20.0], 10.0, 2.5);
    markers::check_every_headset_within([-0.3, 1.5, 0.8], tolerance, |run| {
        run.arg("--foveation=gaze").arg("--gaze=-20,20")
    });
}

#[test]
fn in_monados_own_compositor_with_asymmetric_and_canted_eyes() {
    check_in_monado("off", |_| 1.0);
}

#[test]
fn in_monados_own_compositor_with_a_fixed_inset() {
    check_in_monado("fixed", foveated_tolerance([0.0, 0.0], 24.0, 2.0));
}

/// Monado redraws each view from the pose and angles that were submitted, so the markers are right
/// only if those are the ones that were drawn with.
fn check_in_monado(foveation: &str, tolerance: impl Fn([f64; 2]) -> f64) {
    let pose = |Frame(at, degrees): Frame| {
        let [yaw, pitch, roll] = degrees.map(f64::to_radians);
        Pose::from_yaw_pitch_roll(DVec3::from_array(at), yaw, pitch, roll)
    };
    let eyes = [
        (Frame([-0.034, 0.0, 0.0], [10.0, 0.0, 0.0]), [-55.0, 44.0, 40.0, -52.0]),
        (Frame([0.034, 0.0, 0.0], [-10.0, 0.0, 0.0]), [-43.0, 56.0, 41.0, -51.0]),
    ];
    let head = Frame([0.2, 1.7, -0.1], TURNED_AND_ROLLED);
    let xvfb = Xvfb::start(Monado::WINDOW_SIZE[0], Monado::WINDOW_SIZE[1]);
    let monado = Monado::start(Compositor::On(&xvfb), Driver::Remote);
    monado.remote().set_head(pose(head));
    monado.remote().set_eyes(eyes.map(|(frame, degrees): (Frame, [f64; 4])| {
        let [left, right, up, down] = degrees.map(f64::to_radians);
        View { pose: pose(frame), fov: Fov::from_angles(left, right, up, down).unwrap() }
    }));

    let flags = "markers.glb --backend openxr --mirror off --placement world --background 000000 \
                 --environment none --shadows off --resolution 600x600 --stats stats.json";
    let mut running = Vergence::new(&format!("{flags} --foveation {foveation}"))
        .with_file("markers.glb", markers::file(head).glb())
        .on(&monado)
        .start();
    let images = running.wait_for("the markers in the compositor", |_| {
        let images = halves(&xvfb.screenshot());
        images.iter().all(|it| markers::find(it).iter().all(Option::is_some)).then_some(images)
    });
    assert_eq!(running.interrupt().succeeded().stats()["backend"], "openxr");

    let ([across, up], [width, height]) = (Monado::WINDOW_TANGENTS, Monado::WINDOW_SIZE);
    for (image, (eye, _)) in images.iter().zip(eyes) {
        let predict = |point| {
            pixel(
                eye.to_local(head.to_local(point)),
                [-across, across, up, -up],
                [width / 2, height],
            )
        };
        markers::assert_placed("Monado", image, head, &tolerance, predict);
    }
}
