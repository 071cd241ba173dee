//! Each example as it is, on the simulated headset, judged by its mirror window.

use std::path::Path;

use image::RgbImage;
use vergence::camera::View;
use vergence::glam::{DVec3, Vec3};
use vergence::{HeadsetGeometry, Settings};

use crate::gltf_builder::Gltf;
use crate::rig::{Compositor, Driver, Monado, Running, Vergence, Xvfb, halves};
use crate::support::{Color, GREEN, RED, add_rectangle, extent, middle, pixel_of, pixels};

const MAGENTA: Color = |[r, g, b]| r > 240 && g < 20 && b > 240;
const YELLOW: Color = |[r, g, b]| r > 220 && g > 220 && b < 80;
const BRIGHT: Color = |[.., b]| b > 100;
const PLATE: Color = |pixel| pixel == [24; 3];

fn example(name: &str) -> Vergence {
    let path = Path::new(env!("CARGO_BIN_EXE_vergence")).with_file_name("examples").join(name);
    assert!(path.exists(), "run every test, or `cargo build --examples` first");
    Vergence::program(path, "")
}

/// Whether both eyes show a colour about a point, to within a fiftieth of the image.
fn shows(eyes: &[RgbImage; 2], color: Color, point: [f64; 3]) -> bool {
    let settings = Settings::default();
    let views = HeadsetGeometry::find(&settings.headset).unwrap().eyes;
    eyes.iter().zip(views).all(|(picture, eye)| {
        let eye = View { pose: settings.head * eye.pose, ..eye };
        let expected = pixel_of(DVec3::from(point), eye, picture);
        middle(picture, color)
            .is_some_and(|at| at.distance(expected) < f64::from(picture.width()) / 50.0)
    })
}

struct Desktop {
    running: Running,
    window: u32,
    screen: Xvfb,
}

impl Desktop {
    fn new(example: Vergence) -> Self {
        let screen = Xvfb::start(1000, 600);
        let running = example.displayed_on(&screen).start();
        Self { running, window: screen.window("Vergence"), screen }
    }

    fn wait_until(&mut self, what: &str, mut check: impl FnMut(&[RgbImage; 2]) -> bool) {
        let picture = || halves(&self.screen.screenshot_of(self.window));
        self.running.wait_for(what, |_| check(&picture()).then_some(()));
    }

    fn keys(&self, action: &str, key: &str) {
        self.screen.xdotool(&["windowfocus", "--sync", &self.window.to_string(), action, key]);
    }

    /// What it printed.
    fn close(self) -> String {
        self.screen.close(self.window);
        self.running.finish().succeeded().stdout
    }
}

#[test]
fn an_error_that_leaves_main_reads_as_a_sentence() {
    let said = example("spin").arg("gone.glb").run().stderr;
    let wanted = vergence::import::load("gone.glb").unwrap_err().to_string();
    assert!(said.contains(&format!("Error: {wanted}\n")), "{said}");
}

#[test]
fn spin_is_short_and_turns_a_model() {
    assert!(include_str!("../../examples/spin.rs").lines().count() <= 15);
    let mut gltf = Gltf::new();
    add_rectangle(&mut gltf, [0.0; 3], [Vec3::X * 0.4, Vec3::Y * 0.4], [1.0, 0.0, 1.0]);
    let mut desktop = Desktop::new(example("spin").with_file("model.glb", gltf.glb()));
    let shape = |eye: &RgbImage| extent(eye, MAGENTA).map(|[a, b]| (b.x - a.x) / (b.y - a.y));
    desktop.wait_until("a square", |[left, _]| shape(left).is_some_and(|it| it > 0.8));
    desktop.wait_until("it side on", |[left, _]| shape(left).is_some_and(|it| it < 0.5));
    desktop.close();
}

#[cfg(feature = "labels")]
#[test]
fn the_playground_is_played_from_the_keyboard() {
    let mut desktop = Desktop::new(example("playground").env("RUST_LOG", "error,vergence=debug"));
    desktop.wait_until("the scene", |eyes| {
        shows(eyes, RED, [-0.7, 1.3, -1.5])
            && shows(eyes, GREEN, [0.7, 1.3, -1.5])
            && shows(eyes, PLATE, [0.0, 1.9, -1.5])
    });
    let plate = |eyes: &[RgbImage; 2]| pixels(&eyes[0], PLATE).count();
    let mut label = 0;
    // A turn to the left brings the ball, which was 25° to the left, 5° to the right.
    desktop.keys("key", "z");
    desktop.wait_until("a turn", |eyes| {
        label = plate(eyes);
        shows(eyes, RED, [0.144, 1.3, -1.649])
    });
    desktop.keys("keydown", "Down");
    desktop.wait_until("the pointer on the floor", |[left, _]| middle(left, YELLOW).is_some());
    desktop.keys("keyup", "Down");
    desktop.keys("key", "f");
    desktop.running.wait_for_log("Right hand vibrates at 0.5 for 0.05 s", 1);
    desktop.keys("key", "Home");
    desktop.wait_until("a shorter label", |eyes| {
        shows(eyes, RED, [0.144, 1.3, -1.649]) && (1..label * 4 / 5).contains(&plate(eyes))
    });
    desktop.close();
}

#[test]
fn own_loop_saves_the_ball_where_it_lands() {
    let finished = example("own_loop").run().succeeded();
    let picture = image::open(finished.path("landed.png")).unwrap().into_rgb8();
    assert!(shows(&halves(&picture), RED, [0.0, 0.25, -3.0]));
}

