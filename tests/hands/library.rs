//! What a program can do to a running scene.

use image::RgbImage;
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Clips, Image, Mesh, MeshData, Pace, SceneError, Slot, Texture, Transform};
use vergence::{Error, Step};

use crate::gltf_builder::Gltf;
use crate::rig::Stage;
use crate::support::{
    ANY, Color, Drive, GREEN, RED, add_rectangle, extent, middle, pixel_of, pixels,
};

fn stage(settings: &str) -> Stage {
    Stage::new(&format!("headset=generic resolution=128x128 msaa=1 {settings}"))
}

/// The left eye's image of the very frame that `update` changes, which must be fully loaded.
fn same_frame(stage: &mut Stage, update: impl FnMut(&mut vergence::Frame<'_>)) -> RgbImage {
    stage.request_screenshot();
    assert_eq!(stage.frame(update).1, Step::Shown);
    let shot = stage.take_screenshot().unwrap();
    let [width, height] = shot.eye_size();
    let both = RgbImage::from_raw(width * 2, height, shot.pixels().as_flattened().to_vec());
    crate::rig::halves(&both.unwrap())[0].clone()
}

#[test]
fn a_new_mesh_and_texture_show_in_the_frame_that_sets_them() {
    let mut stage = stage("");
    let texture =
        |rgba: [u8; 4]| Some(Texture::new(Image::from_rgba8("", [1, 1], rgba.into()).unwrap()));
    let node = stage.add(MeshData::cuboid(Vec3::splat(0.2)), [0.0, 1.6, -2.0], Vec3::ONE);
    let material = stage.scene().node(node).unwrap().parts[0].material;
    stage
        .scene_mut()
        .material_mut(material)
        .unwrap()
        .set_texture(Slot::BaseColor, texture([255, 0, 0, 255]));
    let small = pixels(&stage.eyes()[0], RED).count();

    // More vertices than a frame uploads while it is loading.
    let mut large = MeshData::cuboid(Vec3::splat(0.6));
    let count = 300_000;
    large.positions.resize(count, Vec3::ZERO);
    large.normals.resize(count, Vec3::Y);
    large.tangents.resize(count, Vec3::X.extend(1.0));
    large.uvs.resize(count, Default::default());
    let large = Mesh::new(large).unwrap();
    let picture = same_frame(&mut stage, |frame| {
        frame.scene.node_mut(node).unwrap().parts[0].mesh = large.clone();
        frame
            .scene
            .material_mut(material)
            .unwrap()
            .set_texture(Slot::BaseColor, texture([0, 255, 0, 255]));
    });
    assert!(small > 0 && pixels(&picture, GREEN).count() > 7 * small);
}

#[test]
fn a_line_joins_its_ends_for_one_frame_far_from_the_origin() {
    let mut stage = stage("");
    let far = DVec3::new(1e7, 0.0, -1e7);
    stage.player_mut().origin.position = far;
    let ends = [DVec3::new(-0.5, 2.0, -2.0), DVec3::new(0.7, 1.2, -1.5)];
    let draw = |frame: &mut vergence::Frame<'_>| {
        frame.line(DVec3::NAN, far, Vec3::Y);
        frame.line(far + ends[0], far + ends[1], Vec3::X);
    };
    while stage.frame(draw).1 != Step::Shown {}
    let picture = same_frame(&mut stage, draw);
    let eye = stage.frame(|frame| frame.input.eyes[0]).0;
    for (found, end) in extent(&picture, RED).unwrap().into_iter().zip(ends) {
        assert!(found.distance(pixel_of(end, eye, &picture)) < 1.5, "{found}");
    }
    assert_eq!(middle(&stage.eyes()[0], ANY), None);
}

