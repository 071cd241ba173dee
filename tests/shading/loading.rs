//! Frames go on while a file loads. It is counted in frames, never timed.

use vergence::Step;
use vergence::glam::Vec3;
use vergence::scene::{Environment, Image, Material, MeshData, Slot, Texture};

use crate::gltf_builder::{Gltf, json, png};
use crate::rig::{Vergence, wait_for};
use crate::studio::{Studio, assert_shows, matte, slot, unlit};

/// The most that one frame sends to the GPU.
const PIECE: usize = 16 << 20;

/// Opens a file whose first card is green, and counts the frames drawn between its decoding and
/// its being whole. A small file of the same kind is shown first, so that no frame waits for a
/// pipeline.
fn frames_while_uploading(gltf: &Gltf) -> usize {
    let mut studio = Studio::new("");
    studio.load(&model(1, 1));
    studio.show();
    studio.load(gltf);
    let (mut frames, mut arrived) = (0, false);
    wait_for("the whole model", || {
        let mut updated = false;
        let step = studio.step(|frame| {
            (arrived, updated) = (arrived || !frame.opened.is_empty(), true);
            Ok(())
        });
        assert!(updated || !arrived, "a frame was missed");
        frames += usize::from(arrived);
        (step.unwrap() == Step::Shown).then_some(())
    });
    assert_shows(&studio.eyes(), slot(0), Vec3::Y);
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
fn a_large_texture_goes_up_over_several_frames() {
    assert!(frames_while_uploading(&model(4096, 1)) >= 4096 * 4096 * 4 / PIECE);
}

#[test]
fn a_large_mesh_goes_up_over_several_frames() {
    const POINTS: usize = 3 << 20;
    assert!(frames_while_uploading(&model(1, POINTS)) >= POINTS * (12 + 4) / PIECE);
}

/// A material of one colour, with a texture of this many bytes.
fn painted(color: [u8; 4], bytes: usize) -> Material {
    let image = Image::from_rgba8("paint", [2048, bytes as u32 / 8192], color.repeat(bytes / 4));
    let mut material = Material::unlit(Vec3::ONE);
    material.set_texture(Slot::BaseColor, Some(Texture::new(image.unwrap())));
    material
}

#[test]
fn the_first_whole_frame_is_not_the_last_of_a_long_upload_but_a_replacement_never_blinks() {
    let mut studio = Studio::new("");
    let ball = || MeshData::sphere(0.3, 8);
    let old = studio.put(ball(), painted([255, 0, 0, 255], 8192), slot(0));
    studio.show();

    studio.put(ball(), painted([0, 255, 0, 255], PIECE * 3 / 2), slot(1));
    studio.show();
    assert!(studio.statistics().uploaded_bytes < 8192, "{:?}", studio.statistics());

    let scene = studio.scene_mut();
    let new = scene.add_material(painted([0, 0, 255, 255], PIECE / 2));
    scene.node_mut(old).unwrap().parts[0].material = new;
    assert_eq!(studio.step(|_| Ok(())).unwrap(), Step::Shown);
}

#[test]
fn a_screen_whose_large_picture_changes_in_every_frame_comes_to_be_shown() {
    let mut studio = Studio::new("");
    let picture = || painted([0, 255, 0, 255], PIECE / 4);
    let screen = studio.put(MeshData::sphere(0.3, 8), picture(), slot(0));
    let material = studio.scene().node(screen).unwrap().parts[0].material;
    wait_for("a whole frame", || {
        *studio.scene_mut().material_mut(material).unwrap() = picture();
        (studio.step(|_| Ok(())).unwrap() == Step::Shown).then_some(())
    });
    assert_shows(&studio.eyes(), slot(0), Vec3::Y);
}

#[test]
fn an_environment_can_be_swapped_or_removed_on_its_way_up() {
    let mut studio = Studio::new("");
    let mut gltf = Gltf::new();
    gltf.card(0, matte(1.0));
    studio.load(&gltf);
    studio.show();
    let [red, blue] =
        [Vec3::X, Vec3::Z].map(|color| Environment::from_panorama([2, 1], &[color; 2]).unwrap());
    // With none on the GPU yet, twice, and then with one.
    for (wanted, color) in [(None, Vec3::ONE), (Some(blue), Vec3::Z), (None, Vec3::ONE)] {
        // Three frames' worth of texture, for the environment to wait behind.
        studio.scene_mut().add_material(painted([0; 4], 3 * PIECE));
        for environment in [None, Some(red.clone())] {
            studio.scene_mut().lighting.environment = environment;
            assert_eq!(studio.step(|_| Ok(())).unwrap(), Step::Loading);
        }
        studio.scene_mut().lighting.environment = wanted;
        assert_shows(&studio.eyes(), slot(0), color);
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