#[test]
fn vulkan_draws_puts_a_triangle_behind_the_ball() {
    let mut desktop = Desktop::new(example("vulkan_draws"));
    desktop.wait_until("both", |eyes| {
        shows(eyes, MAGENTA, [0.0, 1.7, -1.5]) && shows(eyes, GREEN, [0.0, 1.6, -1.4])
    });
    desktop.close();
}

#[cfg(feature = "labels")]
#[test]
fn openxr_handles_runs_with_no_runtime() {
    let mut desktop = Desktop::new(example("openxr_handles"));
    desktop.wait_until("the label", |eyes| shows(eyes, PLATE, [0.0, 1.6, -1.5]));
    assert!(!desktop.close().contains("a new session"));
}

#[cfg(feature = "labels")]
#[test]
fn extension_hooks_start_again_on_a_new_runtime() {
    for (name, color, start) in [
        ("vulkan_draws", MAGENTA, "making a pipeline"),
        ("openxr_handles", PLATE, "XR_KHR_convert_timespec_time"),
    ] {
        let mut monado = Monado::start(Compositor::Null, Driver::Simulated);
        let mut desktop = Desktop::new(example(name).on(&monado));
        let live = |eye: &RgbImage| pixels(eye, BRIGHT).count() > eye.len() / 12;
        let drawn =
            |eyes: &[RgbImage; 2]| eyes.iter().all(|eye| live(eye) && middle(eye, color).is_some());
        desktop.wait_until("a picture", drawn);
        monado.kill();
        desktop.wait_until("a dimmed picture", |[left, _]| !live(left));
        monado.restart();
        desktop.wait_until("another picture", drawn);
        assert_eq!(desktop.close().matches(start).count(), 2);
    }
}

#[test]
fn the_examples_of_shaders_and_panels_are_short() {
    let lines = |name: &str| {
        std::fs::read_to_string(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")))
            .map_or(0, |it| it.lines().count())
    };
    for (name, most) in [("water", 50), ("particles", 70), ("sliders", 40), ("plot", 50)] {
        assert!(
            (20..=most).contains(&(lines(&format!("{name}.rs")) + lines(&format!("{name}.glsl")))),
            "{name}"
        );
    }
}

#[cfg(feature = "shaders")]
#[test]
fn water_ripples_and_lies_in_the_balls_shadow() {
    let (mut desktop, mut first) = (Desktop::new(example("water")), None);
    let sun = vergence::scene::Environment::sky().sun().unwrap().direction.as_dvec3();
    let shadow = DVec3::new(0.0, 0.7, -3.0) - sun * 0.7 / sun.y;
    let settings = Settings::default();
    let eye = HeadsetGeometry::find(&settings.headset).unwrap().eyes[0];
    desktop.wait_until("moving water with a shadow", |[left, _]| {
        let green = |at| {
            u32::from(
                left[pixel_of(at, View { pose: settings.head * eye.pose, ..eye }, left)
                    .as_uvec2()
                    .into()][1],
            )
        };
        let is_shaded =
            (1..green(shadow + DVec3::new(0.0, 0.0, 1.2)) * 3 / 4).contains(&green(shadow));
        is_shaded
            && middle(left, RED).is_some()
            && first.get_or_insert_with(|| left.clone()) != left
    });
    desktop.close();
}

#[cfg(feature = "shaders")]
#[test]
fn particles_rise_as_high_as_their_speed_allows() {
    const SPARK: Color = |[r, _, b]| r > 240 && b < 60;
    let mut desktop = Desktop::new(example("particles"));
    // At up to 6.5 m/s they reach 2.15 m, which is above the eyes.
    desktop.wait_until("a fountain", |[left, _]| {
        pixels(left, SPARK).count() > 1000
            && extent(left, SPARK)
                .is_some_and(|[top, _]| (0.28..0.42).contains(&(top.y / f64::from(left.height()))))
    });
    desktop.close();
}

#[test]
fn a_slider_that_the_mouse_clicks_changes_the_ball() {
    let mut desktop = Desktop::new(example("sliders"));
    let mut green_slider = None;
    desktop.wait_until("a red ball", |eyes| {
        let (settings, on_rail) =
            (Settings::default(), DVec3::new(-0.45 + 148.0 / 700.0, 1.75 - 66.0 / 700.0, -1.0));
        let eye = HeadsetGeometry::find(&settings.headset).unwrap().eyes[0];
        green_slider = Some(
            pixel_of(on_rail, View { pose: settings.head * eye.pose, ..eye }, &eyes[0]).as_uvec2(),
        );
        shows(eyes, RED, [0.4, 1.6, -1.2]) && middle(&eyes[0], |it| it == [27; 3]).is_some()
    });
    let [x, y, window] =
        [green_slider.unwrap().x, green_slider.unwrap().y, desktop.window].map(|it| it.to_string());
    desktop.screen.xdotool(&[
        "mousemove",
        "--window",
        &window,
        &x,
        &y,
        "sleep",
        "1",
        "mousedown",
        "1",
    ]);
    desktop.wait_until("a yellow one", |eyes| {
        shows(eyes, |[r, g, b]| r > 100 && g > r / 4 * 3 && b < r / 2, [0.4, 1.6, -1.2])
    });
    desktop.screen.xdotool(&["mouseup", "1"]);
    desktop.close();
}

#[test]
fn the_plots_middle_rises_and_falls() {
    let mut desktop = Desktop::new(example("plot"));
    desktop.wait_until("a peak", |eyes| shows(eyes, RED, [0.0, 1.12, -1.3]));
    desktop.wait_until("a trough", |eyes| !shows(eyes, RED, [0.0, 1.12, -1.3]));
    desktop.close();
}
