//! The depth prepass draws the large surfaces, for occlusion culling to test everything against.

use std::sync::Arc;

use crate::gpu::{
    Attachment, BufferSlice, Commands, Gpu, GpuError, Image, Pipeline, ResourceState,
};
use crate::render::interface::CullStats;
use crate::render::interface::constants::COVERAGE_SCALE;
use crate::render::material::FAR_DEPTH;
use crate::render::resources::Textures;
use crate::render::visibility::DepthPyramid;

pub struct DepthPrepass {
    pyramid: DepthPyramid,
    /// Whether, going by a recent frame, it saves more than it costs.
    pub is_worthwhile: bool,
}

impl DepthPrepass {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures, depth: &Image) -> Result<Self, GpuError> {
        Ok(Self { pyramid: DepthPyramid::new(gpu, textures, depth)?, is_worthwhile: false })
    }

    /// It costs a second drawing of the occluders and a read of every pixel, and can save only what
    /// lies behind them.
    pub fn update_estimate(&mut self, stats: &CullStats, [width, height]: [u32; 2]) {
        /// Pixels of one eye whose depth takes as long to read as a triangle does to draw.
        const PIXELS_PER_TRIANGLE: f32 = 20.0;
        // Spheres that add up to a steradian's worth hide about half of a view.
        let hidden_share = 1.0 - (-0.7 * stats.occluder_coverage as f32 / COVERAGE_SCALE).exp();
        let cost = stats.occluder_cost as f32 + width as f32 * height as f32 / PIXELS_PER_TRIANGLE;
        let hysteresis = if self.is_worthwhile { 0.8 } else { 1.0 };
        self.is_worthwhile = stats.occludee_cost as f32 * hidden_share > cost * hysteresis;
    }

    /// Leaves the occluders in `depth`, and gives their depth pyramid.
    pub fn record(
        &self,
        commands: &Commands<'_>,
        reduce: &Pipeline,
        depth: &Image,
        size: [u32; 2],
        draw_occluders: impl FnOnce(),
    ) -> BufferSlice {
        commands.discard(depth, ResourceState::DEPTH_TARGET);
        let attachment = Attachment::stored(depth, Some([FAR_DEPTH; 4]));
        commands.pass(c"depth prepass", size, true, None, attachment, draw_occluders);
        self.pyramid.build(commands, reduce, depth, size)
    }
}
