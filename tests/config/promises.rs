//! What scripts and saved files depend on. Add to these lists; to take from one is a break.

use std::collections::BTreeSet;

use serde_json::Value;
use vergence::glam::DVec3;
use vergence::{HeadsetGeometry, Settings, Statistics};

use super::files::{file, settings_from};
use crate::gltf_builder::{json, samples};
use crate::rig::Vergence;

const SUBCOMMANDS: &str = "doctor info headsets config completions man help";
/// Flags, and keys of a settings file.
const SETTINGS: &str = "\
    backend wait headset head placement scale mirror resolution msaa near background environment \
    shadows tonemap exposure disable time render-scale refresh-rate passthrough movement snap-turn \
    vignette seated-height left-handed grab draw-hands bindings up double-sided hide lighting \
    gpu-memory foveation foveation-strength gaze menu section";
const OTHER_FLAGS: &str =
    "config frames screenshot stats record replay clip scene variant camera help version";
const WORDS: [(&str, &str); 12] = [
    ("backend", "auto openxr simulated"),
    ("placement", "auto world fit"),
    ("mirror", "off left right both spectator anaglyph difference depth outside insets"),
    ("up", "auto x y z"),
    ("lighting", "auto exact direct unlit"),
    ("msaa", "1 2 4 8"),
    ("environment", "sky none black"),
    ("tonemap", "neutral aces agx none"),
    ("movement", "teleport smooth off"),
    ("disable", "culling occlusion lod mask depth-layer dynamic-resolution late-latching clusters"),
    ("foveation", "auto off fixed gaze"),
    (
        "headset",
        "valve-index quest-2 quest-3 reverb-g2 htc-vive pimax-8kx-large pimax-5k-plus-large \
         varjo-aero bigscreen-beyond bigscreen-beyond-2e",
    ),
];

#[track_caller]
fn assert_promised(found: impl IntoIterator<Item = impl ToString>, promised: &str) {
    let found = BTreeSet::from_iter(found.into_iter().map(|it| it.to_string()));
    let promised = BTreeSet::from_iter(promised.split_whitespace().map(String::from));
    let (gone, new) = (promised.difference(&found), found.difference(&promised));
    assert!(
        found == promised,
        "gone, which is a break: {gone:?}\nnew, to be added here: {new:?}",
        gone = Vec::from_iter(gone),
        new = Vec::from_iter(new)
    );
}

#[test]
fn the_subcommands_and_their_flags() {
    let complete = super::manual::completer();
    let flags =
        |line: &str| complete(&format!("{line} --")).into_iter().map(|it| it[2..].to_owned());
    assert_promised(flags(""), &format!("{SETTINGS} {OTHER_FLAGS}"));
    assert_promised(flags("config"), &format!("{SETTINGS} config help"));
    assert_promised(flags("doctor"), "json session save-headset help");
    assert_promised(flags("info"), "json help");
    assert_promised(complete("help "), SUBCOMMANDS);
    assert_promised(
        complete("completions ").iter().filter(|it| !it.starts_with('-')),
        "bash elvish fish powershell zsh",
    );
}

#[test]
fn the_words_that_settings_take_are_completed_and_accepted() {
    let complete = super::manual::completer();
    for (key, words) in WORDS {
        assert_promised(complete(&format!("--{key} ")), words);
    }
    for key in SETTINGS.split_whitespace() {
        for word in complete(&format!("--{key} ")) {
            Settings::default().set(key, &word).unwrap();
        }
    }
}

/// `vergence config` wrote it, given a flag for each setting.
#[test]
fn a_settings_file_of_the_first_version() {
    let text = include_str!("first-settings.toml");
    let s = settings_from(text).unwrap();
    let written = s.to_toml();
    assert_promised(written.lines().filter_map(|line| line.split(' ').next()), SETTINGS);
    assert!(text.lines().all(|line| written.lines().any(|it| it == line)), "{written}");

    assert!((s.head.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-12));
    assert_eq!((s.resolution, s.background), (Some([640, 480]), Some([0x10, 0x20, 0x30])));
    assert_eq!((s.render_scale, s.refresh_rate, s.snap_turn), (1.5, Some(120.0), 45.0));
    assert_eq!((s.seated_height, s.left_handed, s.draw_hands), (Some(1.7), true, false));
}

