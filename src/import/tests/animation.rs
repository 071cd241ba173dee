use glam::{vec2, vec3};

use super::gltf_builder::{Gltf, json, pointer, samples};
use super::{assert_warns, load, load_warned};
use crate::scene::{Channel, Interpolation, Model, NodeProperty, Slot, Target};

fn channel(model: &Model, clip: usize) -> &Channel {
    &model.data().clips[clip].channels[0]
}

fn sample(channel: &Channel, time: f32) -> Vec<f32> {
    let mut value = Vec::new();
    channel.sample(time, &mut value);
    value
}

#[test]
fn channels_know_their_node_property_and_interpolation() {
    let model = load(&samples::rigged());
    let found = (0..4).map(|clip| {
        let Channel { target, interpolation, width, .. } = *channel(&model, clip);
        let Target::Node(node, property) = target else { panic!("{target:?}") };
        (node, property, interpolation, width, model.data().clips[clip].duration())
    });
    let expected = [
        (0, NodeProperty::Rotation, Interpolation::Linear, 4, 1.0),
        (1, NodeProperty::Translation, Interpolation::CubicSpline, 3, 1.5),
        (2, NodeProperty::Weights, Interpolation::Step, 2, 1.0),
        (2, NodeProperty::Weight(1), Interpolation::Linear, 1, 3.0),
    ];
    assert_eq!(Vec::from_iter(found), expected);
    assert_eq!(sample(channel(&model, 2), 1.0), [1.0, 0.0]);
}

#[test]
fn a_pointer_to_a_node_is_the_same_as_a_plain_channel() {
    let mut gltf = Gltf::new();
    gltf.place(json!({}));
    let scales = gltf.floats(&[[1., 1., 1.], [3., 5., 7.]]);
    gltf.animate(pointer("/nodes/0/scale"), "LINEAR", &[1., 3.], scales);
    let model = load(&gltf);
    assert!(matches!(channel(&model, 0).target, Target::Node(0, NodeProperty::Scale)));
    assert_eq!(sample(channel(&model, 0), 2.0), [2., 3., 4.]);
}

#[test]
fn visibility_is_a_stepped_boolean() {
    let mut gltf = samples::furnished();
    gltf.json["animations"][0]["samplers"][0]["interpolation"] = "LINEAR".into();
    let model = load(&gltf);
    assert!(matches!(channel(&model, 0).target, Target::Node(1, NodeProperty::Visible)));
    assert_eq!([0.9, 1.0].map(|time| sample(channel(&model, 0), time)), [[0.0], [1.0]]);
}

#[test]
fn a_light_channel_targets_every_node_with_that_light() {
    let mut gltf = samples::furnished();
    gltf.place(json!({"extensions": {"KHR_lights_punctual": {"light": 0}}}));
    let color = gltf.floats(&[[0.5, 0.25, 0.]]);
    let clip = gltf.animate(
        pointer("/extensions/KHR_lights_punctual/lights/0/color"),
        "STEP",
        &[0.],
        color,
    );
    let model = load(&gltf);
    let lit = model.data().clips[clip].channels.iter().map(|channel| {
        let Target::Light(node, setter) = channel.target else { panic!() };
        let mut light = model.data().nodes[node].light.unwrap();
        (setter.set)(&mut light, &sample(channel, 0.0));
        (node, light.color)
    });
    assert_eq!(Vec::from_iter(lit), [1, 2].map(|node| (node, vec3(0.5, 0.25, 0.0))));
}

#[test]
fn a_texture_transform_can_be_animated() {
    let model = load(&samples::textured());
    let Target::Texture(0, Slot::BaseColor, setter) = channel(&model, 0).target else { panic!() };
    let mut texture = model.data().materials[0].texture(Slot::BaseColor).unwrap().clone();
    (setter.set)(&mut texture, &sample(channel(&model, 0), 0.5));
    assert_eq!(texture.offset, vec2(0.25, 0.25));
}

#[test]
fn keyframes_are_repaired() {
    let mut gltf = Gltf::new();
    let node = gltf.place(json!({}));
    let rotations = gltf.floats(&[[0., 3., 0., 4.], [0.; 4], [f32::NAN; 4]]);
    gltf.animate(json!({"node": node, "path": "rotation"}), "LINEAR", &[1., 3., 2.], rotations);
    let (model, warnings) = load_warned(&gltf);
    assert_eq!(*channel(&model, 0).times, [1., 3., 3.]);
    assert_eq!(*channel(&model, 0).values, [0., 0.6, 0., 0.8, 0., 0., 0., 1., 0., 0., 0., 1.]);
    assert_warns(&warnings, &["out of order"]);
}

#[test]
fn an_unsupported_channel_is_dropped_and_its_clip_is_kept() {
    let cases = [
        (pointer("/cameras/0/perspective/yfov"), "LINEAR", "/cameras/0/perspective/yfov"),
        (json!({"node": 0, "path": "scale"}), "LINEAR", "more values"),
        (json!({"node": 0, "path": "scale"}), "CATMULLROMSPLINE", "CATMULLROMSPLINE"),
    ];
    for (target, interpolation, cause) in cases {
        let mut gltf = Gltf::new();
        gltf.place(json!({}));
        let values = gltf.floats(&[[1.; 3]; 2]);
        gltf.animate(target, interpolation, &[0.], values);
        let (model, warnings) = load_warned(&gltf);
        assert!(model.data().clips[0].channels.is_empty());
        assert_warns(&warnings, &[cause]);
    }
}
