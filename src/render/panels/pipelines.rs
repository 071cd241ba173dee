use ash::vk;

use super::picture::FORMAT;
use crate::gpu::{Blend, GpuError, GraphicsDesc, Pipeline, PipelineFactory};
use crate::render::RenderOptions;
use crate::render::interface::shaders;
use crate::render::material::Pass;

/// They are compiled when the first panel is shown.
pub struct PanelPipelines {
    pub paint: Pipeline,
    pub forward: Pipeline,
    pub transmission: Pipeline,
    /// Fills the holes of a finished picture.
    pub under: Pipeline,
}

impl PanelPipelines {
    pub fn new(factory: &PipelineFactory, options: &RenderOptions) -> Result<Self, GpuError> {
        let in_pass = |pass: Pass| GraphicsDesc {
            fragment: Some(shaders::PANEL_FRAG),
            ..pass.pipeline_desc(options, shaders::PANEL_VERT)
        };
        let depth = vk::Format::UNDEFINED;
        let under =
            GraphicsDesc { samples: 1, blend: Blend::Under, depth, ..in_pass(Pass::Forward) };
        let paint = GraphicsDesc {
            vertex: shaders::PAINT_VERT,
            fragment: Some(shaders::PAINT_FRAG),
            stereo: false,
            color: Some(FORMAT),
            blend: Blend::Over,
            ..under
        };
        Ok(Self {
            paint: factory.graphics("panel painting", &paint)?,
            forward: factory.graphics("panel", &in_pass(Pass::Forward))?,
            transmission: factory.graphics("panel behind glass", &in_pass(Pass::Transmission))?,
            under: factory.graphics("panel under the eyes", &under)?,
        })
    }
}
