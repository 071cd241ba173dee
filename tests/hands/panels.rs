//! A program's panels, on the simulated headset.

use vergence::camera::{Pose, View};
use vergence::glam::{DQuat, DVec2, DVec3, Vec2, Vec3};
use vergence::scene::{Image, MeshData};
use vergence::ui::{Anchor, Panel, egui};
use vergence::{Error, Frame, Hand, Side, Step};

use crate::rig::{Stage, halves, wait_for};
use crate::support::{Drive, GREEN, RED, aiming, assert_near, extent, pixel_of, pixels, turned};

const HEAD: DVec3 = DVec3::new(0.0, 1.6, 0.0);
const MIDDLE: DVec3 = DVec3::new(0.0, 1.6, -1.0);

fn ahead() -> Panel {
    Panel::new([0.8, 0.4], Anchor::World(Pose::new(MIDDLE, DQuat::IDENTITY)))
}

/// Of a point on that panel, in egui's points from the corner of its contents.
fn at(x: f64, y: f64) -> DVec3 {
    MIDDLE + DVec3::new(x + 12.0 - 280.0, 140.0 - 12.0 - y, 0.0) / 700.0
}

fn plain(color: [u8; 4]) -> Image {
    Image::editable("", [8, 8], color).unwrap()
}

pub fn picture(
    stage: &mut Stage,
    update: impl FnMut(&mut Frame<'_>) -> Result<(), Error>,
) -> [(image::RgbImage, View); 2] {
    let shot = stage.test.capture_with(update).unwrap();
    let ([width, height], eyes) = (shot.eye_size(), shot.eyes());
    let [left, right] = halves(
        &image::RgbImage::from_raw(2 * width, height, shot.pixels().as_flattened().to_vec())
            .unwrap(),
    );
    [(left, eyes[0]), (right, eyes[1])]
}

#[test]
fn a_panel_is_where_its_anchor_says_flat_or_curved() {
    let (mut stage, red) =
        (Stage::new("resolution=400x400 msaa=1 draw-hands=off"), plain([255, 0, 0, 255]));
    stage.pretend_hand(
        Side::Left,
        Some(aiming(DVec3::new(0.2, 1.4, -0.3), DVec3::new(0.2, 1.4, -9.0), false)),
    );
    let on_hand = Anchor::Hand(Side::Left, turned([-0.2, 0.2, -0.7], 0.0));
    // Bent to a radius of 0.5 m, its edges are 0.8 radians round.
    let (sin, cos) = 0.8_f64.sin_cos();
    for (anchor, radius, corner) in [
        (ahead().anchor, None, DVec3::new(0.4, 0.2, 0.0)),
        (Anchor::BeforeViewer(1.0), None, DVec3::new(0.4, 0.2, 0.0)),
        (on_hand, Some(0.5), DVec3::new(0.5 * sin, 0.2, 0.5 - 0.5 * cos)),
    ] {
        let mut panel = ahead();
        (panel.anchor, panel.radius) = (anchor, radius);
        for (seen, eye) in picture(&mut stage, |frame| frame.show_image(&mut panel, &red)) {
            let corners = [[-1.0, 1.0, 1.0], [1.0, -1.0, 1.0]]
                .map(|it| pixel_of(MIDDLE + corner * DVec3::from(it), eye, &seen));
            let [low, high] = extent(&seen, RED).unwrap();
            assert!(
                (low - 0.5).abs_diff_eq(corners[0], 1.0)
                    && (high + 0.5).abs_diff_eq(corners[1], 1.0),
                "{anchor:?}: {low} {high} {corners:?}"
            );
        }
    }
    let mut panel = Panel::new([0.0, f64::NAN], Anchor::BeforeViewer(1.0));
    assert!(
        stage
            .frame(|frame| frame.show_image(&mut panel, &red))
            .0
            .unwrap_err()
            .to_string()
            .contains("bad panel")
    );
}

#[test]
fn what_is_nearer_hides_a_panel_and_keeps_the_pointer_off_it() {
    let (mut stage, mut panel) = (Stage::new("msaa=1 draw-hands=off"), ahead());
    stage.add(MeshData::cuboid(Vec3::new(0.4, 1.0, 0.01)), [-0.25, 1.6, -0.8], Vec3::Y);
    stage.add(MeshData::cuboid(Vec3::new(9.0, 9.0, 0.01)), [0.0, 1.6, -1.1], Vec3::Z);
    let red = plain([255, 0, 0, 255]);
    for (seen, eye) in picture(&mut stage, |frame| frame.show_image(&mut panel, &red)) {
        let color = |x| seen[pixel_of(at(x, 100.0), eye, &seen).as_uvec2().into()].0;
        assert!(GREEN(color(100.0)) && RED(color(450.0)));
    }
    for (x, is_free) in [(100.0, true), (450.0, false)] {
        stage.pretend_hand(Side::Right, Some(aiming(HEAD, at(x, 100.0), false)));
        assert_eq!(
            stage
                .frame(|frame| frame
                    .show_image(&mut panel, &red)
                    .map(|()| frame.pointers().count() == 1))
                .0
                .unwrap(),
            is_free
        );
    }
}

#[test]
fn a_ray_or_a_fingertip_clicks_and_that_neither_grabs_nor_teleports() {
    let (mut stage, mut panel, mut clicks) = (Stage::new(""), ahead(), 0);
    let behind = stage.add(MeshData::cuboid(Vec3::new(9.0, 3.0, 1.0)), [0.0, 1.0, -3.0], Vec3::Y);
    stage.scene_mut().node_mut(behind).unwrap().grabbable = true;
    stage.add(MeshData::plane(Vec2::splat(50.0)), [0.0; 3], Vec3::Z);
    let mut run = |stage: &mut Stage, hands: &[Hand]| {
        for hand in hands {
            stage.pretend_hand(Side::Left, Some(hand.clone()));
            clicks += u32::from(
                stage
                    .frame(|it| it.show_panel(&mut panel, |ui| ui.button("Press me").clicked()))
                    .0
                    .unwrap(),
            );
        }
        clicks
    };
    let [rest, mut busy] = [false, true].map(|trigger| aiming(HEAD, at(30.0, 15.0), trigger));
    (busy.squeeze, busy.stick) = (1.0, Vec2::Y);
    let mut moved = busy.clone();
    moved.grip.position.x += 0.2;
    assert_eq!(
        run(
            &mut stage,
            &[rest.clone(), rest.clone(), rest.clone(), busy, moved, rest.clone(), rest]
        ),
        1
    );
    assert_near(stage.head().position, HEAD.into(), 1e-9);
    assert_near(stage.scene().node(behind).unwrap().transform.translation, [0.0, 1.0, -3.0], 1e-9);

    let finger = |height: f64| {
        let mut hand = aiming(HEAD, DVec3::Z, false);
        let mut joint = vergence::Joint::default();
        joint.pose.position = at(30.0, 15.0) + DVec3::Z * height;
        hand.joints = Some([joint; 26]);
        hand
    };
    assert_eq!(run(&mut stage, &[0.04, 0.04, 0.02, 0.0, -0.01, 0.02, 0.04].map(finger)), 2);
    assert_eq!(run(&mut stage, &[-0.2, -0.03, -0.01, -0.03, -0.2].map(finger)), 2, "from behind");
}

#[test]
fn the_stick_scrolls_and_the_keyboard_types() {
    let (mut stage, mut panel, mut text, mut scrolled) =
        (Stage::new(""), ahead(), String::new(), 0.0);
    let mut run = |hand: Hand, frames: usize| {
        stage.pretend_hand(Side::Right, Some(hand));
        for _ in 0..frames {
            let fill = |ui: &mut egui::Ui| {
                ui.add_sized([300.0, 40.0], egui::TextEdit::singleline(&mut text));
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| ui.add_space(2000.0))
                    .state
                    .offset
                    .y
            };
            let mut fill = Some(fill);
            scrolled = stage.frame(|it| it.show_panel(&mut panel, fill.take().unwrap())).0.unwrap();
        }
    };
    let mut pulled = aiming(HEAD, at(200.0, 150.0), false);
    run(pulled.clone(), 40);
    pulled.stick = Vec2::NEG_Y;
    run(pulled, 20);
    // The keyboard is 0.74 m wide, hangs from under the panel, and leans back by half a radian.
    let key = |column: f64, row: f64| {
        let on_keys =
            DVec2::new(12.0 + (column + 0.5) * 500.0 / 11.0 - 259.0, -12.0 - 45.0 * (row + 0.45))
                / 700.0;
        MIDDLE - DVec3::Y * 0.208 + DQuat::from_rotation_x(-0.5) * on_keys.extend(0.0)
    };
    for target in [at(100.0, 20.0), key(5.0, 2.0), key(7.0, 1.0)] {
        [false, true, false].into_iter().for_each(|trigger| run(aiming(HEAD, target, trigger), 3));
    }
    assert!(text == "hi" && scrolled > 50.0, "{text:?} {scrolled}");
}

