//! The visibility mask: the parts of each eye's picture that the lenses hide.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec4};

use super::pipelines::pass_desc;
use super::table::Table;
use super::variant::Pass;
use super::{Options, shaders};
use crate::gpu::{Blend, Commands, GpuError, GraphicsDesc, Pipeline, PipelineFactory};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    corners: u64,
    depth: f32,
    padding: u32,
}

pub struct Mask {
    pipeline: Pipeline,
    pub corners: Table<Vec4>,
}

impl Mask {
    pub fn new(factory: &PipelineFactory, options: &Options) -> Result<Self, GpuError> {
        let common = pass_desc(options, Pass::Eyes, shaders::MASK_VERT);
        let desc =
            GraphicsDesc { blend: Blend::Nothing, depth_test: vk::CompareOp::ALWAYS, ..common };
        Ok(Self {
            pipeline: factory.graphics("visibility mask", &desc)?,
            corners: Table::new("mask"),
        })
    }

    /// Each eye's hidden triangles, as tangents, wound either way.
    pub fn set(&mut self, hidden: &[Vec<[Vec2; 3]>; 2]) {
        let corners = [0.0, 1.0].into_iter().zip(hidden).flat_map(|(eye, triangles)| {
            triangles.as_flattened().iter().map(move |corner| corner.extend(eye).extend(0.0))
        });
        self.corners.refill().extend(corners);
    }

    pub fn draw(&self, commands: &Commands<'_>, depth: f32) {
        if !self.corners.rows().is_empty() {
            commands.bind(&self.pipeline);
            commands.set_faces(false, false);
            commands.push(
                &self.pipeline,
                &Push { corners: self.corners.slice().address, depth, padding: 0 },
            );
            commands.draw(self.corners.rows().len() as u32);
        }
    }
}
