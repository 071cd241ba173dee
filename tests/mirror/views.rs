use image::RgbImage;
use vergence::camera::Pose;
use vergence::glam::{DVec2, DVec3};

use crate::desktop::{LETTERBOX, TestWindow, number_after};
use crate::gltf_builder::{json, samples};
use crate::markers::*;
use crate::rig::halves;

#[test]
fn left_right_and_both_show_the_eyes_as_submitted() {
    let point = DVec3::new(0.1, 0.2, -1.0);
    let scene = squares(&[(GREEN, point.into(), [0.05; 2])]);
    let [left, right] = canted_eyes().map(|eye| expected_pixel(Pose::IDENTITY, eye, point, 1));
    // An eye is 2.031 wide and 1.839 high, in tangents.
    let size = DVec2::new(220.0, 199.0);
    let is_at = |image: &RgbImage, expected: DVec2| {
        centroid(image, 1, |_| true).is_some_and(|found| found.distance(expected) < 1.5)
    };
    let mut window = TestWindow::open(&scene, "--mirror right", [440, 199]);
    window.wait_for_image("the right eye", |it| is_at(it, right * size + DVec2::X * 110.0));
    window.xdotool("key 1");
    window.wait_for_image("the left eye", |it| is_at(it, left * size + DVec2::X * 110.0));
    window.xdotool("key 3");
    window.wait_for_image("both", |it| {
        is_at(&halves(it)[0], left * size) && is_at(&halves(it)[1], right * size)
    });
    window.wait_for_title("both");

    window.xdotool("key F12");
    window.running.wait_for_log("saved vergence-1.png", 1);
    let saved = image::open(window.running.path("vergence-1.png")).unwrap().into_rgb8();
    assert!(is_at(&halves(&saved)[1], right * size));
    window.close();
}

#[test]
fn infinity_coincides_in_the_anaglyph_and_what_is_near_does_not() {
    let scene =
        squares(&[(WHITE, [3e4, 3e4, -1e5], [6e3; 2]), (WHITE, [0.0, -0.2, -0.5], [0.02; 2])]);
    let mut window = TestWindow::open(&scene, "--mirror anaglyph --msaa 4", [240, 240]);
    let image = window.wait_for_image("both markers", |it| {
        it.width() == 240
            && count(it, LETTERBOX) > 0
            && it[(0, 120)].0 == LETTERBOX
            && count(it, WHITE) > 20
            && count(it, RED) > 20
    });
    let [far_left, far_right] = [0, 1].map(|eye| centroid(&image, eye, |y| y < 120).unwrap());
    assert!(far_left.distance(far_right) < 0.25, "{far_left} and {far_right}");
    // The far marker is 0.3 to the right of straight ahead, which gives the image's scale.
    let parallax = (far_left.x - 120.0) / 0.3 * 0.064 / 0.5;
    let [left, right] = [0, 1].map(|eye| centroid(&image, eye, |y| y >= 120).unwrap());
    assert!(
        parallax > 10.0 && (left - right).distance(DVec2::X * parallax) < 0.7,
        "{left} {right}"
    );

    window.xdotool("key 6");
    let image =
        window.wait_for_image("the difference", |it| count(it, RED) == 0 && count(it, WHITE) > 40);
    assert_eq!(image[(far_left.x as u32, far_left.y as u32)].0, [0; 3]);
    assert_eq!(image[(left.x as u32, left.y as u32)].0, WHITE);
    window.close();
}

#[test]
fn insets_are_outlined_and_what_is_coarse_is_dimmed() {
    let scene = squares(&[(WHITE, [0.0, 0.0, -1.0], [50.0; 2])]);
    let mut window = TestWindow::open(&scene, "--mirror insets --foveation fixed", [440, 199]);
    let image = window.wait_for_image("the insets", |it| {
        count(it, [255, 208, 0]) > 400 && count(it, WHITE) > 400
    });
    for eye in halves(&image) {
        assert_eq!([eye[(110, 100)].0, eye[(3, 3)].0], [WHITE, [127; 3]]);
    }
    window.close();
}

