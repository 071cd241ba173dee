use std::collections::HashSet;

use openxr::sys::Result as Code;
use vergence_layer::{Event, Fault, Quirks, Tracking};

use crate::call_log::CallLog;
use crate::case::{Case, PLAIN, monado, run};
use crate::gltf_builder::samples;
use crate::rig::{Vergence, Xvfb, signal};
use crate::world::{self, AHEAD, Panel, STILL_EYES};

#[test]
fn case_18_frames_start_at_ready() {
    let calls = run(Quirks { stays_ready_until_a_frame: true, ..monado() }).drew(&[AHEAD]).calls;
    let first_frame = calls.iter().position(|it| it.call == "xrEndFrame").unwrap();
    let synchronized = calls.iter().position(|it| it.detail["state"] == "SYNCHRONIZED").unwrap();
    assert!(first_frame < synchronized);
}

#[test]
fn case_19_an_unwanted_frame_is_ended_empty() {
    let mut live = Case::new(Quirks { should_render: vec![true, false], ..monado() }, "").start();
    live.wait_for_frames();
    live.change(|quirks| quirks.should_render = vec![false]);
    live.wait_for_more(10, CallLog::empty_frames);
    let calls = live.interrupt().drew(&[AHEAD]).calls;

    let (waited, ended) = (calls.details("xrWaitFrame"), calls.details("xrEndFrame"));
    assert_eq!(calls.count("xrBeginFrame"), ended.len());
    assert!(waited.len() <= ended.len() + 1);
    assert!(
        waited
            .iter()
            .zip(ended)
            .all(|(frame, layer)| frame["should_render"] == true || layer.is_null())
    );
}

#[test]
fn case_20_only_valid_poses_are_drawn_and_they_need_not_be_tracked() {
    use Tracking::{Inferred, Invalid, NotANumber, ZeroQuaternion, ZeroWidth};
    let mut live = Case::new(Quirks { tracking: Invalid, ..monado() }, "").start();
    for tracking in [Invalid, NotANumber, ZeroQuaternion, ZeroWidth] {
        live.change(|quirks| quirks.tracking = tracking);
        live.wait_for_more(3, |calls| calls.count("xrLocateViews"));
        live.wait_for_more(1, |calls| calls.count("xrEndFrame"));
        assert!(live.calls().layers().is_empty(), "{tracking:?}");
    }
    live.change(|quirks| quirks.tracking = Inferred);
    live.wait_for_frames();
    live.interrupt().drew(&[AHEAD]);
}

#[test]
fn case_21_an_image_is_waited_for_again_after_a_timeout() {
    let timeout = Fault::new("xrWaitSwapchainImage", Code::TIMEOUT_EXPIRED.into_raw());
    let quirks = Quirks { faults: vec![timeout.times(2)], ..monado() };
    let calls = run(quirks).drew(&[AHEAD]).calls;
    assert_eq!(calls.count("xrWaitSwapchainImage"), calls.count("xrAcquireSwapchainImage") + 2);
}

#[test]
fn case_22_one_thread_uses_the_queue_while_a_model_loads() {
    let users = [
        "vkQueueSubmit",
        "vkQueueSubmit2",
        "vkDeviceWaitIdle",
        "xrBeginFrame",
        "xrEndFrame",
        "xrAcquireSwapchainImage",
        "xrReleaseSwapchainImage",
    ];
    let calls =
        Case::new(monado(), "--frames 3").showing(samples::textured()).run().succeeded().calls;
    // From then on another thread has the session, and the first waits for it.
    let running = calls.iter().take_while(|it| it.call != "xrRequestExitSession");
    let threads: HashSet<_> =
        running.filter(|it| users.contains(&&*it.call)).map(|it| &it.thread).collect();
    assert_eq!(threads.len(), 1);
}

#[test]
fn case_23_what_is_submitted_is_what_was_last_located_and_drawn() {
    let mut eyes = STILL_EYES;
    // Wholly to one side of the axis, and wholly above it.
    eyes[0].angles = [0.1, 0.7, 0.8, 0.05];
    let quirks = Quirks { eyes: Some(eyes), varies_angles: true, ..monado() };
    let calls = run(quirks).drew(&[AHEAD]).calls;
    let mut located = None;
    for record in calls.iter().filter(|record| !record.detail["eyes"].is_null()) {
        match record.call.as_str() {
            "xrLocateViews" => located = Some(&record.detail["eyes"]),
            _ => assert_eq!(Some(&record.detail["eyes"]), located.take()),
        }
    }
}

#[test]
fn case_24_canted_eyes_keep_what_either_sees() {
    let panels = [78.0, -78.0].map(|bearing| Panel { bearing, distance: 5.0, half_side: 0.15 });
    let eyes = Some(world::eyes_of("pimax-8kx-large"));
    let quirks = Quirks { eyes, sizes: Some([[128, 128]; 2]), ..monado() };
    Case::new(quirks, "--frames 3").showing(world::scene(&panels)).run().drew(&panels);
}

