//! The depth prepass draws the large surfaces. What they hide is then not shaded, and with a depth
//! pyramid it is not drawn at all.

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
    /// Whether, going by a recent frame, each of these two savings is worth its cost.
    saves_shading: bool,
    saves_geometry: bool,
}

impl DepthPrepass {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures, depth: &Image) -> Result<Self, GpuError> {
        Ok(Self {
            pyramid: DepthPyramid::new(gpu, textures, depth)?,
            saves_shading: false,
            saves_geometry: false,
        })
    }

    pub fn is_worthwhile(&self) -> bool {
        self.saves_shading || self.saves_geometry
    }

    /// It costs a second drawing of the occluders and a read of every pixel, and can save only what
    /// lies behind them.
    pub fn update_estimate(&mut self, stats: &CullStats, [width, height]: [u32; 2]) {
        /// Pixels of one eye whose depth takes as long to read as a triangle does to draw.
        const PIXELS_PER_TRIANGLE: f32 = 20.0;
        /// Pixels that take as long to shade as a triangle does to draw, on a GPU.
        const SHADED_PIXELS_PER_TRIANGLE: f32 = 1.5;
        let (coverage, pixels) =
            (stats.occluder_coverage as f32 / COVERAGE_SCALE, width as f32 * height as f32);
        let outweighs =
            |saved: f32, cost: f32, did: bool| saved > cost * if did { 0.8 } else { 1.0 };

        // Spheres that add up to a steradian's worth hide about half of a view.
        let hidden_share = 1.0 - (-0.7 * coverage).exp();
        let cost = stats.occluder_cost as f32 + pixels / PIXELS_PER_TRIANGLE;
        self.saves_geometry =
            outweighs(stats.occludee_cost as f32 * hidden_share, cost, self.saves_geometry);

        // Beyond the first view's worth, an eighth of what the spheres cover is taken to be overdrawn.
        let saved = (coverage - 1.0) / 8.0 * pixels / SHADED_PIXELS_PER_TRIANGLE;
        self.saves_shading = outweighs(saved, stats.occluder_cost as f32, self.saves_shading);
    }

    /// Leaves the occluders in `depth`, and gives their depth pyramid if that is worthwhile.
    pub fn record(
        &self,
        commands: &Commands<'_>,
        reduce: &Pipeline,
        depth: &Image,
        size: [u32; 2],
        draw_occluders: impl FnOnce(),
    ) -> Option<BufferSlice> {
        commands.discard(depth, ResourceState::DEPTH_TARGET);
        let attachment = Attachment::stored(depth, Some([FAR_DEPTH; 4]));
        commands.pass(c"depth prepass", size, true, None, attachment, draw_occluders);
        self.saves_geometry.then(|| self.pyramid.build(commands, reduce, depth, size))
    }
}
