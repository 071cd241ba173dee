//! Controllers through Monado's remote driver, judged by what its compositor shows.

use image::RgbImage;
use vergence::camera::{Fov, Pose, View};
use vergence::glam::{DVec2, DVec3, Vec3};

use crate::gltf_builder::Gltf;
use crate::rig::{Compositor, Controller, Driver, Monado, Running, Vergence, Xvfb, halves};
use crate::support::{Color, RED, add_rectangle, extent, middle, pixel_of, pixels, turned};

const MARKER: DVec3 = DVec3::new(0.2, 2.2, -9.0);
const GREY: Color = |[r, g, b]| r > 15 && r.abs_diff(g) < 6 && r.abs_diff(b) < 6;
const ARC: Color = |[r, g, b]| r < 120 && g > 190 && b > 230;
const SKIN: Color = |[r, g, b]| r > 40 && g > r && b > g && b - r < 50;

/// A red marker above a platform that is 0.5 m high, and looks black.
struct Fixture {
    running: Running,
    monado: Monado,
    screen: Xvfb,
}

fn eye(head: Pose, side: f64) -> View {
    let [across, up] = Monado::WINDOW_TANGENTS.map(f64::atan);
    let fov = Fov::from_angles(-across, across, up, -up).unwrap();
    View { pose: head * turned([side * 0.03, 0.0, 0.0], 0.0), fov }
}

fn start_monado() -> (Xvfb, Monado) {
    let screen = Xvfb::start(Monado::WINDOW_SIZE[0], Monado::WINDOW_SIZE[1]);
    let monado = Monado::start(Compositor::On(&screen), Driver::Remote);
    monado.remote().set_eyes([-1.0, 1.0].map(|side| eye(Pose::IDENTITY, side)));
    (screen, monado)
}

impl Fixture {
    fn new(bindings: &str, flags: &str) -> Self {
        let mut gltf = Gltf::new();
        add_rectangle(
            &mut gltf,
            MARKER.as_vec3().into(),
            [Vec3::X * 0.2, Vec3::Y * 0.2],
            [1.0, 0.0, 0.0],
        );
        add_rectangle(&mut gltf, [0.0, 0.5, 0.0], [Vec3::X * 20.0, Vec3::Z * 20.0], [0.0; 3]);
        let (screen, monado) = start_monado();
        let command = Vergence::new(&format!(
            "room.glb --backend openxr --mirror off --placement world --background 000000 --msaa 1 \
             --environment none --shadows off --tonemap none --resolution 480x540 --disable mask \
             --bindings own.toml {flags}",
        ));
        let command = command.with_file("room.glb", gltf.glb()).with_file("own.toml", bindings);
        let mut fixture = Self { running: command.on(&monado).start(), monado, screen };
        fixture.expect(RED, MARKER, turned([0.0, 1.6, 0.0], 0.0));
        fixture
    }

    fn hold(&self, controller: Controller) {
        self.monado.remote().set_controllers([None, Some(controller)]);
    }

    fn wait_for<T>(&mut self, what: &str, mut check: impl FnMut([RgbImage; 2]) -> Option<T>) -> T {
        self.running.wait_for(what, |_| check(halves(&self.screen.screenshot())))
    }

    /// Waits until both eyes of a head show a colour within a pixel of a point.
    fn expect(&mut self, color: Color, point: DVec3, head: Pose) {
        let mut last = None;
        self.wait_for(&format!("something at {point}, from {head:?}"), |eyes| {
            let misses = [(&eyes[0], -1.0), (&eyes[1], 1.0)].map(|(picture, side)| {
                Some(middle(picture, color)? - pixel_of(point, eye(head, side), picture))
            });
            if last.replace(misses) != Some(misses) {
                println!("{point} is missed by {misses:?}");
            }
            misses
                .iter()
                .all(|miss| miss.is_some_and(|it| it.abs().max_element() <= 1.0))
                .then_some(())
        });
    }

    fn quit(self) -> String {
        self.running.interrupt().succeeded().stderr
    }
}

#[test]
fn a_controller_is_drawn_where_it_is_and_fingers_follow_the_curl() {
    let (mut fixture, head) = (Fixture::new("", ""), turned([0.0, 1.6, 0.0], 0.0));
    for at in [[0.1, 1.6, -0.7], [-0.15, 1.55, -0.8]] {
        fixture.hold(Controller::at(turned(at, 90.0)));
        fixture.expect(GREY, at.into(), head);
    }

    let mut span = f64::INFINITY;
    for (curl, x) in [(0.0, -0.15), (0.5, 0.15), (1.0, -0.15)] {
        // It changes sides, so that an old image cannot be taken for the new one.
        fixture
            .hold(Controller { curl: Some(curl), ..Controller::at(turned([x, 1.6, -0.6], 90.0)) });
        let [min, max] = fixture.wait_for("a hand", |[left, _]| {
            let on_its_side = (middle(&left, SKIN)?.x > 260.0) == (x > 0.0);
            extent(&left, SKIN).filter(|_| on_its_side && pixels(&left, SKIN).count() > 200)
        });
        let length = min.distance(max);
        assert!(length < span - 3.0, "a curl of {curl} spans {length} pixels, after {span}");
        span = length;
    }

    fixture.monado.remote().set_controllers([None, None]);
    fixture.wait_for("nothing but the marker", |[left, _]| {
        (middle(&left, SKIN).or(middle(&left, GREY)).is_none()).then_some(())
    });
    let log = fixture.quit();
    assert!(!log.contains("refused"), "{log}");
}

