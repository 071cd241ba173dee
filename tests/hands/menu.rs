//! Each of the menu's tools, worked by a scripted controller.

use std::fs;
use std::path::{Path, PathBuf};

use vergence::camera::{Pose, Ray};
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{MeshData, NodeId, Section};
use vergence::{Button, Hand, Joint, LightingMode, Movement, Side};

use crate::gltf_builder::{Gltf, json};
use crate::rig::{Finished, Stage, Vergence};
use crate::support::{Drive, GREEN, RED, aiming, assert_near, extent, pixels};

const TABS: [&str; 8] =
    ["Open", "View", "Measure", "Section", "Parts", "Viewpoints", "Comfort", "Close"];

/// Runs the test again in folders of its own, and gives that run. Within that, it runs `test`.
fn at_home(test: impl FnOnce()) -> Option<Finished> {
    if std::env::var_os("VERGENCE_TEST_HOME").is_some() {
        test();
        return None;
    }
    let arguments = format!("--exact {} --nocapture", std::thread::current().name().unwrap());
    Some(
        Vergence::program(std::env::current_exe().unwrap(), &arguments)
            .env("VERGENCE_TEST_HOME", "1")
            .run()
            .succeeded(),
    )
}

/// A red 2 m cube 5 m ahead, and beside it a green crate that a clip lifts. A camera looks back at them.
fn yard(origin: DVec3) -> Gltf {
    let (mut gltf, cube) = (Gltf::new(), MeshData::cuboid(Vec3::splat(2.0)));
    let positions = gltf.floats(&Vec::from_iter(cube.positions.iter().map(|it| it.to_array())));
    let indices = gltf.scalars(&cube.indices);
    let [red, green] = [[1, 0, 0, 1], [0, 1, 0, 1]].map(|color| {
        gltf.push("materials", json!({"pbrMetallicRoughness": {"baseColorFactor": color}, "extensions": {"KHR_materials_unlit": {}}}))
    });
    let swap =
        json!({"KHR_materials_variants": {"mappings": [{"material": green, "variants": [0]}]}});
    gltf.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "Green"}]}});
    let [block, small] = [red, green].map(|it| gltf.mesh(json!({"attributes": {"POSITION": positions}, "indices": indices, "material": it, "extensions": swap})));
    let place = |at: [f64; 3]| (origin + DVec3::from(at)).to_array();
    gltf.place(json!({"name": "Block\u{1b}[2J\u{202e}", "mesh": block, "translation": place([0.0, 1.0, -5.0])}));
    let lifted =
        gltf.push("nodes", json!({"name": "Crate", "mesh": small, "scale": [0.25, 0.5, 0.25]}));
    gltf.place(json!({"children": [lifted], "translation": place([3.0, 0.5, -5.0])}));
    let heights = gltf.floats(&[[0.0; 3], [0.0, 1.0, 0.0]]);
    gltf.animate(json!({"node": lifted, "path": "translation"}), "LINEAR", &[0.0, 1000.0], heights);
    let camera = gltf
        .push("cameras", json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}));
    gltf.place(json!({"camera": camera, "translation": place([1.0, 2.0, -12.0]), "rotation": [0, 1, 0, 0]}));
    gltf
}

struct User {
    stage: Stage,
    root: NodeId,
}

impl User {
    fn new(origin: DVec3) -> Self {
        let mut stage = Stage::new("draw-hands=off msaa=1 resolution=100x100");
        stage.enable_menu();
        stage.player_mut().origin.position = origin;
        let root = stage.open(yard(origin).save("yard.glb")).unwrap();
        stage.show();
        Self { stage, root }
    }

    fn hold(&mut self, hand: Hand, frames: usize) {
        self.stage.pretend_hand(Side::Right, Some(hand));
        (0..frames).for_each(|_| self.stage.show());
    }

    fn tap(&mut self, button: Button) {
        for is_down in [false, true, false] {
            let mut hand = aiming(DVec3::Y, DVec3::Z, false);
            hand.set(button, is_down);
            self.hold(hand, 2);
        }
    }

    /// At a point in tracking space, from the head.
    fn click(&mut self, at: DVec3) {
        let head = self.stage.frame(|it| it.input.head.position).0;
        [false, true, false]
            .into_iter()
            .for_each(|trigger| self.hold(aiming(head, at, trigger), 3));
    }

    fn click_in_world(&mut self, at: DVec3) {
        self.click(self.stage.player().origin.inverse().transform_point(at));
    }

