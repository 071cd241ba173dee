//! Finds things in images, and says where they should be.

use image::RgbImage;
use vergence::camera::{Pose, View};
use vergence::glam::{DQuat, DVec2, DVec3, Vec2, Vec3};
use vergence::scene::{Material, Mesh, MeshData, NodeId, Transform};
use vergence::{Button, Frame, Hand, Side, Step};

use crate::gltf_builder::{Gltf, json};
use crate::rig::{Stage, wait_for};

pub type Color = fn([u8; 3]) -> bool;
pub const RED: Color = |[r, g, b]| r > 120 && g < r / 2 && b < r / 2;
pub const GREEN: Color = |[r, g, b]| g > 120 && r < g / 2 + 20 && b < g / 2 + 20;
pub const ANY: Color = |pixel| pixel != [0; 3];

pub fn pixels(picture: &RgbImage, color: Color) -> impl Iterator<Item = DVec2> {
    let found = picture.enumerate_pixels().filter(move |(.., pixel)| color(pixel.0));
    found.map(|(x, y, _)| DVec2::new(x.into(), y.into()) + 0.5)
}

/// The corners of the box round the pixels of a colour.
pub fn extent(picture: &RgbImage, color: Color) -> Option<[DVec2; 2]> {
    pixels(picture, color).map(|at| [at; 2]).reduce(|[a, b], [c, d]| [a.min(c), b.max(d)])
}

pub fn middle(picture: &RgbImage, color: Color) -> Option<DVec2> {
    extent(picture, color).map(|[min, max]| min.midpoint(max))
}

/// By trigonometry alone, for an eye in the point's space.
pub fn pixel_of(point: DVec3, eye: View, picture: &RgbImage) -> DVec2 {
    let seen = eye.pose.orientation.inverse() * (point - eye.pose.position);
    let [left, right, up, down] = eye.fov.angles().map(f64::tan);
    let share = DVec2::new(
        (seen.x / -seen.z - left) / (right - left),
        (up - seen.y / -seen.z) / (up - down),
    );
    share * DVec2::new(picture.width().into(), picture.height().into())
}

pub fn turned(position: [f64; 3], yaw_degrees: f64) -> Pose {
    Pose::new(position.into(), DQuat::from_rotation_y(yaw_degrees.to_radians()))
}

pub fn hand(pose: Pose, stick: [f32; 2], squeeze: f32) -> Hand {
    let mut hand = Hand::default();
    (hand.grip, hand.aim, hand.stick, hand.squeeze) = (pose, pose, Vec2::from(stick), squeeze);
    hand
}

/// Adds a rectangle of an exact colour, seen from both sides.
pub fn add_rectangle(
    gltf: &mut Gltf,
    center: [f32; 3],
    [u, v]: [Vec3; 2],
    [r, g, b]: [f32; 3],
) -> usize {
    let corners = [-u - v, u - v, u + v, -u - v, u + v, v - u].map(|corner| corner.to_array());
    let positions = gltf.floats(&corners);
    let material = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [r, g, b, 1]},
        "doubleSided": true,
        "extensions": {"KHR_materials_unlit": {}},
    });
    let material = gltf.push("materials", material);
    let mesh = gltf.mesh(json!({"attributes": {"POSITION": positions}, "material": material}));
    gltf.place(json!({"mesh": mesh, "translation": center}))
}

pub trait Drive {
    /// Runs one frame's update.
    fn frame<T>(&mut self, update: impl FnMut(&mut Frame<'_>) -> T) -> (T, Step);
    /// One frame with this hand.
    fn with(&mut self, side: Side, hand: Hand);
    /// In world space.
    fn head(&mut self) -> Pose;
    fn add(&mut self, shape: MeshData, at: [f64; 3], color: Vec3) -> NodeId;
}

impl Drive for Stage {
    fn frame<T>(&mut self, mut update: impl FnMut(&mut Frame<'_>) -> T) -> (T, Step) {
        wait_for("a frame", || {
            let mut result = None;
            let step = self.step(|frame| {
                result = Some(update(frame));
                Ok(())
            });
            result.zip(Some(step.unwrap()))
        })
    }

    fn with(&mut self, side: Side, hand: Hand) {
        self.pretend_hand(side, Some(hand));
        self.frame(|_| ());
    }

    fn head(&mut self) -> Pose {
        self.frame(|frame| frame.player.origin * frame.input.head).0
    }

    fn add(&mut self, shape: MeshData, at: [f64; 3], color: Vec3) -> NodeId {
        let mesh = Mesh::new(shape).unwrap();
        self.scene_mut().add_mesh(Transform::at(at.into()), mesh, Material::unlit(color))
    }
}

#[track_caller]
pub fn assert_near(found: DVec3, expected: [f64; 3], metres: f64) {
    assert!(found.distance(expected.into()) <= metres, "{found} is not {expected:?}");
}

/// A hand at one point that aims at another.
pub fn aiming(from: DVec3, at: DVec3, trigger: bool) -> Hand {
    let mut hand = hand(Pose::look_at(from, at, DVec3::Y).unwrap(), [0.0; 2], 0.0);
    hand.set(Button::Trigger, trigger);
    hand
}
