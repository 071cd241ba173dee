//! Seeded random cameras, and the comparison that the properties share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vergence::camera::{Convention, DepthRange, Extents, Fov, Pose, Projection};
use vergence::glam::{DMat4, DVec3};

pub fn seeded() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1838);
    ProptestConfig { cases: 512, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Each entry within a part in a billion, or within 1e-9 of it if it is small. NaN fails.
#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64]) {
    let close = |(a, e): (&f64, &f64)| (a - e).abs() <= 1e-9 * e.abs().max(1.0);
    assert!(actual.iter().zip(expected).all(close), "\n{actual:?} is not\n{expected:?}");
}

#[track_caller]
pub fn assert_same_matrix(actual: DMat4, expected: DMat4) {
    assert_close(&actual.to_cols_array(), &expected.to_cols_array());
}

#[track_caller]
pub fn assert_same_point(actual: DVec3, expected: DVec3) {
    assert_close(&actual.to_array(), &expected.to_array());
}

pub fn point() -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-100.0..100.0).prop_map(DVec3::from)
}

pub fn pose() -> impl Strategy<Value = Pose> {
    (point(), prop::array::uniform3(-3.2..3.2))
        .prop_map(|(at, [yaw, pitch, roll])| Pose::from_yaw_pitch_roll(at, yaw, pitch, roll))
}

/// Two edges in order. Half of the time, both are on the same side of the axis.
fn edges() -> impl Strategy<Value = (f64, f64)> {
    (-1.4..1.3f64, -1.4..1.3f64).prop_map(|(a, b)| (a.min(b), a.max(b) + 0.1))
}

pub fn fov() -> impl Strategy<Value = Fov> {
    (edges(), edges()).prop_map(|((left, right), (down, up))| {
        Fov::from_angles(left, right, up, down).expect("ordered edges")
    })
}

pub fn extents() -> impl Strategy<Value = Extents> {
    (edges(), edges()).prop_map(|((left, right), (bottom, top))| Extents {
        left,
        right,
        bottom,
        top,
    })
}

pub fn finite_depth() -> impl Strategy<Value = DepthRange> {
    (0.01..2.0, 1.5..1000.0, any::<bool>()).prop_map(|(near, ratio, reversed)| DepthRange {
        near,
        far: near * ratio,
        reversed,
    })
}

pub fn convention() -> impl Strategy<Value = Convention> {
    let right_handed = [Convention::VULKAN, Convention::Y_UP, Convention::OPENGL];
    prop::sample::select([right_handed, right_handed.map(Convention::left_handed)].concat())
}

/// A projection with a far plane, and its volume's corners worked out by trigonometry.
#[derive(Clone, Debug)]
pub struct Bounded {
    pub projection: Projection,
    pub convention: Convention,
    /// In right-handed view space: near then far, each clockwise from the top left.
    pub corners: [[DVec3; 4]; 2],
}

pub fn bounded() -> impl Strategy<Value = Bounded> {
    fn clockwise([left, right, top, bottom]: [f64; 4], distance: f64) -> [DVec3; 4] {
        [(left, top), (right, top), (right, bottom), (left, bottom)]
            .map(|(x, y)| DVec3::new(x, y, -distance))
    }
    let perspective = (fov(), finite_depth(), convention()).prop_map(|(fov, depth, convention)| {
        let face = |distance| clockwise(fov.angles().map(|angle| angle.tan() * distance), distance);
        let projection = Projection::perspective(fov, depth, convention).expect("valid");
        Bounded { projection, convention, corners: [depth.near, depth.far].map(face) }
    });
    let orthographic = (extents(), finite_depth(), 0.0..4.0, convention()).prop_map(
        |(sides, depth, behind, convention)| {
            let depth = DepthRange { near: depth.near - behind, ..depth };
            let face =
                |distance| clockwise([sides.left, sides.right, sides.top, sides.bottom], distance);
            let projection = Projection::orthographic(sides, depth, convention).expect("valid");
            Bounded { projection, convention, corners: [depth.near, depth.far].map(face) }
        },
    );
    prop_oneof![perspective, orthographic]
}
