//! A long run, outside CI: `scripts/test --no-lint --test soak -- --ignored --nocapture`.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

mod gltf_builder;
mod rig;

use std::collections::VecDeque;

use gltf_builder::samples;
use rig::{Footprint, Xvfb};
use vergence::glam::DVec3;
use vergence::{App, Settings, Step};

const FRAMES: usize = 100_000;
const FRAMES_PER_REPORT: usize = 5000;
const FRAMES_PER_MODEL: usize = 50;
const FRAMES_PER_RESIZE: usize = 250;
const MAX_MODELS: usize = 3;
const WINDOW_SIZES: [[&str; 2]; 4] = [["160", "80"], ["64", "120"], ["1", "1"], ["200", "100"]];
/// A leak of 50 bytes a frame would exceed this.
const MAX_GROWTH_KIB: u64 = 4096;
/// So fast that frames are never held back.
const HEADSET: &str = "version = 1\nrefresh-hz = 1000\nresolution = [32, 32]\n\
                       left.fov = { left = -45, right = 45, up = 45, down = -45 }\n\
                       left.position = [-0.03, 0, 0]";

#[test]
#[ignore = "it takes minutes"]
fn memory_stays_flat_while_models_come_and_go_and_the_window_is_resized() {
    let (folder, xvfb) = (tempfile::tempdir().unwrap(), Xvfb::start(640, 480));
    // SAFETY: this is the binary's only test, and it has started no thread.
    unsafe {
        std::env::set_var("DISPLAY", xvfb.display());
        // Its own memory is not what is being measured.
        std::env::remove_var("VK_INSTANCE_LAYERS");
    }
    let files: Vec<_> = (samples::all().iter().enumerate())
        .map(|(index, gltf)| gltf.save(folder.path().join(format!("{index}.glb"))))
        .collect();
    let headset = folder.path().join("headset.toml");
    std::fs::write(&headset, HEADSET).unwrap();
    let mut settings = Settings::default();
    settings.set("headset", headset.to_str().unwrap()).unwrap();
    let plain = "backend=simulated mirror=both msaa=1 resolution=32x32 placement=world \
                 background=000000 environment=none shadows=off";
    for (key, value) in plain.split_whitespace().filter_map(|word| word.split_once('=')) {
        settings.set(key, value).unwrap();
    }

    let mut app = App::new(settings).unwrap();
    let (mut models, mut footprints) = (VecDeque::new(), Vec::new());
    for frame in 1..=FRAMES {
        while !matches!(app.step(|_| Ok(())).unwrap(), Step::Shown | Step::Loading) {}
        if frame % FRAMES_PER_REPORT == 0 {
            // A file that is being read holds a thread and a descriptor.
            while app.step(|_| Ok(())).unwrap() != Step::Shown {}
            footprints.push(Footprint::of(std::process::id()));
            println!("frame {frame}: {:?}", footprints.last().unwrap());
        }
        if frame % FRAMES_PER_MODEL == 1 {
            let model = app.open(&files[frame / FRAMES_PER_MODEL % files.len()]).unwrap();
            app.scene_mut().node_mut(model).unwrap().transform.translation =
                DVec3::new(0., 1.6, -3.);
            models.push_back(model);
        }
        if models.len() > MAX_MODELS {
            app.scene_mut().remove(models.pop_front().unwrap()).unwrap();
        }
        if frame % FRAMES_PER_RESIZE == 1 {
            let [width, height] = WINDOW_SIZES[frame / FRAMES_PER_RESIZE % WINDOW_SIZES.len()];
            xvfb.xdotool(&["windowsize", &xvfb.window("Vergence").to_string(), width, height]);
        }
    }
    // The first report may come before every cache has filled.
    footprints.last().unwrap().assert_flat_since(&footprints[1], MAX_GROWTH_KIB);
}
