//! The depth pyramid (Hi-Z) for occlusion culling. It is built from the same frame's depth prepass,
//! so nothing can pop in.

use std::sync::Arc;

use crate::gpu::{
    Buffer, BufferSlice, Commands, Gpu, GpuError, Image, Memory, Pipeline, ResourceState,
    TextureSlot,
};
use crate::render::interface::PyramidPush;
use crate::render::interface::constants::{
    PYRAMID_BASE_SHIFT, PYRAMID_LEVEL_SHIFT, PYRAMID_LEVELS,
};
use crate::render::resources::{Sampling, Textures};

pub struct DepthPyramid {
    buffer: Buffer,
    depth: TextureSlot,
}

/// Of both eyes.
fn cell_count([width, height]: [u32; 2], level: u32) -> u32 {
    let cell = 1 << (PYRAMID_BASE_SHIFT + PYRAMID_LEVEL_SHIFT * level);
    2 * width.div_ceil(cell) * height.div_ceil(cell)
}

impl DepthPyramid {
    pub fn new(gpu: &Arc<Gpu>, textures: &mut Textures, depth: &Image) -> Result<Self, GpuError> {
        let levels = (0..PYRAMID_LEVELS).map(|level| u64::from(cell_count(depth.desc.size, level)));
        Ok(Self {
            buffer: Buffer::new(gpu, "depth pyramid", 4 * levels.sum::<u64>(), Memory::Device)?,
            depth: textures.bind(depth.view(), Sampling::Nearest)?,
        })
    }

    /// From the top left `size` of the depth image that it was made for.
    pub fn build(
        &self,
        commands: &Commands<'_>,
        reduce: &Pipeline,
        depth: &Image,
        size: [u32; 2],
    ) -> BufferSlice {
        commands.transition(depth, ResourceState::SAMPLED);
        for level in 0..PYRAMID_LEVELS {
            commands.dispatch(reduce, cell_count(size, level), |access| PyramidPush {
                pyramid: access.write(self.buffer.whole()),
                depth: self.depth.index,
                level,
            });
        }
        self.buffer.whole()
    }
}
