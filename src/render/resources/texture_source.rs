//! The things that become textures, and how their bytes are laid out.

use std::borrow::Cow;
use std::ops::Range;

use ash::vk;

use crate::gpu::{Gpu, ImageDesc, ImageKind};
use crate::mipmap;
use crate::scene::Pixels;
use crate::scene::{Environment, Image};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TextureSource {
    Image { image: Image, srgb: bool },
    Skybox(Environment),
    Prefiltered(Environment),
}

/// Pixels along a side of a BC7 block.
const BLOCK: u32 = 4;

impl TextureSource {
    pub fn label(&self) -> &str {
        match self {
            Self::Image { image, .. } => image.name(),
            Self::Skybox(_) => "skybox",
            Self::Prefiltered(_) => "prefiltered environment",
        }
    }

    pub fn describe(&self, gpu: &Gpu) -> ImageDesc {
        use vk::{Format, ImageUsageFlags as Usage};
        let float = Format::R16G16B16A16_SFLOAT;
        let (size, format, kind) = match self {
            Self::Image { image, srgb } => {
                let format = match (self.is_compressed() && gpu.capabilities.bc_textures, srgb) {
                    (true, true) => Format::BC7_SRGB_BLOCK,
                    (true, false) => Format::BC7_UNORM_BLOCK,
                    (false, true) => Format::R8G8B8A8_SRGB,
                    (false, false) => Format::R8G8B8A8_UNORM,
                };
                (image.size(), format, ImageKind::Flat)
            }
            Self::Skybox(of) => ([of.skybox().side; 2], float, ImageKind::Cube),
            Self::Prefiltered(of) => ([of.prefiltered().side; 2], float, ImageKind::Cube),
        };
        let needs_mipmaps = matches!(self, Self::Image { .. }) && !self.is_compressed();
        let levels = if needs_mipmaps { mipmap::count(size) } else { self.source_levels() };
        let usage = Usage::SAMPLED | Usage::TRANSFER_DST | Usage::TRANSFER_SRC;
        ImageDesc { size, format, usage, kind, levels, samples: 1 }
    }

    /// The levels that come with it; the GPU makes the rest.
    pub fn source_levels(&self) -> u32 {
        (0..).take_while(|&level| self.level(level).is_some()).count() as u32
    }

    /// Pixels down one strip, which is the least that can be uploaded.
    pub fn strip_height(&self) -> u32 {
        if self.is_compressed() { BLOCK } else { 1 }
    }

    /// Some strips of one layer, in `desc`'s format.
    pub fn strips(
        &self,
        desc: &ImageDesc,
        level: u32,
        layer: u32,
        strips: Range<u32>,
    ) -> Cow<'_, [u8]> {
        let [width, height] = desc.level_size(level);
        let per_layer = height.div_ceil(self.strip_height());
        let all = self.level(level).unwrap_or_default();
        let strip_bytes = all.len() / (per_layer * desc.layers()) as usize;
        let bytes = &all[(layer * per_layer + strips.start) as usize * strip_bytes..]
            [..strips.len() * strip_bytes];
        let native =
            matches!(desc.format, vk::Format::BC7_SRGB_BLOCK | vk::Format::BC7_UNORM_BLOCK);
        if self.is_compressed() && !native { decode_bc7(bytes, width).into() } else { bytes.into() }
    }

    fn is_compressed(&self) -> bool {
        matches!(self, Self::Image { image, .. } if matches!(image.pixels(), Pixels::Bc7(_)))
    }

    fn level(&self, level: u32) -> Option<&[u8]> {
        let level = level as usize;
        match self {
            Self::Image { image, .. } => match image.pixels() {
                Pixels::Rgba8(bytes) => (level == 0).then_some(bytes),
                Pixels::Bc7(levels) => levels.get(level).map(Vec::as_slice),
            },
            Self::Skybox(of) => of.skybox().levels.get(level).map(|it| bytemuck::cast_slice(it)),
            Self::Prefiltered(of) => {
                of.prefiltered().levels.get(level).map(|it| bytemuck::cast_slice(it))
            }
        }
    }
}

/// For a GPU without BC formats: whole rows of blocks, into rows of `width` RGBA pixels.
fn decode_bc7(blocks: &[u8], width: u32) -> Vec<u8> {
    let across = width.div_ceil(BLOCK) as usize;
    let mut strip = vec![0; across * 64];
    let mut pixels = Vec::new();
    for row in blocks.chunks_exact(across * 16) {
        for (column, block) in row.chunks_exact(16).enumerate() {
            bcdec_rs::bc7(block, &mut strip[column * 16..], across * 16);
        }
        pixels.extend(strip.chunks_exact(across * 16).flat_map(|line| &line[..width as usize * 4]));
    }
    pixels
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Mode 6: seven bits for each end of each channel, then two parity bits, all at the first end.
    fn solid_block(channels: [u8; 4]) -> [u8; 16] {
        let ends = (0..).zip(channels).map(|(i, value)| u128::from(value >> 1) << (7 + 14 * i));
        ends.fold(1 << 6, |block, end| block | end).to_le_bytes()
    }

    #[test]
    fn bc7_decodes_to_rows_that_stop_at_the_images_edge() {
        let (left, right) = ([10, 20, 30, 40], [200, 100, 50, 254]);
        let pixels = decode_bc7([solid_block(left), solid_block(right)].as_flattened(), 6);
        assert_eq!(
            pixels,
            [[left, left, left, left, right, right]; 4].as_flattened().as_flattened()
        );
    }
}
