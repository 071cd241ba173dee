use proptest::prelude::*;
use vergence::camera::{Frustum, Pose, View};
use vergence::glam::DVec3;

use super::cases::*;

const NEAR: f64 = 0.05;

/// An eye near the origin, or an Earth's radius from it.
fn view() -> impl Strategy<Value = View> {
    (pose(), fov(), prop_oneof![Just(0.0), Just(6.4e6)]).prop_map(|(pose, fov, away)| View {
        pose: Pose { position: pose.position + DVec3::new(0.6, 0.0, -0.8) * away, ..pose },
        fov,
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_point_is_inside_when_its_angles_are(
        view in view(), across in -1.5..1.5f64, upward in -1.5..1.5f64, exponent in -2.0..9.0, behind: bool,
    ) {
        let distance = 10f64.powf(exponent) * if behind { -1.0 } else { 1.0 };
        let point = view.pose.transform_point(DVec3::new(across.tan(), upward.tan(), -1.0) * distance);
        let [left, right, up, down] = view.fov.angles();
        let inside = distance > NEAR && (left..right).contains(&across) && (down..up).contains(&upward);
        assert_eq!(Frustum::from_view(&view, NEAR)?.contains_point(point), inside);
    }

    #[test]
    fn a_sphere_intersects_as_soon_as_it_touches_a_side(
        view in view(), distance in 10.0..1e4, radius in 0.001..0.1,
    ) {
        let frustum = Frustum::from_view(&view, NEAR)?;
        let [left, right, up, down] = view.fov.angles();
        let (x, y) = ((0.5 * (left + right)).tan(), (0.5 * (up + down)).tan());
        let sides = [
            (DVec3::new(left.tan(), y, -1.0), DVec3::new(-left.cos(), 0.0, -left.sin())),
            (DVec3::new(right.tan(), y, -1.0), DVec3::new(right.cos(), 0.0, right.sin())),
            (DVec3::new(x, up.tan(), -1.0), DVec3::new(0.0, up.cos(), up.sin())),
            (DVec3::new(x, down.tan(), -1.0), DVec3::new(0.0, -down.cos(), -down.sin())),
        ];
        for (on_side, outward) in sides {
            let centre = |gap| view.pose.transform_point(on_side * distance + outward * (radius + gap));
            assert!(frustum.intersects_sphere(centre(-1e-6), radius));
            assert!(!frustum.intersects_sphere(centre(1e-6), radius));
        }
        assert_eq!(frustum.corners(), None);
    }

    #[test]
    fn any_projections_frustum_ends_at_its_corners(case in bounded(), pose in pose()) {
        let frustum = Frustum::new(&case.projection, pose)?;
        let expected: Vec<_> = case.corners.as_flattened().iter().map(|&at| pose.transform_point(at)).collect();
        for (&actual, &expected) in frustum.corners().unwrap().as_flattened().iter().zip(&expected) {
            assert_same_point(actual, expected);
        }
        let centre = expected.iter().sum::<DVec3>() / 8.0;
        for face in [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 4, 5], [1, 2, 5, 6], [2, 3, 6, 7], [3, 0, 7, 4]] {
            let middle = face.iter().map(|&corner| expected[corner]).sum::<DVec3>() / 4.0;
            assert!(frustum.contains_point(centre.lerp(middle, 0.999_999)));
            assert!(!frustum.contains_point(centre.lerp(middle, 1.000_001)));
        }
    }
}
