use std::f64::consts::{FRAC_PI_2, PI, TAU};

use proptest::prelude::*;
use vergence::camera::CameraError::*;
use vergence::camera::{Convention, DepthRange, Extents, Fov, Frustum, Pose, Projection};
use vergence::glam::{DQuat, DVec2, DVec3};

use super::cases::*;

#[test]
fn a_field_of_view_needs_an_area_in_front_of_the_eye() {
    assert_eq!(Fov::from_angles(0.3, 0.3, 0.5, -0.5), Err(EmptyView));
    assert_eq!(Fov::from_angles(-0.5, 0.5, -0.5, 0.5), Err(EmptyView));
    assert_eq!(Fov::from_angles(-FRAC_PI_2, 0.5, 0.5, -0.5), Err(TooWide));
    assert_eq!(Fov::from_angles(-0.5, 0.5 + TAU, 0.5, -0.5), Err(TooWide));
    assert_eq!(Fov::from_angles(f64::NAN, 0.5, 0.5, -0.5), Err(NotFinite("field of view")));
    assert_eq!(Fov::from_vertical(PI, 1.0), Err(TooWide));
    assert_eq!(Fov::from_vertical(1.0, 0.0), Err(NotPositive("aspect ratio")));
}

#[test]
fn a_projection_needs_a_depth_range_that_suits_it() {
    let fov = Fov::from_vertical(1.0, 1.0).unwrap();
    assert_eq!(Projection::headset(fov, 0.0), Err(NotPositive("near distance")));
    assert_eq!(Projection::headset(fov, -1.0), Err(NotPositive("near distance")));
    assert_eq!(Projection::headset(fov, 1e-320), Err(Overflow));
    let flat = Projection::perspective(fov, DepthRange::forward(2.0, 2.0), Convention::VULKAN);
    assert!(matches!(flat, Err(EmptyDepthRange { near: 2.0, far: 2.0, .. })), "{flat:?}");

    let square = Extents::from_half_width(1.0, 1.0).unwrap();
    let to =
        |far| Projection::orthographic(square, DepthRange::forward(0.0, far), Convention::VULKAN);
    assert!(to(1.0).is_ok());
    assert!(matches!(to(f64::INFINITY), Err(NotFinite(_))));
}

#[test]
fn a_pose_needs_a_direction() {
    assert_eq!(Pose::look_at(DVec3::ONE, DVec3::ONE, DVec3::Y), Err(TargetAtEye));
    for up in [DVec3::ZERO, DVec3::ONE, DVec3::splat(-0.3)] {
        assert_eq!(Pose::look_at(DVec3::ZERO, DVec3::splat(7.0), up), Err(UpAlongView));
    }
    let zero = DQuat::from_array([0.0; 4]);
    assert_eq!(Pose::new(DVec3::ZERO, zero).view_from_world(), Err(ZeroOrientation));
    assert_eq!(Pose::new(DVec3::NAN, DQuat::IDENTITY).validated(), Err(NotFinite("position")));
}

#[test]
fn conversions_refuse_what_has_no_answer() {
    let projection = Projection::headset(Fov::from_vertical(1.0, 1.0).unwrap(), 0.1).unwrap();
    assert_eq!(projection.pixel_from_point(DVec3::Z, [8, 8]), Err(BehindEye));
    assert_eq!(projection.point_from_pixel(DVec2::ONE, 0.0, [8, 8]), Err(Overflow));
    assert_eq!(projection.distance_from_depth(1.5), Err(OutsideDepthRange(1.5)));
    assert_eq!(projection.depth_from_distance(0.05), Err(OutsideDepthRange(0.05)));
    assert!(matches!(projection.ray_from_pixel(DVec2::ONE, [0, 8]), Err(NotPositive(_))));
}

fn extreme_float() -> impl Strategy<Value = f64> {
    let sizes =
        vec![0.0, 5e-324, 1e-308, 1e-160, 0.5, 1.0, 1e160, f64::MAX, f64::INFINITY, f64::NAN];
    (prop::sample::select(sizes), prop_oneof![3 => Just(1.0), 1 => Just(-1.0)])
        .prop_map(|(size, sign)| size * sign)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, ..seeded() })]

    #[test]
    fn whatever_is_accepted_is_finite(
        [a, b, c, d, near, far, x, y, z] in prop::array::uniform9(extreme_float()),
        reversed: bool,
        convention in convention(),
    ) {
        let (point, depth) = (DVec3::new(x, y, z), DepthRange { near, far, reversed });
        let looking = Pose::look_at(point, DVec3::new(a, b, c), DVec3::new(d, near, far));
        assert!(looking.iter().all(|pose| pose.orientation.is_normalized()));
        let view = Pose::new(point, DQuat::from_array([a, b, c, d])).view_from_world();
        let squeeze = Projection::squeeze(near, far, convention.handedness);
        assert!(view.iter().chain(&squeeze).all(|matrix| matrix.is_finite()));

        let fovs = [Fov::from_angles(-a, b, c, -d), Fov::from_tangents(-a, b, c, -d), Fov::from_pinhole(a, b, c)];
        let extents = Extents { left: -a, right: b, bottom: -d, top: c };
        let projections = fovs.into_iter().flatten().map(|fov| Projection::perspective(fov, depth, convention));
        for projection in projections.chain([Projection::orthographic(extents, depth, convention)]).flatten() {
            assert!(projection.clip_from_view().is_finite() && projection.view_from_clip().is_finite());
            assert!(projection.pixel_from_point(point, [8, 8]).iter().all(|pixel| pixel.is_finite()));
            assert!(projection.ray_from_pixel(point.truncate(), [8, 8]).iter().all(|ray| ray.direction.is_normalized()));
            assert!(projection.depth_from_distance(z).iter().all(|depth| depth.is_finite()));
            assert!(projection.distance_from_depth(z).iter().all(|distance| !distance.is_nan()));
            let corners = Frustum::new(&projection, Pose::IDENTITY)?.corners();
            assert!(corners.iter().flatten().flatten().all(|corner| corner.is_finite()));
        }
    }
}
