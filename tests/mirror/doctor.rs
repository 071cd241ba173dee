use serde_json::Value;
use vergence::HeadsetGeometry;

use crate::markers::canted_eyes;
use crate::rig::{Compositor, Driver, Finished, Monado, Vergence, Xvfb};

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
    let command = Vergence::new("doctor --json --save-headset mine.toml");
    let finished = command.on(&monado).displayed_on(&xvfb).run().succeeded();
    let found = report(&finished);
    assert_finding(&found["manifest"], true, "openxr_monado.json, chosen by XR_RUNTIME_JSON");
    assert_finding(&found["runtime"], true, "Monado");
    assert_finding(&found["views"], true, "64.0 mm apart, canted 10.0°");
    assert_finding(&found["display"], true, xvfb.display());
    assert!(found["extensions"].as_array().unwrap().contains(&"XR_KHR_vulkan_enable2".into()));

    let saved = HeadsetGeometry::from_file(finished.path("mine.toml")).unwrap();
    for (saved, real) in saved.eyes.into_iter().zip(canted_eyes()) {
        assert!(saved.pose.position.distance(real.pose.position) < 1e-6);
        assert!(saved.pose.orientation.abs_diff_eq(real.pose.orientation, 1e-6));
        assert!((0..4).all(|i| (saved.fov.angles()[i] - real.fov.angles()[i]).abs() < 1e-6));
    }

    monado.kill();
    let found = report(&Vergence::new("doctor --json").on(&monado).run().succeeded());
    assert_finding(&found["runtime"], false, "monado-service");
}
