//! Whatever stops the frames, the log and the window say what it is.

use vergence_layer::{Quirks, Tracking};

use crate::case::{Case, monado};
use crate::rig::{Xvfb, wait_for};
use crate::subprocess;
use crate::world::AHEAD;

#[test]
fn a_blocked_call_and_lost_tracking_are_each_reported_until_frames_return() {
    let xvfb = Xvfb::start(640, 480);
    let mut live = Case::new(monado(), "--mirror both").displayed_on(&xvfb).start();
    live.wait_for_frames();
    live.change(|quirks| quirks.hangs_in = Some("xrEndFrame".into()));
    xvfb.window("waiting for the OpenXR runtime to accept a frame");

    // The frame that was held up is shown, so this is a second stall.
    live.change(|quirks| (quirks.hangs_in, quirks.tracking) = (None, Tracking::Invalid));
    xvfb.window("waiting for the headset's tracking");

    live.change(|quirks| quirks.tracking = Tracking::Tracked);
    xvfb.window("Simulated HMD");
    let log = live.interrupt().drew(&[AHEAD]).vergence.stderr;
    for text in ["to accept a frame. Check that the headset", "tracking. Turn on the lights"] {
        assert_eq!(log.matches(text).count(), 1, "{text:?} in: {log}");
    }
}

#[test]
fn a_program_that_stops_stepping_is_told_so() {
    if subprocess::layer_folder().is_some() {
        let mut app = subprocess::app("");
        subprocess::draw(&mut app, |_| ());
        let log = || std::fs::read_to_string("stderr").unwrap();
        return wait_for("the warning", || log().contains("own code").then_some(()));
    }
    let outcome = subprocess::case(&subprocess::this_test(), monado()).run().succeeded();
    outcome.logged("for 5 s: waiting for the program's own code");
}

#[test]
fn case_39_a_visible_session_that_wants_no_frames_is_reported_and_replaced() {
    let mut live = Case::new(Quirks { should_render: vec![false], ..monado() }, "").start();
    live.vergence.wait_for_log("so a new one is being made", 1);
    live.change(|quirks| quirks.should_render.clear());
    live.wait_for_sessions(2);
    let outcome = live.interrupt().succeeded().logged("to show this program. Put the headset on");
    outcome.image().assert_shows(&[AHEAD]);
}