#[test]
fn the_difference_is_black_for_a_plain_sky() {
    // The sky is smooth, but varies enough with direction to reveal a wrong cant.
    let shade = |x: u8, y: u8| {
        [
            0.3 + 0.2 * (f32::from(x) * std::f32::consts::PI / 8.0).sin(),
            0.6 - f32::from(y) / 64.0,
            0.5,
        ]
    };
    let pixels = (0..32).flat_map(|y| (0..64).map(move |x| image::Rgb(shade(x, y))));
    let mut sky = Vec::new();
    image::codecs::hdr::HdrEncoder::new(&mut sky).encode(&Vec::from_iter(pixels), 64, 32).unwrap();
    let behind = squares(&[(RED, [0.0, 0.0, 5.0], [0.1; 2])]);
    let arguments = "--mirror left --environment sky.hdr --head 0,0,0,0,10,15";
    let mut window =
        TestWindow::open_with(&behind, arguments, [240, 240], |it| it.with_file("sky.hdr", sky));
    let is_sky = |it: &RgbImage| it[(120, 120)][2] > 40;
    window.wait_for_image("the sky", |it| {
        it.width() == 240
            && is_sky(it)
            && (0..240).any(|x| it[(x, 120)][0].abs_diff(it[(120, 120)][0]) > 20)
    });
    window.xdotool("key 6");
    // The loading indicator may still be there at first, and it is near.
    let image = window.wait_for_image("no difference", |it| {
        count(it, LETTERBOX) > 0
            && it.pixels().all(|pixel| pixel.0 == [0; 3] || pixel.0 == LETTERBOX)
    });
    assert!(count(&image, [0; 3]) > 240 * 120);
    window.close();
}

#[test]
fn the_probe_reads_distance_disparity_and_object() {
    let scene =
        squares(&[(GREEN, [-20.0, 0.0, -3.0], [20.0; 2]), (BLUE, [4e3, 0.0, -2e3], [4e3, 200.0])]);
    let mut window = TestWindow::open(&scene, "--mirror left", [265, 240]);
    window.wait_for_image("the walls", |it| {
        it.width() == 265 && it[(2, 2)].0 == GREEN && it[(262, 130)].0 == BLUE
    });
    let eyes = canted_eyes();
    for (at, wall, name) in [([60, 50], 3.0, "square 0"), ([240, 130], 2e3, "square 1")] {
        let message = window.probe(at);
        let x = number_after(&message, "left eye ");
        let y = number_after(&message, &format!("left eye {x},"));
        assert!(
            (x - f64::from(at[0]) * 240.0 / 265.0).abs() < 1.0 && y == f64::from(at[1]),
            "{message}"
        );
        let [left, right, up, down] = eyes[0].fov.angles().map(f64::tan);
        let (u, v) = ((x + 0.5) / 240.0, (y + 0.5) / 240.0);
        let ray = eyes[0].pose.orientation
            * DVec3::new(left + (right - left) * u, up + (down - up) * v, -1.0);
        let sight = ray * wall / -ray.z;
        let disparity = sight.angle_between(sight - DVec3::X * 0.064).to_degrees();
        assert!(
            (number_after(&message, "distance ") / sight.length() - 1.0).abs() < 0.001,
            "{message}"
        );
        assert!((number_after(&message, "disparity ") - disparity).abs() < 0.001, "{message}");
        assert!(message.ends_with(name), "{message}");
    }
    assert!(window.probe([240, 20]).ends_with("infinitely far; disparity 0.0000°; object none"));
    window.close();
}

#[test]
fn depth_has_a_colour_for_each_decade() {
    let scene =
        squares(&[(WHITE, [-0.4, 0.4, -1.0], [0.2; 2]), (WHITE, [4.0, 4.0, -10.0], [2.0; 2])]);
    let mut window = TestWindow::open(&scene, "--mirror depth --headset generic", [480, 240]);
    let (one_metre, ten_metres) = ([255, 200, 0], [230, 30, 60]);
    let image = window.wait_for_image("both squares in both eyes", |it| {
        let each = halves(it).map(|eye| count(&eye, one_metre).min(count(&eye, ten_metres)));
        it.width() == 480 && each.iter().all(|&pixels| pixels > 1500)
    });
    assert_eq!(image[(400, 180)].0, [0; 3]);
    // The legend has 100 m too, which the scene lacks.
    assert_eq!(count(&image, [60, 60, 230]) > 0, cfg!(feature = "panel"));
    assert!(window.probe([90, 65]).contains("depth 1.0000 m"));
    window.close();
}

