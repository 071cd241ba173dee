//! Each kind of controller, and the optional features that go with controllers.

use std::path::PathBuf;

use openxr::sys::{HandTrackingDataSourceEXT as DataSource, Result as Code};
use vergence::glam::Vec2;
use vergence::{App, Button, Hand, Side};
use vergence_layer::{ControllerInputs, Fault, Quirks};

use crate::case::{self, Outcome, monado};
use crate::rig::{Compositor, Controller, Driver, Monado};
use crate::subprocess::{self, draw};

const ON: [f32; 2] = [1.0, 0.0];

fn quirks() -> Quirks {
    let extensions = ["XR_KHR_generic_controller", "XR_EXT_hand_tracking_data_source"];
    Quirks { extra_extensions: extensions.map(String::from).into(), captures: false, ..monado() }
}

/// Runs `child` in a subprocess, with a fist round the right controller. The parent gets the outcome.
fn with_controller(quirks: Quirks, settings: &str, child: impl FnOnce(Child)) -> Option<Outcome> {
    let Some(layer_folder) = subprocess::layer_folder() else {
        let runtime = Monado::start(Compositor::Null, Driver::Remote);
        let fist = Controller { curl: Some(1.0), ..Controller::default() };
        runtime.remote().set_controllers([None, Some(fist)]);
        let case = subprocess::case(&subprocess::this_test(), quirks);
        return Some(case.start_on(&runtime).finish().succeeded());
    };
    let mut app = subprocess::app(&format!("movement=off grab=off draw-hands=off {settings}"));
    while draw(&mut app, |frame| frame.input.hand(Side::Right).is_none()) {}
    child(Child { app, layer_folder });
    None
}

struct Child {
    app: App,
    layer_folder: PathBuf,
}

impl Child {
    fn right_hand(&mut self, quirks: &Quirks) -> Option<Hand> {
        case::save(quirks, &self.layer_folder);
        draw(&mut self.app, |frame| frame.input.hand(Side::Right).cloned())
    }

    /// The right hand, when it holds this kind of controller and these inputs are set.
    fn holding(&mut self, profile: &str, values: &[(&str, [f32; 2])]) -> Hand {
        let values = values.iter().map(|&(path, value)| (path.into(), value)).collect();
        let controller = Some(ControllerInputs { profile: profile.into(), values });
        self.right_hand(&Quirks { controller, ..quirks() }).unwrap()
    }
}

#[test]
fn case_36_an_index_grabs_by_force_and_not_at_a_touch() {
    with_controller(quirks(), "", |mut child| {
        let held = [0.0, 0.35, 0.45, 0.15, 0.05].map(|force| {
            let inputs = [("squeeze/value", ON), ("squeeze/force", [force, 0.0])];
            child.holding("valve/index_controller", &inputs).held(Button::Squeeze)
        });
        assert_eq!(held, [false, false, true, true, false]);
    });
}

#[test]
fn case_37_a_vive_wands_trackpad_counts_only_while_it_is_clicked() {
    with_controller(quirks(), "", |mut child| {
        let mut stick = |position, click| {
            let inputs = [("trackpad", position), ("trackpad/click", [click, 0.0])];
            child.holding("htc/vive_controller", &inputs).stick
        };
        assert_eq!(stick([0.0, 0.9], 0.0), Vec2::ZERO);
        assert_eq!(stick([-0.5, 0.0], 1.0), Vec2::NEG_X);
        assert_eq!(stick([0.35, 0.0], 1.0), Vec2::ZERO);
    });
}

#[test]
fn case_38_fingers_that_come_from_a_controller_are_not_a_bare_fist() {
    with_controller(quirks(), "", |mut child| {
        let mut hand = |source: DataSource, loses_controllers| {
            let hand_data_source = Some(source.into_raw());
            child.right_hand(&Quirks { hand_data_source, loses_controllers, ..quirks() })
        };
        let held = hand(DataSource::CONTROLLER, false).unwrap();
        assert!(held.joints.is_some() && !held.held(Button::Squeeze));
        assert_eq!(hand(DataSource::CONTROLLER, true), None);
        assert!(hand(DataSource::UNOBSTRUCTED, true).unwrap().held(Button::Squeeze));
    });
}

