//! Thin films, dispersion and the widening of highlights, against the optics behind them.

use std::f32::consts::{PI, TAU};

use vergence::glam::{Mat3, Vec3, vec3};
use vergence::scene::Sun;

use crate::fixture::{EYES, Fixture, SIDE, assert_pixel, card_center, project, ray, unlit};
use crate::gltf_builder::{Gltf, json};

fn schlick(f0: f32, cosine: f32) -> f32 {
    f0 + (1.0 - f0) * (1.0 - cosine).powi(5)
}

/// Airy's reflectance of a film on a base, at a wavenumber in waves per nanometre.
fn airy(film: f32, nanometres: f32, base: f32, cosine: f32, wavenumber: f32) -> f32 {
    let amplitude = |from: f32, to: f32, cosine| {
        schlick(((from - to) / (from + to)).powi(2), cosine).sqrt().copysign(from - to)
    };
    let inside = (cosine.acos().sin() / film).asin().cos();
    let (top, bottom) = (amplitude(1.0, film, cosine), amplitude(film, base, inside));
    let beat = 2.0 * top * bottom * (TAU * wavenumber * 2.0 * film * nanometres * inside).cos();
    (top * top + bottom * bottom + beat) / (1.0 + (top * bottom).powi(2) + beat)
}

/// Integrates a reflectance spectrum to linear RGB. As in KHR_materials_iridescence, the observer
/// is four Gaussians, and only the spectrum's departure from `grey` has a colour.
fn spectrum_to_rgb(grey: f32, spectrum: impl Fn(f32) -> f32) -> Vec3 {
    let observer: [(Vec3, f32, f32, f32); 4] = [
        (Vec3::X, 5.4856e-13, 1.6810e6, 4.3278e9),
        (Vec3::X, 9.7470e-14, 2.2399e6, 4.5282e9),
        (Vec3::Y, 4.4201e-13, 1.7953e6, 9.3046e9),
        (Vec3::Z, 5.2481e-13, 2.2084e6, 6.6121e9),
    ];
    let (step, mut xyz) = (5e3, Vec3::ZERO);
    for per_metre in (200..600).map(|index| index as f32 * step) {
        for (axis, height, centre, variance) in observer {
            let bell = (-(per_metre - centre).powi(2) / (4.0 * variance)).exp() / 2_f32.sqrt();
            xyz += axis * height * bell * step / 1.0685e-7 * (spectrum(per_metre * 1e-9) - grey);
        }
    }
    let xyz_from_rgb = Mat3::from_cols(
        vec3(0.4124, 0.2126, 0.0193),
        vec3(0.3576, 0.7152, 0.1192),
        vec3(0.1805, 0.0722, 0.9505),
    );
    (xyz_from_rgb.inverse() * xyz + grey).max(Vec3::ZERO)
}

#[test]
fn a_thin_film_has_the_colour_of_airys_sum_at_each_eyes_angle() {
    // Card, the film's index, nanometres and strength, and the base's shade and metalness.
    let cases = [
        (5, 2.0, 300.0, 1.0, 0.0, 0.0),
        (0, 2.0, 300.0, 1.0, 0.0, 0.0),
        (6, 1.3, 400.0, 1.0, 0.0, 0.0),
        (9, 2.0, 200.0, 0.5, 0.0, 0.0),
        (10, 1.8, 350.0, 1.0, 0.3, 0.0),
        (7, 1.3, 250.0, 1.0, 0.5, 1.0),
    ];
    let mut gltf = Gltf::new();
    for (card, film, nanometres, strength, shade, metallic) in cases {
        gltf.card(card, json!({
            "pbrMetallicRoughness":
                {"baseColorFactor": [shade, shade, shade, 1], "metallicFactor": metallic, "roughnessFactor": 0},
            "extensions": {"KHR_materials_iridescence":
                {"iridescenceFactor": strength, "iridescenceIor": film, "iridescenceThicknessMaximum": nanometres}},
        }));
    }
    let eyes = Fixture::new("").render(&gltf);
    for (card, film, nanometres, strength, shade, metallic) in cases {
        let f0: f32 = if metallic > 0.0 { shade } else { 0.04 };
        let base = (1.0 + f0.sqrt()) / (1.0 - f0.sqrt());
        for eye in 0..2 {
            let [x, y] = project(eye, card_center(card)).as_uvec2().to_array();
            let cosine = ray(x, y).length_recip();
            let spectrum = |wavenumber| airy(film, nanometres, base, cosine, wavenumber);
            let grey = (0..9973).map(|step| spectrum(step as f32 * 1.37e-4)).sum::<f32>() / 9973.0;
            let fresnel =
                Vec3::splat(schlick(f0, cosine)).lerp(spectrum_to_rgb(grey, spectrum), strength);
            let diffuse = shade * (1.0 - metallic) * (1.0 - fresnel.max_element());
            assert_pixel(&eyes, eye, [x, y], fresnel + diffuse);
        }
    }
}

