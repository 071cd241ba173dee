//! Panels as a runtime's layers, judged by its calls and by Monado's compositor window.

use image::RgbImage;
use vergence::camera::{Fov, Pose, View};
use vergence::glam::{DQuat, DVec2, DVec3, Vec2, Vec3};
use vergence::scene::{Image, Material, Mesh, MeshData, Transform};
use vergence::ui::{Anchor, Panel};
use vergence::{App, Settings};
use vergence_layer::Quirks;

use crate::case::monado;
use crate::rig::{Compositor, Controller, Driver, Monado, Running, Vergence, Xvfb, halves};
use crate::subprocess::{app, case, draw, layer_folder, this_test};

const CYLINDER: &str = "XR_KHR_composition_layer_cylinder";

fn pose(x: f64, y: f64, z: f64, yaw_degrees: f64) -> Pose {
    Pose::new(DVec3::new(x, y, z), DQuat::from_rotation_y(yaw_degrees.to_radians()))
}

#[test]
fn panels_are_layers_as_far_as_the_runtime_allows_and_a_still_one_is_copied_once() {
    if layer_folder().is_some() {
        let mut app = app("");
        let mut panels =
            [1.0, 2.0].map(|distance| Panel::new([0.3, 0.2], Anchor::BeforeViewer(distance)));
        panels[1].radius = Some(1.0);
        for _ in 0..10 {
            draw(&mut app, |frame| {
                panels
                    .iter_mut()
                    .for_each(|it| frame.show_panel(it, |ui| drop(ui.label("Still"))).unwrap())
            });
        }
        return;
    }
    let quirks = Quirks { captures: false, ..monado() };
    for (quirks, expected) in [
        (quirks.clone(), &["CYLINDER_KHR", "QUAD", "PROJECTION"][..]),
        (
            Quirks { hidden_extensions: vec![CYLINDER.into()], ..quirks.clone() },
            &["QUAD", "PROJECTION"],
        ),
        (Quirks { max_layers: Some(1), ..quirks }, &["PROJECTION"]),
    ] {
        let outcome = case(&this_test(), quirks).run().succeeded();
        let expected = Vec::from_iter(expected.iter().map(|it| format!("COMPOSITION_LAYER_{it}")));
        assert_eq!(outcome.calls.layers().pop().unwrap()["types"], serde_json::json!(expected));
        let last_frames = outcome
            .calls
            .rsplit(|it| it.call == "xrEndFrame" && !it.detail.is_null())
            .skip(1)
            .take(5);
        assert_eq!(
            last_frames.flatten().filter(|it| it.call == "xrAcquireSwapchainImage").count(),
            5 * 2,
            "colour and depth"
        );
    }
}

#[test]
fn a_panel_that_grows_takes_a_swapchain_only_once_it_has_stopped() {
    if layer_folder().is_some() {
        let (mut app, mut width) = (app(""), 0.1_f64);
        let mut panel = Panel::new([width, 0.1], Anchor::BeforeViewer(1.0));
        for _ in 0..20 {
            draw(&mut app, |frame| {
                width = (width + 0.01).min(0.4);
                panel.size[0] = width;
                frame.show_panel(&mut panel, |ui| drop(ui.label("Wider"))).unwrap()
            });
        }
        return;
    }
    let outcome = case(&this_test(), Quirks { captures: false, ..monado() }).run().succeeded();
    assert_eq!(outcome.calls.layers().pop().unwrap()["types"][0], "COMPOSITION_LAYER_QUAD");
    // Colour, depth, and the panel as it first and last was.
    assert!(outcome.calls.count("xrCreateSwapchain") <= 4);
}

/// A red panel that a green post stands before, a panel of text beside it, and a floor to teleport on.
fn show_panels(render_scale: &str) {
    let mut settings = Settings::default();
    let plain = "backend=openxr mirror=off placement=world background=000000 lighting=direct shadows=off draw-hands=off";
    plain
        .split(' ')
        .filter_map(|it| it.split_once('='))
        .chain([("render-scale", render_scale)])
        .for_each(|(key, value)| settings.set(key, value).unwrap());
    let mut app = App::new(settings).unwrap();
    for (shape, at, color) in [
        (MeshData::plane(Vec2::splat(40.0)), DVec3::ZERO, Vec3::ZERO),
        (MeshData::cuboid(Vec3::splat(0.2)), DVec3::new(0.3, 1.7, -5.8), Vec3::Y),
    ] {
        app.scene_mut().add_mesh(
            Transform::at(at),
            Mesh::new(shape).unwrap(),
            Material::unlit(color),
        );
    }
    let (mut red, image) = (
        Panel::new([1.2, 0.8], Anchor::World(pose(0.3, 1.7, -6.0, 0.0))),
        Image::editable("", [256; 2], [255, 0, 0, 255]).unwrap(),
    );
    let mut text = Panel::new([0.4, 0.2], Anchor::World(pose(-0.3, 1.9, -0.7, 0.0)));
    let run = app.run(|frame| {
        frame.show_panel(&mut text, |ui| {
            drop(ui.label("Minimal illumination in Illinois. ".repeat(4)))
        })?;
        frame.show_image(&mut red, &image)
    });
    run.unwrap();
}

