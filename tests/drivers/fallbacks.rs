//! Each optional GPU feature is turned off in turn. Validation would object to any use of it.

use image::RgbImage;

use crate::gltf_builder::{Gltf, json, png};
use crate::rig::{Finished, Vergence};

/// With the feature, and then without it. The head is at the origin.
fn with_and_without(feature: &str, gltf: &Gltf, flags: &str) -> [Finished; 2] {
    let folder = tempfile::tempdir().unwrap();
    let file = gltf.save(folder.path().join("a.glb"));
    let flags = format!("--headset generic --head 0,0,0 --resolution 96x96 --msaa 1 {flags}");
    ["", feature].map(|off| {
        Vergence::picture_of(&file, &flags).env("VERGENCE_GPU_WITHOUT", off).run().succeeded()
    })
}

fn left_eyes(runs: [Finished; 2]) -> [RgbImage; 2] {
    runs.map(|run| run.eyes()[0].clone())
}

fn lit_pixels(image: &RgbImage) -> usize {
    image.pixels().filter(|it| it.0 != [0; 3]).count()
}

/// Puts a quad on a level plane.
fn lay_flat(gltf: &mut Gltf, node: usize, center: [f32; 3], half_side: f32) {
    let half = std::f32::consts::FRAC_1_SQRT_2;
    gltf.json["nodes"][node]["rotation"] = json!([-half, 0, 0, half]);
    gltf.json["nodes"][node]["translation"] = json!(center);
    gltf.json["nodes"][node]["scale"] = json!([half_side, half_side, half_side]);
}

/// Three meshes, of which culling leaves the two ahead.
fn quads(material: &serde_json::Value, mut gltf: Gltf) -> Gltf {
    for at in [[-1, 1, -4], [0, 0, 4], [1, -1, -4]] {
        let node = gltf.show_material(material.clone());
        gltf.json["nodes"][node]["translation"] = json!(at);
    }
    gltf
}

#[test]
fn without_an_indirect_count_the_same_draws_are_made() {
    let runs = with_and_without("draw-indirect-count", &quads(&json!({}), Gltf::new()), "");
    assert_eq!(runs[1].stats()["objects"], 2);
    let [with, without] = left_eyes(runs);
    assert!(with == without && lit_pixels(&without) > 500);
}

#[cfg(feature = "basisu")]
#[test]
fn without_bc_textures_they_are_decoded() {
    let mut gltf = Gltf::new();
    let source = gltf.image(&crate::gltf_builder::codecs::ktx2(8, &[[200, 100, 50, 255]; 4]));
    let texture =
        gltf.push("textures", json!({"extensions": {"KHR_texture_basisu": {"source": source}}}));
    let material = json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": texture}},
        "extensions": {"KHR_materials_unlit": {}},
    });
    for image in left_eyes(with_and_without("bc-textures", &quads(&material, gltf), "")) {
        let is_texel = |pixel: &&image::Rgb<u8>| {
            pixel.0.iter().zip([200, 100, 50]).all(|(a, b)| a.abs_diff(b) <= 2)
        };
        assert!(
            image.pixels().filter(is_texel).count() == lit_pixels(&image)
                && lit_pixels(&image) > 500
        );
    }
}

#[test]
fn without_depth_clamping_only_a_distant_caster_loses_its_shadow() {
    let brightness = |height: f32| {
        let mut gltf = Gltf::new();
        let matte = json!({"pbrMetallicRoughness": {"metallicFactor": 0}});
        let [floor, roof] = [(); 2].map(|()| gltf.show_material(matte.clone()));
        lay_flat(&mut gltf, floor, [0.0, -1.0, 0.0], 2.0);
        lay_flat(&mut gltf, roof, [0.0, height, 0.0], 100.0);
        left_eyes(with_and_without("depth-clamp", &gltf, "--shadows on"))
            .map(|it| it.get_pixel(48, 88)[1])
    };
    let ([shadow, near], [far_clamped, far]) = (brightness(0.5), brightness(50.0));
    assert!(
        shadow > 0 && near == shadow && far_clamped == shadow && far > shadow + 50,
        "{shadow} {near} {far_clamped} {far}"
    );
}

