//! The command's flags, outputs, messages and exit statuses.

use crate::gltf_builder::{Gltf, json};
use crate::rig::{Compositor, Driver, Monado, Vergence};

const QUICK: &str = "box.glb --resolution 64x48 --msaa 1 --environment none --shadows off";

fn quick(flags: &str) -> Vergence {
    let mut gltf = Gltf::new();
    gltf.show_material(json!({}));
    Vergence::new(&format!("{QUICK} {flags}")).with_file("box.glb", gltf.glb())
}

#[test]
fn with_nothing_at_all_it_says_why_and_simulates_the_built_in_scene() {
    let finished =
        Vergence::new("--frames 3 --resolution 64x48 --screenshot shot.png --stats stats.json")
            .run();
    let ([left, right], stats) = (finished.eyes(), finished.stats());
    let log = &finished.stderr;
    assert!(log.contains("simulating a headset, because no OpenXR runtime"), "{log}");
    assert!(log.contains("no mirror window: there is no display"), "{log}");
    assert_eq!(left.dimensions(), (64, 48));
    assert_ne!(left, right);
    assert_eq!(
        (&stats["backend"], &stats["frames"], &stats["resolution"]),
        (&json!("simulated"), &json!(3), &json!([64, 48]))
    );
    for count in ["first_frame_ms", "first_look_ms", "draws", "triangles"] {
        assert!(stats[count].as_f64().unwrap() > 0.0, "{count} in {stats}");
    }
    for time in ["cpu_ms", "gpu_ms"] {
        let [p50, p99, max] = ["p50", "p99", "max"].map(|part| stats[time][part].as_f64().unwrap());
        assert!(0.0 < p50 && p50 <= p99 && p99 <= max, "{time} in {stats}");
    }
}

#[test]
fn a_screenshot_does_not_depend_on_the_frame_count() {
    let image = |frames| {
        let flags = "--backend simulated --time 0 --resolution 96x96 --screenshot shot.png";
        Vergence::new(&format!("{flags} --frames {frames}")).run().eyes()
    };
    assert!(image(1) == image(6));
}

#[test]
fn auto_takes_a_runtime_that_has_a_headset() {
    let monado = Monado::start(Compositor::Null, Driver::Simulated);
    let finished = quick("--frames 5 --stats stats.json --screenshot shot.png --background 123456")
        .on(&monado)
        .run();
    assert_eq!(finished.eyes()[1].get_pixel(32, 1).0, [0x12, 0x34, 0x56]);
    assert_eq!(
        (&finished.stats()["backend"], &finished.stats()["frames"]),
        (&json!("openxr"), &json!(5))
    );
}

#[test]
fn ctrl_c_ends_the_session_properly_and_still_saves() {
    let monado = Monado::start(Compositor::Null, Driver::Simulated);
    let command = quick("--backend openxr --stats stats.json --screenshot shot.png").on(&monado);
    let mut running = command.env("RUST_LOG", "error,vergence=debug").start();
    running.wait_for_log("session state: FOCUSED", 1);
    let finished = running.interrupt().succeeded();
    assert!(finished.stderr.contains("session state: EXITING"), "{}", finished.stderr);
    assert_eq!(finished.eyes()[0].dimensions(), (64, 48));
    assert!(finished.stats()["frames"].as_u64().unwrap() > 0);
}

