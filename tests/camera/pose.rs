use std::f64::consts::FRAC_PI_2;

use proptest::prelude::*;
use vergence::camera::{Pose, Ray};
use vergence::glam::dcamera::{lh, rh};
use vergence::glam::{DMat4, DQuat, DVec3};

use super::cases::*;

fn matrix(pose: Pose) -> DMat4 {
    DMat4::from_translation(pose.position) * DMat4::from_quat(pose.orientation)
}

#[test]
fn yaw_looks_left_pitch_looks_up_and_roll_leans_left_in_that_order() {
    let turn = |yaw, pitch, roll, axis| {
        Pose::from_yaw_pitch_roll(DVec3::ZERO, yaw, pitch, roll).transform_point(axis)
    };
    assert_same_point(turn(FRAC_PI_2, 0.0, 0.0, DVec3::NEG_Z), DVec3::NEG_X);
    assert_same_point(turn(0.0, FRAC_PI_2, 0.0, DVec3::NEG_Z), DVec3::Y);
    assert_same_point(turn(0.0, 0.0, FRAC_PI_2, DVec3::Y), DVec3::NEG_X);
    // Rz takes +X to +Y, Rx takes that to +Z, and Ry takes that back to +X. No other order does
    // so while also looking straight up.
    assert_same_point(turn(FRAC_PI_2, FRAC_PI_2, FRAC_PI_2, DVec3::X), DVec3::X);
    assert_same_point(turn(FRAC_PI_2, FRAC_PI_2, FRAC_PI_2, DVec3::NEG_Z), DVec3::Y);
    assert_eq!(Pose::default(), Pose::IDENTITY);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn poses_compose_and_invert_as_their_matrices_do(a in pose(), b in pose(), point in point()) {
        assert_same_matrix(matrix(a * b), matrix(a) * matrix(b));
        assert_same_matrix(matrix(a.inverse()), matrix(a).inverse());
        assert_same_matrix(a.view_from_world()?, matrix(a).inverse());
        assert_same_point(a.transform_point(point), matrix(a).transform_point3(point));
        let ray = Ray { origin: point, direction: b.orientation * DVec3::X };
        assert_same_point((a * ray).at(3.0), matrix(a).transform_point3(point + 3.0 * ray.direction));
    }

    #[test]
    fn look_at_agrees_with_glam(eye in point(), target in point(), up in point()) {
        let pose = Pose::look_at(eye, target, up)?;
        assert_same_matrix(pose.view_from_world()?, rh::view::look_at_mat4(eye, target, up.normalize()));

        // glam's left-handed world is ours with Z negated.
        let flip = DVec3::new(1.0, 1.0, -1.0);
        let theirs = lh::view::look_at_mat4(eye * flip, target * flip, up.normalize() * flip);
        assert_same_matrix(pose.left_handed_view_from_world()?, theirs * DMat4::from_scale(flip));
    }

    #[test]
    fn an_orientation_of_any_length_is_normalised_once(pose in pose(), exponent in -300..300) {
        let scaled = DQuat::from_array(pose.orientation.to_array().map(|part| part * 10f64.powi(exponent)));
        let valid = Pose::new(pose.position, scaled).validated()?;
        assert_same_matrix(matrix(valid), matrix(pose));
        assert_eq!(valid.validated(), Ok(valid));
    }
}
