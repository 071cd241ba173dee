//! Textures that do not fit the GPU's memory.

use ash::vk;
use vergence_layer::{Fault, Quirks};

use crate::case::{Case, monado};
use crate::gltf_builder::{Gltf, json, png};
use crate::rig::{Finished, Vergence};

/// Six unlit pictures side by side, which take 32 MiB with their mip levels.
fn gallery() -> Gltf {
    let mut gltf = Gltf::new();
    for index in 0..6_u8 {
        let texel = |at: u32| [(at % 1024 / 4) as u8, (at / 4096) as u8, 60 + 30 * index, 255];
        let texture = gltf.texture(&png(1024, &Vec::from_iter((0..1024 * 1024).map(texel))));
        let node = gltf.show_material(json!({
            "pbrMetallicRoughness": {"baseColorTexture": {"index": texture}},
            "extensions": {"KHR_materials_unlit": {}},
        }));
        let (x, y) = (f32::from(index % 3) - 1.0, f32::from(index / 3) + 1.1);
        gltf.json["nodes"][node]["translation"] = json!([x, y, -2.0]);
        gltf.json["nodes"][node]["scale"] = json!([0.45, 0.45, 0.45]);
    }
    gltf
}

fn mean_difference(a: &Finished, b: &Finished) -> f64 {
    let [a, b] = [a, b].map(|it| it.eyes().map(|eye| eye.into_raw()).concat());
    let lit = a.iter().zip(b).filter(|(a, _)| **a > 0).map(|(a, b)| f64::from(a.abs_diff(b)));
    lit.clone().sum::<f64>() / lit.count() as f64
}

#[test]
#[cfg(feature = "texture-compression")]
fn under_a_budget_textures_are_compressed_and_then_lose_levels_and_that_is_said_once() {
    let (folder, flags) = (tempfile::tempdir().unwrap(), "--msaa 1");
    let file = gallery().save(folder.path().join("gallery.glb"));
    let run = |budget: &str| {
        let command = Vergence::picture_of(&file, &format!("{flags} {budget}"));
        command.env("XDG_CACHE_HOME", folder.path()).run().succeeded()
    };
    let used = |run: &Finished| run.stats()["gpu_memory_mib"].as_f64().unwrap();
    let full = run("");
    assert!(used(&full) > 32.0 && !full.stderr.contains("to fit"), "{}", full.stderr);
    let mut said = Vec::new();
    for budget in [48, 30] {
        let reduced = run(&format!("--gpu-memory {budget}"));
        assert!(used(&reduced) <= f64::from(budget), "{} of {budget} MiB", used(&reduced));
        assert!(mean_difference(&full, &reduced) < 2.0, "under {budget} MiB");
        assert_eq!(reduced.stderr.matches("to fit").count(), 1, "{}", reduced.stderr);
        said.push(["BC7", "mip levels"].map(|word| reduced.stderr.contains(word)));
    }
    assert_eq!(said, [[true, false], [true, true]]);
}

#[test]
fn geometry_that_cannot_fit_is_an_error() {
    let mut gltf = Gltf::new();
    let line = gltf.floats(&Vec::from_iter((0..2_000_000).map(|at| [at as f32, 0.0, 0.0])));
    gltf.show(json!({"attributes": {"POSITION": line}, "mode": 1}));
    let command = Vergence::picture_of("a.glb".as_ref(), "--gpu-memory 16");
    command.with_file("a.glb", gltf.glb()).run().failed(1, &["out of GPU memory", "geometry"]);
}

#[test]
fn an_allocation_that_fails_within_the_budget_makes_the_textures_smaller() {
    let run = |faults| {
        let case = Case::new(Quirks { faults, ..monado() }, "--frames 3 --screenshot shot.png");
        case.showing(gallery()).run().succeeded()
    };
    let whole = run(Vec::new());
    let first_picture = whole.calls.iter().position(|it| it.call == "xrBeginFrame").unwrap();
    let at_start = whole.calls[..first_picture].iter().filter(|it| it.call == "vkAllocateMemory");
    let later = (at_start.count() + whole.calls.count("vkAllocateMemory")) as u32 / 2;
    let code = vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.as_raw();
    let reduced = run(vec![Fault::new("vkAllocateMemory", code).after(later).times(2)]);
    let reduced = reduced.logged("to fit the GPU memory that could be allocated");
    assert!(mean_difference(&whole.vergence, &reduced.vergence) < 2.0);
}
