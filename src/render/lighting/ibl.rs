//! Keeps the environment's cube maps on the GPU.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use crate::gpu::GpuError;
use crate::render::interface::FrameUniforms;
use crate::render::interface::constants::SUN_RADIUS;
use crate::render::resources::{Sampling, TextureSource, Textures};
use crate::scene::{Environment, Lighting, Sun};

#[derive(Default)]
pub struct Ibl {
    /// It stays until another is uploaded: a surface may still have the pipeline that samples it.
    resident: Option<(Environment, [u32; 2])>,
    pending: Option<Environment>,
}

fn cubes(environment: &Environment) -> [TextureSource; 2] {
    [TextureSource::Skybox(environment.clone()), TextureSource::Prefiltered(environment.clone())]
}

impl Ibl {
    /// Starts uploading the scene's environment, if that is new.
    pub fn sync(&mut self, lighting: &Lighting, textures: &mut Textures) {
        let resident = self.resident.as_ref().map(|(environment, _)| environment);
        let wanted = lighting.environment.as_ref().filter(|&wanted| Some(wanted) != resident);
        if wanted != self.pending.as_ref() {
            self.pending.iter().flat_map(cubes).for_each(|cube| textures.release(&cube));
            self.pending = wanted.cloned();
            self.pending.iter().flat_map(cubes).for_each(|cube| textures.acquire(&cube));
        }
    }

    /// Switches to the pending environment, if it has now been uploaded.
    pub fn finish_upload(&mut self, textures: &mut Textures) -> Result<(), GpuError> {
        let Some(environment) = self.pending.clone() else { return Ok(()) };
        let [skybox, prefiltered] =
            cubes(&environment).map(|cube| textures.index(&cube, Sampling::Trilinear));
        if let (Some(skybox), Some(prefiltered)) = (skybox?, prefiltered?) {
            self.pending = None;
            let old = self.resident.replace((environment, [skybox, prefiltered]));
            old.iter().flat_map(|(old, _)| cubes(old)).for_each(|cube| textures.release(&cube));
        }
        Ok(())
    }

    pub fn is_active(&self, lighting: &Lighting) -> bool {
        lighting.environment.is_some() && self.resident.is_some()
    }

    pub fn write_uniforms(
        &self,
        lighting: &Lighting,
        sun: Option<Sun>,
        uniforms: &mut FrameUniforms,
    ) {
        uniforms.irradiance[0] = lighting.ambient.extend(0.0);
        let sun = sun.and_then(|sun| Some((sun.direction.try_normalize()?, sun.illuminance)));
        (uniforms.sun_direction, uniforms.sun_illuminance) = sun.unwrap_or((Vec3::Y, Vec3::ZERO));
        let Some((environment, indices)) = &self.resident else { return };
        [uniforms.skybox, uniforms.prefiltered] = *indices;
        uniforms.prefiltered_max_level = environment.prefiltered().levels.len() as f32 - 1.0;
        if lighting.environment.is_some() {
            uniforms.irradiance = environment.irradiance().map(|term| Vec4::from((term, 0.0)));
            let disc = environment.needs_sun_disc();
            uniforms.sun_disc = if disc { 1.0 / (PI * SUN_RADIUS * SUN_RADIUS) } else { 0.0 };
        }
    }
}
