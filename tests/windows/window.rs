//! The mirror window under Wine.

use vergence::camera::Pose;
use vergence::glam::{DVec2, DVec3};

use crate::desktop::{TestWindow, plain_command};
use crate::markers::*;
use crate::rig::{Xvfb, halves};
use crate::wine::{Wine, built};

const POINT: DVec3 = DVec3::new(0.1, 0.2, -1.0);

#[test]
fn at_192_dpi_it_shows_both_eyes_and_follows_keys_and_clicks() {
    let (wine, scene) = (Wine::new(), squares(&[(GREEN, POINT.into(), [0.05; 2])]));
    wine.set(r"HKCU\Control Panel\Desktop", "LogPixels", "REG_DWORD", "192");
    let mut window = TestWindow::open_with(&scene, "--mirror left", [880, 680], |it| wine.wrap(it));
    window.wait_for_image("an eye", |it| it.width() == 880 && count(it, GREEN) > 50);
    window.use_hidpi_panel();

    window.xdotool("key Tab");
    // An eye is 2.031 wide and 1.839 high, in tangents.
    let (size, corner) = (DVec2::new(440.0, 398.0), DVec2::Y * 141.0);
    let both = window.wait_for_image("both eyes", |screenshot| {
        halves(screenshot).iter().zip(canted_eyes()).all(|(half, eye)| {
            let expected = corner + expected_pixel(Pose::IDENTITY, eye, POINT, 1) * size;
            centroid(half, 1, |_| true).is_some_and(|found| found.distance(expected) < 2.0)
        })
    });
    both.save(built("window.png")).unwrap();
    window.close();
}

/// Windows holds the window's thread in a modal loop until the button is released.
#[test]
fn frames_continue_while_the_window_is_dragged() {
    let (xvfb, wine) = (Xvfb::start(900, 700), Wine::new());
    // With no window manager, Wine draws the title bar and runs that loop itself.
    wine.set(r"HKCU\Software\Wine\X11 Driver", "Managed", "REG_SZ", "N");
    let scene = squares(&[(GREEN, [0.0, 0.0, -1.0], [20.0; 2])]);
    let command = plain_command(&scene, "--mirror left --record frames.recording");
    let mut running = wine.wrap(command).displayed_on(&xvfb).start();
    let corner = || {
        let screen = xvfb.screenshot();
        screen.enumerate_pixels().find(|(.., it)| it.0 == GREEN).map(|(x, y, _)| [x, y])
    };
    let [x, y] = running.wait_for("an image", |_| corner());
    let act = |actions: String| xvfb.xdotool(&Vec::from_iter(actions.split_whitespace()));
    act(format!("mousemove {} {} sleep 0.3 mousedown 1 sleep 0.3", x + 200, y - 25));
    act("mousemove_relative 30 20 sleep 0.3".into());
    running.wait_for_frames(30);
    // Only a loop that was still running would follow this.
    act("mousemove_relative 30 20 sleep 0.3 mouseup 1".into());
    running.wait_for("the move", |_| corner().filter(|&at| at == [x + 60, y + 40]));
    running.interrupt().succeeded();
}
