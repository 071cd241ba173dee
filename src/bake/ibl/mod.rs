//! Light from all around: what is seen behind the scene, and what its surfaces reflect.

mod faces;
mod irradiance;
mod panorama;
mod prefilter;
mod sky;
mod sun;

use glam::Vec3;

use crate::scene::{Baked, Cube, Environment, SceneError};
use faces::Faces;

impl Environment {
    /// A fair day with soft clouds, over plain ground. Its light is nearly white, and its sun is
    /// over the right shoulder of someone who looks along -Z.
    pub fn sky() -> Self {
        let faces = Faces::from_fn(256, 1, sky::radiance);
        let (skybox, light) = (faces.encode(), faces.shrunk_to(128));
        Self::new(Baked {
            skybox: Cube::new(vec![skybox]),
            irradiance: irradiance::harmonics(&light),
            prefiltered: Cube::new(prefilter::levels(light, prefilter::FOR_SOFT_LIGHT)),
            sun: Some(sky::SUN),
            needs_sun_disc: true,
        })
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
        Ok(Self::new(Baked {
            skybox: Cube::new(vec![skybox]),
            irradiance: irradiance::harmonics(&light),
            prefiltered: Cube::new(prefilter::levels(light, prefilter::FOR_ANY_LIGHT)),
            sun,
            needs_sun_disc: false,
        }))
    }
}

fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

#[cfg(test)]
mod tests;