#[test]
fn bad_input_is_status_2_and_names_the_cause() {
    Vergence::new("absent.glb").run().failed(2, &["absent.glb"]);
    Vergence::new("a/b.glb").with_file("a/b.glb/c", "").run().failed(2, &["b.glb", "folder"]);
    Vergence::new("notes.glb").with_file("notes.glb", "hello").run().failed(2, &["notes.glb"]);
    quick("--mirorr left").run().failed(2, &["--mirorr", "--mirror"]);
    quick("--msaa 3").run().failed(2, &["msaa", "8"]);
    quick("--resolution 16385x16").run().failed(2, &["16385x16", "16384"]);
    quick("--near -1").run().failed(2, &["near"]);
    quick("--frames 0").run().failed(2, &["--frames"]);
    quick("--headset quest3").run().failed(2, &["quest3", "quest-3"]);
    quick("--disable culing").run().failed(2, &["culing", "culling"]);
    quick("--environment absent.hdr --frames 1").run().failed(2, &["absent.hdr"]);
    quick("--config my.toml")
        .with_file("my.toml", "shadow = false")
        .run()
        .failed(2, &["my.toml", "shadows"]);
    quick("--config absent.toml").run().failed(2, &["absent.toml"]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_run() {
    for flags in ["--screenshot nowhere/shot.png", "--stats nowhere/stats.json", "--stats ."] {
        let finished = quick(flags).run().failed(2, &["cannot write"]);
        assert!(!finished.stderr.contains("drawing for"), "{}", finished.stderr);
    }
}

#[test]
fn a_run_that_fails_leaves_an_earlier_output_as_it_was() {
    let finished = Vergence::new("absent.glb --stats stats.json")
        .with_file("stats.json", "[1]")
        .run()
        .failed(2, &["absent.glb"]);
    assert_eq!(finished.stats(), json!([1]));
    let names =
        std::fs::read_dir(finished.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().starts_with(".vergence")).count(), 0);
}

#[test]
fn what_the_machine_lacks_is_status_1_with_the_next_step() {
    let no_driver = quick("--backend simulated").env("VK_DRIVER_FILES", "/absent.json");
    no_driver.run().failed(1, &["Vulkan is not available", "Install"]);
    quick("--backend openxr").run().failed(1, &["no OpenXR runtime", "--backend simulated"]);
    let none_installed = quick("--backend openxr").env("XR_RUNTIME_JSON", "/absent.json");
    none_installed.run().failed(1, &["no OpenXR runtime", "active"]);
}

#[test]
fn the_simulated_headset_needs_no_openxr_loader() {
    let without_loader = |flags| {
        quick(flags).with_file("libopenxr_loader.so.1", "").env("LD_LIBRARY_PATH", ".").run()
    };
    without_loader("--backend openxr").failed(1, &["no OpenXR loader", "Install"]);
    without_loader("--backend simulated --frames 1").succeeded();
}

#[test]
fn flags_override_the_config_file_which_overrides_the_users_own() {
    let printed = Vergence::new("config --config my.toml --near 0.3")
        .with_file("vergence/config.toml", "msaa = 2\nnear = 0.1\nexposure = 1")
        .with_file("my.toml", "near = 0.2\nexposure = 2")
        .run()
        .succeeded();
    let settings: toml::Table = printed.stdout.parse().unwrap();
    assert_eq!(settings["msaa"].as_integer(), Some(2));
    assert_eq!(settings["exposure"].as_float(), Some(2.0));
    assert_eq!(settings["near"].as_float(), Some(0.3));
    assert_eq!(settings["tonemap"].as_str(), Some("neutral"));
}

#[test]
fn headsets_lists_each_with_its_cant_and_the_credit() {
    let listing = Vergence::new("headsets").run().succeeded().stdout;
    let pimax = listing.lines().find(|line| line.starts_with("pimax-8kx-large")).unwrap();
    assert!(pimax.contains("5008x3160") && pimax.ends_with(" 10"), "{pimax}");
    assert!(listing.contains("CC BY-SA 4.0"));
}

#[test]
fn an_output_never_replaces_a_model_or_another_output() {
    for flags in ["--record box.glb", "--screenshot box.glb", "--stats a --screenshot ./a"] {
        let finished = quick(flags).run().failed(2, &["cannot write", "another file"]);
        assert!(std::fs::read(finished.path("box.glb")).unwrap().starts_with(b"glTF"));
    }
}

#[test]
fn statistics_can_go_to_standard_output() {
    let printed = quick("--backend simulated --frames 2 --stats /dev/stdout").run().succeeded();
    assert_eq!(printed.stdout.parse::<serde_json::Value>().unwrap()["frames"], 2);
}
