//! Where the wearer starts, and what happens when tracking is poor.

use std::path::PathBuf;

use openxr::{ReferenceSpaceType as Space, SessionState as State};
use vergence::App;
use vergence::camera::Pose;
use vergence::glam::DVec3;
use vergence_layer::{Event, Eye, Quirks, Tracking};

use crate::case::{self, Case, monado};
use crate::subprocess::{self, draw};
use crate::world::{AHEAD, STILL_EYES};

fn pose(position: [f64; 3], yaw_degrees: f64) -> Pose {
    Pose::from_yaw_pitch_roll(position.into(), yaw_degrees.to_radians(), 0.0, 0.0)
}

fn eyes_at(head: Pose) -> Option<[Eye; 2]> {
    Some(STILL_EYES.map(|eye| Eye {
        position: head.transform_point(DVec3::X * f64::from(eye.position[0])).as_vec3().into(),
        orientation: head.orientation.as_quat().into(),
        ..eye
    }))
}

/// The subprocess's control over the headset, which is unfocused until it is told otherwise.
struct Wearer {
    quirks: Quirks,
    layer_folder: PathBuf,
}

fn focus() -> Event {
    Event::State(State::FOCUSED.into_raw())
}

impl Wearer {
    /// In the parent process, it runs the test again under the layer and gives `None`.
    fn start() -> Option<Self> {
        let quirks = Quirks { withholds_focus: true, captures: false, ..monado() };
        let Some(layer_folder) = subprocess::layer_folder() else {
            subprocess::case(&subprocess::this_test(), quirks).run().succeeded();
            return None;
        };
        Some(Self { quirks, layer_folder })
    }

    /// Moves the head in the room, and gives its pose in the world.
    fn move_to(&mut self, app: &mut App, head: Pose, events: &[Event]) -> Pose {
        self.quirks.eyes = eyes_at(head);
        self.quirks.events.extend(events);
        case::save(&self.quirks, &self.layer_folder);
        draw(app, |frame| frame.player.origin * frame.input.head)
    }
}

#[track_caller]
fn assert_pose(found: Pose, expected: Pose) {
    let near = found.position.distance(expected.position) < 1e-5;
    assert!(near && found.orientation.angle_between(expected.orientation) < 1e-3, "{found:?}");
}

#[test]
fn case_35_the_wearer_starts_facing_the_scene_once_the_headset_is_on() {
    let Some(mut wearer) = Wearer::start() else { return };
    let app = &mut subprocess::app("placement=fit seated-height=1.7");
    let (desk, start) = (pose([0.4, 0.75, 0.9], -40.0), pose([0.0, 1.7, 0.0], 0.0));
    assert_pose(wearer.move_to(app, desk, &[]), desk);
    assert_pose(wearer.move_to(app, desk, &[Event::UserPresent(false), focus()]), desk);

    let seated = pose([1.2, 1.2, -0.9], 120.0);
    assert_pose(wearer.move_to(app, seated, &[Event::UserPresent(true)]), start);
    let leaning = seated * pose([0.0, -0.1, -0.3], 20.0);
    assert_pose(wearer.move_to(app, leaning, &[]), pose([0.0, 1.6, -0.3], 20.0));

    // The runtime's own recentring makes the 120° that were allowed for disappear.
    let recentered = [Event::Recentered([1.2, 0.0, -0.9])];
    assert_pose(wearer.move_to(app, pose([0.0, 1.2, 0.0], 0.0), &recentered), start);

    app.player_mut().return_to_start();
    assert_pose(wearer.move_to(app, pose([-1.0, 0.9, 0.5], -75.0), &[]), start);
}

#[test]
fn case_35_a_headset_that_had_the_focus_on_the_desk_starts_again_when_it_is_put_on() {
    let Some(mut wearer) = Wearer::start() else { return };
    let app = &mut subprocess::app("placement=auto seated-height=1.7");
    wearer.move_to(app, pose([0.4, 0.75, 0.9], -40.0), &[]);
    let (seated, start) = (pose([1.2, 1.2, -0.9], 120.0), pose([0.0, 1.7, 0.0], 0.0));
    assert_pose(wearer.move_to(app, pose([0.4, 0.75, 0.9], -40.0), &[focus()]), start);
    wearer.move_to(app, seated, &[]);
    let lifted = draw(app, |frame| frame.time);
    while draw(app, |frame| frame.time) < lifted + 1.0 {}
    assert_pose(wearer.move_to(app, seated, &[]), start);
}

#[test]
fn case_35_world_placement_and_a_programs_own_viewpoint_are_kept() {
    let Some(mut wearer) = Wearer::start() else { return };
    let (desk, standing) = (pose([0.4, 0.75, 0.9], -40.0), pose([1.2, 1.6, -0.9], 120.0));
    let own = pose([5.0, 2.0, 7.0], 90.0);
    let mut check = |settings, set_up: &dyn Fn(&mut vergence::Frame<'_>), expected| {
        let app = &mut subprocess::app(settings);
        wearer.move_to(app, desk, &[]);
        draw(app, set_up);
        assert_pose(wearer.move_to(app, standing, &[focus()]), expected);
    };
    check("placement=world", &|_| (), standing);
    check("placement=auto", &|frame| frame.player.origin = own, pose([4.1, 3.6, 5.8], 210.0));
    check("placement=auto", &|frame| frame.look_from(own), own);
}

#[test]
fn case_40_a_stage_that_cannot_be_located_gives_way_to_local_until_it_can() {
    let [stage, local] = [Space::STAGE, Space::LOCAL].map(Space::into_raw);
    let hidden_spaces = vec![Space::LOCAL_FLOOR.into_raw()];
    let quirks = Quirks { hidden_spaces, unlocatable_spaces: vec![stage], ..monado() };
    let mut live = Case::new(quirks, "").start();
    live.wait_for_frames();
    assert_eq!(live.calls().layers()[0]["space"], local);
    live.change(|quirks| quirks.unlocatable_spaces.clear());
    live.wait_for_frames();
    let outcome = live.interrupt().drew(&[AHEAD]).logged("cannot locate its floor");
    assert_eq!(outcome.calls.layers().last().unwrap()["space"], stage);
}

#[test]
fn case_40_with_no_position_the_orientation_is_followed_at_an_assumed_height() {
    // An invalid position may hold anything, and must not be read.
    let eyes = eyes_at(pose([50.0, -3.0, 8.0], 15.0));
    let quirks = Quirks { eyes, tracking: Tracking::NoPosition, ..monado() };
    let outcome =
        Case::new(quirks, "--frames 3").run().drew(&[AHEAD]).logged("position is not tracked");
    assert!(outcome.calls.details("xrEndFrame")[0].is_null(), "tracking gets time to start");
    let (sin, cos) = 15_f32.to_radians().sin_cos();
    for (eye, half_ipd) in outcome.image().eyes.into_iter().zip([-0.0315, 0.0315]) {
        let expected = [half_ipd * cos, 1.6, -half_ipd * sin];
        assert!((0..3).all(|axis| (eye.position[axis] - expected[axis]).abs() < 1e-5), "{eye:?}");
        assert!((eye.orientation[1] - 7.5_f32.to_radians().sin()).abs() < 1e-5, "{eye:?}");
    }
}
