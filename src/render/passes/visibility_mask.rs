//! The visibility mask, or hidden-area mesh: the parts of each eye's image that the lenses hide.

use std::sync::Arc;

use ash::vk;
use glam::{Vec2, Vec4};

use crate::gpu::{
    Blend, Buffer, Commands, Gpu, GpuError, GraphicsDesc, Memory, Pipeline, PipelineFactory,
};
use crate::render::RenderOptions;
use crate::render::interface::{MaskPush, shaders};
use crate::render::material::Pass;

pub struct VisibilityMask {
    corners: Buffer,
    corner_count: u32,
}

impl VisibilityMask {
    pub fn pipeline(
        factory: &PipelineFactory,
        options: &RenderOptions,
    ) -> Result<Pipeline, GpuError> {
        let common = Pass::Forward.pipeline_desc(options, shaders::VISIBILITY_MASK_VERT);
        let desc =
            GraphicsDesc { blend: Blend::NoColor, depth_test: vk::CompareOp::ALWAYS, ..common };
        factory.graphics("visibility mask", &desc)
    }

    /// From each eye's hidden triangles, as tangents, wound either way. `None` if there are none.
    pub fn new(gpu: &Arc<Gpu>, hidden: &[Vec<[Vec2; 3]>; 2]) -> Result<Option<Self>, GpuError> {
        let corners = [0.0, 1.0].into_iter().zip(hidden).flat_map(|(eye, triangles)| {
            triangles.as_flattened().iter().map(move |corner| corner.extend(eye).extend(0.0))
        });
        let corners: Vec<Vec4> = corners.collect();
        let bytes: &[u8] = bytemuck::cast_slice(&corners);
        if bytes.is_empty() {
            return Ok(None);
        }
        let mut buffer = Buffer::new(gpu, "visibility mask", bytes.len() as u64, Memory::Upload)?;
        buffer.bytes_mut().copy_from_slice(bytes);
        Ok(Some(Self { corners: buffer, corner_count: corners.len() as u32 }))
    }

    pub fn draw(&self, commands: &Commands<'_>, pipeline: &Pipeline, depth: f32) {
        commands.bind(pipeline);
        commands.set_faces(false, false, 0.0);
        commands.push(
            pipeline,
            &MaskPush { corners: self.corners.whole().address_for_draws(), depth, padding: 0 },
        );
        commands.draw(self.corner_count);
    }
}
