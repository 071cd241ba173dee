//! The mirror, in a real window.

use image::RgbImage;

use crate::gltf_builder::{Gltf, json};
use crate::rig::{Compositor, Driver, Monado, Running, Vergence, Xvfb};

const BLUE: [u8; 3] = [0x20, 0x40, 0xc0];
const FLAGS: &str = "square.glb --placement world --background 2040c0 --environment none \
                     --shadows off --msaa 1 --resolution 300x300 --stats stats.json";

/// White, 0.5 m a side, and 2 m ahead of the default head.
fn with_square(flags: &str, xvfb: &Xvfb) -> Vergence {
    let mut gltf = Gltf::new();
    gltf.require("KHR_materials_unlit");
    let node = gltf.show_material(json!({"extensions": {"KHR_materials_unlit": {}}}));
    gltf.json["nodes"][node]["translation"] = json!([0, 1.6, -2]);
    gltf.json["nodes"][node]["scale"] = json!([0.25, 0.25, 0.25]);
    Vergence::new(&format!("{FLAGS} {flags}"))
        .with_file("square.glb", gltf.glb())
        .displayed_on(xvfb)
}

/// The left edge, width and height of each run of columns that has this colour in it.
fn patches(image: &RgbImage, color: [u8; 3]) -> Vec<[u32; 3]> {
    let tall = |x| (0..image.height()).filter(|&y| image.get_pixel(x, y).0 == color).count() as u32;
    let columns: Vec<_> = (0..image.width()).map(|x| (x, tall(x))).collect();
    let runs = columns.chunk_by(|a, b| (a.1 > 0) == (b.1 > 0)).filter(|run| run[0].1 > 0);
    runs.map(|run| [run[0].0, run.len() as u32, run.iter().map(|it| it.1).max().unwrap()]).collect()
}

/// Waits until `passes` accepts the bounds of the image and of the white squares in it.
fn wait_until(
    running: &mut Running,
    xvfb: &Xvfb,
    what: &str,
    passes: impl Fn([u32; 3], &[[u32; 3]]) -> bool,
) -> Vec<[u32; 3]> {
    running.wait_for(what, |_| {
        let screen = xvfb.screenshot();
        let squares = patches(&screen, [255; 3]);
        patches(&screen, BLUE)
            .first()
            .is_some_and(|&image| passes(image, &squares))
            .then_some(squares)
    })
}

#[test]
fn it_shows_the_scene_follows_keys_and_the_mouse_survives_a_resize_and_closes() {
    let xvfb = Xvfb::start(1000, 700);
    let mut running = with_square("--backend simulated --headset pimax-8kx-large", &xvfb).start();
    let window = xvfb.window("Vergence");
    let id = window.to_string();
    let xdotool = |line: &str| xvfb.xdotool(&Vec::from_iter(line.split_whitespace()));
    xdotool(&format!("windowmove {id} 0 0 windowsize {id} 950 400 windowfocus {id}"));
    // The eye's tangents span 4.024 across and 2.540 down, whatever its resolution.
    let fills = |[_, width, height]: [u32; 3], expected: [u32; 2]| {
        width.abs_diff(expected[0]) <= 2 && height.abs_diff(expected[1]) <= 2
    };
    wait_until(&mut running, &xvfb, "both eyes", |image, squares| {
        fills(image, [950, 300]) && squares.len() == 2
    });

    xvfb.xdotool(&["key", "1"]);
    let one_eye = |image, squares: &[_]| fills(image, [634, 400]) && squares.len() == 1;
    let [left_x, width, height] = wait_until(&mut running, &xvfb, "the left eye", one_eye)[0];
    assert!(
        width.abs_diff(height) <= 3 && width.abs_diff(39) <= 3,
        "the square is {width}x{height}"
    );
    assert!(left_x > 475, "what is ahead is right of the middle in the left eye");
    xvfb.xdotool(&["key", "2"]);
    let right_x =
        wait_until(&mut running, &xvfb, "the right eye", |_, it| it.len() == 1 && it[0][0] < 475)
            [0][0];

    xvfb.xdotool(&["keydown", "w"]);
    wait_until(&mut running, &xvfb, "walking", |_, squares| {
        squares.iter().all(|it| it[2] > height + 8)
    });
    xvfb.xdotool(&["keyup", "w", "key", "Home"]);
    wait_until(&mut running, &xvfb, "the way back", |_, it| it.len() == 1 && it[0][0] == right_x);
    xdotool("mousemove 300 200 mousedown 1 mousemove 400 200 mouseup 1");
    wait_until(&mut running, &xvfb, "turning right", |_, it| {
        it.len() == 1 && it[0][0] + 40 < right_x
    });

    xvfb.xdotool(&["windowsize", &id, "1", "1", "sleep", "0.2", "windowsize", &id, "400", "600"]);
    wait_until(&mut running, &xvfb, "the resize", |image, squares| {
        fills(image, [400, 252]) && squares.len() == 1
    });
    xvfb.close(window);
    assert_eq!(running.finish().succeeded().stats()["backend"], "simulated");
}

#[test]
fn it_mirrors_an_openxr_session_and_closing_it_ends_that_properly() {
    let (xvfb, monado) =
        (Xvfb::start(1000, 700), Monado::start(Compositor::Null, Driver::Simulated));
    let command = with_square("--backend openxr", &xvfb).on(&monado);
    let mut running = command.env("RUST_LOG", "error,vergence=debug").start();
    wait_until(&mut running, &xvfb, "both eyes", |_, squares| squares.len() == 2);
    xvfb.close(xvfb.window("Vergence"));
    let log = running.finish().succeeded().stderr;
    let states: Vec<_> =
        log.lines().filter_map(|line| Some(line.split_once("session state: ")?.1)).collect();
    assert!(states.ends_with(&["STOPPING", "IDLE", "EXITING"]), "{states:?}");
}
