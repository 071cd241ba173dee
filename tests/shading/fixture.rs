//! A headset with simple geometry, and helpers that check its images.

use std::ops::{Deref, DerefMut};

use image::RgbImage;
use tempfile::TempDir;
use vergence::glam::{Vec2, Vec3, vec2};
use vergence::scene::{Material, Mesh, MeshData, Node, NodeId, Transform};

use crate::gltf_builder::{Gltf, Value, json};
use crate::rig::{Stage, Vergence};

pub const SIDE: u32 = 128;
/// With the head at the origin.
pub const EYES: [Vec3; 2] = [Vec3::new(-0.04, 0.0, 0.0), Vec3::new(0.04, 0.0, 0.0)];
pub const HEADSET: &str = "version = 1\nname = 'Square'\nrefresh-hz = 90\nresolution = [128, 128]\n\
    [left]\nfov = { left = -45, right = 45, up = 45, down = -45 }\nposition = [-0.04, 0, 0]\nyaw = 0";

/// A stage with no sun, in an ambient radiance of 1: a matte surface shows its own colour.
pub struct Fixture {
    stage: Stage,
    pub folder: TempDir,
}

impl Fixture {
    pub fn new(settings: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let headset = folder.path().join("square.toml");
        std::fs::write(&headset, HEADSET).unwrap();
        let mut stage = Stage::new(&format!(
            "headset={} head=0,0,0 resolution={SIDE}x{SIDE} msaa=1 {settings}",
            headset.display()
        ));
        let lighting = &mut stage.scene_mut().lighting;
        (lighting.sun, lighting.ambient) = (None, Vec3::ONE);
        Self { stage, folder }
    }

    pub fn load(&mut self, gltf: &Gltf) -> NodeId {
        let file = gltf.save(self.folder.path().join("model.glb"));
        self.stage.open(file).unwrap()
    }

    /// Loads a file, renders both eyes, and removes the file's nodes again.
    pub fn render(&mut self, gltf: &Gltf) -> [RgbImage; 2] {
        let root = self.load(gltf);
        let eyes = self.eyes();
        self.scene_mut().remove(root).unwrap();
        eyes
    }

    pub fn add_shape(&mut self, shape: MeshData, material: Material, at: Vec3) -> NodeId {
        let material = self.scene_mut().add_material(material);
        let node = Node::new(Transform::at(at.into()));
        self.scene_mut().add(node.with_part(Mesh::new(shape).unwrap(), material))
    }
}

impl Deref for Fixture {
    type Target = Stage;

    fn deref(&self) -> &Stage {
        &self.stage
    }
}

impl DerefMut for Fixture {
    fn deref_mut(&mut self) -> &mut Stage {
        &mut self.stage
    }
}

/// The command on the same headset, with `model.glb` in its folder.
pub fn command(gltf: &Gltf, arguments: &str) -> Vergence {
    let plain = "--headset square.toml --head 0,0,0 --resolution 128x128 --msaa 1";
    Vergence::picture_of("model.glb".as_ref(), &format!("{plain} {arguments}"))
        .with_file("square.toml", HEADSET)
        .with_file("model.glb", gltf.glb())
}

/// The middle of the `index`th of sixteen cards, each of which is 0.8 m square and 2 m away.
pub fn card_center(index: usize) -> Vec3 {
    Vec3::new((index % 4) as f32 - 1.5, 1.5 - (index / 4) as f32, -2.0)
}

impl Gltf {
    /// Shows a quad at a [`card_center`]. Returns the index that its node, mesh and material have, if
    /// cards are all that the file holds.
    pub fn card(&mut self, index: usize, material: Value) -> usize {
        self.square(card_center(index), 0.4, material)
    }

    pub fn square(&mut self, at: Vec3, half_side: f32, material: Value) -> usize {
        let node = self.show_material(material);
        self.json["nodes"][node]["translation"] = json!(at.to_array());
        self.json["nodes"][node]["scale"] = json!([half_side, half_side, half_side]);
        node
    }