struct Wearer {
    running: Running,
    monado: Monado,
    screen: Xvfb,
}

impl Wearer {
    fn new(render_scale: &str) -> Self {
        let screen = Xvfb::start(Monado::WINDOW_SIZE[0], Monado::WINDOW_SIZE[1]);
        let monado = Monado::start(Compositor::On(&screen), Driver::Remote);
        Self::set_eyes(&monado);
        let program = Vergence::program(
            std::env::current_exe().unwrap(),
            &format!("--exact {} --nocapture", this_test()),
        );
        Self {
            running: program.env("VERGENCE_TEST_SCALE", render_scale).on(&monado).start(),
            monado,
            screen,
        }
    }

    fn set_eyes(monado: &Monado) {
        let [across, up] = Monado::WINDOW_TANGENTS;
        let fov = Fov::from_tangents(-across, across, up, -up).unwrap();
        monado.remote().set_eyes([-0.03, 0.03].map(|x| View { pose: pose(x, 0.0, 0.0, 0.0), fov }));
    }

    /// Until the red panel's corners are within a pixel in both eyes of this head, with the post before it.
    fn sees_from(&mut self, head: Pose) -> RgbImage {
        let (size, tangents) = (
            DVec2::new(480.0, 540.0),
            DVec2::from(Monado::WINDOW_TANGENTS) * DVec2::new(1.0, -1.0),
        );
        let is_right = |seen: &RgbImage, eye: f64| {
            let pixel =
                |x, y| {
                    let at = (head * pose(eye, 0.0, 0.0, 0.0))
                        .inverse()
                        .transform_point(DVec3::new(0.3 + x, 1.7 + y, -6.0));
                    (at.truncate() / -at.z / tangents + 1.0) * size / 2.0
                };
            let is_red = |at: DVec2| {
                seen.get_pixel_checked(at.x as u32, at.y as u32)
                    .is_some_and(|it| it[0] > 188 && it[1] < 50)
            };
            let corners =
                [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(DVec2::from).map(|it| {
                    let (corner, outwards) =
                        (pixel(0.6 * it.x, 0.4 * it.y), it * DVec2::new(1.0, -1.0));
                    // Each edge is probed a pixel to either side, close to the corner.
                    [DVec2::X, DVec2::Y].iter().all(|&across| {
                        let on_edge = corner - 2.0 * outwards * (1.0 - across);
                        is_red(on_edge - outwards * across) && !is_red(on_edge + outwards * across)
                    })
                });
            corners == [true; 4] && seen[pixel(0.0, 0.0).as_uvec2().into()].0 == [0, 255, 0]
        };
        self.running.wait_for(&format!("the panel from {head:?}"), |_| {
            let [left, right] = halves(&self.screen.screenshot());
            (is_right(&left, -0.03) && is_right(&right, 0.03)).then_some(left)
        })
    }
}

#[test]
fn in_monados_compositor_a_panel_stays_in_place_and_sharp_through_a_teleport_a_turn_and_a_restart()
{
    if let Ok(render_scale) = std::env::var("VERGENCE_TEST_SCALE") {
        return show_panels(&render_scale);
    }
    let sharpness = |seen: RgbImage| {
        let text = (180..200).flat_map(|y| (30..190).map(move |x| (x, y - 60)));
        text.map(|(x, y)| u32::from(seen[(x, y)][2].abs_diff(seen[(x + 1, y)][2])).pow(2))
            .sum::<u32>()
    };
    let start = pose(0.0, 1.6, 0.0, 0.0);
    let full = sharpness(Wearer::new("1").sees_from(start));
    let mut wearer = Wearer::new("0.5");
    let half = sharpness(wearer.sees_from(start));
    assert!(full > 500_000 && half.abs_diff(full) < full / 100, "{half} and {full}");

    // It falls 0.784 m, which takes 0.4 s, at 10 m/s.
    let aim = pose(0.0, 0.784, 1.5, 0.0);
    let hold = |wearer: &Wearer, stick| {
        wearer
            .monado
            .remote()
            .set_controllers([None, Some(Controller { stick, ..Controller::at(aim) })])
    };
    hold(&wearer, [0.0, 1.0]);
    wearer.running.wait_for("the arc", |_| {
        wearer
            .screen
            .screenshot()
            .pixels()
            .any(|it| it[0] < 120 && it[1] > 190 && it[2] > 230)
            .then_some(())
    });
    hold(&wearer, [0.0, 0.0]);
    wearer.sees_from(pose(0.0, 1.6, -2.5, 0.0));
    hold(&wearer, [1.0, 0.0]);
    let turned = pose(0.0, 1.6, -2.5, -30.0);
    wearer.sees_from(turned);
    wearer.monado.restart();
    Wearer::set_eyes(&wearer.monado);
    wearer.sees_from(turned);
    assert!(!wearer.running.log().contains("VUID"), "{}", wearer.running.log());
}
