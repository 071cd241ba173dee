//! Shapes to build the models from, and ways to read their pictures.

use std::ops::Range;

use image::RgbImage;

use crate::gltf_builder::{Gltf, Value, json};
use crate::rig::{Finished, Vergence};

pub type Point = [f32; 3];

/// Pixels along each side of an eye.
pub const SIDE: u32 = 96;
pub const ALL_ROWS: Range<u32> = 0..SIDE;
/// Indices into a pixel.
pub const RED: usize = 0;
pub const GREEN: usize = 1;
pub const BLUE: usize = 2;

/// Two triangles, seen from the side on which the corners run anticlockwise.
pub fn quad([a, b, c, d]: [Point; 4]) -> Vec<Point> {
    vec![a, b, c, a, c, d]
}

/// A rectangle that faces up, between two corners in X and Z.
pub fn level([left, far]: [f32; 2], [right, near]: [f32; 2], y: f32) -> Vec<Point> {
    quad([[left, y, near], [right, y, near], [right, y, far], [left, y, far]])
}

/// A box that faces outward.
pub fn cuboid(low: Point, high: Point) -> Vec<Point> {
    let face = |axis: usize, side: Point| {
        quad([(low, low), (high, low), (high, high), (low, high)].map(|(first, second)| {
            let (mut point, u, v) = (side, (axis + 1) % 3, (axis + 2) % 3);
            (point[u], point[v]) = (first[u], second[v]);
            point
        }))
    };
    (0..3).flat_map(|axis| [face(axis, high), reversed(face(axis, low))]).flatten().collect()
}

/// The same triangles, facing the other way.
pub fn reversed(mut corners: Vec<Point>) -> Vec<Point> {
    corners.reverse();
    corners
}

pub fn matte([red, green, blue]: [f32; 3]) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorFactor": [red, green, blue, 1], "metallicFactor": 0}})
}

pub fn unlit(color: [f32; 3]) -> Value {
    let mut material = matte(color);
    material["extensions"] = json!({"KHR_materials_unlit": {}});
    material
}

/// Adds triangles, and returns their node.
pub fn put(gltf: &mut Gltf, corners: &[Point], material: Value) -> usize {
    let (positions, material) = (gltf.floats(corners), gltf.push("materials", material));
    gltf.show(json!({"attributes": {"POSITION": positions}, "material": material}))
}

/// One closed room, 8 by 2.6 by 10 m: white walls, a blue floor, and a red chest ahead of its
/// middle. `map` moves each corner.
pub fn house(map: impl Fn(Point) -> Point) -> Gltf {
    let (white, blue, red) = ([0.8; 3], [0.1, 0.3, 0.8], [0.8, 0.1, 0.1]);
    let mut gltf = Gltf::new();
    for (low, high, color) in [
        ([-4., -0.2, -5.], [4., 0., 5.], blue),
        ([-4., 2.6, -5.], [4., 2.8, 5.], white),
        ([-4., 0., -5.], [-3.8, 2.6, 5.], white),
        ([3.8, 0., -5.], [4., 2.6, 5.], white),
        ([-3.8, 0., -5.], [3.8, 2.6, -4.8], white),
        ([-3.8, 0., 4.8], [3.8, 2.6, 5.], white),
        ([-0.6, 0., -3.], [0.6, 0.8, -2.], red),
    ] {
        put(&mut gltf, &Vec::from_iter(cuboid(low, high).into_iter().map(&map)), matte(color));
    }
    gltf
}

/// The left eye's picture, and the log.
pub struct Shot {
    pub picture: RgbImage,
    pub log: String,
}

/// Opens a model as a user would, with these flags alone.
pub fn shoot(gltf: &Gltf, flags: &str) -> Shot {
    let plain = "model.glb --backend simulated --mirror off --frames 1 --screenshot shot.png";
    let command = Vergence::new(&format!("{plain} --resolution {SIDE}x{SIDE} {flags}"));
    let finished: Finished = command.with_file("model.glb", gltf.glb()).run();
    let [picture, _] = finished.eyes();
    Shot { picture, log: finished.stderr }
}

impl Shot {
    /// The pixels in these rows whose `channel` is over 60 above both of the others.
    pub fn count(&self, channel: usize, rows: Range<u32>) -> usize {
        let stands_out = |pixel: [u8; 3]| {
            (1..3).all(|step| pixel[channel].saturating_sub(pixel[(channel + step) % 3]) > 60)
        };
        let pixels = self.picture.enumerate_pixels();
        pixels.filter(|(_, y, pixel)| rows.contains(y) && stands_out(pixel.0)).count()
    }

    /// The lines of the log that suggest a flag.
    pub fn advice(&self) -> Vec<&str> {
        self.log.lines().filter(|line| line.contains("try --")).collect()
    }

    #[track_caller]
    pub fn assert_advises(&self, flag: &str) {
        assert!(matches!(self.advice()[..], [line] if line.contains(flag)), "{}", self.log);
    }

    #[track_caller]
    pub fn assert_no_advice(&self) {
        assert!(self.advice().is_empty(), "{}", self.log);
    }
}
