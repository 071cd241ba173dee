//! Frames continue while a file loads. The tests count frames, and never measure time.

use vergence::Step;
use vergence::glam::Vec3;
use vergence::scene::{Environment, Image, Material, MeshData, Slot, Texture};

use crate::fixture::{Fixture, assert_shows, card_center, matte, unlit};
use crate::gltf_builder::{Gltf, json, png};
use crate::rig::{Vergence, wait_for};

/// The maximum number of bytes that one frame uploads.
const UPLOAD_BUDGET: usize = 16 << 20;

/// Opens a file whose first card is green, and counts the frames from when it is decoded until it
/// is fully loaded. A small file is shown first, so that no frame waits for a pipeline to compile.
fn frames_while_uploading(gltf: &Gltf) -> usize {
    let mut fixture = Fixture::new("");
    fixture.load(&model(1, 1));
    fixture.show();
    fixture.load(gltf);
    let (mut frames, mut decoded) = (0, false);
    wait_for("the model to be fully loaded", || {
        let mut updated = false;
        let step = fixture.step(|frame| {
            (decoded, updated) = (decoded || !frame.opened.is_empty(), true);
            Ok(())
        });
        assert!(updated || !decoded, "a frame was missed");
        frames += usize::from(decoded);
        (step.unwrap() == Step::Shown).then_some(())
    });
    assert_shows(&fixture.eyes(), card_center(0), Vec3::Y);
    frames
}

fn model(texture_side: usize, points: usize) -> Gltf {
    let mut gltf = Gltf::new();
    let image = png(texture_side as u32, &vec![[0, 255, 0, 255]; texture_side.pow(2)]);
    let mut material = unlit([1.0; 4]);
    material["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": gltf.texture(&image)});
    // Only a large model has its card where the test looks.
    gltf.card(usize::from(texture_side * points == 1), material);
    let behind = gltf.floats(&vec![[0., 0., 5.]; points]);
    gltf.show(json!({"attributes": {"POSITION": behind}, "mode": 0}));
    gltf
}

#[test]
fn a_large_texture_uploads_over_several_frames() {
    assert!(frames_while_uploading(&model(4096, 1)) >= 4096 * 4096 * 4 / UPLOAD_BUDGET);
}

#[test]
fn a_large_mesh_uploads_over_several_frames() {
    const POINTS: usize = 3 << 20;
    assert!(frames_while_uploading(&model(1, POINTS)) >= POINTS * (12 + 4) / UPLOAD_BUDGET);
}

/// A material of one colour, with a texture of this many bytes.
fn textured(color: [u8; 4], bytes: usize) -> Material {
    let image = Image::from_rgba8("paint", [2048, bytes as u32 / 8192], color.repeat(bytes / 4));
    let mut material = Material::unlit(Vec3::ONE);
    material.set_texture(Slot::BaseColor, Some(Texture::new(image.unwrap())));
    material
}

#[test]
fn a_long_upload_is_shown_a_frame_after_it_ends_but_a_replacement_never_flickers() {
    let mut fixture = Fixture::new("");
    let ball = || MeshData::sphere(0.3, 8);
    let old = fixture.add_shape(ball(), textured([255, 0, 0, 255], 8192), card_center(0));
    fixture.show();

    fixture.add_shape(ball(), textured([0, 255, 0, 255], UPLOAD_BUDGET * 3 / 2), card_center(1));
    fixture.show();
    assert!(fixture.statistics().uploaded_bytes < 8192, "{:?}", fixture.statistics());

    let scene = fixture.scene_mut();
    let new = scene.add_material(textured([0, 0, 255, 255], UPLOAD_BUDGET / 2));
    scene.node_mut(old).unwrap().parts[0].material = new;
    assert_eq!(fixture.step(|_| Ok(())).unwrap(), Step::Shown);
}

#[test]
fn a_large_texture_that_changes_every_frame_is_eventually_shown() {
    let mut fixture = Fixture::new("");
    let video_frame = || textured([0, 255, 0, 255], UPLOAD_BUDGET / 4);
    let screen = fixture.add_shape(MeshData::sphere(0.3, 8), video_frame(), card_center(0));
    let material = fixture.scene().node(screen).unwrap().parts[0].material;
    wait_for("a fully loaded frame", || {
        *fixture.scene_mut().material_mut(material).unwrap() = video_frame();
        (fixture.step(|_| Ok(())).unwrap() == Step::Shown).then_some(())
    });
    assert_shows(&fixture.eyes(), card_center(0), Vec3::Y);
}

#[test]
fn an_environment_can_be_swapped_or_removed_while_it_uploads() {
    let mut fixture = Fixture::new("");
    let mut gltf = Gltf::new();
    gltf.card(0, matte(1.0));
    fixture.load(&gltf);
    fixture.show();
    let [red, blue] =
        [Vec3::X, Vec3::Z].map(|color| Environment::from_panorama([2, 1], &[color; 2]).unwrap());
    // The first two cases start with no environment on the GPU, and the third starts with one.
    for (expected, color) in [(None, Vec3::ONE), (Some(blue), Vec3::Z), (None, Vec3::ONE)] {
        // Three frames' worth of texture, for the environment to wait behind.
        fixture.scene_mut().add_material(textured([0; 4], 3 * UPLOAD_BUDGET));
        for environment in [None, Some(red.clone())] {
            fixture.scene_mut().lighting.environment = environment;
            assert_eq!(fixture.step(|_| Ok(())).unwrap(), Step::Loading);
        }
        fixture.scene_mut().lighting.environment = expected;
        assert_shows(&fixture.eyes(), card_center(0), color);
    }
}

#[test]
fn a_terminal_gets_a_progress_bar_that_is_then_wiped_and_a_file_gets_none() {
    let mut gltf = Gltf::new();
    // More nodes than one step adds, so that it is still loading after the first.
    (0..20_000).for_each(|_| _ = gltf.place(json!({})));
    let arguments = "model.glb --backend simulated --mirror off --resolution 16x16 --frames 1";
    let run = |command: Vergence| {
        command.env("TERM", "xterm").with_file("model.glb", gltf.glb()).run().succeeded()
    };
    let line = format!("'{}' {arguments}", env!("CARGO_BIN_EXE_vergence"));
    let on_terminal = run(Vergence::program("script", "--quiet --return --command").arg(line));
    let (_, bar) = on_terminal.stdout.rsplit_once("loading ").expect("a bar");
    let wipe_line = "\x1b[2K";
    assert!(bar.split_once('%').is_some_and(|(_, after)| after.contains(wipe_line)), "{bar:?}");
    assert!(!run(Vergence::new(arguments)).stderr.contains("loading "));
}
