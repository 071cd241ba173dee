//! What the command does with a file's light, and the cache on disk.

use vergence::LightingMode;

use crate::gltf_builder::{Gltf, json};
use crate::rig::{Finished, Stage, Vergence};

fn quad(gltf: &mut Gltf, depth: f32, half_side: f32, material: serde_json::Value) -> usize {
    let node = gltf.show_material(material);
    gltf.json["nodes"][node]["translation"] = json!([0, 0, -depth]);
    gltf.json["nodes"][node]["scale"] = json!([half_side, half_side, half_side]);
    node
}

fn picture(gltf: &Gltf, flags: &str) -> Vergence {
    let flags = format!(
        "--lighting auto --headset generic --head 0,0,0 --resolution 33x33 --shadows on {flags}"
    );
    Vergence::picture_of("a.glb".as_ref(), &flags).with_file("a.glb", gltf.glb())
}

fn middle(run: &Finished) -> [u8; 3] {
    run.eyes()[0].get_pixel(16, 16).0
}

fn white() -> serde_json::Value {
    json!({"pbrMetallicRoughness": {"metallicFactor": 0}})
}

fn glass(color: [u8; 4]) -> serde_json::Value {
    let surface = json!({"baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": 0});
    let transmission = json!({"KHR_materials_transmission": {"transmissionFactor": 1}});
    json!({"pbrMetallicRoughness": surface, "extensions": transmission})
}

#[test]
fn an_unlit_backdrop_casts_no_shadow_but_a_wall_does() {
    let unlit = json!({"extensions": {"KHR_materials_unlit": {}}});
    let [open, backdrop, wall] = [None, Some(unlit), Some(white())].map(|behind| {
        let mut gltf = Gltf::new();
        quad(&mut gltf, 1.0, 0.5, white());
        behind.map(|material| quad(&mut gltf, -1.0, 8.0, material));
        middle(&picture(&gltf, "--lighting exact").run())
    });
    assert!(open == backdrop && wall[0] < open[0] / 2, "{open:?}, {backdrop:?}, {wall:?}");
}

#[test]
fn a_red_pane_shows_through_a_clear_one() {
    let [alone, behind] = [false, true].map(|has_window| {
        let mut gltf = Gltf::new();
        quad(&mut gltf, 2.0, 1.0, glass([1, 0, 0, 1]));
        has_window.then(|| quad(&mut gltf, 1.0, 0.8, glass([1; 4])));
        middle(&picture(&gltf, "--environment black --lighting exact --background 808080").run())
    });
    // Each pane reflects 4%, which is two or three steps here.
    assert!(
        matches!((alone, behind), ([125..=126, 0, 0], [122..=124, 0, 0])),
        "{alone:?}, {behind:?}"
    );
}

#[test]
fn the_cache_gives_the_same_picture_and_a_damaged_one_costs_only_time() {
    let (cache, mut gltf) = (tempfile::tempdir().unwrap(), Gltf::new());
    quad(&mut gltf, 1.0, 0.3, white());
    quad(&mut gltf, 1.1, 1.0, white());
    let run = |flags: &str| {
        let command = picture(&gltf, flags).env("XDG_CACHE_HOME", cache.path());
        let finished = command.env("RUST_LOG", "vergence=debug").run();
        (finished.stderr.contains("the light is from the cache"), finished.eyes())
    };
    let (first, second) = (run(""), run(""));
    let entry = std::fs::read_dir(cache.path().join("vergence/baked"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let bytes = std::fs::read(&entry).unwrap();
    std::fs::write(&entry, &bytes[..bytes.len() / 2]).unwrap();
    let (damaged, other_sky) = (run(""), run("--environment sky"));
    assert_eq!([first.0, second.0, damaged.0, other_sky.0], [false, true, false, false]);
    assert!(first.1 == second.1 && first.1 == damaged.1 && first.1 != run("--lighting direct").1);
}

#[test]
fn lighting_that_is_changed_while_running_looks_as_if_it_had_been_so_from_the_start() {
    let (folder, mut gltf) = (tempfile::tempdir().unwrap(), Gltf::new());
    quad(&mut gltf, 3.0, 2.0, white());
    quad(&mut gltf, 2.0, 1.0, glass([1, 0, 0, 1]));
    quad(&mut gltf, 1.0, 0.8, glass([1; 4]));
    quad(&mut gltf, -1.0, 8.0, json!({"extensions": {"KHR_materials_unlit": {}}}));
    let file = gltf.save(folder.path().join("a.glb"));
    let start = |mode| {
        let mut stage =
            Stage::new(&format!("lighting={mode} head=0,0,0 shadows=on resolution=33x33"));
        stage.open(&file).unwrap();
        let eyes = stage.eyes();
        (stage, eyes)
    };
    let [(mut stage, direct), (_, exact)] = ["direct", "exact"].map(start);
    assert!(direct != exact);
    for (mode, expected) in [(LightingMode::Exact, exact), (LightingMode::Direct, direct)] {
        stage.settings_mut().lighting = mode;
        stage.show();
        assert!(stage.eyes() == expected, "{mode:?}");
    }
}
