//! Unlit coloured squares, a canted headset, and the pixels at which the squares should appear.

use image::RgbImage;
use vergence::camera::{Fov, Pose, View};
use vergence::glam::{DVec2, DVec3};

use crate::gltf_builder::{Gltf, json};

pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const MAGENTA: [u8; 3] = [255, 0, 255];
pub const WHITE: [u8; 3] = [255; 3];

/// The refresh rate is low, to save CPU time.
pub const CANTED: &str = "refresh-hz = 15\nresolution = [240, 240]\n[left]\nyaw = 10\n\
    position = [-0.032, 0, 0]\nfov = { left = -50, right = 40, up = 45, down = -40 }";

/// The eyes of [`CANTED`], relative to the head.
pub fn canted_eyes() -> [View; 2] {
    [(-0.032, 10.0, [-50.0, 40.0]), (0.032, -10.0, [-40.0, 50.0])].map(|(x, yaw, [left, right])| {
        let [yaw, left, right, up, down] = [yaw, left, right, 45.0, -40.0].map(f64::to_radians);
        let pose = Pose::from_yaw_pitch_roll(DVec3::X * x, yaw, 0.0, 0.0);
        View { pose, fov: Fov::from_angles(left, right, up, down).unwrap() }
    })
}

/// Each square has a colour, a centre and half extents. It faces +Z, and is named by its index.
pub fn squares(list: &[([u8; 3], [f64; 3], [f64; 2])]) -> Gltf {
    let mut gltf = Gltf::new();
    for (index, &(color, centre, [width, height])) in list.iter().enumerate() {
        let [red, green, blue] = color.map(|channel| f64::from(channel) / 255.0);
        let node = gltf.show_material(json!({
            "pbrMetallicRoughness": {"baseColorFactor": [red, green, blue, 1]},
            "extensions": {"KHR_materials_unlit": {}},
            "doubleSided": true,
        }));
        let node = &mut gltf.json["nodes"][node];
        (node["translation"], node["scale"]) = (json!(centre), json!([width, height, 1]));
        node["name"] = json!(format!("square {index}"));
    }
    gltf
}

/// Gives the first square a variant in another colour.
pub fn with_variant(mut gltf: Gltf, color: [u8; 3]) -> Gltf {
    let material = squares(&[(color, [0.0; 3], [1.0; 2])]).json["materials"][0].clone();
    let mapping = json!({"material": gltf.push("materials", material), "variants": [0]});
    gltf.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "other"}]}});
    gltf.json["meshes"][0]["primitives"][0]["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [mapping]}});
    gltf
}

/// Projects a point into one eye's square image, by plain trigonometry.
pub fn expected_pixel(head: Pose, eye: View, point: DVec3, side: u32) -> DVec2 {
    let from_head = head.orientation.inverse() * (point - head.position);
    let seen = eye.pose.orientation.inverse() * (from_head - eye.pose.position);
    let [left, right, up, down] = eye.fov.angles().map(f64::tan);
    let (x, y) = (seen.x / -seen.z, seen.y / -seen.z);
    DVec2::new((x - left) / (right - left), (up - y) / (up - down)) * f64::from(side)
}

/// The centroid of one channel's linear intensity, over the rows that `include_row` accepts.
pub fn centroid(
    image: &RgbImage,
    channel: usize,
    include_row: impl Fn(u32) -> bool,
) -> Option<DVec2> {
    let lit =
        image.enumerate_pixels().filter(|(_, y, pixel)| include_row(*y) && pixel[channel] > 30);
    let weighted = lit.map(|(x, y, pixel)| {
        let light = (f64::from(pixel[channel]) / 255.0).powf(2.2);
        DVec3::new(f64::from(x) + 0.5, f64::from(y) + 0.5, 1.0) * light
    });
    let sum: DVec3 = weighted.sum();
    (sum.z > 0.0).then(|| sum.truncate() / sum.z)
}

pub fn count(image: &RgbImage, color: [u8; 3]) -> usize {
    image.pixels().filter(|pixel| (0..3).all(|i| pixel[i].abs_diff(color[i]) <= 3)).count()
}
