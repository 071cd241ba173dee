//! Whole frames on RADV and NVK. Unlike lavapipe they have separate device and host memory, several
//! queue families, and 2x and 8x MSAA. Finishing a run checks that validation said nothing.

use crate::gltf_builder::{json, samples};
use crate::materials;
use crate::rig::Vergence;
use crate::shim::Shim;

const FRAMES: &str = "--mirror off --frames 4 --screenshot shot.png --stats stats.json";

#[test]
fn the_built_in_scene_runs() {
    for (shim, samples) in [(Shim::Radv, 2), (Shim::Nvk, 8)] {
        let run = shim.run(Vergence::new(&format!("{FRAMES} --msaa {samples}")));
        assert!(!run.stderr.contains("MSAA"), "{shim:?}: {}", run.stderr);
        assert_eq!(run.stats()["frames"], 4);
    }
}

#[test]
fn uploads_take_a_second_queue_where_there_is_one() {
    for (without, expected) in [("", true), ("transfer-queue", false)] {
        let command = Vergence::new(FRAMES).env("RUST_LOG", "vergence::gpu=debug");
        let run = Shim::Radv.run(command.env("VERGENCE_GPU_WITHOUT", without));
        assert_eq!(run.stderr.contains("uploading on a transfer queue"), expected);
    }
}

#[test]
fn every_material_feature_topology_and_deformation_runs() {
    let mut gallery = materials::scene(materials::all().into_iter().map(|(_, material)| material));
    materials::add_lamp(&mut gallery);
    for mode in [0, 3] {
        let mut primitive = gallery.quad();
        primitive["mode"] = json!(mode);
        gallery.show(primitive);
    }
    let files = Vec::from_iter(samples::all().into_iter().chain([gallery]).map(|it| it.glb()));
    for (shim, samples, lighting) in
        [(Shim::Radv, 8, "auto"), (Shim::Nvk, 2, "auto"), (Shim::Nvk, 1, "direct")]
    {
        let mut command = Vergence::new(&format!(
            "{FRAMES} --placement fit --msaa {samples} --lighting {lighting}"
        ));
        for (index, file) in files.iter().enumerate() {
            command = command.with_file(&format!("{index}.glb"), file).arg(format!("{index}.glb"));
        }
        let run = shim.run(command);
        assert!(!run.stderr.contains("MSAA"), "{shim:?}: {}", run.stderr);
        let stats = run.stats();
        // Each material has a pipeline of its own, and so a draw call.
        assert!(stats["draws"].as_u64().unwrap() > materials::all().len() as u64, "{stats}");
    }
}

#[test]
fn the_menu_a_section_and_foveation_run() {
    for shim in [Shim::Radv, Shim::Nvk] {
        let run = shim.run(Vergence::new(&format!(
            "{FRAMES} --menu --section 0,1,0,0,1,0 --foveation fixed"
        )));
        assert_eq!(run.stats()["frames"], 4);
    }
}
