//! Image-based lighting (IBL). A `panorama` or the built-in `sky` is resampled to `cube_faces`, and
//! a panorama's `sun` is extracted. What remains gives the diffuse `irradiance` and the specular
//! mip chain (`prefilter`).

mod cube_faces;
mod irradiance;
mod panorama;
mod prefilter;
mod sky;
mod sun;

use glam::Vec3;

use crate::scene::{CubeMap, Environment, EnvironmentMaps, SceneError};
use cube_faces::CubeFaces;

impl Environment {
    /// Creates the built-in sky: a fair day with soft clouds, over plain ground. Its light is
    /// nearly white, and its sun is over the right shoulder of someone who looks along -Z.
    pub fn sky() -> Self {
        let faces = CubeFaces::from_fn(256, 1, sky::radiance);
        let (skybox, light) = (faces.encode(), faces.downsampled(128));
        Self::new(EnvironmentMaps {
            skybox: CubeMap::new(vec![skybox]),
            irradiance: irradiance::spherical_harmonics(&light),
            prefiltered: CubeMap::new(prefilter::levels(light, prefilter::COARSE_CELLS)),
            sun: Some(sky::SUN),
            needs_sun_disc: true,
        })
    }

    /// Creates an environment from an equirectangular image of linear radiance, top row first,
    /// whose centre lies towards -Z. Negative values count as zero.
    ///
    /// If one small source outshines all others, it becomes the [sun](Self::sun). This can take a
    /// second, so do not call it on the render thread.
    ///
    /// # Errors
    /// Fails if the pixels do not fill `size`, or one is not finite.
    #[doc(alias = "equirectangular")]
    pub fn from_panorama(size: [u32; 2], pixels: &[Vec3]) -> Result<Self, SceneError> {
        let faces = panorama::to_faces(size, pixels).map_err(SceneError::BadImage)?;
        let (skybox, mut light) = (faces.encode(), faces.downsampled(256));
        let sun = sun::extract(&mut light);
        Ok(Self::new(EnvironmentMaps {
            skybox: CubeMap::new(vec![skybox]),
            irradiance: irradiance::spherical_harmonics(&light),
            prefiltered: CubeMap::new(prefilter::levels(light, prefilter::FINE_CELLS)),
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