#[test]
fn case_25_the_mask_may_be_empty_differ_be_wound_either_way_and_change() {
    // Each covers all of the view to one side of a tangent.
    let left_of = |edge| vec![[[edge, -9.0], [edge, 9.0], [-9.0, 0.0]]];
    let right_of = |edge| vec![[[edge, -9.0], [edge, 9.0], [9.0, 0.0]]];
    let mut live = Case::new(Quirks { masks: Some([vec![], vec![]]), ..monado() }, "").start();
    live.wait_for_frames();
    live.image().assert_shows(&[AHEAD]);

    live.change(|quirks| {
        quirks.masks = Some([left_of(-0.1), vec![]]);
        quirks.events.push(Event::MaskChanged { eye: 0 });
    });
    // Each view has its own event, and they need not come in the same frame.
    live.wait_for_frames();
    live.change(|quirks| {
        quirks.masks = Some([left_of(-0.1), right_of(0.2)]);
        quirks.events.push(Event::MaskChanged { eye: 1 });
    });
    live.wait_for_frames();
    let hidden = |eye, [across, _]: [f32; 2]| if eye == 0 { across < -0.1 } else { across > 0.2 };
    live.interrupt().succeeded().image().assert_shows_unless(&[AHEAD], hidden);
}

#[test]
fn case_25_the_mirror_is_cropped_clear_of_the_mask() {
    // Each corner is cut off, and the wall fills all that is left.
    let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
        .map(|[x, y]: [f32; 2]| [[1.4 * x, 0.0], [0.0, 1.4 * y], [2.0 * x, 2.0 * y]]);
    let quirks = Quirks { masks: Some([corners.into(), corners.into()]), ..monado() };
    let (xvfb, wall) = (Xvfb::start(640, 480), Panel { half_side: 20.0, ..AHEAD });
    let case = Case::new(quirks, "--mirror left").showing(world::scene(&[wall]));
    let mut live = case.displayed_on(&xvfb).start();
    let window = xvfb.window("Vergence: ");
    xvfb.xdotool(&["windowfocus", &window.to_string(), "mousemove", "0", "0"]);
    // In a window of 384 pixels a side, each view's area follows from the eyes' tangents.
    for (key, area) in [("3", 384 * 166), ("5", 377 * 384), ("1", 384 * 331)] {
        xvfb.xdotool(&["key", key]);
        live.vergence.wait_for("a wall with no black corner", |_| {
            let shown = xvfb.screenshot_of(window);
            let count = |shade: u8| shown.pixels().filter(|it| it[1].abs_diff(shade) <= 1).count();
            (count(188).abs_diff(area) < 2000 && count(0) == 0).then_some(())
        });
    }
    // The mask comes within 0.68 of the way to a corner, so a sixth of each side is left out.
    xvfb.xdotool(&["mousemove", "1", "28", "key", "p"]);
    live.vergence.wait_for_log("depth 2.0000 m", 1);
    let log = live.interrupt().succeeded().vergence.stderr;
    assert!(log.contains("probe: left eye 11,11;"), "{log}");
}

#[test]
fn under_dynamic_resolution_nothing_stale_lies_at_the_images_edge() {
    let flags = PLAIN.replace("--disable dynamic-resolution", "");
    let mut live = Case::of(Vergence::new(&flags), monado()).start();
    live.wait_for_frames();
    // No GPU is that quick, so the image shrinks, and its edges cross the larger ones' panel.
    live.change(|quirks| quirks.period = Some(100));
    live.wait_for_more(20, |calls| calls.layers().len());
    let image = live.interrupt().drew(&[AHEAD]).image();
    assert!(image.size[0] < 40 && image.eyes == STILL_EYES, "{:?}", image.size);
}

#[test]
fn case_26_a_hidden_frozen_or_lost_window_does_not_hold_the_headset_up() {
    let xvfb = Xvfb::start(640, 480);
    let mut live = Case::new(monado(), "--mirror both").displayed_on(&xvfb).start();
    let window = xvfb.window("Vergence").to_string();
    live.wait_for_frames();
    for action in
        [&["windowsize", &window, "1", "1"][..], &["windowunmap", &window], &["windowmap", &window]]
    {
        xvfb.xdotool(action);
        live.wait_for_frames();
    }
    for name in ["STOP", "CONT", "STOP", "KILL"] {
        signal(xvfb.pid(), name);
        live.wait_for_more(10, |calls| calls.layers().len());
    }
    live.vergence.wait_for_log("the mirror window was lost", 1);
    live.wait_for_frames();
    live.interrupt().drew(&[AHEAD]);
}

#[test]
fn case_27_the_runtimes_own_validation_errors_are_not_fatal() {
    let mut live = Case::new(Quirks { triggers_validation_errors: true, ..monado() }, "").start();
    live.vergence.wait_for_log("Vulkan validation: ", 2);
    live.wait_for_frames();
    live.image().assert_shows(&[AHEAD]);
}