#[test]
fn the_spectator_is_upright_and_fills_the_window() {
    let bar = squares(&[(GREEN, [0.0, 0.0, -200.0], [60.0, 3.0])]);
    let mut window =
        TestWindow::open(&bar, "--mirror left --head 0,0,0,0,0,25 --background 0000ff", [320, 180]);
    let extent = |image: &RgbImage| {
        let lit = || image.enumerate_pixels().filter(|(.., pixel)| pixel[1] > 128);
        let span = |all: Vec<u32>| all.iter().max().zip(all.iter().min()).map_or(0, |(a, b)| a - b);
        [span(lit().map(|it| it.0).collect()), span(lit().map(|it| it.1).collect())]
    };
    window.wait_for_image("a slanting bar", |it| {
        it.width() == 320 && extent(it)[1] * 3 > extent(it)[0]
    });
    window.xdotool("key 4");
    let image = window.wait_for_image("no border", |it| count(it, LETTERBOX) == 0);
    let [width, height] = extent(&image);
    assert!(width > 100 && height * 12 < width, "{width}x{height}");
    assert!(image.pixels().all(|pixel| pixel[1] > 100 || pixel[2] > 100), "a corner is dark");
    assert!(centroid(&image, 1, |_| true).unwrap().distance(DVec2::new(160.0, 90.0)) < 1.5);
    window.close();
}

#[test]
fn outside_shows_what_culling_keeps_and_can_freeze_it() {
    let mut scene =
        squares(&[(GREEN, [0.0, 0.0, -1.5], [0.3; 2]), (MAGENTA, [-1.0, 0.0, 1.0], [0.2; 2])]);
    let only = |shown, hidden| move |it: &RgbImage| count(it, shown) > 50 && count(it, hidden) == 0;
    let has_frusta =
        |it: &RgbImage| count(it, [255, 64, 64]) > 80 && count(it, [64, 255, 255]) > 80;
    let mut window = TestWindow::open(&scene, "--mirror outside", [320, 240]);
    let image =
        window.wait_for_image("what is ahead", |it| it.width() == 320 && only(GREEN, MAGENTA)(it));
    assert!(has_frusta(&image) && count(&image, WHITE) > 20, "the frusta and the head");

    window.xdotool("key F2 key 1");
    window.wait_for_image("the left eye", |it| !has_frusta(it));
    window.xdotool("mousemove 10 100 mousedown 1 mousemove 795 100 mouseup 1");
    window.xdotool("mousemove 10 100 mousedown 1 mousemove 535 100 mouseup 1");
    window.wait_for_image("the head turned round", only(MAGENTA, GREEN));
    window.xdotool("key 8");
    assert!(only(GREEN, MAGENTA)(&window.wait_for_image("the frozen view", has_frusta)));
    window.xdotool("key F2");
    window.wait_for_image("what is now ahead", only(MAGENTA, GREEN));
    window.close();

    scene = samples::terrain(48);
    scene.json["nodes"][0]["translation"] = json!([-0.5, -0.5, -1.5]);
    scene.json["nodes"][0]["scale"] = json!([0.02, 0.02, 0.02]);
    let tinted = |it: &RgbImage| {
        let above_legend = it.enumerate_pixels().filter(|(_, y, _)| *y < 190).map(|(.., it)| it.0);
        let spread = |it: &[u8; 3]| it.iter().max().unwrap() - it.iter().min().unwrap();
        above_legend.filter(|it| spread(it) > 40 && !it.contains(&255)).count()
    };
    for (arguments, coarse) in [("--resolution 24x24", true), ("--disable lod", false)] {
        let mut window =
            TestWindow::open(&scene, &format!("--mirror outside {arguments}"), [320, 240]);
        window.xdotool("key F3");
        window.wait_for_image("the terrain in its level's colour", |it| {
            let grey =
                it.pixels().filter(|it| it[0] == it[2] && (100..=240).contains(&it[0])).count();
            let behind = it.width() == 320 && it[(2, 2)].0 != [0; 3] && it[(2, 2)].0 != LETTERBOX;
            behind && if coarse { tinted(it) > 300 } else { tinted(it) == 0 && grey > 500 }
        });
        window.close();
    }
}

#[test]
fn outside_shows_each_hand_in_its_eyes_colour() {
    let scene = squares(&[(GREEN, [0.0, 0.0, -1.5], [0.3; 2])]);
    let lines = |it: &RgbImage| [[255, 64, 64], [64, 255, 255]].map(|color| count(it, color));
    let mut window = TestWindow::open(&scene, "--mirror outside --draw-hands off", [320, 240]);
    let frusta = lines(&window.wait_for_image("the frusta", |it| {
        it.width() == 320 && count(it, GREEN) > 50 && lines(it)[0] > 80
    }));
    window.xdotool("key f");
    window.wait_for_image("two hands", |it| {
        lines(it).into_iter().zip(frusta).all(|(now, was)| now > was + 5)
    });
    window.close();
}
