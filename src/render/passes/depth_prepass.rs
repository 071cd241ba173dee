//! The depth prepass draws the large surfaces. What they hide is then not shaded, and with a depth
//! pyramid it is not drawn at all.

use std::sync::Arc;

use crate::gpu::{
    Attachment, BufferSlice, Commands, Gpu, GpuError, Image, Pipeline, ResourceState,
};
use crate::render::interface::CullStats;
use crate::render::interface::constants::{CLUSTER_COVERAGE_SCALE, COVERAGE_SCALE};
use crate::render::material::FAR_DEPTH;
use crate::render::resources::Textures;
use crate::render::visibility::DepthPyramid;

pub struct DepthPrepass {
    pyramid: DepthPyramid,
    /// Whether, going by a recent frame, each of these savings is worth its cost.
    saves_shading: bool,
    saves_geometry: bool,
    /// This one needs the clusters to be drawn in it.
    pub saves_clusters: bool,
    /// Earlier frames say nothing of the scene as it now is.
    first_valid_submission: u64,
}

impl DepthPrepass {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures, depth: &Image) -> Result<Self, GpuError> {
        Ok(Self {
            pyramid: DepthPyramid::new(gpu, textures, depth)?,
            saves_shading: false,
            saves_geometry: false,
            saves_clusters: false,
            first_valid_submission: 0,
        })
    }

    pub fn is_worthwhile(&self) -> bool {
        self.saves_shading || self.saves_geometry || self.saves_clusters
    }

    /// Has it run until this frame's counts are known. That can only double the cost of the
    /// occluders' triangles, while overdraw has no bound.
    pub fn reset_estimate(&mut self, submission: u64) {
        (self.saves_shading, self.first_valid_submission) = (true, submission);
    }

    /// It costs a second drawing of the occluders and a read of every pixel, and can save only what
    /// lies behind them.
    pub fn update_estimate(
        &mut self,
        submission: u64,
        stats: &CullStats,
        [width, height]: [u32; 2],
    ) {
        /// Pixels of one eye whose depth takes as long to read as a triangle does to draw.
        const PIXELS_PER_TRIANGLE: f32 = 20.0;
        /// Pixels that take as long to shade as a triangle does to draw, on a GPU.
        const SHADED_PIXELS_PER_TRIANGLE: f32 = 1.5;
        /// A smaller image stands in for a headset's, and should take the same path.
        const HEADSET_PIXELS: f32 = 1e6;
        if submission < self.first_valid_submission {
            return;
        }
        let (coverage, pixels) =
            (stats.occluder_coverage as f32 / COVERAGE_SCALE, width as f32 * height as f32);
        let outweighs =
            |saved: f32, cost: f32, did: bool| saved > cost * if did { 0.8 } else { 1.0 };

        // Spheres that add up to a steradian's worth hide about half of a view.
        let hidden_share = 1.0 - (-0.7 * coverage).exp();
        let cost = stats.occluder_cost as f32 + pixels / PIXELS_PER_TRIANGLE;
        let occludees = stats.occludee_cost as f32 + stats.cluster_cost as f32;
        self.saves_geometry = outweighs(occludees * hidden_share, cost, self.saves_geometry);

        // Of clusters that lie some layers deep, about one and a half layers survive culling. Those
        // are drawn twice. What whole objects hide of them is counted above.
        let layers = stats.cluster_coverage as f32 / CLUSTER_COVERAGE_SCALE;
        let (all, visible_share) = (stats.cluster_cost as f32, (1.5 / layers).min(1.0));
        let saved = (all + stats.occludee_cost as f32) * (1.0 - visible_share);
        self.saves_clusters = outweighs(saved, all * visible_share + cost, self.saves_clusters);

        // Beyond the largest sphere, a sixth of what they cover is taken to be overdrawn.
        let overlap = coverage - stats.largest_occluder as f32 / COVERAGE_SCALE;
        let saved = overlap / 6.0 * pixels.max(HEADSET_PIXELS) / SHADED_PIXELS_PER_TRIANGLE;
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
        (self.saves_geometry || self.saves_clusters)
            .then(|| self.pyramid.build(commands, reduce, depth, size))
    }
}