#[cfg(feature = "labels")]
#[test]
fn a_label_reads_the_right_way_round_and_changes_at_once() {
    const WHITE: Color = |pixel| pixel[0] > 128;
    let mut stage = stage("");
    let place = Transform::at(DVec3::new(0.0, 1.6, -0.5));
    let label = stage.scene_mut().add_label(place, "#   \n    ").unwrap();
    let [picture, _] = stage.eyes();
    let eye = stage.frame(|frame| frame.input.eyes[0]).0;
    let center = pixel_of(place.translation, eye, &picture);
    assert!(middle(&picture, ANY).unwrap().distance(center) < 1.0);
    assert!(extent(&picture, WHITE).unwrap()[1].cmplt(center).all());

    let picture = same_frame(&mut stage, |frame| frame.scene.set_label(label, "\n   #").unwrap());
    assert!(extent(&picture, WHITE).unwrap()[0].cmpgt(center).all());
    let too_long = stage.scene_mut().set_label(label, &"x".repeat(161));
    assert!(too_long.unwrap_err().to_string().contains("160 characters"));
    stage.scene_mut().remove(label).unwrap();
    assert_eq!(stage.scene_mut().set_label(label, ""), Err(SceneError::StaleNode));
}

#[test]
fn a_clip_starts_when_it_is_told_to_and_keeps_its_pace() {
    let mut gltf = Gltf::new();
    let node = add_rectangle(&mut gltf, [0.0; 3], [Vec3::X, Vec3::Y], [1.0; 3]);
    let (input, output) =
        (gltf.scalars(&[0.0_f32, 1.0]), gltf.floats(&[[0.0; 3], [10.0, 0.0, 0.0]]));
    gltf.push(
        "animations",
        serde_json::json!({
            "samplers": [{"input": input, "output": output}],
            "channels": [{"sampler": 0, "target": {"node": node, "path": "translation"}}],
        }),
    );
    let folder = tempfile::tempdir().unwrap();
    let mut stage = stage("refresh-rate=50");
    let root = stage.open(gltf.save(folder.path().join("slide.glb"))).unwrap();
    (0..3).for_each(|_| stage.show());
    let slider = stage.scene().children(root).unwrap().next().unwrap();

    for (pace, expected, goes_on) in [
        (Pace::Once(20.0), [0.0, 4.0, 8.0, 10.0, 10.0], false),
        (Pace::Repeat(20.0), [0.0, 4.0, 8.0, 2.0, 6.0], true),
        (Pace::Once(-15.0), [10.0, 7.0, 4.0, 1.0, 0.0], false),
    ] {
        stage.scene_mut().play_from_start(root, Clips::Only(0), pace).unwrap();
        let seen = expected.map(|_| {
            stage.show();
            (stage.scene().node(slider).unwrap().transform.translation.x * 1e3).round() / 1e3
        });
        assert_eq!((seen, stage.scene().is_playing(root)), (expected, Ok(goes_on)), "{pace:?}");
    }
    assert!(stage.scene_mut().play_from_start(root, Clips::Only(0), Pace::Once(f64::NAN)).is_err());
}

#[test]
fn a_programs_own_error_leaves_the_loop_intact_and_the_app_goes_on() {
    let mut stage = stage("");
    let failed = stage.run(|_| "x".parse::<u8>().map(drop).map_err(Error::program));
    assert!(matches!(failed, Err(Error::Program(own)) if own.is::<std::num::ParseIntError>()));
    stage.show();
}

#[test]
fn the_render_scale_multiplies_the_advised_size_and_passthrough_drops_the_sky() {
    let size = |scale| {
        let settings =
            format!("resolution=auto render-scale={scale} passthrough=on background=ffffff");
        let [left, _] = stage(&settings).eyes();
        assert_eq!(middle(&left, ANY), None);
        left.width().max(left.height())
    };
    // On the desktop an eye's longer side is 800.
    assert_eq!([size(0.1), size(0.25)], [80, 200]);
}

#[test]
fn an_error_of_a_program_s_own_draw_is_the_step_s_and_the_app_goes_on() {
    let mut stage = stage("");
    stage.show();
    stage.extend_vulkan(|_| {
        let mut errors = vec![Error::program("no room for sparks")];
        Ok(move |_: &vergence::VulkanPass| errors.pop().map_or(Ok(()), Err))
    });
    assert_eq!(stage.step(|_| Ok(())).unwrap_err().to_string(), "no room for sparks");
    assert_eq!(stage.step(|_| Ok(())).unwrap(), Step::Shown);
}
