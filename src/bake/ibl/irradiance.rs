use glam::{DVec3, Vec3};

use super::cube_faces::CubeFaces;

/// For each term: 4π times the square of its spherical harmonic's constant, times the part of its
/// band that a cosine lobe keeps (1, 2/3 and 1/4).
const GAINS: [f64; 9] = [1.0, 2.0, 2.0, 2.0, 3.75, 3.75, 0.3125, 3.75, 0.9375];

/// Irradiance over π, as a polynomial of the normal (Ramamoorthi and Hanrahan 2001).
pub(super) fn spherical_harmonics(light: &CubeFaces) -> [Vec3; 9] {
    let coarse = CubeFaces { side: light.side, texels: light.texels.clone() }.downsampled(32);
    // Only differences from one texel are summed, so that uniform light comes out exactly uniform.
    let base = coarse.texels[0].as_dvec3();
    let (mut sums, mut sphere) = ([DVec3::ZERO; 9], 0.0);
    for (index, texel) in coarse.texels.iter().enumerate() {
        let (direction, solid_angle) = coarse.direction_and_solid_angle(index);
        let DVec3 { x, y, z } = direction.as_dvec3();
        let flux = (texel.as_dvec3() - base) * f64::from(solid_angle);
        let terms = [1.0, y, z, x, x * y, y * z, 3.0 * z * z - 1.0, x * z, x * x - y * y];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += flux * term);
        sphere += f64::from(solid_angle);
    }
    sums[0] += base * sphere;
    std::array::from_fn(|term| (sums[term] * GAINS[term] / sphere).as_vec3())
}
