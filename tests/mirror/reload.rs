use std::fs;

use crate::desktop::TestWindow;
use crate::gltf_builder::{json, png};
use crate::markers::{BLUE, GREEN, RED, WHITE, count, squares, with_variant};

#[test]
fn a_saved_model_buffer_or_texture_reloads_and_a_half_written_one_does_not() {
    let square = |color| squares(&[(color, [0.0, 0.0, -1.0], [0.4; 2])]);
    let shows = |color| move |it: &image::RgbImage| count(it, color) > 1000;
    let mut window = TestWindow::open(&square(RED), "--mirror left", [160, 160]);
    let path = window.running.path("scene.glb");
    let beside = |name| path.with_file_name(name);
    window.wait_for_image("the first model", shows(RED));

    // With so many nodes, inserting and removing the model each take several frames.
    let mut green = square(GREEN);
    (0..20_000).for_each(|_| _ = green.place(json!({})));
    let green = green.glb();
    fs::write(&path, &green[..green.len() / 2]).unwrap();
    window.running.wait_for_log("keeping the old model", 1);
    window.wait_for_image("the first model still", shows(RED));
    fs::write(&path, green).unwrap();
    window.wait_for_image("the second model alone", |it| shows(GREEN)(it) && count(it, RED) == 0);

    // It names a texture that is written only later, and is renamed into place as editors do.
    let mut textured = square(WHITE);
    textured.push("images", json!({"uri": "paint.png"}));
    textured.push("textures", json!({"source": 0}));
    textured.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    fs::write(beside("shape.bin"), &textured.binary).unwrap();
    fs::write(beside("draft"), textured.text("shape.bin")).unwrap();
    fs::rename(beside("draft"), &path).unwrap();
    window.running.wait_for_log("has lost an image", 1);
    window.wait_for_image("the second model still", shows(GREEN));
    fs::write(beside("paint.png"), png(1, &[[0, 0, 255, 255]])).unwrap();
    window.wait_for_image("the texture", shows(BLUE));

    let (red, refusals) =
        (png(1, &[[255, 0, 0, 255]]), window.running.log().matches("keeping").count());
    fs::write(beside("paint.png"), &red[..red.len() / 2]).unwrap();
    window.running.wait_for_log("keeping", refusals + 1);
    window.wait_for_image("the old texture still", shows(BLUE));
    fs::write(beside("paint.png"), red).unwrap();
    let before = count(&window.wait_for_image("the new texture", shows(RED)), RED);

    // The four corners come first in the buffer.
    let corners: [f32; 12] = [-1., -1., 0., 0., -1., 0., 0., 1., 0., -1., 1., 0.];
    textured.binary[..48].copy_from_slice(bytemuck::bytes_of(&corners));
    fs::write(beside("shape.bin"), &textured.binary).unwrap();
    window.wait_for_image("half of the square", |it| {
        (before / 3..before * 2 / 3).contains(&count(it, RED))
    });
    window.close();
}

#[test]
fn the_chosen_clip_and_variant_survive_a_reload() {
    // The square is behind the viewer, except in the second clip.
    let model = |variant| {
        let mut gltf = with_variant(squares(&[(RED, [0.0, 0.0, 1.0], [0.4; 2])]), variant);
        for z in [2.0, -1.0] {
            let translations = gltf.floats(&[[0.0, 0.0, z]; 2]);
            gltf.animate(
                json!({"node": 0, "path": "translation"}),
                "STEP",
                &[0.0, 1.0],
                translations,
            );
        }
        gltf
    };
    let mut window =
        TestWindow::open(&model(GREEN), "--mirror left --clip 1 --variant other", [160, 160]);
    window.wait_for_image("the first variant", |it| count(it, GREEN) > 1000);
    fs::write(window.running.path("scene.glb"), model(BLUE).glb()).unwrap();
    window.wait_for_image("the new variant, in the same place", |it| count(it, BLUE) > 1000);
    window.close();
}

#[cfg(feature = "obj")]
#[test]
fn an_obj_file_reloads_when_its_material_library_appears_or_is_saved() {
    let red = squares(&[(RED, [0.0, 0.0, -1.0], [0.4; 2])]);
    let mut window = TestWindow::open(&red, "--mirror left", [160, 160]);
    window.wait_for_image("the first model", |it| count(it, RED) > 1000);
    let obj = "mtllib lamp.mtl\nusemtl glow\nv -1 -1 -2\nv 1 -1 -2\nv 1 1 -2\nv -1 1 -2\nf 1 2 3 4";
    fs::write(window.running.path("scene.glb"), obj).unwrap();
    window.running.wait_for_log("reloaded", 1);
    for (glow, color) in [("0 1 0", GREEN), ("0 0 1.0", BLUE)] {
        let library = format!("newmtl glow\nKd 0 0 0\nKs 0 0 0\nKe {glow}");
        fs::write(window.running.path("lamp.mtl"), library).unwrap();
        // The sun adds a little of every channel.
        let glows = |pixel: &&image::Rgb<u8>| (0..3).all(|at| pixel[at].abs_diff(color[at]) < 100);
        window.wait_for_image("the new colour", |it| it.pixels().filter(glows).count() > 1000);
    }
    window.close();
}
