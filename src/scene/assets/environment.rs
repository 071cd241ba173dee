use glam::Vec3;
use half::f16;

use super::{Shared, Sun};

/// Infinitely distant surroundings, which light the scene and are seen behind it. Clones share
/// them, and only clones are equal.
///
/// Put one in a scene with [`Lighting::from_environment`](super::Lighting::from_environment).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Environment(Shared<Baked>);

/// What `bake` computes from a panorama or the built-in sky.
pub(crate) struct Baked {
    pub skybox: Cube,
    pub prefiltered: Cube,
    pub irradiance: [Vec3; 9],
    pub sun: Option<Sun>,
    pub needs_sun_disc: bool,
}

/// Radiance by world direction.
pub(crate) struct Cube {
    /// Of the first level, in texels; each later level has half the side of the last.
    pub side: u32,
    /// Each is six faces, in Vulkan's order and orientation.
    pub levels: Vec<Vec<[f16; 4]>>,
}

impl Environment {
    pub(crate) fn new(maps: Baked) -> Self {
        Self(Shared::new(maps))
    }

    /// The part of its light that should cast shadows. The rest of it leaves this part out.
    pub fn sun(&self) -> Option<Sun> {
        self.0.sun
    }

    /// What is seen behind the scene: one level.
    pub(crate) fn skybox(&self) -> &Cube {
        &self.0.skybox
    }

    /// Blurred by GGX. Level `i` of `n` is for the perceptual roughness `r` that has
    /// `i = (n - 1) r (2 - r)`.
    pub(crate) fn prefiltered(&self) -> &Cube {
        &self.0.prefiltered
    }

    /// Irradiance over π is the sum of these times `1, y, z, x, xy, yz, 3z² - 1, xz, x² - y²` of
    /// the unit normal. Opposite a strong light the sum can dip below zero.
    pub(crate) fn irradiance(&self) -> [Vec3; 9] {
        self.0.irradiance
    }

    /// Whether the backdrop lacks the sun itself, which is too small for its texels.
    pub(crate) fn needs_sun_disc(&self) -> bool {
        self.0.needs_sun_disc
    }
}

impl Cube {
    pub fn new(levels: Vec<Vec<[f16; 4]>>) -> Self {
        Self { side: (levels[0].len() / 6).isqrt() as u32, levels }
    }
}
