//! Starting before the runtime or the headset is ready.

use std::fs;

use openxr::sys::Result as Code;
use vergence_layer::{Fault, Quirks};

use crate::case::{Case, PLAIN, monado, run};
use crate::rig::{Compositor, Driver, Monado, Running, Vergence, Xvfb};
use crate::world::{self, AHEAD, Panel};

/// It takes one screenshot of a wall that fills the view.
fn screenshot_of_a_wall(runtime: &Monado) -> Vergence {
    let wall = world::scene(&[Panel { half_side: 20.0, ..AHEAD }]);
    let command = Vergence::new(&format!("{PLAIN} --frames 2 --screenshot shot.png"));
    command.with_file("scene.glb", wall.glb()).on(runtime)
}

#[track_caller]
fn assert_shows_the_wall(running: Running) {
    for eye in running.finish().eyes() {
        assert!(eye[(eye.width() / 2, eye.height() / 2)][1].abs_diff(188) <= 1);
    }
}

#[test]
fn case_33_a_program_started_before_monado_draws_once_it_is_up() {
    let mut runtime = Monado::start(Compositor::Null, Driver::Simulated);
    runtime.kill();
    let [_, (_, folder), _] = runtime.env();
    fs::remove_file(folder.join("monado_comp_ipc")).unwrap();
    let mut running = screenshot_of_a_wall(&runtime).start();
    running.wait_for_log("waiting for the OpenXR runtime for up to 60 s", 1);
    runtime.restart();
    assert_shows_the_wall(running);
}

#[test]
fn case_33_an_installed_runtime_may_become_the_active_one_later() {
    let runtime = Monado::start(Compositor::Null, Driver::Simulated);
    let command = screenshot_of_a_wall(&runtime).without_env("XR_RUNTIME_JSON");
    let mut running = command.env("XDG_CONFIG_DIRS", ".").start();
    running.wait_for_log("waiting for the OpenXR runtime", 1);
    let [(_, manifest), _, (_, config)] = runtime.env();
    fs::create_dir_all(config.join("openxr/1")).unwrap();
    std::os::unix::fs::symlink(manifest, config.join("openxr/1/active_runtime.json")).unwrap();
    assert_shows_the_wall(running);
}

#[test]
fn case_33_a_failing_runtime_is_waited_for_as_long_as_the_setting_says() {
    let failure = Fault::new("xrCreateInstance", Code::ERROR_RUNTIME_FAILURE.into_raw());
    let no_system = Fault::new("xrGetSystem", failure.code);
    for fault in [failure.clone().times(2), no_system] {
        run(Quirks { faults: vec![fault], ..monado() }).drew(&[AHEAD]);
    }

    let quirks = Quirks { faults: vec![failure.always()], ..monado() };
    let advice = ["no OpenXR runtime", "Connect the headset", "--backend simulated"];
    // For the sake of quad views, an attempt asks for OpenXR 1.1 before it asks for 1.0.
    for (foveation, versions) in [("off", 1), ("auto", 2)] {
        let case = Case::new(quirks.clone(), &format!("--wait 0.6 --foveation {foveation}"));
        let calls = case.run().failed(&advice).calls.count("xrCreateInstance");
        assert!(calls <= 3 * versions, "{calls} calls, at two attempts a second");
    }
}

#[test]
fn case_33_the_wait_ends_though_the_runtime_answers_for_a_moment() {
    let absent = Fault::new("xrCreateInstance", Code::ERROR_RUNTIME_FAILURE.into_raw());
    let lost = Fault::new("xrCreateSession", Code::ERROR_INSTANCE_LOST.into_raw());
    for (faults, cause) in [
        (vec![lost.clone(), absent.after(1).always()], "no OpenXR runtime"),
        (vec![lost.always()], "session was lost"),
    ] {
        Case::new(Quirks { faults, ..monado() }, "--wait 2").run().failed(&[cause]);
    }
}

#[test]
fn case_33_with_no_runtime_installed_it_fails_without_waiting() {
    let command = Vergence::new("--backend openxr --wait 1000").without_env("XR_RUNTIME_JSON");
    let folders = ["XDG_CONFIG_DIRS", "XDG_DATA_DIRS", "XDG_DATA_HOME"];
    let command = folders.iter().fold(command, |command, name| command.env(name, "."));
    let log = command.run().failed(1, &["no OpenXR runtime"]).stderr;
    assert!(!log.contains("waiting"), "{log}");
}

#[test]
fn case_33_auto_simulates_and_says_when_a_headset_appears() {
    let failure = Fault::new("xrCreateInstance", Code::ERROR_RUNTIME_FAILURE.into_raw());
    let case = Case::new(
        Quirks { faults: vec![failure.always()], ..monado() },
        "--backend auto --resolution 16x16 --refresh-rate 10 --mirror left",
    );
    let xvfb = Xvfb::start(640, 480);
    let mut live = case.displayed_on(&xvfb).start();
    live.vergence.wait_for_log("drawing for a simulated", 1);
    assert!(!live.vergence.log().contains("Restart this program"));
    live.change(|quirks| quirks.faults.clear());
    xvfb.window("restart to use the real headset");
    let outcome = live.interrupt().succeeded().logged("Restart this program to use it");
    assert_eq!(outcome.calls.count("xrCreateSession"), 0);
}

#[test]
fn case_34_a_blocked_instance_holds_up_neither_the_window_nor_ctrl_c_nor_the_timeout() {
    let (xvfb, runtime) =
        (Xvfb::start(640, 480), Monado::start(Compositor::Null, Driver::Simulated));
    let case =
        |flags| Case::new(Quirks { hangs_in: Some("xrCreateInstance".into()), ..monado() }, flags);
    let closed = case("--mirror both").displayed_on(&xvfb).start_on(&runtime);
    let mut interrupted = case("").start_on(&runtime);
    let timed_out = case("--wait 0").start_on(&runtime);

    xvfb.close(xvfb.window("waiting for the OpenXR runtime to start"));
    interrupted.vergence.wait_for_log("waiting for the OpenXR runtime to start. Check that", 1);
    interrupted.interrupt().succeeded();
    closed.finish().succeeded();
    timed_out.finish().failed(&["did not finish starting"]);
}