#[test]
fn turning_teleporting_and_grabbing_end_where_geometry_says() {
    let mut fixture = Fixture::new("", "");
    let hand = Controller::at(turned([1.2, 1.284, 0.3], 0.0));
    fixture.monado.remote().set_head(turned([1.0, 1.6, 0.5], 30.0));
    fixture.expect(RED, MARKER, turned([1.0, 1.6, 0.5], 30.0));
    fixture.hold(Controller { stick: [1.0, 0.0], ..hand });
    fixture.expect(RED, MARKER, turned([1.0, 1.6, 0.5], 0.0));

    // The play area has turned too, so this one is straight ahead, and seen.
    let ahead = turned([1.0, 1.6, 0.5], 30.0) * turned([0.0, 0.0, -0.7], 90.0);
    fixture.hold(Controller::at(ahead));
    fixture.expect(GREY, DVec3::new(1.0, 1.6, -0.2), turned([1.0, 1.6, 0.5], 0.0));

    // It falls 0.784 m to the platform, which takes 0.4 s, at 10 m/s.
    let in_hand = |at| Controller::at(turned([1.0, 1.6, 0.5], 30.0) * turned(at, 0.0));
    let aiming = in_hand([0.2, -0.316, 0.0]);
    fixture.hold(Controller { stick: [0.0, 1.0], ..aiming });
    fixture.wait_for("the arc", |[left, _]| (pixels(&left, ARC).count() > 100).then_some(()));
    fixture.hold(aiming);
    let landed = turned([1.2, 2.1, -3.5], 0.0);
    fixture.expect(RED, MARKER, landed);

    // Pointing at the marker.
    fixture.hold(Controller { squeeze_force: 0.5, ..in_hand([-1.0, 0.0, -1.5]) });
    fixture.wait_for("the hand", |[left, _]| middle(&left, GREY).filter(|at| at.x < 120.0));
    fixture.hold(Controller { squeeze_force: 0.5, ..in_hand([-0.5, -0.4, -1.0]) });
    fixture.expect(RED, MARKER + DVec3::new(0.5, -0.4, 0.5), landed);
    fixture.quit();
}

#[test]
fn a_users_bindings_apply_and_what_the_runtime_refuses_costs_nothing_else() {
    let mut fixture = Fixture::new(
        r#"
        ["oculus/touch_controller"]
        trigger = "input/no_such_part/value"
        ["valve/index_controller"]
        grip = "input/grip/pose"
        stick = "right/input/trackpad"
        "#,
        "--refresh-rate 1000 --passthrough on",
    );
    fixture
        .hold(Controller { trackpad: [-1.0, 0.0], ..Controller::at(turned([0.0, 1.0, 0.0], 0.0)) });
    fixture.expect(RED, MARKER, turned([0.0, 1.6, 0.0], 30.0));
    let log = fixture.quit();
    for warning in
        ["bindings for /interaction_profiles/oculus/touch", "and not 1000", "no passthrough"]
    {
        assert!(log.contains(warning), "{log}");
    }
}

/// Case 35 of docs/runtimes.md.
#[test]
fn a_model_opens_in_front_of_a_wearer_who_is_turned_away_and_off_center() {
    let mut gltf = Gltf::new();
    add_rectangle(&mut gltf, [7.0, 3.0, 5.0], [Vec3::X * 0.2, Vec3::Y * 0.2], [1.0, 0.0, 0.0]);
    let command = |flags| {
        let plain = "model.glb --mirror off --background 000000 --msaa 1 --environment none \
                     --shadows off --tonemap none --resolution 240x270 --disable mask";
        Vergence::new(&format!("{plain} {flags}")).with_file("model.glb", gltf.glb())
    };
    // Each eye sees it to one side of the middle, by the same amount.
    let is_centered = |[left, right]: &[RgbImage; 2]| {
        let size = DVec2::new(left.width().into(), left.height().into());
        let found = middle(left, RED).zip(middle(right, RED)).map(|(a, b)| a.midpoint(b) / size);
        found.is_some_and(|at| (at.x - 0.5).abs() < 0.005 && (at.y - 0.5).abs() < 0.15)
    };
    let (screen, monado) = start_monado();
    monado.remote().set_head(turned([1.2, 1.6, -0.9], 120.0));
    let mut running = command("--backend openxr --record frames.recording").on(&monado).start();
    running.wait_for("the model", |_| is_centered(&halves(&screen.screenshot())).then_some(()));
    running.wait_for_frames(2);

    let finished = running.interrupt().succeeded();
    let replay = command("--screenshot shot.png --replay").arg(finished.path("frames.recording"));
    assert!(is_centered(&replay.run().eyes()));
}