    pub fn primitive(&mut self, mesh: usize) -> &mut Value {
        &mut self.json["meshes"][mesh]["primitives"][0]
    }

    pub fn light(&mut self, light: Value, mut node: Value) {
        let lights = &mut self.json["extensions"]["KHR_lights_punctual"]["lights"];
        let mut all = lights.as_array().cloned().unwrap_or_default();
        node["extensions"] = json!({"KHR_lights_punctual": {"light": all.len()}});
        all.push(light);
        *lights = all.into();
        self.place(node);
    }
}

pub fn unlit(color: [f32; 4]) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorFactor": color}, "extensions": {"KHR_materials_unlit": {}}})
}

/// A purely Lambertian material.
pub fn matte(shade: f32) -> Value {
    json!({
        "pbrMetallicRoughness": {"baseColorFactor": [shade, shade, shade, 1], "metallicFactor": 0},
        "extensions": {"KHR_materials_specular": {"specularFactor": 0}},
    })
}

/// Projects a point in head space into one eye, in pixels from the top left corner.
pub fn project(eye: usize, point: Vec3) -> Vec2 {
    let seen = point - EYES[eye];
    (vec2(seen.x, -seen.y) / -seen.z + 1.0) * SIDE as f32 / 2.0
}

/// From an eye through the middle of a pixel, to one metre ahead.
pub fn ray(x: u32, y: u32) -> Vec3 {
    let tangent = |pixel: u32| (pixel as f32 + 0.5) / SIDE as f32 * 2.0 - 1.0;
    Vec3::new(tangent(x), -tangent(y), -1.0)
}

pub fn to_linear(srgb: u8) -> f32 {
    let srgb = f32::from(srgb) / 255.0;
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

/// The result is from 0 to 255.
pub fn to_srgb(linear: f32) -> f32 {
    let linear = linear.clamp(0.0, 1.0);
    255.0
        * if linear <= 0.003_130_8 {
            12.92 * linear
        } else {
            1.055 * linear.powf(1.0 / 2.4) - 0.055
        }
}

/// One eye's pixel has this linear colour, to within one and a half 8-bit steps.
#[track_caller]
pub fn assert_pixel(eyes: &[RgbImage; 2], eye: usize, [x, y]: [u32; 2], color: Vec3) {
    let (seen, expected) = (Vec3::from(eyes[eye][(x, y)].0.map(f32::from)), color.map(to_srgb));
    assert!(seen.abs_diff_eq(expected, 1.5), "eye {eye} sees {seen} at {x}, {y}, not {expected}");
}

/// Both eyes show this linear colour at a point.
#[track_caller]
pub fn assert_shows(eyes: &[RgbImage; 2], point: Vec3, color: impl Into<Vec3>) {
    let color = color.into();
    for eye in 0..2 {
        assert_pixel(eyes, eye, project(eye, point).as_uvec2().into(), color);
    }
}

/// The centroid of one channel's linear intensity, in pixels.
pub fn centroid(image: &RgbImage, channel: usize) -> Vec2 {
    let weighted = image.enumerate_pixels().map(|(x, y, pixel)| {
        Vec3::new(x as f32 + 0.5, y as f32 + 0.5, 1.0) * to_linear(pixel[channel])
    });
    let sum: Vec3 = weighted.sum();
    sum.truncate() / sum.z
}

/// In both eyes the light of one channel is centred on a point, to within 0.6 pixels.
#[track_caller]
pub fn assert_centred(eyes: &[RgbImage; 2], channel: usize, point: Vec3) {
    for (eye, image) in eyes.iter().enumerate() {
        let (seen, expected) = (centroid(image, channel), project(eye, point));
        assert!(seen.abs_diff_eq(expected, 0.6), "eye {eye} sees it at {seen}, not {expected}");
    }
}
