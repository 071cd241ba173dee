use glam::Vec3;
use half::f16;

use super::{Asset, Shared, Sun};

/// Infinitely distant surroundings, which light the scene (image-based lighting) and are seen
/// behind it (the skybox). Clones share the data, and only clones compare equal.
///
/// Put one in a scene with [`Lighting::from_environment`](super::Lighting::from_environment).
#[doc(alias("IBL", "skybox", "environment map", "HDRI"))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Environment(Shared<EnvironmentMaps>);

/// What `bake` computes from a panorama or the built-in sky.
pub(crate) struct EnvironmentMaps {
    pub skybox: CubeMap,
    pub prefiltered: CubeMap,
    pub irradiance: [Vec3; 9],
    pub sun: Option<Sun>,
    pub needs_sun_disc: bool,
}

/// Radiance by world direction.
pub(crate) struct CubeMap {
    /// The side of mip level 0, in texels.
    pub side: u32,
    /// Each mip level is six faces, in Vulkan's order and orientation.
    pub levels: Vec<Vec<[f16; 4]>>,
}

impl Asset for EnvironmentMaps {
    fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
        Some(Box::new([&mut self.skybox.levels, &mut self.prefiltered.levels].map(std::mem::take)))
    }
}

impl Environment {
    pub(crate) fn new(maps: EnvironmentMaps) -> Self {
        Self(Shared::new(maps))
    }

    /// Returns the part of the light that should cast shadows. The image-based lighting leaves this
    /// part out.
    pub fn sun(&self) -> Option<Sun> {
        self.0.sun
    }

    /// What is seen behind the scene. It has one mip level.
    pub(crate) fn skybox(&self) -> &CubeMap {
        &self.0.skybox
    }

    /// The specular map, prefiltered with GGX. Level `i` of `n` is for the perceptual roughness `r`
    /// that has `i = (n - 1) r (2 - r)`.
    pub(crate) fn prefiltered(&self) -> &CubeMap {
        &self.0.prefiltered
    }

    /// Spherical harmonics: irradiance over π is the sum of these times `1, y, z, x, xy, yz, 3z² -
    /// 1, xz, x² - y²` of the unit normal. Opposite a strong light the sum can dip below zero.
    pub(crate) fn irradiance(&self) -> [Vec3; 9] {
        self.0.irradiance
    }

    /// Whether the skybox lacks the sun's disc, which is too small for its texels.
    pub(crate) fn needs_sun_disc(&self) -> bool {
        self.0.needs_sun_disc
    }
}

impl CubeMap {
    pub fn new(levels: Vec<Vec<[f16; 4]>>) -> Self {
        Self { side: (levels[0].len() / 6).isqrt() as u32, levels }
    }
}
