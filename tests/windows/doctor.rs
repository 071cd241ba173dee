//! `vergence doctor`, and through it the loader that is linked in.

use serde_json::{Value, json};

use crate::rig::{Vergence, Xvfb};
use crate::wine::{Wine, built};

fn doctor(wine: &Wine, adjust: impl FnOnce(Vergence) -> Vergence) -> Value {
    let command = wine.wrap(Vergence::new("doctor --json")).without_env("XR_LOADER_DEBUG");
    let printed = adjust(command).run().succeeded().stdout;
    println!("{printed}");
    serde_json::from_str(&printed).unwrap()
}

#[track_caller]
fn assert_finding(finding: &Value, ok: bool, words: &str) {
    let message = format!("{} {}", finding["detail"].as_str().unwrap(), finding["advice"]);
    assert!(finding["ok"] == ok && message.contains(words), "{finding}");
}

fn make_active(wine: &Wine, manifest: &str) {
    wine.set(r"HKLM\SOFTWARE\Khronos\OpenXR\1", "ActiveRuntime", "REG_SZ", manifest);
}

#[test]
fn with_no_runtime_it_has_its_own_loader_and_says_what_to_install() {
    let (xvfb, wine) = (Xvfb::start(64, 64), Wine::new());
    let found = doctor(&wine, |command| command.displayed_on(&xvfb));
    assert_finding(&found["loader"], true, "linked in");
    assert_finding(&found["manifest"], false, "SteamVR, Meta Link");
    assert_finding(&found["gpu"], true, "llvmpipe");
    assert_finding(&found["display"], true, "the desktop");
    let command = wine.wrap(Vergence::new("--backend openxr --mirror off"));
    command.run().failed(1, &["no OpenXR runtime", "SteamVR"]);
}

#[test]
fn the_loader_starts_the_runtime_that_the_registry_names() {
    let wine = Wine::new();
    let manifest =
        json!({"file_format_version": "1.0.0", "runtime": {"library_path": r".\xr.dll"}});
    wine.put(wine.drive_c("Jeux vidéo/立体/runtime.json"), manifest.to_string());
    make_active(&wine, r"C:\Jeux vidéo\立体\runtime.json");
    assert_finding(&doctor(&wine, |it| it)["runtime"], false, "Start SteamVR or Meta Link");

    let library = std::fs::read(built("vergence_runtime.dll")).unwrap();
    wine.put(wine.drive_c("Jeux vidéo/立体/xr.dll"), library);
    let found = doctor(&wine, |it| it);
    assert_finding(&found["manifest"], true, r"C:\Jeux vidéo\立体\runtime.json, chosen by HKLM");
    assert_finding(&found["runtime"], true, "Unplugged 1.2.3");
    assert_finding(&found["headset"], false, "on a Quest, start Link");
    assert!(found["extensions"].as_array().unwrap().contains(&"XR_KHR_vulkan_enable2".into()));

    // Under Wine, every program runs as administrator.
    let found = doctor(&wine, |command| command.env("XR_RUNTIME_JSON", r"C:\another.json"));
    assert_finding(&found["manifest"], true, "XR_RUNTIME_JSON is ignored");
    assert_finding(&found["runtime"], true, "Unplugged 1.2.3");
}

#[test]
fn a_missing_manifest_is_named_exactly() {
    let wine = Wine::new();
    make_active(&wine, r"C:\Jeux vidéo\立体.json");
    assert_finding(&doctor(&wine, |it| it)["manifest"], false, r"names C:\Jeux vidéo\立体.json,");
}
