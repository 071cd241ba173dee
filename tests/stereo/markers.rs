//! Six small unlit squares, from arm's length to the Moon, and finding them in a picture.

use image::RgbImage;

use crate::gltf_builder::{Gltf, json};
use crate::trigonometry::{Frame, Point};

/// A colour, metres from the head, and degrees left of and above where it looks.
const MARKERS: [([u8; 3], f64, [f64; 2]); 6] = [
    ([1, 0, 0], 0.4, [8.0, -22.0]),
    ([0, 1, 0], 3.0, [-22.0, 17.0]),
    ([0, 0, 1], 100.0, [24.0, 25.0]),
    ([1, 1, 0], 1e4, [-20.0, -27.0]),
    ([1, 0, 1], 6.4e6, [23.0, -4.0]),
    ([0, 1, 1], 4e8, [-3.0, 6.0]),
];
/// Half a marker's side, as a part of its distance.
const SIZE: f64 = 0.025;

fn in_head(distance: f64, [left, up]: [f64; 2], [x, y]: [f64; 2]) -> Point {
    Frame([0.0; 3], [left, up, 0.0]).outward([x, y, -1.0].map(|part| part * distance))
}

/// Each marker's centre in the world, for a head that is here.
pub fn centers(head: Frame) -> [Point; 6] {
    MARKERS.map(|(_, distance, bearing)| head.outward(in_head(distance, bearing, [0.0, 0.0])))
}

pub fn file(head: Frame) -> Gltf {
    let mut gltf = Gltf::new();
    gltf.require("KHR_materials_unlit");
    for ((color, distance, bearing), center) in MARKERS.into_iter().zip(centers(head)) {
        let corners = [[-SIZE, -SIZE], [SIZE, -SIZE], [SIZE, SIZE], [-SIZE, SIZE]].map(|corner| {
            let corner = head.outward(in_head(distance, bearing, corner));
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

/// Each marker's centre in pixels, weighing a partly covered pixel by how much is covered.
pub fn find(picture: &RgbImage) -> [Option<[f64; 2]>; 6] {
    MARKERS.map(|(color, ..)| {
        let (mut sum, mut total) = ([0.0; 2], 0.0);
        for (x, y, pixel) in picture.enumerate_pixels() {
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

/// Fails unless every marker is within `tolerance` pixels of where `predict` puts it.
#[track_caller]
pub fn assert_placed(
    what: &str,
    picture: &RgbImage,
    head: Frame,
    tolerance: f64,
    predict: impl Fn(Point) -> [f64; 2],
) {
    for ((found, center), (_, distance, _)) in
        find(picture).into_iter().zip(centers(head)).zip(MARKERS)
    {
        let ([x, y], expected) =
            (found.unwrap_or_else(|| panic!("{what}: no marker at {distance} m")), predict(center));
        let error = (x - expected[0]).hypot(y - expected[1]);
        println!("{what}, {distance} m: off by {error:.3} px");
        assert!(
            error <= tolerance,
            "{what}: the marker at {distance} m is at {x}, {y}, not {expected:?}"
        );
    }
}