#[test]
fn without_large_points_a_point_is_one_pixel() {
    let mut gltf = Gltf::new();
    let position = gltf.floats(&[[0.1, 0.1, -2.0]]);
    gltf.show(json!({"attributes": {"POSITION": position}, "mode": 0}));
    assert_eq!(
        left_eyes(with_and_without("large-points", &gltf, "")).each_ref().map(lit_pixels),
        [4, 1]
    );
}

#[test]
fn without_anisotropic_filtering_a_floor_is_blurrier_and_as_bright() {
    let mut gltf = Gltf::new();
    let stripes = Vec::from_iter(
        (0..64 * 64).map(|i| if i / 2 % 2 == 0 { [255; 4] } else { [50, 50, 50, 255] }),
    );
    let texture = gltf.texture(&png(64, &stripes));
    let floor = gltf.show_material(json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": texture}},
        "extensions": {"KHR_materials_unlit": {}},
    }));
    lay_flat(&mut gltf, floor, [0.0, -0.5, -6.0], 4.0);
    let [with, without] = left_eyes(with_and_without("anisotropy", &gltf, "")).map(|image| {
        let row = Vec::from_iter((30..70).map(|x| f64::from(image.get_pixel(x, 49)[0]).powf(2.2)));
        let mean = row.iter().sum::<f64>() / 40.0;
        (mean, row.iter().map(|it| (it - mean).abs()).sum::<f64>() / 40.0 / mean)
    });
    assert!(
        (with.0 / without.0 - 1.0).abs() < 0.15 && without.1 < with.1 / 2.0,
        "{with:?} {without:?}"
    );
}

#[test]
fn without_queries_only_their_statistics_are_missing() {
    let scene = quads(&json!({}), Gltf::new());
    for (feature, expected) in
        [("timestamps", (false, true)), ("pipeline-statistics", (true, false))]
    {
        let measured = with_and_without(feature, &scene, "").map(|run| {
            assert!(lit_pixels(&run.eyes()[0]) > 500);
            (run.stats()["gpu_ms"]["max"] != 0.0, !run.stats()["fragments"].is_null())
        });
        assert_eq!(measured, [(true, true), expected]);
    }
}

#[test]
fn without_a_memory_budget_textures_that_fit_the_heap_are_left_whole() {
    let mut gltf = Gltf::new();
    let checks = Vec::from_iter((0..256 * 256).map(|i| [(i % 2 * 255) as u8, 99, 0, 255]));
    let texture = gltf.texture(&png(256, &checks));
    let material = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}});
    let runs = with_and_without("memory-budget", &quads(&material, gltf), "");
    assert!(!runs[1].stderr.contains("to fit"), "{}", runs[1].stderr);
    let [with, without] = left_eyes(runs);
    assert!(with == without && lit_pixels(&without) > 500);
}

#[test]
fn a_sample_count_that_is_not_offered_gives_the_next_lower() {
    let scene = quads(&json!({}), Gltf::new());
    let folder = tempfile::tempdir().unwrap();
    let file = scene.save(folder.path().join("a.glb"));
    for (asked, offered) in [(8, 4), (2, 1)] {
        let [fallback, direct] = [asked, offered].map(|it| {
            Vergence::picture_of(&file, &format!("--head 0,0,0,0,0,20 --msaa {it}")).run()
        });
        assert!(fallback.stderr.contains(&format!("no {asked}x MSAA; using {offered}x")));
        assert!(fallback.eyes() == direct.eyes() && lit_pixels(&direct.eyes()[0]) > 500);
    }
}

#[test]
fn an_unknown_feature_is_named() {
    let command = Vergence::new("--backend simulated --mirror off --frames 1");
    let run = command.env("VERGENCE_GPU_WITHOUT", "timestamp").run();
    run.failed(1, &["VERGENCE_GPU_WITHOUT", "`timestamps`"]);
}
