//! The environment's textures, and the sky behind the scene.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use super::pipelines::{pass_constants, pass_desc};
use super::samplers::Sampling;
use super::texels::Texels;
use super::textures::Textures;
use super::uniforms::Uniforms;
use super::variant::Pass;
use super::{Options, shaders};
use crate::gpu::{Commands, GpuError, GraphicsDesc, Pipeline, PipelineFactory};
use crate::scene::{Environment, Lighting};

/// Radians, as in `sky.frag`.
const SUN_RADIUS: f32 = 0.00465;

pub struct Sky {
    /// For the eyes, and for the opaque picture.
    pipelines: [Pipeline; 2],
    /// It stays until another has arrived: a surface may still have the pipeline that reads it.
    resident: Option<(Environment, [u32; 2])>,
    arriving: Option<Environment>,
}

fn cubes(environment: &Environment) -> [Texels; 2] {
    [Texels::Sky(environment.clone()), Texels::Reflections(environment.clone())]
}

impl Sky {
    pub fn new(factory: &PipelineFactory, options: &Options) -> Result<Self, GpuError> {
        let pipeline = |pass| {
            let (fragment, constants) = (Some(shaders::SKY_FRAG), &pass_constants(options, pass));
            let common = pass_desc(options, pass, shaders::SKY_VERT);
            factory.graphics(
                "sky",
                &GraphicsDesc { fragment, constants, depth_write: false, ..common },
            )
        };
        let pipelines = [pipeline(Pass::Eyes)?, pipeline(Pass::OpaquePicture)?];
        Ok(Self { pipelines, resident: None, arriving: None })
    }

    /// Starts uploading the scene's environment, if that is new.
    pub fn sync(&mut self, lighting: &Lighting, textures: &mut Textures) {
        let resident = self.resident.as_ref().map(|(environment, _)| environment);
        let wanted = lighting.environment.as_ref().filter(|&wanted| Some(wanted) != resident);
        if wanted != self.arriving.as_ref() {
            self.arriving.iter().flat_map(cubes).for_each(|cube| textures.release(&cube));
            self.arriving = wanted.cloned();
            self.arriving.iter().flat_map(cubes).for_each(|cube| textures.acquire(&cube));
        }
    }

    /// After textures have been uploaded.
    pub fn take_arrivals(&mut self, textures: &mut Textures) -> Result<(), GpuError> {
        let Some(environment) = self.arriving.clone() else { return Ok(()) };
        let [sky, reflections] =
            cubes(&environment).map(|cube| textures.index(&cube, Sampling::Smooth));
        if let (Some(sky), Some(reflections)) = (sky?, reflections?) {
            self.arriving = None;
            let old = self.resident.replace((environment, [sky, reflections]));
            old.iter().flat_map(|(old, _)| cubes(old)).for_each(|cube| textures.release(&cube));
        }
        Ok(())
    }

    pub fn lights_the_scene(&self, lighting: &Lighting) -> bool {
        lighting.environment.is_some() && self.resident.is_some()
    }

    pub fn write(&self, lighting: &Lighting, uniforms: &mut Uniforms) {
        uniforms.irradiance[0] = lighting.ambient.extend(0.0);
        let sun =
            lighting.sun.and_then(|sun| Some((sun.direction.try_normalize()?, sun.illuminance)));
        (uniforms.sun_direction, uniforms.sun_illuminance) = sun.unwrap_or((Vec3::Y, Vec3::ZERO));
        let Some((environment, [sky, reflections])) = &self.resident else { return };
        (uniforms.sky, uniforms.reflections) = (*sky, *reflections);
        uniforms.last_reflection_level = environment.prefiltered().levels.len() as f32 - 1.0;
        if lighting.environment.is_some() {
            uniforms.irradiance = environment.irradiance().map(|term| Vec4::from((term, 0.0)));
            let disc = environment.needs_sun_disc();
            uniforms.sun_disc = if disc { 1.0 / (PI * SUN_RADIUS * SUN_RADIUS) } else { 0.0 };
        }
    }

    /// After the opaque surfaces, so that it is shaded only where it shows.
    pub fn draw(&self, commands: &Commands<'_>, pass: Pass) {
        commands.bind(&self.pipelines[usize::from(pass == Pass::OpaquePicture)]);
        commands.set_faces(false, false);
        commands.draw(3);
    }
}
