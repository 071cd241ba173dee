use glam::Vec3;

use crate::gpu::{Commands, GpuError, GraphicsDesc, Pipeline, PipelineFactory};
use crate::render::RenderOptions;
use crate::render::interface::shaders;
use crate::render::material::Pass;
use crate::scene::Lighting;

/// What is behind the scene.
#[derive(Clone, Copy, PartialEq)]
pub enum Background {
    Sky,
    /// Linear, as it is to be displayed.
    Color(Vec3),
    /// The real room, which the runtime puts where the image is transparent.
    Passthrough,
}

impl Background {
    pub fn of(
        lighting: &Lighting,
        has_skybox: bool,
        exposure: f32,
        options: &RenderOptions,
    ) -> Self {
        match lighting.background {
            _ if options.passthrough => Self::Passthrough,
            None if has_skybox => Self::Sky,
            color => Self::Color(color.unwrap_or(lighting.ambient * exposure)),
        }
    }

    pub fn clear_color(self) -> [f32; 4] {
        let color = if let Self::Color(color) = self { color } else { Vec3::ZERO };
        color.extend(if self == Self::Passthrough { 0.0 } else { 1.0 }).to_array()
    }
}

/// For the forward pass, and for the transmission pass.
pub struct SkyPipelines([Pipeline; 2]);

impl SkyPipelines {
    pub fn new(factory: &PipelineFactory, options: &RenderOptions) -> Result<Self, GpuError> {
        let pipeline = |pass: Pass| {
            let (fragment, constants) = (Some(shaders::SKY_FRAG), &pass.constants(options));
            let common = pass.pipeline_desc(options, shaders::SKY_VERT);
            factory.graphics(
                "sky",
                &GraphicsDesc { fragment, constants, depth_write: false, ..common },
            )
        };
        Ok(Self([pipeline(Pass::Forward)?, pipeline(Pass::Transmission)?]))
    }

    /// After the opaque surfaces, so that it is shaded only where it shows.
    pub fn draw(&self, commands: &Commands<'_>, pass: Pass) {
        commands.bind(&self.0[usize::from(pass == Pass::Transmission)]);
        commands.set_faces(false, false, 0.0);
        commands.draw(3);
    }
}