    /// The tabs are left of column 0. The menu is 560 by 392 points, at 700 to the metre.
    fn press(&mut self, row: u32, column: f64) {
        let (x, y) = (138.0 + column * 416.0 / 12.0, 32.0 + 46.0 * f64::from(row));
        let head = self.stage.frame(|it| it.input.head).0;
        self.click(head.transform_point(DVec3::new(x - 280.0, 196.0 - y, -700.0) / 700.0));
    }

    fn tab(&mut self, name: &str) {
        if !self.stage.settings().menu {
            self.tap(Button::Menu);
        }
        self.press(TABS.iter().position(|it| *it == name).unwrap() as u32, -2.0);
    }

    fn wait(&mut self, frames: usize) {
        self.hold(aiming(DVec3::Y, DVec3::Z, false), frames);
    }

    /// Whether the block and the crate are in sight.
    fn sees(&mut self) -> [bool; 2] {
        self.tab("Close");
        let [eye, _] = self.stage.eyes();
        [RED, GREEN].map(|color| pixels(&eye, color).count() > 10)
    }

    fn world_from_model(&self, point: [f64; 3]) -> DVec3 {
        self.stage.scene().world_from_node(self.root).unwrap().transform_point3(point.into())
    }
}

fn review_file() -> PathBuf {
    fs::read_dir("data/vergence/models").unwrap().next().unwrap().unwrap().path()
}

#[test]
fn it_opens_by_a_button_or_a_palm_and_only_in_a_program_that_asks() {
    at_home(|| {
        let mut user = User::new(DVec3::ZERO);
        for (button, is_open) in [(Button::Menu, true), (Button::Secondary, false)] {
            user.tap(button);
            assert_eq!(user.stage.settings().menu, is_open);
        }
        let mut joints = [Joint::default(); 26];
        joints[0].pose = Pose::new(DVec3::new(0.0, 1.55, -0.4), DQuat::from_rotation_x(-1.5));
        let mut palm = Hand::default();
        palm.joints = Some(joints);
        user.stage.pretend_hand(Side::Left, Some(palm));
        for (frames, is_open) in [(60, false), (100, true)] {
            user.wait(frames);
            assert_eq!(user.stage.settings().menu, is_open);
        }

        // This copy of the menu was built outside the library.
        let (mut stage, mut menu) = (Stage::new(""), crate::menu_source::Menu::default());
        let mut hand = Hand::default();
        for (is_down, is_run) in [(true, false), (false, true), (true, true)] {
            hand.set(Button::Menu, is_down);
            stage.pretend_hand(Side::Left, Some(hand.clone()));
            stage.frame(|it| is_run.then(|| menu.update(it).unwrap()));
            assert_eq!(stage.settings().menu, is_down && is_run);
        }
    });
}

#[test]
fn a_two_metre_edge_measures_so_at_true_scale_on_the_table_and_far_from_the_origin() {
    let run = at_home(|| {
        for (origin, on_table) in [
            (DVec3::ZERO, false),
            (DVec3::ZERO, true),
            (DVec3::X * 6.4e6, false),
            (DVec3::X * 6.4e6, true),
        ] {
            let mut user = User::new(origin);
            if on_table {
                user.tab("View");
                user.press(0, 9.0);
            }
            user.tab("Measure");
            user.tab("Close");
            // Each click is a few centimetres off, and the second is beside the block.
            for corner in [[-0.97, 1.98, -4.0], [1.02, 2.01, -4.0]] {
                user.click_in_world(user.world_from_model((origin + DVec3::from(corner)).into()));
            }
        }
        // From an edge to the middle of a face, whose diagonal is no edge.
        let mut user = User::new(DVec3::ZERO);
        user.tab("Measure");
        user.press(0, 10.0);
        user.tab("Close");
        user.click(DVec3::new(0.03, 1.97, -4.0));
        user.click(DVec3::new(0.03, 1.0, -4.0));
        drop(user);
        assert_eq!(
            fs::read_to_string(review_file()).unwrap().matches("[[measurements]]").count(),
            5
        );
    });
    let Some(Finished { stderr, .. }) = run else { return };
    assert!(
        stderr.matches("measured 2.000 m").count() == 4 && stderr.contains("measured 3.281 ft"),
        "{stderr}"
    );
}

