use std::f64::consts::FRAC_PI_2;

use proptest::prelude::*;
use vergence::camera::{ClipSpace, Convention, DepthRange, Extents, Fov, Handedness, Projection};
use vergence::glam::dcamera::{lh, rh};
use vergence::glam::{DMat4, DVec2, DVec3};

use super::cases::*;

const SIZE: [u32; 2] = [640, 400];

fn in_view_space(right_handed: DVec3, convention: Convention) -> DVec3 {
    let z = if convention.handedness == Handedness::Left { -1.0 } else { 1.0 };
    right_handed * DVec3::new(1.0, 1.0, z)
}

fn stored_depths(projection: &Projection) -> [f64; 2] {
    if projection.depth_range().reversed { [1.0, 0.0] } else { [0.0, 1.0] }
}

/// Compares a convention's three finite forms with those of one of glam's modules.
macro_rules! assert_matches_glam {
    ($convention:expr, $module:path, $extents:expr, $depth:expr, $angle:expr, $aspect:expr) => {{
        use $module as glam;
        let (Extents { left, right, bottom, top }, DepthRange { near, far, .. }) =
            ($extents, $depth);
        let perspective =
            |fov| Projection::perspective(fov, $depth, $convention).unwrap().clip_from_view();
        assert_same_matrix(
            perspective(Fov::from_vertical($angle, $aspect)?),
            glam::perspective($angle, $aspect, near, far),
        );
        assert_same_matrix(
            perspective(Fov::from_extents($extents, near)?),
            glam::frustum(left, right, bottom, top, near, far),
        );
        assert_same_matrix(
            Projection::orthographic($extents, $depth, $convention)?.clip_from_view(),
            glam::orthographic(left, right, bottom, top, near, far),
        );
    }};
}

#[test]
fn the_headset_matrix_matches_the_derivation() {
    let fov = Fov::from_tangents(-3.0, 1.0, 0.5, -2.0).unwrap();
    let rows = [
        [0.5, 0.0, -0.5, 0.0],
        [0.0, -0.8, 0.6, 0.0],
        [0.0, 0.0, 0.0, 0.05],
        [0.0, 0.0, -1.0, 0.0],
    ];
    let actual = Projection::headset(fov, 0.05).unwrap().clip_from_view();
    assert_same_matrix(actual, DMat4::from_cols_array_2d(&rows).transpose());
}