/// `vergence doctor --save-headset` wrote it, on a Monado that was given these eyes.
#[test]
fn a_headset_file_of_the_first_version() {
    let (_folder, path) = file(include_str!("first-headset.toml"));
    let headset = HeadsetGeometry::from_file(path).unwrap();
    assert!((headset.ipd() - 0.064).abs() < 1e-6);
    assert!((headset.cant().to_degrees() - 10.0).abs() < 1e-4);
    assert!((headset.eyes[0].fov.angles()[0].to_degrees() + 50.0).abs() < 1e-4);
}

/// Such as `clips[].name:text`. What may be null counts as its own kind.
fn fields(path: &str, value: &Value) -> Vec<String> {
    let kind = match value {
        Value::Object(entries) => {
            let dot = if path.is_empty() { "" } else { "." };
            return entries
                .iter()
                .flat_map(|(key, it)| fields(&format!("{path}{dot}{key}"), it))
                .collect();
        }
        Value::Array(items) => match items.first() {
            Some(first) => return fields(&format!("{path}[]"), first),
            None => "list",
        },
        Value::String(_) => "text",
        Value::Number(_) => "number",
        Value::Bool(_) => "bool",
        Value::Null => "null",
    };
    vec![format!("{path}:{kind}")]
}

#[test]
fn the_keys_of_the_statistics() {
    let spreads = ["cpu_ms", "loading_cpu_ms", "gpu_ms", "pose_age_ms"]
        .map(|key| format!("{key}.p50:number {key}.p99:number {key}.max:number "));
    let rest = "backend:text frames:number resolution[]:number first_frame_ms:null first_look_ms:null draws:number \
                instanced_draws:number objects:number triangles:number points:number \
                gpu_memory_mib:number fragments:null \
                shadow_passes:number shadow_casters:number max_staged_bytes:number uploaded_bytes:number process_cpu_ms:null";
    let statistics = serde_json::to_value(Statistics::default()).unwrap();
    assert_promised(fields("", &statistics), &(spreads.concat() + rest));
}

#[test]
fn the_keys_of_the_doctors_report() {
    let command = Vergence::new("doctor --json").without_env("XR_LOADER_DEBUG");
    let nothing = ["XR_RUNTIME_JSON", "VK_DRIVER_FILES", "VK_ICD_FILENAMES"];
    let command = nothing.iter().fold(command, |command, name| command.env(name, "gone.json"));
    let command = command.with_file("vulkan/implicit_layer.d/any.json", "{}");
    let report = serde_json::from_str(&command.run().succeeded().stdout).unwrap();
    // Whether there is advice depends on the machine.
    let found = fields("", &report).into_iter().map(|it| it.replace("advice:null", "advice:text"));
    let findings =
        ["loader", "manifest", "runtime", "headset", "views", "gpu", "driver", "display"]
            .map(|key| format!("{key}.ok:bool {key}.detail:text {key}.advice:text "));
    assert_promised(
        found,
        &(findings.concat() + "implicit_layers[]:text session:null extensions:list"),
    );
}

#[test]
fn the_keys_of_a_files_info() {
    let mut gltf = samples::textured();
    let places = gltf.floats(&[[0.0; 3]; 2]);
    gltf.animate(json!({"node": 0, "path": "translation"}), "STEP", &[0.0, 1.0], places);
    let info = Vergence::new("info a.glb --json").with_file("a.glb", gltf.glb()).run().succeeded();
    assert_promised(
        fields("", &serde_json::from_str(&info.stdout).unwrap()),
        "file:text generator:text copyright:text loadable:bool size[]:number nodes:number \
         meshes:number triangles:number materials:number skins:number lights:number \
         images[].name:text images[].format:text images[].size[]:number clips[].name:text \
         clips[].seconds:number scenes[]:text variants:list cameras:list extensions:list \
         required_extensions:list unsupported_extensions:list warnings:list unitless:bool",
    );
}
