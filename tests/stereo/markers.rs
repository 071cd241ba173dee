//! Six small unlit squares, from arm's length to the Moon's distance, and how to find them.

use image::RgbImage;

use crate::gltf_builder::{Gltf, json};
use crate::rig::Vergence;
use crate::trigonometry::{Frame, Point, pixel};

/// A colour, metres from the head, and degrees left of and above where it looks.
const MARKERS: [([u8; 3], f64, [f64; 2]); 6] = [
    ([1, 0, 0], 0.4, [8.0, -22.0]),
    ([0, 1, 0], 3.0, [-22.0, 17.0]),
    ([0, 0, 1], 100.0, [24.0, 25.0]),
    ([1, 1, 0], 1e4, [-20.0, -27.0]),
    ([1, 0, 1], 6.4e6, [23.0, -4.0]),
    ([0, 1, 1], 4e8, [-3.0, 6.0]),
];
/// Half a marker's side, as a fraction of its distance.
const SIZE: f64 = 0.025;
pub const TURNED_AND_ROLLED: [f64; 3] = [37.0, -14.0, 21.0];

fn in_head(distance: f64, [left, up]: [f64; 2], [x, y]: [f64; 2]) -> Point {
    Frame([0.0; 3], [left, up, 0.0]).to_parent([x, y, -1.0].map(|part| part * distance))
}

/// Each marker's centre in the world, for this head pose.
pub fn centers(head: Frame) -> [Point; 6] {
    MARKERS.map(|(_, distance, bearing)| head.to_parent(in_head(distance, bearing, [0.0, 0.0])))
}

pub fn file(head: Frame) -> Gltf {
    let mut gltf = Gltf::new();
    gltf.require("KHR_materials_unlit");
    for ((color, distance, bearing), center) in MARKERS.into_iter().zip(centers(head)) {
        let corners = [[-SIZE, -SIZE], [SIZE, -SIZE], [SIZE, SIZE], [-SIZE, SIZE]].map(|corner| {
            let corner = head.to_parent(in_head(distance, bearing, corner));
            [0, 1, 2].map(|axis| (corner[axis] - center[axis]) as f32)
        });
        let material = json!({
            "pbrMetallicRoughness": {"baseColorFactor": [color[0], color[1], color[2], 1]},
            "extensions": {"KHR_materials_unlit": {}},
        });
        let primitive = json!({
            "attributes": {"POSITION": gltf.floats(&corners)},
            "indices": gltf.scalars(&[0_u16, 1, 2, 0, 2, 3]),
            "material": gltf.push("materials", material),
        });
        let mesh = gltf.mesh(primitive);
        gltf.place(json!({"mesh": mesh, "translation": center}));
    }
    gltf
}

/// Each marker's centroid in pixels, weighted by coverage.
pub fn find(image: &RgbImage) -> [Option<[f64; 2]>; 6] {
    MARKERS.map(|(color, ..)| {
        let (mut sum, mut total) = ([0.0; 2], 0.0);
        for (x, y, pixel) in image.enumerate_pixels() {
            if pixel.0.map(|channel| u8::from(channel > 24)) == color {
                let covered = (f64::from(pixel.0.into_iter().max().unwrap()) / 255.0).powf(2.2);
                sum = [
                    sum[0] + covered * (f64::from(x) + 0.5),
                    sum[1] + covered * (f64::from(y) + 0.5),
                ];
                total += covered;
            }
        }
        (total > 4.0).then(|| sum.map(|sum| sum / total))
    })
}

/// Fails unless every marker is where `predict` puts it, within the pixels that `tolerance` gives for
/// its bearing.
#[track_caller]
pub fn assert_placed(
    what: &str,
    image: &RgbImage,
    head: Frame,
    tolerance: impl Fn([f64; 2]) -> f64,
    predict: impl Fn(Point) -> [f64; 2],
) {
    for ((found, center), (_, distance, bearing)) in
        find(image).into_iter().zip(centers(head)).zip(MARKERS)
    {
        let ([x, y], expected) =
            (found.unwrap_or_else(|| panic!("{what}: no marker at {distance} m")), predict(center));
        let error = (x - expected[0]).hypot(y - expected[1]);
        println!("{what}, {distance} m: off by {error:.3} px");
        assert!(
            error <= tolerance(bearing),
            "{what}: the marker at {distance} m is at {x}, {y}, not {expected:?}"
        );
    }
}

/// Each eye's frame in the head and its four tangents, read from the data file itself.
fn eyes_of(headset: &toml::Value) -> [(Frame, [f64; 4]); 2] {
    let number =
        |value: &toml::Value| value.as_float().or(value.as_integer().map(|it| it as f64)).unwrap();
    ["left", "right"].map(|side| {
        let eye = &headset[side];
        let degrees = match eye.get("orientation") {
            // The one headset that has this is within a quarter of a degree of straight.
            Some(xyzw) => [1, 0, 2].map(|axis| (2.0 * number(&xyzw[axis])).to_degrees()),
            None => [eye.get("yaw").map_or(0.0, number), 0.0, 0.0],
        };
        let tangents = ["left", "right", "up", "down"]
            .map(|edge| number(&eye["fov"][edge]).to_radians().tan());
        (Frame([0, 1, 2].map(|axis| number(&eye["position"][axis])), degrees), tangents)
    })
}

/// Checks the markers with a turned and rolled head at `position`. `adjust` can alter each run.
pub fn check_every_headset(position: Point, adjust: impl Fn(Vergence) -> Vergence) {
    check_every_headset_within(position, |_| 0.5, adjust);
}

pub fn check_every_headset_within(
    position: Point,
    tolerance: impl Fn([f64; 2]) -> f64,
    adjust: impl Fn(Vergence) -> Vergence,
) {
    let headsets: toml::Table = include_str!("../../config/headsets.toml").parse().unwrap();
    assert_eq!(headsets.len(), 10);
    let head = Frame(position, TURNED_AND_ROLLED);
    let folder = tempfile::tempdir().unwrap();
    let file = file(head).save(folder.path().join("markers.glb"));
    let flag: Vec<_> = position.iter().chain(&TURNED_AND_ROLLED).map(f64::to_string).collect();
    for (id, headset) in &headsets {
        let flags = format!("--headset {id} --head {} --resolution 560x480", flag.join(","));
        let images = adjust(Vergence::picture_of(&file, &flags)).run().eyes();
        for (image, (eye, tangents)) in images.iter().zip(eyes_of(headset)) {
            let predict = |point| pixel(eye.to_local(head.to_local(point)), tangents, [560, 480]);
            assert_placed(id, image, head, &tolerance, predict);
        }
    }
}