#[test]
fn the_view_tool_steps_into_a_table_top_model_and_changes_light_variant_time_and_up() {
    at_home(|| {
        let mut user = User::new(DVec3::ZERO);
        user.tab("View");
        user.press(0, 9.0);
        // It is 4.25 m wide, and becomes 0.8 m.
        assert!(
            (user.world_from_model([4.25, 0.0, 0.0]).distance(user.world_from_model([0.0; 3]))
                - 0.8)
                .abs()
                < 1e-6
        );
        user.tab("Close");
        user.click_in_world(user.world_from_model([0.5, 2.0, -5.0]));
        user.wait(30);
        assert_near(user.stage.head().position, [0.5, 3.6, -5.0], 1e-3);
        user.stage.player_mut().return_to_start();

        user.tab("View");
        [(2, 11.0), (3, 8.87), (4, 8.9), (5, 3.0), (6, 7.41)]
            .into_iter()
            .for_each(|(row, column)| user.press(row, column));
        let settings = user.stage.settings();
        assert_eq!((settings.lighting, settings.exposure), (LightingMode::Unlit, 3.0));
        assert!((settings.time.unwrap() - 500.0).abs() < 5.0, "{:?}", settings.time);
        assert!((user.stage.scene().lighting.sun.unwrap().direction.y - 0.707).abs() < 0.02);
        assert_eq!(user.sees(), [false, true]);

        user.tab("View");
        user.press(1, 11.0);
        user.wait(3);
        let up = Ray { origin: DVec3::new(0.0, 0.0, -1.0), direction: DVec3::NEG_Y };
        assert_eq!(user.stage.scene_mut().cast_ray(up).map(|it| it.distance.round()), Some(4.0));
        assert!(user.stage.scene().node(user.root).is_err());
    });
}

#[test]
fn a_section_is_moved_by_hand_looks_solid_and_lets_rays_through() {
    at_home(|| {
        let mut user = User::new(DVec3::ZERO);
        user.tab("Section");
        user.press(0, 6.0);
        user.tab("Close");
        for (height, trigger) in [(1.2, false), (1.2, true), (0.7, true), (0.7, false)] {
            user.hold(aiming(DVec3::Y * height, DVec3::new(0.0, height, 9.0), trigger), 2);
        }
        let down = Ray { origin: DVec3::new(0.0, 9.0, -5.0), direction: DVec3::NEG_Y };
        assert!((user.stage.scene().section.unwrap().point().y - 0.5).abs() < 1e-6);
        assert!(user.stage.scene_mut().cast_ray(down).unwrap().position.y < 0.51);

        user.tab("Comfort");
        user.tab("Close");
        user.stage
            .test
            .set_head(
                Pose::look_at(DVec3::new(0.0, 3.0, -4.99), DVec3::new(0.0, 0.0, -5.0), DVec3::Y)
                    .unwrap(),
            )
            .unwrap();
        let shot = user.stage.test.capture().unwrap();
        let [eye, _] = user.stage.eyes();
        let [low, high] = extent(&eye, |it| it != [0; 3] && !RED(it) && !GREEN(it)).unwrap();
        let middle = low.midpoint(high).as_uvec2();
        assert!(
            (shot.depths()[(200 * middle.y + middle.x) as usize] - 2.5).abs() < 0.02,
            "the cut is closed"
        );
    });
}

#[test]
fn hidden_parts_and_viewpoints_are_there_when_the_model_is_opened_again() {
    at_home(|| {
        let mut user = User::new(DVec3::ZERO);
        let choose = |user: &mut User, at: [f64; 3], column| {
            user.tab("Parts");
            user.tab("Close");
            user.click(at.into());
            user.tab("Parts");
            user.press(3, column);
        };
        choose(&mut user, [0.0, 1.0, -4.0], 6.0);
        assert_eq!(user.sees(), [true, false]);
        user.tab("Parts");
        user.press(3, 10.0);
        assert_eq!(user.sees(), [true, true]);
        choose(&mut user, [0.0, 1.0, -4.0], 2.0);
        user.stage.player_mut().origin.position = DVec3::new(2.0, 0.0, 1.0);
        user.tab("Viewpoints");
        user.press(0, 10.0);
        drop(user);

        let mut user = User::new(DVec3::ZERO);
        assert_eq!(user.sees(), [false, true]);
        user.tab("Viewpoints");
        for (row, head) in [(3, [1.0, 2.0, -12.0]), (2, [2.0, 1.6, 1.0])] {
            user.press(row, 4.0);
            user.wait(4);
            assert!(user.stage.frame(|it| it.fade).0 > 0.2);
            user.wait(30);
            assert_near(user.stage.head().position, head, 1e-6);
        }
        user.press(1, 3.0);
        user.wait(130);
        drop(user);
        let photograph = image::open("yard-1.png").unwrap().into_rgb8();
        assert!(
            extent(&photograph, GREEN).is_some()
                && extent(&photograph, |it| it == [27; 3]).is_none()
        );
    });
}

