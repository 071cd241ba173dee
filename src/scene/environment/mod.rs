//! Light from all around: what is seen behind the scene, and what its surfaces reflect.

mod faces;
mod irradiance;
mod panorama;
mod prefilter;
mod sky;
mod sun;

use glam::Vec3;
use half::f16;

use super::{SceneError, Shared, Sun};
use faces::Faces;

/// Infinitely distant surroundings, which light the scene and are seen behind it. Clones share
/// them, and only clones are equal.
///
/// Put one in a scene with [`Lighting::from_environment`](super::Lighting::from_environment).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Environment(Shared<Baked>);

struct Baked {
    skybox: Cube,
    prefiltered: Cube,
    irradiance: [Vec3; 9],
    sun: Option<Sun>,
    needs_sun_disc: bool,
}

/// Radiance by world direction.
pub(crate) struct Cube {
    /// Of the first level, in texels; each later level has half the side of the last.
    pub side: u32,
    /// Each is six faces, in Vulkan's order and orientation.
    pub levels: Vec<Vec<[f16; 4]>>,
}

impl Environment {
    /// A fair day with soft clouds, over plain ground. Its light is nearly white, and its sun is
    /// over the right shoulder of someone who looks along -Z.
    pub fn sky() -> Self {
        let faces = Faces::from_fn(256, 1, sky::radiance);
        let (skybox, light) = (faces.encode(), faces.shrunk_to(128));
        Self(Shared::new(Baked {
            skybox: Cube::new(vec![skybox]),
            irradiance: irradiance::harmonics(&light),
            prefiltered: Cube::new(prefilter::levels(light, prefilter::FOR_SOFT_LIGHT)),
            sun: Some(sky::SUN),
            needs_sun_disc: true,
        }))
    }

    /// From an equirectangular image of linear radiance, top row first, whose centre lies towards
    /// -Z. Negative values count as zero.
    ///
    /// One small source that outshines all others becomes the [sun](Self::sun). This can take a
    /// second, so call it away from the thread that draws.
    ///
    /// # Errors
    /// If the pixels do not fill `size`, or one is not finite.
    pub fn from_panorama(size: [u32; 2], pixels: &[Vec3]) -> Result<Self, SceneError> {
        let faces = panorama::to_faces(size, pixels).map_err(SceneError::BadImage)?;
        let (skybox, mut light) = (faces.encode(), faces.shrunk_to(256));
        let sun = sun::extract(&mut light);
        Ok(Self(Shared::new(Baked {
            skybox: Cube::new(vec![skybox]),
            irradiance: irradiance::harmonics(&light),
            prefiltered: Cube::new(prefilter::levels(light, prefilter::FOR_ANY_LIGHT)),
            sun,
            needs_sun_disc: false,
        })))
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
    fn new(levels: Vec<Vec<[f16; 4]>>) -> Self {
        Self { side: (levels[0].len() / 6).isqrt() as u32, levels }
    }
}

fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

#[cfg(test)]
mod tests;
