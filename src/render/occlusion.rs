//! Builds the depth pyramid that hides objects behind this same frame's large surfaces.
//!
//! Nothing carries over from an earlier frame but the decision whether to bother, so nothing can
//! pop in.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::counts::Tally;
use super::samplers::Sampling;
use super::shaders;
use super::textures::Textures;
use crate::gpu::{
    Buffer, BufferSlice, Commands, Gpu, GpuError, Image, Memory, Pipeline, PipelineFactory,
    ResourceState,
};

/// Pixels along a cell of each level, as in `pyramid.glsl`.
const CELLS: [u32; 4] = [8, 32, 128, 512];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    pyramid: u64,
    depth: u32,
    level: u32,
}

pub struct Occlusion {
    reduce: Pipeline,
    pyramid: Buffer,
    depth_index: u32,
    /// Whether, going by a recent frame, it saves more than it costs.
    pub pays: bool,
}

fn cells([width, height]: [u32; 2], cell: u32) -> u32 {
    2 * width.div_ceil(cell) * height.div_ceil(cell)
}

impl Occlusion {
    pub fn new(
        gpu: &Arc<Gpu>,
        factory: &PipelineFactory,
        textures: &mut Textures,
        depth: &Image,
    ) -> Result<Self, GpuError> {
        let bytes = CELLS.iter().map(|&cell| 4 * u64::from(cells(depth.desc.size, cell))).sum();
        Ok(Self {
            reduce: factory.compute(
                "depth pyramid",
                shaders::PYRAMID_COMP,
                &[depth.desc.samples],
            )?,
            pyramid: Buffer::new(gpu, "depth pyramid", bytes, Memory::Device)?,
            depth_index: textures.index_of_own(depth, Sampling::Exact)?,
            pays: false,
        })
    }

    /// It costs a second drawing of the occluders and a reading of every pixel, and can save only
    /// what lies behind them.
    pub fn reconsider(&mut self, tally: &Tally, [width, height]: [u32; 2]) {
        /// Pixels of one eye whose depth takes as long to read as a triangle does to draw.
        const PIXELS_PER_TRIANGLE: f32 = 20.0;
        // Spheres that add up to a steradian's worth hide about half of a view.
        let hidden_share = 1.0 - (-0.7 * tally.cover as f32 / 256.0).exp();
        let cost = tally.occluder_cost as f32 + width as f32 * height as f32 / PIXELS_PER_TRIANGLE;
        let reluctance = if self.pays { 0.8 } else { 1.0 };
        self.pays = tally.hideable_cost as f32 * hidden_share > cost * reluctance;
    }

    /// From the top left `size` of the depth image that it was made for.
    pub fn build(&self, commands: &Commands<'_>, depth: &Image, size: [u32; 2]) -> BufferSlice {
        commands.transition(depth, ResourceState::SAMPLED);
        for (level, cell) in (0..).zip(CELLS) {
            commands.barrier(ResourceState::COMPUTE, ResourceState::COMPUTE);
            let push =
                Push { pyramid: self.pyramid.whole().address, depth: self.depth_index, level };
            commands.dispatch(&self.reduce, &push, cells(size, cell));
        }
        self.pyramid.whole()
    }
}
