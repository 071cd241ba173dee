use serde_json::Value;
use vergence::HeadsetGeometry;

use crate::markers::canted_eyes;
use crate::rig::{Compositor, Controller, Driver, Finished, Monado, Vergence, Xvfb};

fn report(finished: &Finished) -> Value {
    // In the rig, the loader and its validation layer also print to standard output.
    let (from, to) = (finished.stdout.find("{\n").unwrap(), finished.stdout.rfind("\n}").unwrap());
    serde_json::from_str(&finished.stdout[from..to + 2]).unwrap()
}

#[track_caller]
fn assert_finding(finding: &Value, ok: bool, words: &str) {
    assert!(finding["ok"] == ok && finding.to_string().contains(words), "{finding}");
}

#[test]
fn with_nothing_installed_it_says_what_to_do() {
    let bare = |arguments| {
        let command = Vergence::new(arguments).env("XR_RUNTIME_JSON", "gone.json");
        command.env("VK_DRIVER_FILES", "gone.json").env("VK_ICD_FILENAMES", "gone.json")
    };
    let finished = bare("doctor --json").without_env("XR_LOADER_DEBUG").run().succeeded();
    let found: Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_finding(&found["loader"], true, "found");
    assert_finding(&found["manifest"], false, "XR_RUNTIME_JSON names gone.json");
    assert_finding(&found["manifest"], false, "active_runtime.json");
    assert_finding(&found["headset"], false, "for want of a runtime");
    assert_finding(&found["gpu"], false, "mesa-vulkan-drivers");
    assert_finding(&found["display"], false, "DISPLAY");

    let refused = bare("doctor --save-headset mine.toml").run().failed(1, &["no headset to save"]);
    assert!(refused.stdout.contains("GPU       missing") && !refused.path("mine.toml").exists());
}

#[test]
fn it_finds_a_broken_loader_and_where_a_runtime_was_chosen() {
    let command =
        Vergence::new("doctor --json").without_env("XR_RUNTIME_JSON").env("LD_LIBRARY_PATH", ".");
    let command =
        command.with_file("libopenxr_loader.so", "").with_file("libopenxr_loader.so.1", "");
    let found = report(&command.with_file("openxr/1/active_runtime.json", "{}").run().succeeded());
    assert_finding(&found["loader"], false, "libopenxr-loader1");
    assert_finding(&found["manifest"], true, "openxr/1/active_runtime.json");
    assert_finding(&found["gpu"], true, "Vulkan 1.");
}

#[test]
fn it_describes_a_headset_and_saves_it_for_the_simulator() {
    let (mut monado, xvfb) = (Monado::start(Compositor::Null, Driver::Remote), Xvfb::start(64, 64));
    monado.remote().set_eyes(canted_eyes());
    monado.remote().set_controllers([Some(Controller::default()); 2]);
    let command = Vergence::new("doctor --json --session --save-headset mine.toml");
    let finished = command.on(&monado).displayed_on(&xvfb).run().succeeded();
    let found = report(&finished);
    assert_finding(&found["manifest"], true, "openxr_monado.json, chosen by XR_RUNTIME_JSON");
    assert_finding(&found["runtime"], true, "Monado");
    assert_finding(&found["views"], true, "64.0 mm apart, canted 10.0°");
    assert_finding(&found["display"], true, xvfb.display());
    assert_finding(&found["driver"], true, "llvmpipe, Mesa 2");
    let session = &found["session"];
    assert_finding(&session["formats"], true, "D32_SFLOAT");
    assert_finding(&session["formats"], true, "using R8G8B8A8_SRGB");
    assert_finding(&session["spaces"], true, "VIEW, LOCAL, LOCAL_FLOOR, STAGE");
    assert_finding(&session["controllers"], true, "right: /interaction_profiles/valve/index");
    assert_finding(&session["timing"], true, "at 20 Hz");
    assert!(found["extensions"].as_array().unwrap().contains(&"XR_KHR_vulkan_enable2".into()));

    let saved = HeadsetGeometry::from_file(finished.path("mine.toml")).unwrap();
    for (saved, real) in saved.eyes.into_iter().zip(canted_eyes()) {
        assert!(saved.pose.position.distance(real.pose.position) < 1e-6);
        assert!(saved.pose.orientation.abs_diff_eq(real.pose.orientation, 1e-6));
        assert!((0..4).all(|i| (saved.fov.angles()[i] - real.fov.angles()[i]).abs() < 1e-6));
    }

    monado.kill();
    let found = report(&Vergence::new("doctor --json --session").on(&monado).run().succeeded());
    assert_finding(&found["runtime"], false, "monado-service");
    assert_finding(&found["session"]["timing"], false, "not tried");
}

/// Case 42 of docs/runtimes.md.
#[test]
fn it_lists_implicit_layers_with_the_variables_that_turn_them_off() {
    let toolkit = r#"{"api_layer": {"name": "XR_toolkit", "disable_environment": "NO_TOOLKIT"}}"#;
    let overlays = r#"{"layers": [
        {"name": "VK_hud", "disable_environment": {"NO_HUD": "yes"}},
        {"name": "VK_capture", "disable_environment": {"NO_CAPTURE": "1"}},
        {"name": "VK_fps", "disable_environment": {"NO_FPS": "1"}, "enable_environment": {"FPS": "1"}}
    ]}"#;
    let command = Vergence::new("doctor")
        .with_file("data/openxr/1/api_layers/implicit.d/toolkit.json", format!("\u{feff}{toolkit}"))
        .with_file("vulkan/implicit_layer.d/overlays.json", overlays)
        .with_file("vulkan/implicit_layer.d/broken.json", "{");
    let command = command.env("XDG_DATA_HOME", "data").env("NO_CAPTURE", "1").env("FPS", "0");
    let report = command.run().succeeded().stdout;
    for line in [
        "OpenXR: XR_toolkit is on; turn it off with NO_TOOLKIT=1",
        "Vulkan: VK_hud is on; turn it off with NO_HUD=yes",
        "Vulkan: VK_capture is off, since NO_CAPTURE is set",
        "Vulkan: VK_fps is off until FPS is set; NO_FPS=1 keeps it off",
        "Vulkan: broken.json in ",
    ] {
        assert_eq!(report.matches(line).count(), 1, "{line:?} in: {report}");
    }
}