#[test]
fn case_41_an_optional_call_that_always_fails_costs_one_warning() {
    let calls = [
        "xrLocateHandJointsEXT",
        "xrGetVisibilityMaskKHR",
        "xrEnumerateDisplayRefreshRatesFB",
        "xrApplyHapticFeedback",
    ];
    let faults =
        calls.map(|call| Fault::new(call, Code::ERROR_RUNTIME_FAILURE.into_raw()).always());
    let quirks = Quirks { faults: faults.into(), ..quirks() };
    let outcome = with_controller(quirks, "refresh-rate=90", |mut child| {
        (0..4).for_each(|_| draw(&mut child.app, |frame| frame.vibrate(Side::Right, 1.0, 0.01)));
    });
    let Some(Outcome { calls: log, vergence, .. }) = outcome else { return };
    assert_eq!(log.count("xrCreateSession"), 1);
    for call in calls {
        assert_eq!(vergence.stderr.matches(&format!("since {call} gave")).count(), 1, "{call}");
        assert!(log.count(call) <= 5, "{call} is not made for ever");
    }
}

/// The paths are those of the OpenXR registry. Monado checks them too, except for the generic one.
#[test]
fn the_newer_controllers_are_bound() {
    let outcome = with_controller(quirks(), "", |mut child| {
        for (profile, squeeze, primary) in [
            ("facebook/touch_controller_pro", "squeeze/value", "a/click"),
            ("meta/touch_controller_plus", "squeeze/value", "a/click"),
            ("bytedance/pico_neo3_controller", "squeeze/value", "a/click"),
            ("samsung/odyssey_controller", "squeeze/click", "trackpad/click"),
            ("khr/generic_controller", "squeeze/value", "primary/click"),
        ] {
            let axes = [("trigger/value", [0.5, 0.0]), ("thumbstick", [0.25, -1.0])];
            let hand = child.holding(profile, &[axes, [(squeeze, ON), (primary, ON)]].concat());
            let found = (hand.trigger, hand.stick, hand.squeeze, hand.held(Button::Primary));
            assert_eq!(found, (0.5, Vec2::new(0.25, -1.0), 1.0, true), "{profile}");
        }
    });
    outcome
        .inspect(|it| assert!(!it.vergence.stderr.contains("refused"), "{}", it.vergence.stderr));
}

#[test]
fn a_bindings_file_of_the_first_version_keeps_its_meaning() {
    let file = r#"
        version = 1
        ["valve/index_controller"]
        grip = "input/grip/pose"
        squeeze = "input/squeeze/force"
        ["htc/vive_controller"]
        stick = "input/trackpad"
        ["oculus/touch_controller"]
        trigger = "input/squeeze/value"
    "#;
    if subprocess::layer_folder().is_some() {
        std::fs::write("own.toml", file).unwrap();
    }
    let outcome = with_controller(quirks(), "bindings=own.toml", |mut child| {
        let index = child.holding("valve/index_controller", &[("squeeze/force", [0.5, 0.0])]);
        assert_eq!((index.squeeze, index.held(Button::Squeeze)), (0.5, false));
        let wand = child.holding("htc/vive_controller", &[("trackpad", [0.0, 0.5])]);
        assert_eq!(wand.stick, Vec2::new(0.0, 0.5));
    });
    // A Quest 3 must still get the user's Touch bindings, and not the built-in Touch Plus ones.
    let Some(outcome) = outcome else { return };
    let suggested = format!("{:?}", outcome.calls.details("xrSuggestInteractionProfileBindings"));
    let names = ["oculus/touch", "controller_plus", "controller_pro", "odyssey"];
    assert_eq!(names.map(|name| suggested.contains(name)), [true, false, false, true]);
}
