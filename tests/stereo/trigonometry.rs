//! Predicts pixels with sines and tangents alone: no matrix, and none of the library's maths.

pub type Point = [f64; 3];

/// Turns in the plane of two axes, from the first towards the second.
fn turn(mut point: Point, [a, b]: [usize; 2], degrees: f64) -> Point {
    let (sin, cos) = degrees.to_radians().sin_cos();
    (point[a], point[b]) = (point[a] * cos - point[b] * sin, point[a] * sin + point[b] * cos);
    point
}

const YAW: [usize; 2] = [2, 0];
const PITCH: [usize; 2] = [1, 2];
const ROLL: [usize; 2] = [0, 1];

/// A position, and degrees of yaw, pitch and roll, in a parent's frame.
#[derive(Clone, Copy, Debug)]
pub struct Frame(pub Point, pub [f64; 3]);

impl Frame {
    pub fn to_parent(self, point: Point) -> Point {
        let Self(at, [yaw, pitch, roll]) = self;
        let turned = turn(turn(turn(point, ROLL, roll), PITCH, pitch), YAW, yaw);
        [0, 1, 2].map(|axis| turned[axis] + at[axis])
    }

    pub fn to_local(self, point: Point) -> Point {
        let Self(at, [yaw, pitch, roll]) = self;
        let moved = [0, 1, 2].map(|axis| point[axis] - at[axis]);
        turn(turn(turn(moved, YAW, -yaw), PITCH, -pitch), ROLL, -roll)
    }
}

/// Where a point in an eye's frame is in its image, given the tangents of the image's left,
/// right, upper and lower edges.
pub fn pixel([x, y, z]: Point, [left, right, up, down]: [f64; 4], size: [u32; 2]) -> [f64; 2] {
    let (across, above) = (x / -z, y / -z);
    [
        (across - left) / (right - left) * f64::from(size[0]),
        (up - above) / (up - down) * f64::from(size[1]),
    ]
}