#[test]
fn dispersion_bends_red_least_and_blue_most() {
    // The wall's shade says where on it a ray has landed: 0 at its left edge, and 1 at its right.
    let (glass, thickness, ior, abbe) = (0.1, 0.9, 1.5, 1.0);
    let mut gltf = Gltf::new();
    gltf.square(Vec3::NEG_Z, 0.8, unlit([1.0; 4]));
    let shades = [0.0, 1.0, 1.0, 0.0].map(|shade| [shade; 3]);
    gltf.primitive(0)["attributes"]["COLOR_0"] = gltf.floats(&shades).into();
    let material = json!({
        "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0},
        "extensions": {
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_specular": {"specularFactor": 0},
            "KHR_materials_volume": {"thicknessFactor": thickness},
            "KHR_materials_dispersion": {"dispersion": 20.0 / abbe},
        },
    });
    gltf.square(Vec3::NEG_Z * glass, 1.0, material);
    let eyes = Fixture::new("").render(&gltf);

    // Abbe's number is (n - 1) over the difference between the indices of blue and red.
    let indices = ior + vec3(-0.5, 0.0, 0.5) * (ior - 1.0) / abbe;
    for (eye, [x, y]) in (0..2).flat_map(|eye| (4..SIDE - 4).map(move |x| (eye, [x, 50]))) {
        let across = ray(x, y).truncate();
        let color = indices.map(|index| {
            let inside = (across.length().atan().sin() / index).asin();
            let exit =
                EYES[eye].x + across.x * glass + across.normalize().x * inside.sin() * thickness;
            // It shows what the eye sees in the direction of the place where the light leaves.
            let on_wall = EYES[eye].x + (exit - EYES[eye].x) / (glass + inside.cos() * thickness);
            0.5 + on_wall / 1.6
        });
        assert_pixel(&eyes, eye, [x, y], color);
    }
}

#[test]
fn specular_antialiasing_widens_a_highlight_by_the_normals_variance() {
    let (mut fixture, lux) = (Fixture::new(""), 1.5e-3);
    let lighting = &mut fixture.scene_mut().lighting;
    (lighting.ambient, lighting.sun) = (Vec3::ZERO, Some(Sun::new(Vec3::Z, Vec3::splat(lux))));
    for roughness in [0.04_f32, 0.1] {
        // A flat metal sheet, with the normals of a dome: (x, y, 1) at the point (x, y).
        let mut gltf = Gltf::new();
        gltf.square(
            Vec3::NEG_Z,
            1.0,
            json!({"pbrMetallicRoughness": {"roughnessFactor": roughness}}),
        );
        let normals = [[-1., -1., 1.], [1., -1., 1.], [1., 1., 1.], [-1., 1., 1.]];
        gltf.primitive(0)["attributes"]["NORMAL"] = gltf.floats(&normals).into();
        let eyes = fixture.render(&gltf);

        // Tokuyoshi and Kaplanyan's isotropic filter, for a pixel whose variance is 0.15.
        let turn = 2.0 / SIDE as f32;
        let a2 = roughness.powi(4) + 2.0 * 0.15 * (turn * turn + turn * turn);
        for (eye, index) in (0..2).flat_map(|eye| (0..100).map(move |index| (eye, index))) {
            let [x, y] = [index % 10, index / 10].map(|step| SIDE / 2 - 5 + step);
            let normal = (EYES[eye] + ray(x, y)).with_z(1.0).normalize();
            let view = -ray(x, y).normalize();
            let cosine = normal.dot((view + Vec3::Z).normalize());
            let distribution = a2 / (PI * (1.0 - cosine * cosine * (1.0 - a2)).powi(2));
            let radiance = lux * distribution / (4.0 * normal.dot(view));
            assert_pixel(&eyes, eye, [x, y], Vec3::splat(radiance));
        }
    }
}
