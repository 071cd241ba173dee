use std::panic::{catch_unwind, resume_unwind};

use openxr::SessionState as State;
use openxr::sys::Result as Code;
use vergence_layer::{Event, Fault, Quirks};

use crate::case::{Case, monado, run};
use crate::rig::Xvfb;
use crate::subprocess;
use crate::world::{AHEAD, STILL_EYES};

#[test]
fn case_28_taking_the_headset_off_is_a_pause() {
    let outcome = Case::new(Quirks { times_taken_off: 50, ..monado() }, "--frames 52").run();
    let calls = outcome.drew(&[AHEAD]).calls;
    assert_eq!([calls.count("xrBeginSession"), calls.count("xrEndSession")], [51, 51]);
    assert_eq!(calls.count("xrCreateSwapchain"), 2);
    assert!(calls.iter().all(|record| record.code >= 0));
}

#[test]
fn case_29_every_kind_of_loss_is_followed_by_a_new_session() {
    let mut live = Case::new(monado(), "").start();
    live.wait_for_frames();
    let losses: [fn(&mut Quirks); 4] = [
        |it| it.events.push(Event::State(State::LOSS_PENDING.into_raw())),
        |it| it.events.push(Event::InstanceLossPending),
        |it| it.faults.push(Fault::new("xrEndFrame", Code::ERROR_SESSION_LOST.into_raw())),
        |it| it.faults.push(Fault::new("xrWaitFrame", Code::SESSION_LOSS_PENDING.into_raw())),
    ];
    for loss in losses {
        let sessions = live.calls().count("xrBeginSession");
        live.change(loss);
        live.wait_for_sessions(sessions + 1);
        live.image().assert_shows(&[AHEAD]);
    }
    live.monado.as_mut().unwrap().restart();
    live.wait_for_sessions(6);
    let outcome = live.interrupt().succeeded();
    outcome.image().assert_shows(&[AHEAD]);
    assert_eq!(outcome.calls.count("xrGetVulkanGraphicsRequirements2KHR"), 6);
    assert_eq!(outcome.calls.count("xrAttachSessionActionSets"), 6);
    assert!(!outcome.vergence.stderr.contains("did not shut down in time"));
}

/// Monado sends STOPPING at once, which would hide a second wait for a frame that was never begun.
#[test]
fn case_29_a_pending_loss_ends_the_frames_though_the_runtime_is_slow_to_stop() {
    let faults = vec![Fault::new("xrWaitFrame", Code::SESSION_LOSS_PENDING.into_raw())];
    let outcome = run(Quirks { faults, stays_ready_until_a_frame: true, ..monado() }).succeeded();
    assert_eq!(outcome.calls.count("xrCreateSession"), 2);
}

#[test]
fn case_30_recentring_is_left_to_the_runtime() {
    let mut live = Case::new(monado(), "").start();
    live.wait_for_frames();
    let mut eyes = STILL_EYES;
    eyes.iter_mut().for_each(|eye| eye.position[0] -= 0.5);
    live.change(|it| {
        (it.eyes, it.events) = (Some(eyes), vec![Event::Recentered([0.5, 0.0, 0.0]); 3])
    });
    live.wait_for_frames();
    assert_eq!(live.interrupt().drew(&[AHEAD]).image().eyes, eyes);
}

#[test]
fn case_31_quitting_runs_on_to_exiting_but_not_for_ever() {
    let calls = run(monado()).drew(&[AHEAD]).calls;
    assert!(calls.states().ends_with(&["STOPPING", "IDLE", "EXITING"]), "{:?}", calls.states());

    let outcome = run(Quirks { never_sends_exiting: true, ..monado() }).drew(&[AHEAD]);
    assert!(outcome.calls.states().ends_with(&["STOPPING", "IDLE"]));

    let hung = run(Quirks { hangs_in: Some("xrDestroyInstance".into()), ..monado() });
    hung.logged("did not shut down in time").vergence.succeeded();
}

#[test]
fn case_31_an_instance_that_never_had_a_session_cannot_hang_either() {
    let unplugged = Fault::new("xrGetSystem", Code::ERROR_FORM_FACTOR_UNAVAILABLE.into_raw());
    let hangs_in = Some("xrDestroyInstance".into());
    let mut live =
        Case::new(Quirks { faults: vec![unplugged.always()], hangs_in, ..monado() }, "").start();
    live.vergence.wait_for_log("waiting for the headset", 1);
    live.interrupt().logged("did not shut down in time").vergence.succeeded();
}

#[test]
fn the_runtime_can_end_the_program() {
    let mut live = Case::new(monado(), "").start();
    live.wait_for_frames();
    live.change(|quirks| quirks.events = vec![Event::State(State::EXITING.into_raw())]);
    live.finish().drew(&[AHEAD]);
}

/// Every test checks the order through `assert_clean_teardown`. This one pins the last steps, after an error.
#[test]
fn case_32_the_device_goes_last_after_an_error_too() {
    let broken = Fault::new("xrEndFrame", Code::ERROR_RUNTIME_FAILURE.into_raw()).after(3).always();
    let outcome = Case::new(Quirks { faults: vec![broken], ..monado() }, "").run();
    let calls = outcome.failed(&["xrEndFrame", "ERROR_RUNTIME_FAILURE"]).calls;
    let order = ["xrDestroySession", "xrDestroyInstance", "vkDestroyDevice", "vkDestroyInstance"];
    let steps: Vec<_> = calls.iter().map(|it| &*it.call).filter(|it| order.contains(it)).collect();
    assert_eq!(steps, order.repeat(calls.count("xrCreateSession")));
}

/// An image holds its device, and the window's thread must not be destroying that as the process ends.
#[test]
fn case_32_the_device_is_not_left_to_a_window_that_is_busy_with_an_image() {
    let xvfb = Xvfb::start(2000, 1400);
    let mut live = Case::new(monado(), "--mirror anaglyph").displayed_on(&xvfb).start();
    xvfb.xdotool(&["windowsize", &xvfb.window("Vergence").to_string(), "1900", "1200"]);
    live.wait_for_frames();
    live.wait_for_more(10, |calls| calls.layers().len());
    let calls = live.interrupt().succeeded().calls;
    let thread = |call| &calls.iter().find(|it| it.call == call).unwrap().thread;
    assert_eq!(thread("vkDestroyDevice"), thread("vkCreateDevice"));
}

#[test]
fn case_32_a_panic_in_the_middle_of_a_frame_leaves_nothing_behind() {
    if subprocess::layer_folder().is_some() {
        let unwind = |frame: &mut vergence::Frame<'_>| {
            if frame.time > 0.0 { resume_unwind(Box::new(())) } else { Ok(()) }
        };
        return assert!(catch_unwind(|| subprocess::app("").run(unwind)).is_err());
    }
    subprocess::case(&subprocess::this_test(), monado()).run().drew(&[AHEAD]);
}