#[test]
fn a_review_from_the_first_version_opens_and_a_damaged_or_newer_one_is_left_alone() {
    let run = at_home(|| {
        let save_view = || {
            let mut user = User::new(DVec3::ZERO);
            user.tab("Viewpoints");
            // A problem comes first, and must be dismissed.
            user.press(6, 2.0);
            user.press(0, 10.0);
            user.sees()
        };
        save_view();
        fs::write(review_file(), include_str!("../compatibility/review-v1.toml")).unwrap();
        assert_eq!(save_view(), [true, false]);
        let kept = fs::read_to_string(review_file()).unwrap();
        assert!(
            kept.contains("From the gate") && kept.contains("View 2") && kept.contains("0.125"),
            "{kept}"
        );
        for text in
            ["version = 2\nnew = 1", "version = 1\n[[hidden", "version = 1\nunknown = 1", ""]
        {
            fs::write(review_file(), text).unwrap();
            save_view();
            assert_eq!(fs::read_to_string(review_file()).unwrap(), text);
        }
    });
    let Some(Finished { stderr, .. }) = run else { return };
    assert_eq!(stderr.matches("It is left as it is").count(), 4, "{stderr}");
    assert!(
        stderr.contains("version 2, from a newer Vergence") && stderr.contains("line 2"),
        "{stderr}"
    );
}

#[test]
fn two_programs_that_review_one_model_keep_each_others_viewpoints() {
    at_home(|| {
        let mut users = [(); 2].map(|()| User::new(DVec3::ZERO));
        users[1].stage.player_mut().origin.position.x = 1.0;
        for mut user in users {
            user.tab("Viewpoints");
            user.press(0, 10.0);
        }
        assert_eq!(fs::read_to_string(review_file()).unwrap().matches("[[viewpoints]]").count(), 2);
    });
}

#[test]
fn the_browser_opens_a_file_in_place_of_this_one_and_survives_a_bad_one() {
    at_home(|| {
        fs::create_dir("a folder").unwrap();
        fs::write("a folder/broken.glb", "glTF").unwrap();
        yard(DVec3::NEG_X * 3.0).save("a folder/other.glb");
        let mut user = User::new(DVec3::ZERO);
        // It leaves this model whole, and would cut the next one away.
        user.stage.scene_mut().section = Section::new(DVec3::NEG_X * 1.1, DVec3::NEG_X).ok();
        user.tab("Open");
        user.press(1, 4.0);
        user.press(1, 4.0);
        assert!(user.stage.scene().node(user.root).is_ok());
        user.press(6, 2.0);
        user.press(2, 4.0);
        assert!(
            user.stage.scene().node(user.root).is_err() && user.stage.scene().section.is_none()
        );
        let hit = user
            .stage
            .scene_mut()
            .cast_ray(Ray { origin: DVec3::Y * 0.7, direction: DVec3::NEG_Z })
            .unwrap();
        assert_eq!(user.stage.scene().node(hit.node).unwrap().name, "Crate");
        drop(user);
        assert!(
            fs::read_to_string(Path::new("data/vergence/menu.toml")).unwrap().contains("other.glb")
        );
    });
}

#[test]
fn comfort_settings_change_while_running() {
    at_home(|| {
        let mut user = User::new(DVec3::ZERO);
        user.tab("Comfort");
        [(0, 7.5), (1, 11.0), (2, 10.0), (3, 5.0), (4, 4.0), (6, 3.0)]
            .into_iter()
            .for_each(|(row, column)| user.press(row, column));
        let it = user.stage.settings();
        assert_eq!(
            (it.movement, it.snap_turn, it.left_handed, it.render_scale, it.vignette),
            (Movement::Smooth, 45.0, true, 0.5, false)
        );
        assert_near(user.stage.head().position, [0.0, 1.7, 0.0], 1e-6);
        for stick in [0.0, 1.0] {
            user.stage.with(
                Side::Left,
                crate::support::hand(Pose::new(DVec3::Y, DQuat::IDENTITY), [stick, 0.0], 0.0),
            );
        }
        assert_near(
            user.stage.head().ray().direction,
            [0.5_f64.sqrt(), 0.0, -0.5_f64.sqrt()],
            1e-6,
        );
    });
}
