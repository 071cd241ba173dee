use image::RgbImage;

use crate::desktop::{TestWindow, number_after};
use crate::markers::*;
use crate::rig::{Compositor, Driver, Monado, signal};

/// The panel then starts at x = 300.
const SIZE: [u32; 2] = [640, 640];
const PANEL: [u8; 3] = [27; 3];

fn with_panel(mut window: TestWindow) -> TestWindow {
    window.wait_for_title("Tab: panel");
    window.wait_for_image("an image and no panel", |it| {
        it.width() == 640 && count(it, GREEN) > 50 && count(it, PANEL) < 1000
    });
    window.xdotool("key Tab");
    let has_bars = |it: &RgbImage| count(it, [90, 190, 120]) + count(it, [240, 170, 50]) > 20;
    window
        .wait_for_image("the panel and its plots", |it| count(it, PANEL) > 100_000 && has_bars(it));
    window
}

/// The pause lets the panel see the pointer arrive.
fn click(window: &TestWindow, x: u32, y: u32) {
    window.xdotool(&format!("mousemove {x} {y} sleep 0.3 click 1"));
}

#[test]
fn the_panel_changes_the_eyes_and_the_headset_live_and_copies_matrices() {
    let wall = squares(&[(GREEN, [0.0, 0.0, -1.0], [9.0; 2])]);
    let mut window = with_panel(TestWindow::open(&wall, "--mirror left --near 0.125", SIZE));
    let disparity = |window: &mut TestWindow| number_after(&window.probe([190, 330]), "disparity ");
    // Near straight ahead, at a metre.
    assert!((disparity(&mut window) - 0.064_f64.to_degrees()).abs() < 0.05);
    window.xdotool(
        "mousemove 454 71 sleep 0.3 mousedown 1 sleep 0.3 mousemove 630 71 sleep 0.3 mouseup 1",
    );
    crate::rig::wait_for("eyes 140 mm apart", || {
        ((disparity(&mut window) - 0.14_f64.to_degrees()).abs() < 0.2).then_some(())
    });

    let before = window.wait_for_image("the panel", |_| true);
    click(&window, 350, 521);
    window.wait_for_image("the eye's numbers", |it| {
        (621..640).any(|y| (330..400).any(|x| it[(x, y)] != before[(x, y)]))
    });
    click(&window, 380, 542);
    let copied = crate::rig::wait_for("the matrices", || {
        window.clipboard().filter(|it| it.contains("clip_from"))
    });
    assert!(
        copied.contains("metres\n-0.07, 0, 0\n") && copied.ends_with("0, 0, 0, 0.125\n0, 0, -1, 0"),
        "{copied}"
    );

    click(&window, 440, 32);
    window.wait_for_image("the list", |it| (335..450).any(|x| it[(x, 149)] != before[(x, 149)]));
    click(&window, 400, 56);
    window.wait_for_title("Valve Index");
    window.close();
}

#[test]
fn the_panel_switches_optimisations_and_saves_a_screenshot() {
    let scene =
        squares(&[(GREEN, [0.0, 0.0, -1.5], [0.2; 2]), (MAGENTA, [0.0, -0.3, 0.8], [0.15; 2])]);
    let mut window =
        with_panel(TestWindow::open(&scene, "--mirror outside --disable occlusion", SIZE));
    window.wait_for_image("what culling keeps", |it| count(it, MAGENTA) == 0);
    click(&window, 333, 149);
    window.wait_for_image("what is behind the head", |it| count(it, MAGENTA) > 50);
    click(&window, 362, 317);
    window.running.wait_for_log("saved vergence-1.png", 1);
    assert!(
        count(&image::open(window.running.path("vergence-1.png")).unwrap().into_rgb8(), MAGENTA)
            > 50
    );

    click(&window, 397, 149);
    window.running.wait_for_log("occlusion is on", 1);
    window.wait_for_image("the same scene", |it| count(it, MAGENTA) > 50);
    click(&window, 333, 149);
    window.wait_for_image("culling again", |it| count(it, MAGENTA) == 0 && count(it, GREEN) > 50);
    assert_eq!(window.running.log().matches("drawing for").count(), 1, "the renderer was kept");
    window.close();
}

#[test]
fn on_a_runtime_the_probe_reads_the_depth_layer_and_the_window_says_what_it_waits_for() {
    let mut monado = Monado::start(Compositor::Null, Driver::Remote);
    let wall = squares(&[(GREEN, [0.0, 0.0, -5.0], [50.0; 2])]);
    let arguments = "--backend openxr --mirror left --resolution 64x64";
    let mut window = TestWindow::open_with(&wall, arguments, [320, 200], |it| it.on(&monado));
    window.wait_for_image("the wall", |it| it.width() == 320 && it[(160, 100)].0 == GREEN);
    assert!(window.probe([160, 100]).contains("depth 5.0000 m"));
    monado.kill();
    window.wait_for_title("waiting for the OpenXR runtime");
    window.wait_for_image("a notice on a dim image", |it| {
        count(it, GREEN) == 0 && count(it, WHITE) > 50
    });
    window.close();
}

#[test]
fn on_a_runtime_the_mask_and_depth_layer_switches_start_a_new_session() {
    let monado = Monado::start(Compositor::Null, Driver::Simulated);
    let wall = squares(&[(GREEN, [0.0, 0.0, -5.0], [50.0; 2])]);
    let arguments = "--backend openxr --mirror left --resolution 64x64";
    let mut window = with_panel(TestWindow::open_with(&wall, arguments, SIZE, |it| it.on(&monado)));
    for (sessions, [x, y]) in [(2, [521, 140]), (3, [333, 161])] {
        click(&window, x, y);
        window.running.wait_for_log("drawing for", sessions);
        window.wait_for_image("the wall again", |it| it[(150, 320)].0 == GREEN);
    }
    window.close();
}

#[test]
fn a_missed_refresh_is_marked_in_the_plots() {
    let wall = squares(&[(GREEN, [0.0, 0.0, -1.0], [9.0; 2])]);
    let mut window = with_panel(TestWindow::open(&wall, "--mirror left --refresh-rate 30", SIZE));
    // A mark is about a pixel wide, so its red is mixed with the plot's black.
    let marks = |it: &RgbImage| it.pixels().filter(|it| it[0] > 100 && it[0] / 3 > it[1]).count();
    let before = marks(&window.wait_for_image("the plots", |_| true));
    signal(window.running.pid(), "STOP");
    std::thread::sleep(std::time::Duration::from_secs(1));
    signal(window.running.pid(), "CONT");
    window.wait_for_image("a new mark", |it| marks(it) > before);
    window.close();
}
