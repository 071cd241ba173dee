//! Controllers, refresh rates and passthrough, as far as the runtime is told of them.

use std::path::Path;

use openxr::sys::{CompositionLayerFlags, Result as Code};
use serde_json::{Value, json};
use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3};
use vergence::{App, Button, Frame, Hand, Side, Step};
use vergence_layer::{Fault, Quirks};

use crate::call_log::CallLog;
use crate::case::{self, Case, monado};
use crate::rig::{Compositor, Controller, Driver, Monado};
use crate::subprocess;
use crate::world::AHEAD;

#[test]
fn the_nearest_refresh_rate_on_offer_is_asked_for() {
    let quirks = Quirks { refresh_rates: Some(vec![72.0, 90.0, 120.0]), ..monado() };
    let outcome = Case::new(quirks, "--frames 3 --refresh-rate 100").run().drew(&[AHEAD]);
    assert_eq!(outcome.calls.details("xrRequestDisplayRefreshRateFB"), [&json!(90.0)]);
    outcome.logged("and not 100; using 90");
}

#[test]
fn passthrough_is_used_only_when_asked_for_and_leaves_all_but_the_scene_clear() {
    let blends = CompositionLayerFlags::BLEND_TEXTURE_SOURCE_ALPHA.into_raw();
    for (setting, mode, flags) in [("on", "ALPHA_BLEND", blends), ("off", "OPAQUE", 0)] {
        let quirks = Quirks { offers_alpha_blend: true, ..monado() };
        let flag = format!("--frames 3 --passthrough {setting}");
        let outcome = Case::new(quirks, &flag).run().drew(&[AHEAD]);
        let layer = *outcome.calls.layers().last().unwrap();
        assert_eq!((&layer["blend_mode"], &layer["flags"]), (&json!(mode), &json!(flags)));
        if setting == "on" {
            let image = outcome.image();
            let on_panel = image.shades.iter().map(|&shade| if shade > 0 { 255 } else { 0 });
            assert!(on_panel.eq(image.alphas));
        }
    }
}

#[test]
fn hands_vibrate_and_vanish_without_focus_or_tracking_and_bare_ones_remain() {
    if let Some(folder) = subprocess::layer_folder() {
        return child_with_hands(&folder);
    }
    let calls = run_with_a_controller_and_a_fist();
    let pulse = json!(["/user/hand/left", 0.25, 125_000_000]);
    assert_eq!(calls.details("xrApplyHapticFeedback"), [&pulse]);
}

#[test]
fn eyes_hands_and_the_animation_clock_all_go_by_the_predicted_display_time() {
    if let Some(folder) = subprocess::layer_folder() {
        let mut app = subprocess::app("");
        step_until(&mut app, [true, true]);
        let mut lags = Vec::new();
        while lags.len() < 5 {
            let note_lag = |frame: &mut Frame<'_>| {
                let calls = CallLog::read(&folder);
                let predicted = calls.details("xrWaitFrame").last().unwrap()["time"].as_f64();
                lags.push(predicted.unwrap() / 1e9 - frame.time);
                Ok(())
            };
            app.step(note_lag).unwrap();
        }
        return assert!(lags.iter().all(|lag| (lag - lags[0]).abs() < 1e-6), "{lags:?}");
    }
    let (calls, mut predicted) = (run_with_a_controller_and_a_fist(), &Value::Null);
    let locators = ["xrLocateViews", "xrLocateSpace", "xrLocateHandJointsEXT"];
    for record in calls.iter() {
        if record.call == "xrWaitFrame" {
            predicted = &record.detail["time"];
        } else if locators.contains(&&*record.call) {
            assert!(predicted.is_i64() && record.detail["time"] == *predicted, "{record:?}");
        }
    }
    assert!(locators.iter().all(|call| calls.count(call) > 0));
}

fn run_with_a_controller_and_a_fist() -> CallLog {
    let runtime = Monado::start(Compositor::Null, Driver::Remote);
    let at = |x| Controller::at(Pose::new(DVec3::new(x, 1.5, -0.6), DQuat::IDENTITY));
    let fist = Controller { curl: Some(1.0), ..at(0.1) };
    runtime.remote().set_controllers([Some(at(-0.1)), Some(fist)]);
    let case = subprocess::case(&subprocess::this_test(), monado());
    case.start_on(&runtime).finish().succeeded().calls
}

fn child_with_hands(layer_folder: &Path) {
    let mut app = subprocess::app("grab=off");
    let mut apply = |quirks, present: [bool; 2]| {
        case::save(&quirks, layer_folder);
        step_until(&mut app, present)
    };
    let (hands, with_both) = apply(monado(), [true, true]);
    assert_eq!(hands[1].as_ref().unwrap().squeeze, 0.0, "a controller's own squeeze counts");

    let unfocused = Fault::new("xrSyncActions", Code::SESSION_NOT_FOCUSED.into_raw()).always();
    let (_, with_none) = apply(Quirks { faults: vec![unfocused], ..monado() }, [false, false]);
    assert_eq!(with_none, 1, "the panel alone is drawn");

    let (hands, with_one) = apply(Quirks { loses_controllers: true, ..monado() }, [false, true]);
    assert!(hands[1].as_ref().unwrap().held(Button::Squeeze), "{hands:?}");
    assert!(with_none < with_one && with_one < with_both, "{with_one} of {with_both} objects");
    assert_eq!(apply(monado(), [true, true]).1, with_both);

    app.step(|frame| {
        frame.vibrate(Side::Left, 0.25, 0.125);
        Ok(())
    })
    .unwrap();
    step_until(&mut app, [true, true]);
}

/// Gives the hands, and how many objects are drawn, once these hands have shown for a few frames.
fn step_until(app: &mut App, present: [bool; 2]) -> ([Option<Hand>; 2], u32) {
    let (mut hands, mut shown) = ([None, None], 0);
    while shown < 4 {
        let step = app.step(|frame| {
            hands.clone_from(&frame.input.hands);
            Ok(())
        });
        let as_expected = hands.each_ref().map(Option::is_some) == present;
        shown += u32::from(step.unwrap() == Step::Shown && as_expected);
    }
    (hands, app.statistics().objects)
}

#[test]
fn a_refresh_rate_that_is_unset_again_is_left_to_the_runtime() {
    if subprocess::layer_folder().is_some() {
        let mut app = subprocess::app("refresh-rate=120");
        subprocess::draw(&mut app, |_| ());
        app.settings_mut().refresh_rate = None;
        return subprocess::draw(&mut app, |_| ());
    }
    let quirks = Quirks { refresh_rates: Some(vec![72.0, 90.0, 120.0]), ..monado() };
    let outcome = subprocess::case(&subprocess::this_test(), quirks).run().succeeded();
    assert_eq!(
        outcome.calls.details("xrRequestDisplayRefreshRateFB"),
        [&json!(120.0), &json!(0.0)]
    );
}
