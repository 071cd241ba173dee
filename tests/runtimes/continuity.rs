//! What a program that uses the library sees across a loss.

use std::path::Path;

use ash::vk;
use openxr::sys::Result as Code;
use vergence::Step;
use vergence::camera::Pose;
use vergence::glam::DVec3;
use vergence_layer::{Fault, Quirks};

use crate::case::{self, Outcome, monado};
use crate::subprocess;
use crate::world::{AHEAD, Panel};

#[test]
fn the_scene_the_clock_and_the_place_outlive_the_session() {
    let lost = Fault::new("xrEndFrame", Code::ERROR_INSTANCE_LOST.into_raw());
    let pose = Pose::from_yaw_pitch_roll(DVec3::Y * 1.6, 20_f64.to_radians(), 0.0, 0.0);
    if let Some(outcome) = look_through(lost, "openxr", pose) {
        assert_eq!(outcome.calls.count("xrCreateSession"), 2);
        outcome.image().assert_shows(&[Panel { bearing: -20.0, ..AHEAD }]);
    }
}

#[test]
fn a_simulated_head_outlives_the_device() {
    let lost = Fault::new("vkQueueSubmit2", vk::Result::ERROR_DEVICE_LOST.as_raw());
    let pose = Pose::from_yaw_pitch_roll(DVec3::new(1.0, 1.6, 2.0), 0.5, -0.4, 0.0);
    if let Some(outcome) = look_through(lost, "simulated", pose) {
        assert_eq!(outcome.calls.count("vkCreateDevice"), 2);
    }
}

#[test]
#[cfg(feature = "shaders")]
fn a_custom_material_and_a_compute_shader_outlive_the_device() {
    use vergence::glam::{Vec3, Vec4};
    use vergence::scene::{Buffer, Compute, Material, Mesh, MeshData, Shader, Transform};

    let Some(folder) = subprocess::layer_folder() else {
        let outcome = subprocess::case(&subprocess::this_test(), monado()).run().succeeded();
        return assert_eq!(outcome.calls.count("vkCreateDevice"), 2);
    };
    let shader = |text| Shader::new("test.glsl", text).unwrap();
    let (mut app, mut material) = (subprocess::app(""), Material::default());
    let mut fill =
        Compute::new(shader("buffer float red[]; void compute(uint i) { red[i] = 1; }")).unwrap();
    material.shader = Some(shader(
        "buffer float red[]; uniform vec4 more;
        vec4 final_color(Surface s, vec4 lit) { return vec4(red[0], 0, 0, 1) + more; }",
    ));
    material.double_sided = true;
    let red = Buffer::new(&[0.0_f32]);
    fill.set_parameter("red", red.clone()).and(material.set_parameter("red", red)).unwrap();
    material.set_parameter("more", Vec4::Z).unwrap();
    let around_the_head = Mesh::new(MeshData::cuboid(Vec3::new(1.0, 9.0, 1.0))).unwrap();
    app.scene_mut().add_mesh(Transform::IDENTITY, around_the_head, material);
    for is_lost in [false, true] {
        if is_lost {
            let loss = Fault::new("vkQueueSubmit2", vk::Result::ERROR_DEVICE_LOST.as_raw());
            case::save(&Quirks { faults: vec![loss], ..monado() }, &folder);
            while app.step(|_| Ok(())).unwrap() != Step::Waiting {}
        }
        app.request_screenshot();
        subprocess::draw(&mut app, |frame| frame.dispatch(&fill, 1).unwrap());
        assert_eq!(app.take_screenshot().unwrap().pixels()[32 * 128 + 32], [255, 0, 255]);
    }
}

/// `None` in the program.
fn look_through(loss: Fault, backend: &str, pose: Pose) -> Option<Outcome> {
    if let Some(folder) = subprocess::layer_folder() {
        child_main(loss, backend, pose, &folder);
        return None;
    }
    Some(subprocess::case(&subprocess::this_test(), monado()).run().succeeded())
}

fn child_main(loss: Fault, backend: &str, pose: Pose, layer_folder: &Path) {
    let mut app = subprocess::app(&format!("backend={backend}"));
    let mut looked = false;
    // Gives the clock and the head, in each frame on the way.
    let mut step_until = |goal: Step| {
        let mut seen = Vec::new();
        loop {
            let step = app.step(|frame| {
                seen.push((frame.time, frame.player.origin * frame.input.head));
                if !std::mem::replace(&mut looked, true) {
                    frame.look_from(pose);
                }
                Ok(())
            });
            if step.unwrap() == goal {
                return seen;
            }
        }
    };
    for _ in 0..3 {
        step_until(Step::Shown);
    }
    case::save(&Quirks { faults: vec![loss], ..monado() }, layer_folder);
    let (before, _) = *step_until(Step::Waiting).last().unwrap();
    let (after, head) = step_until(Step::Shown)[0];
    assert!(before > 0.0 && after == before, "{before} s became {after} s");
    assert!(step_until(Step::Shown)[0].0 > after);
    assert!(head.position.distance(pose.position) < 1e-6, "{head:?}");
    assert!(head.orientation.angle_between(pose.orientation) < 1e-6, "{head:?}");
}
