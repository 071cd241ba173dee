//! The material extensions that change how a surface reflects.

use vergence::glam::{Vec2, Vec3, vec2};
use vergence::scene::Sun;

use crate::fixture::{Fixture, assert_shows, card_center, centroid, to_linear};
use crate::gltf_builder::{Gltf, json};

#[test]
fn a_smooth_black_surface_reflects_what_its_extension_says_head_on() {
    let cases = [
        (json!({"KHR_materials_ior": {"ior": 2.42}}), Vec3::splat((1.42_f32 / 3.42).powi(2))),
        (
            json!({"KHR_materials_specular": {"specularFactor": 0.5, "specularColorFactor": [1, 10, 100]}}),
            Vec3::new(0.02, 0.2, 0.5),
        ),
        (
            json!({"KHR_materials_clearcoat": {"clearcoatFactor": 1}}),
            Vec3::splat(0.04 + 0.96 * 0.04),
        ),
        (
            json!({"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [0.8, 0.4, 0.1]}}),
            Vec3::new(0.8, 0.4, 0.1),
        ),
    ];
    let (middle, mut gltf) = ([5, 6, 9, 10], Gltf::new());
    for (card, (extensions, _)) in middle.into_iter().zip(&cases) {
        let black =
            json!({"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0});
        gltf.card(card, json!({"pbrMetallicRoughness": black, "extensions": extensions}));
    }
    let eyes = Fixture::new("").render(&gltf);
    middle
        .into_iter()
        .zip(cases)
        .for_each(|(card, (_, color))| assert_shows(&eyes, card_center(card), color));
}

#[test]
fn anisotropy_stretches_a_highlight_counter_clockwise_from_the_tangent() {
    let mut fixture = Fixture::new("");
    let lighting = &mut fixture.scene_mut().lighting;
    (lighting.ambient, lighting.sun) = (Vec3::ZERO, Some(Sun::new(Vec3::Z, Vec3::splat(0.1))));
    for rotation in [0.0_f32, 0.5, 1.2] {
        let mut gltf = Gltf::new();
        let stretch = json!({"anisotropyStrength": 0.4, "anisotropyRotation": rotation});
        gltf.square(
            Vec3::NEG_Z,
            2.0,
            json!({
                "pbrMetallicRoughness": {"roughnessFactor": 0.2},
                "extensions": {"KHR_materials_anisotropy": stretch},
            }),
        );
        let [left, _] = fixture.render(&gltf);
        let centre = centroid(&left, 0);
        // Squared as complex numbers, the offsets to both ends of the streak point the same way.
        let doubled = left.enumerate_pixels().map(|(x, y, pixel)| {
            let offset = (vec2(x as f32, y as f32) + 0.5 - centre) * vec2(1.0, -1.0);
            offset.rotate(offset) * to_linear(pixel[0]) * f32::from(offset.length() < 60.0)
        });
        let seen = doubled.sum::<Vec2>();
        assert!(seen.length() > 1e3 && (seen.to_angle() / 2.0 - rotation).abs() < 0.02, "{seen}");
    }
}