#[test]
fn a_panel_that_has_not_changed_uploads_nothing_and_an_edited_image_only_its_rectangle() {
    let (mut stage, mut panel, mut number) = (Stage::new(""), ahead(), 0);
    let mut uploaded = |stage: &mut Stage, step: u32| {
        let mut show = |it: &mut Frame<'_>| {
            number += step;
            it.show_panel(&mut panel, |ui| drop(ui.label(number.to_string()))).unwrap()
        };
        (0..6).for_each(|_| {
            wait_for("a whole frame", || (stage.frame(&mut show).1 == Step::Shown).then_some(()))
        });
        stage.statistics().uploaded_bytes
    };
    assert!(uploaded(&mut stage, 0) == 0 && uploaded(&mut stage, 1) > 0);

    let image = Image::editable("", [64, 64], [255, 0, 0, 255]).unwrap();
    picture(&mut stage, |it| it.show_image(&mut panel, &image));
    image.update([32, 0], [32, 64], &[0, 255, 0, 255].repeat(32 * 64)).unwrap();
    let [(seen, _), _] = picture(&mut stage, |it| it.show_image(&mut panel, &image));
    assert!(
        pixels(&seen, GREEN).count().abs_diff(pixels(&seen, RED).count()) < 100
            && extent(&seen, GREEN).is_some()
    );
    assert!((4 * 32 * 64..4 * 33 * 64).contains(&stage.statistics().uploaded_bytes));
}
