//! Scenes of grey panels, and what trigonometry says that an eye sees of them.

use std::path::Path;

use ash::vk::Format;
use vergence::HeadsetGeometry;
use vergence::glam::{Quat, Vec3};
use vergence_layer::Eye;

use crate::call_log::CallLog;
use crate::gltf_builder::{Gltf, json};

const EYE_HEIGHT: f32 = 1.6;
/// Every panel's linear brightness.
const GREY: f32 = 0.5;
/// That, as 8-bit sRGB.
const STORED_GREY: u8 = 188;

pub const STILL_EYES: [Eye; 2] =
    [eye(-0.03, [-0.8, 0.7, 0.6, -0.75]), eye(0.03, [-0.7, 0.8, 0.6, -0.75])];

const fn eye(x: f32, angles: [f32; 4]) -> Eye {
    Eye { position: [x, EYE_HEIGHT, 0.0], orientation: [0.0, 0.0, 0.0, 1.0], angles }
}

/// The eyes of one of the simulated headsets.
pub fn eyes_of(headset: &str) -> [Eye; 2] {
    HeadsetGeometry::find(headset).unwrap().eyes.map(|view| Eye {
        position: (view.pose.position.as_vec3() + Vec3::Y * EYE_HEIGHT).into(),
        orientation: view.pose.orientation.as_quat().into(),
        angles: view.fov.angles().map(|angle| angle as f32),
    })
}

/// An unlit square at eye height, which faces the origin.
#[derive(Clone, Copy)]
pub struct Panel {
    /// Degrees to the left.
    pub bearing: f32,
    pub distance: f32,
    pub half_side: f32,
}

pub const AHEAD: Panel = Panel { bearing: 0.0, distance: 2.0, half_side: 0.8 };

impl Panel {
    fn turn(&self) -> Quat {
        Quat::from_rotation_y(self.bearing.to_radians())
    }

    fn center(&self) -> Vec3 {
        self.turn() * Vec3::NEG_Z * self.distance + Vec3::Y * EYE_HEIGHT
    }

    /// How many times `direction` away it is.
    fn hit(&self, from: Vec3, direction: Vec3) -> Option<f32> {
        let [from, direction] =
            [from - self.center(), direction].map(|it| self.turn().inverse() * it);
        let along = -from.z / direction.z;
        let inside = (from + direction * along).abs().max_element() < self.half_side;
        (along > 0.0 && inside).then_some(along)
    }
}

pub fn scene(panels: &[Panel]) -> Gltf {
    let mut gltf = Gltf::new();
    gltf.require("KHR_materials_unlit");
    for panel in panels {
        let node = gltf.show_material(json!({
            "pbrMetallicRoughness": {"baseColorFactor": [GREY, GREY, GREY, 1]},
            "extensions": {"KHR_materials_unlit": {}},
        }));
        let node = &mut gltf.json["nodes"][node];
        node["translation"] = json!(panel.center().to_array());
        node["rotation"] = json!(panel.turn().to_array());
        node["scale"] = json!(Vec3::splat(panel.half_side).to_array());
    }
    gltf
}

/// What a compositor is given: the images, and the layer that describes them.
pub struct SubmittedImage {
    pub eyes: [Eye; 2],
    /// Of the rectangle that was submitted, and of the images.
    pub size: [usize; 2],
    image_size: [usize; 2],
    /// Green, as 8-bit sRGB: the left eye's rows, then the right's.
    pub shades: Vec<u8>,
    /// The fourth byte of each pixel, which is alpha in the 8-bit formats.
    pub alphas: Vec<u8>,
    /// Metres along the eye's axis, by the specification's formula.
    pub depths: Option<Vec<f32>>,
}

impl SubmittedImage {
    pub fn read(folder: &Path, calls: &CallLog) -> Self {
        Self::read_pair(folder, calls, false)
    }

