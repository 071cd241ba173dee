//! Pixels, paths, folders and Ctrl-C.

use std::fs;
use std::os::unix::fs::symlink;

use crate::desktop::plain_command;
use crate::gltf_builder::{Gltf, json, png};
use crate::markers::{GREEN, count, squares};
use crate::rig::{Vergence, halves};
use crate::stereo_markers::check_every_headset;
use crate::wine::Wine;

#[test]
fn markers_land_where_trigonometry_says_on_every_simulated_headset() {
    let wine = Wine::new();
    check_every_headset([4_000_000.123, 3_000_000.456, -4_000_000.789], |it| wine.wrap(it));
}

#[test]
fn it_reads_and_replaces_files_by_windows_paths() {
    let (wine, mut gltf) = (Wine::new(), Gltf::new());
    let image = gltf.push("images", json!({"uri": r"..\TEXTURES/vert%20%C3%A9.png"}));
    let texture = gltf.push("textures", json!({"source": image}));
    let node = gltf.show_material(json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": texture}},
        "extensions": {"KHR_materials_unlit": {}},
    }));
    gltf.json["nodes"][node]["translation"] = json!([0, 1.6, -2]);
    wine.put(wine.drive_c("My Things/Modèles/立体.gltf"), gltf.embedded());
    wine.put(wine.drive_c("My Things/Textures/Vert é.png"), png(1, &[[0, 255, 0, 255]]));
    let shot = wine.drive_c("My Things/Résultat.png");
    for model in [r"C:\My Things\Modèles\立体.gltf", r"\\?\C:\My Things\Modèles\立体.gltf"] {
        fs::write(&shot, "an older image").unwrap();
        let flags =
            "--backend simulated --mirror off --placement world --resolution 200x200 --frames 1";
        let command = Vergence::new(flags).arg(model);
        wine.wrap(command.arg("--screenshot").arg("c:/my things/Résultat.png")).run().succeeded();
        let eyes = halves(&image::open(&shot).unwrap().into_rgb8());
        assert!(eyes.iter().all(|eye| count(eye, GREEN) > 1000), "{model}");
    }
    assert_eq!(
        fs::read_dir(wine.drive_c("My Things")).unwrap().count(),
        3,
        "a temporary file was left"
    );

    // On Wine's drive Z, which is all of Linux, the second would be a real device.
    symlink(std::env::temp_dir(), wine.drive_c("../dosdevices/d:")).unwrap();
    for output in [r"Q:\stats.json", "/dev/stdout"] {
        let command = Vergence::new("--backend simulated --frames 1 --stats").arg(output);
        wine.wrap(command).run().failed(2, &["cannot write", output]);
    }
}

#[test]
fn settings_come_from_the_roaming_folder_as_notepad_saves_them() {
    let wine = Wine::new();
    wine.put(
        wine.user("AppData/Roaming/vergence/config.toml"),
        "\u{feff}msaa = 2\r\nnear = 0.25\r\n",
    );
    let printed = wine.wrap(Vergence::new("config")).run().succeeded().stdout;
    let settings: toml::Table = printed.parse().unwrap();
    assert_eq!((settings["msaa"].as_integer(), settings["near"].as_float()), (Some(2), Some(0.25)));
}

#[test]
fn ctrl_c_saves_the_statistics_and_the_pipeline_cache() {
    let (wine, scene) = (Wine::new(), squares(&[(GREEN, [0.0, 0.0, -1.0], [0.1; 2])]));
    let command =
        plain_command(&scene, "--mirror off --record frames.recording --stats stats.json");
    let mut running = wine.wrap(command).start();
    running.wait_for_frames(20);
    let stats = running.interrupt().succeeded().stats();
    assert!(stats["frames"].as_u64().unwrap() >= 19, "{stats}");
    // Windows's thread CPU clock ticks so seldom that, by it, most frames would cost nothing.
    assert!(stats["cpu_ms"]["p50"].as_f64().unwrap() > 0.001, "{stats}");
    assert_eq!(fs::read_dir(wine.user("AppData/Local/vergence")).unwrap().count(), 1);
}