#[test]
fn the_symmetric_constructors_measure_what_they_say() {
    assert_close(
        &Fov::from_horizontal(FRAC_PI_2, 2.0).unwrap().tangents(),
        &[-1.0, 1.0, 0.5, -0.5],
    );
    let full_frame = Fov::from_pinhole(50.0, 36.0, 24.0).unwrap();
    assert_close(&full_frame.tangents(), &[-0.36, 0.36, 0.24, -0.24]);
    assert_close(&[full_frame.aspect(), full_frame.angles()[1]], &[1.5, 18f64.atan2(50.0)]);
    let expected = Extents { left: -3.0, right: 3.0, bottom: -2.0, top: 2.0 };
    assert_eq!(Extents::from_half_width(3.0, 1.5), Ok(expected));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_runtimes_angles_round_trip_bit_for_bit(fov in fov()) {
        let given = fov.angles().map(|angle| f64::from(angle as f32));
        let [left, right, up, down] = given;
        assert_eq!(Fov::from_angles(left, right, up, down)?.angles().map(f64::to_bits), given.map(f64::to_bits));
    }

    #[test]
    fn the_view_volumes_corners_map_to_the_corners_of_clip_space_and_of_the_image(case in bounded()) {
        let Bounded { projection, convention, corners } = case;
        let top = if convention.clip == ClipSpace::Vulkan { -1.0 } else { 1.0 };
        let clip = [(-1.0, top), (1.0, top), (1.0, -top), (-1.0, -top)];
        let pixels = [(0.0, 0.0), (640.0, 0.0), (640.0, 400.0), (0.0, 400.0)].map(DVec2::from);
        for (face, depth) in corners.into_iter().zip(stored_depths(&projection)) {
            let z = if convention.clip == ClipSpace::OpenGl { 2.0 * depth - 1.0 } else { depth };
            for ((corner, (x, y)), pixel) in face.into_iter().zip(clip).zip(pixels) {
                let corner = in_view_space(corner, convention);
                assert!((projection.clip_from_view() * corner.extend(1.0)).w > 0.0);
                assert_same_point(projection.clip_from_view().project_point3(corner), DVec3::new(x, y, z));
                assert_close(&projection.pixel_from_point(corner, SIZE)?.to_array(), &pixel.to_array());
                assert_same_point(projection.point_from_pixel(pixel, depth, SIZE)?, corner);
            }
        }
    }

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity(case in bounded(), fov in fov(), depth in finite_depth()) {
        let infinite = DepthRange { far: f64::INFINITY, ..depth };
        for projection in [case.projection, Projection::perspective(fov, infinite, case.convention)?] {
            assert_same_matrix(projection.clip_from_view() * projection.view_from_clip(), DMat4::IDENTITY);
        }
    }

    #[test]
    fn perspective_is_orthographic_times_the_squeeze(
        extents in extents(), depth in finite_depth(), convention in convention(),
    ) {
        let perspective = Projection::perspective(Fov::from_extents(extents, depth.near)?, depth, convention)?;
        let orthographic = Projection::orthographic(extents, depth, convention)?;
        let squeeze = Projection::squeeze(depth.near, depth.far, convention.handedness)?;
        assert_same_matrix(perspective.clip_from_view(), orthographic.clip_from_view() * squeeze);
    }

    #[test]
    fn the_infinite_forms_are_the_limits_of_the_finite_ones(
        fov in fov(), depth in finite_depth(), convention in convention(),
    ) {
        let to = |far| Projection::perspective(fov, DepthRange { far, ..depth }, convention);
        let infinite = to(f64::INFINITY)?;
        assert_same_matrix(infinite.clip_from_view(), to(1e12)?.clip_from_view());
        let [_, at_infinity] = stored_depths(&infinite);
        assert_eq!(infinite.depth_from_distance(f64::INFINITY), Ok(at_infinity));
        assert_eq!(infinite.distance_from_depth(at_infinity), Ok(f64::INFINITY));
    }

    #[test]
    fn finite_forms_agree_with_glam(
        extents in extents(), depth in finite_depth(), angle in 0.1..3.0, aspect in 0.2..5.0,
    ) {
        let depth = DepthRange::forward(depth.near, depth.far);
        assert_matches_glam!(Convention::VULKAN, rh::proj::vulkan, extents, depth, angle, aspect);
        assert_matches_glam!(Convention::Y_UP, rh::proj::directx, extents, depth, angle, aspect);
        assert_matches_glam!(Convention::OPENGL, rh::proj::opengl, extents, depth, angle, aspect);
        assert_matches_glam!(Convention::VULKAN.left_handed(), lh::proj::vulkan, extents, depth, angle, aspect);
        assert_matches_glam!(Convention::Y_UP.left_handed(), lh::proj::directx, extents, depth, angle, aspect);
        assert_matches_glam!(Convention::OPENGL.left_handed(), lh::proj::opengl, extents, depth, angle, aspect);
    }

    #[test]
    fn infinite_forms_agree_with_glam(angle in 0.1..3.0, aspect in 0.2..5.0, near in 0.01..2.0) {
        let fov = Fov::from_vertical(angle, aspect)?;
        let theirs = rh::proj::vulkan::perspective_infinite_reverse(angle, aspect, near);
        assert_same_matrix(Projection::headset(fov, near)?.clip_from_view(), theirs);
        let forward = DepthRange::forward(near, f64::INFINITY);
        let ours = Projection::perspective(fov, forward, Convention::Y_UP.left_handed())?;
        assert_same_matrix(ours.clip_from_view(), lh::proj::directx::perspective_infinite(angle, aspect, near));
    }

    #[test]
    fn pixels_depths_and_rays_agree_with_the_matrix(
        case in bounded(), x in -100.0..740.0, y in -100.0..500.0, depth in 0.01..0.99,
    ) {
        let Bounded { projection, convention, .. } = case;
        let point = projection.point_from_pixel(DVec2::new(x, y), depth, SIZE)?;
        let ndc = projection.clip_from_view().project_point3(point);
        let down = if convention.clip == ClipSpace::Vulkan { ndc.y } else { -ndc.y };
        let stored = if convention.clip == ClipSpace::OpenGl { 0.5 * ndc.z + 0.5 } else { ndc.z };
        assert_close(&[(ndc.x + 1.0) * 320.0, (down + 1.0) * 200.0, stored], &[x, y, depth]);

        let distance = -in_view_space(point, convention).z;
        assert_close(&[projection.depth_from_distance(distance)?], &[depth]);
        let ray = projection.ray_from_pixel(DVec2::new(x, y), SIZE)?;
        assert_same_point(ray.at(ray.origin.distance(point)), point);
    }
}