    /// The eyes, or the insets of quad views.
    pub fn read_pair(folder: &Path, calls: &CallLog, insets: bool) -> Self {
        let (first, prefix, size) =
            if insets { (2, "inset-", "inset_size") } else { (0, "", "size") };
        let file = |name: &str| std::fs::read(folder.join(format!("{prefix}{name}"))).unwrap();
        let layer = *calls.layers().last().expect("a picture");
        let swapchains = calls.details("xrCreateSwapchain");
        let is_quad = layer["eyes"].get(2).is_some();
        let mut colors = swapchains.iter().rev().filter(|it| it["depth"] == false);
        let (color, bytes) = (colors.nth(usize::from(is_quad && !insets)).unwrap(), file("color"));
        let shades = match Format::from_raw(color["format"].as_i64().unwrap() as i32) {
            Format::R8G8B8A8_SRGB | Format::B8G8R8A8_SRGB => {
                bytes.chunks(4).map(|it| it[1]).collect()
            }
            Format::R8G8B8A8_UNORM => {
                bytes.chunks(4).map(|it| srgb(f32::from(it[1]) / 255.0)).collect()
            }
            Format::R16G16B16A16_SFLOAT => bytes
                .chunks(8)
                .map(|it| srgb(half::f16::from_le_bytes([it[2], it[3]]).into()))
                .collect(),
            other => panic!("a picture in {other:?}"),
        };
        let depths = layer["depths"].get(first).map(|range| {
            let [min, max, near, far]: [f32; 4] = serde_json::from_value(range.clone()).unwrap();
            let metres = |&stored| {
                let share = (f32::from_le_bytes(stored) - min) / (max - min);
                ((1.0 - share) / near + share / far).recip()
            };
            file("depth").as_chunks().0.iter().map(metres).collect()
        });
        let eyes =
            [first, first + 1].map(|it| serde_json::from_value(layer["eyes"][it].clone()).unwrap());
        let [size, image_size] =
            [&layer[size], &color["size"]].map(|it| serde_json::from_value(it.clone()).unwrap());
        let alphas = bytes.chunks(4).map(|it| it[3]).collect();
        Self { eyes, size, image_size, shades, alphas, depths }
    }

    /// Whether the loading indicator has made way for the scene.
    pub fn is_of_panels(&self) -> bool {
        let grey = self.shades.iter().filter(|shade| shade.abs_diff(STORED_GREY) <= 1).count();
        grey * 2 > self.shades.iter().filter(|&&shade| shade > 0).count()
    }

    #[track_caller]
    pub fn assert_shows(&self, panels: &[Panel]) {
        self.assert_shows_unless(panels, |_, _| false);
    }

    /// The same, within so many degrees of each eye's axis.
    #[track_caller]
    pub fn assert_shows_within(&self, panels: &[Panel], degrees: f32) {
        self.check(panels, |_, _| false, degrees);
    }

    /// Every pixel that is clear of an edge is right, in colour and depth. Where `hidden` says so
    /// of an eye and a pair of tangents, nothing must be drawn.
    #[track_caller]
    pub fn assert_shows_unless(&self, panels: &[Panel], hidden: impl Fn(usize, [f32; 2]) -> bool) {
        self.check(panels, hidden, 90.0);
    }

    #[track_caller]
    fn check(&self, panels: &[Panel], hidden: impl Fn(usize, [f32; 2]) -> bool, degrees: f32) {
        let ([width, height], [columns, rows]) = (self.size, self.image_size);
        let mut on_panels = [0, 0];
        for (index, &shade) in self.shades.iter().enumerate() {
            let (x, y, side) = (index % columns, index / columns % rows, index / columns / rows);
            // A compositor's filter reaches one pixel past the rectangle.
            if x > width || y > height {
                continue;
            }
            let eye = &self.eyes[side];
            let [left, right, up, down] = eye.angles.map(f32::tan);
            let tangents = |[across, below]: [f32; 2]| {
                let across = left + (right - left) * (x as f32 + across) / width as f32;
                (across, up + (down - up) * (y as f32 + below) / height as f32)
            };
            let (across, above) = tangents([0.5, 0.5]);
            if across.hypot(above).atan().to_degrees() > degrees {
                continue;
            }
            let trace = |place| {
                let (across, above) = tangents(place);
                let direction = Quat::from_array(eye.orientation) * Vec3::new(across, above, -1.0);
                let hit = panels.iter().find_map(|panel| panel.hit(eye.position.into(), direction));
                hit.filter(|_| !hidden(side, [across, above]))
            };
            let seen = trace([0.5, 0.5]);
            let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(trace);
            if corners.iter().any(|corner| corner.is_some() != seen.is_some()) {
                continue;
            }
            let (place, depth) = ((side, x, y), self.depths.as_ref().map(|depths| depths[index]));
            let Some(distance) = seen else {
                assert_eq!(shade, 0, "at {place:?}");
                assert!(depth.is_none_or(|depth| depth > 1e5), "{depth:?} m at {place:?}");
                continue;
            };
            on_panels[side] += 1;
            assert!(shade.abs_diff(STORED_GREY) <= 1, "{shade} at {place:?}");
            // A multisampled depth is that of one sample, somewhere in the pixel.
            let spread =
                corners.iter().flatten().map(|it| (it - distance).abs()).fold(1e-4, f32::max);
            assert!(
                depth.is_none_or(|it| (it - distance).abs() <= spread),
                "{depth:?} m at {place:?}"
            );
        }
        assert!(!on_panels.contains(&0), "an eye that sees no panel shows nothing: {on_panels:?}");
    }
}

/// For the values above 0.0031308, and zero.
fn srgb(linear: f32) -> u8 {
    ((1.055 * linear.powf(1.0 / 2.4) - 0.055) * 255.0).round() as u8
}
