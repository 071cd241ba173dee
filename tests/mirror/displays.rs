//! Wayland, HiDPI screens, and displays that cannot be used.

use image::RgbImage;
use vergence::camera::Pose;
use vergence::glam::{DVec2, DVec3};

use crate::desktop::{TestWindow, number_after, plain_command};
use crate::markers::*;
use crate::rig::{Vergence, Weston, Xvfb, halves, signal};

const POINT: DVec3 = DVec3::new(0.1, 0.2, -1.0);

/// A green square in front of a blue wall that fills the view.
fn marked_wall(arguments: &str) -> Vergence {
    let wall = (BLUE, [0.0, 0.0, -2.0], [20.0; 2]);
    plain_command(&squares(&[(GREEN, POINT.into(), [0.05; 2]), wall]), arguments)
}

/// The part of a screen that shows the wall.
fn image_on(screen: &RgbImage) -> Option<RgbImage> {
    let blue = screen.enumerate_pixels().filter(|(.., pixel)| pixel.0 == BLUE);
    let (xs, ys): (Vec<_>, Vec<_>) = blue.map(|(x, y, _)| (x, y)).unzip();
    let (left, right) = (*xs.iter().min()?, *xs.iter().max()?);
    let (top, bottom) = (*ys.first()?, *ys.last()?);
    Some(
        image::imageops::crop_imm(screen, left, top, right + 1 - left, bottom + 1 - top).to_image(),
    )
}

fn shows(image: &RgbImage, eye: usize) -> bool {
    let size = DVec2::new(image.width().into(), image.height().into());
    let expected = expected_pixel(Pose::IDENTITY, canted_eyes()[eye], POINT, 1) * size;
    centroid(image, 1, |_| true).is_some_and(|found| found.distance(expected) < size.x / 150.0)
}

#[test]
fn on_wayland_it_shows_both_eyes_and_outlives_a_frozen_or_lost_compositor() {
    let weston = Weston::headless(640, 480);
    let command = marked_wall("--mirror both --record frames.recording");
    let mut running = command.on_wayland(&weston).start();
    running.wait_for("both eyes", |_| {
        let [left, right] = halves(&image_on(&weston.screenshot())?);
        (shows(&left, 0) && shows(&right, 1)).then_some(())
    });
    for name in ["STOP", "CONT", "STOP", "KILL"] {
        signal(weston.pid(), name);
        running.wait_for_frames(10);
    }
    running.wait_for_log("the mirror window was lost", 1);
    running.wait_for_frames(5);
    running.interrupt().succeeded();
}

#[test]
fn on_wayland_it_exits_while_the_compositor_is_frozen() {
    let weston = Weston::headless(640, 480);
    let mut running = marked_wall("--mirror left").on_wayland(&weston).start();
    running.wait_for("an image", |_| image_on(&weston.screenshot()));
    signal(weston.pid(), "STOP");
    running.interrupt().succeeded();
}

#[test]
fn on_a_hidpi_wayland_screen_it_follows_the_keys_and_the_pointer() {
    let xvfb = Xvfb::start(530, 480);
    let weston = Weston::on(&xvfb, [265, 240], 2);
    let mut running = marked_wall("--mirror right").on_wayland(&weston).start();
    let fills_screen =
        |eye| image_on(&xvfb.screenshot()).filter(|it| it.width() == 530 && shows(it, eye));
    running.wait_for("the right eye", |_| fills_screen(1));
    xvfb.xdotool(&["mousemove", "100", "100", "click", "1", "key", "1"]);
    running.wait_for("the left eye", |_| fills_screen(0));
    xvfb.xdotool(&["mousemove", "266", "120", "key", "p"]);
    running.wait_for_log("object square 1", 1);
    assert!(running.log().contains("probe: left eye 120,60;"), "{}", running.log());
    xvfb.xdotool(&["key", "Escape"]);
    running.finish().succeeded();
}

#[test]
fn on_a_hidpi_x11_screen_the_window_the_panel_and_the_mouse_use_logical_pixels() {
    let wall = squares(&[(GREEN, [0.0, 0.0, -1.0], [9.0; 2])]);
    let hidpi = |command: Vergence| command.env("WINIT_X11_SCALE_FACTOR", "2");
    let mut window = TestWindow::open_with(&wall, "--mirror left", [880, 680], hidpi);
    window.wait_for_image("the wall", |it| it.width() == 880 && it[(440, 340)].0 == GREEN);
    let before = number_after(&window.probe([440, 340]), "distance ");
    // A drag of 100 logical pixels to the right turns the head 0.3 radians that way.
    window.xdotool("mousemove 300 300 mousedown 1 mousemove 500 300 mouseup 1");
    // The middle of the left eye's image is at a tangent of -0.1763, and the eye is canted 10°.
    let bearing = 0.1763_f64.atan() + 10_f64.to_radians();
    let after = before * bearing.cos() / (bearing - 0.3).cos() * (1.0 - 0.032 * 0.3_f64.sin());
    crate::rig::wait_for("the turn", || {
        ((number_after(&window.probe([440, 340]), "distance ") - after).abs() < 0.002).then_some(())
    });
    #[cfg(feature = "panel")]
    window.use_hidpi_panel();
    window.close();
}

#[test]
fn a_display_that_cannot_be_used_is_named_with_the_reason() {
    let run = |command: Vergence| command.run().succeeded().stderr;
    let command = || marked_wall("--mirror left --frames 1");
    let message = run(command().env("WAYLAND_DISPLAY", "absent"));
    assert!(message.contains("no mirror window: Wayland absent would not open ("), "{message}");
    assert!(!message.contains(".rs"), "{message}");

    let xvfb = Xvfb::start(64, 64);
    let broken =
        command().with_file("libxkbcommon-x11.so.0", "").with_file("libxkbcommon-x11.so", "");
    let message = run(broken.env("LD_LIBRARY_PATH", ".").displayed_on(&xvfb));
    assert!(message.contains("no mirror window: libxkbcommon-x11 is missing"), "{message}");
}
