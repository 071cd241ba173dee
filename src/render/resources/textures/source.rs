//! The things that become textures, and how their bytes are laid out.

use std::borrow::Cow;
use std::ops::Range;

use ash::vk;

use crate::bake::{BakedLight, coverage_rows, premultiplied_rows};
use crate::gpu::{Gpu, ImageDesc, ImageKind};
use crate::mipmap;
use crate::render::material::AlphaEncoding;
use crate::scene::{Environment, Image, Pixels, bc7};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TextureSource {
    Image { image: Image, srgb: bool, alpha: AlphaEncoding },
    Skybox(Environment),
    Prefiltered(Environment),
    LightAtlas(BakedLight),
    LampShadows(BakedLight),
}

impl TextureSource {
    pub fn label(&self) -> &str {
        match self {
            Self::Image { image, .. } => image.name(),
            Self::Skybox(_) => "skybox",
            Self::Prefiltered(_) => "prefiltered environment",
            Self::LightAtlas(_) => "baked light",
            Self::LampShadows(_) => "lamp shadows",
        }
    }

    pub fn describe(&self, gpu: &Gpu) -> ImageDesc {
        use vk::{Format, ImageUsageFlags as Usage};
        let stays_compressed = self.is_compressed() && self.alpha() == AlphaEncoding::Straight;
        let float = Format::R16G16B16A16_SFLOAT;
        let (size, format, kind) = match self {
            Self::Image { image, srgb, .. } => {
                let format = match (stays_compressed && gpu.capabilities.bc_textures, srgb) {
                    (true, true) => Format::BC7_SRGB_BLOCK,
                    (true, false) => Format::BC7_UNORM_BLOCK,
                    (false, true) => Format::R8G8B8A8_SRGB,
                    (false, false) => Format::R8G8B8A8_UNORM,
                };
                (image.size(), format, ImageKind::Flat)
            }
            Self::Skybox(of) => ([of.skybox().side; 2], float, ImageKind::Cube),
            Self::Prefiltered(of) => ([of.prefiltered().side; 2], float, ImageKind::Cube),
            Self::LightAtlas(of) => (of.atlas().0, float, ImageKind::Flat),
            Self::LampShadows(of) => (of.shadow_atlas().0, Format::D16_UNORM, ImageKind::Layers(1)),
        };
        let needs_mipmaps = matches!(self, Self::Image { .. }) && !stays_compressed;
        let levels = match self.alpha() {
            AlphaEncoding::Coverage { .. } => coverage_levels(size),
            _ if needs_mipmaps => mipmap::count(size),
            _ => self.source_levels(),
        };
        let usage = Usage::SAMPLED | Usage::TRANSFER_DST | Usage::TRANSFER_SRC;
        ImageDesc { size, format, usage, kind, levels, samples: 1 }
    }

    /// On the GPU, unless it is reduced.
    pub fn bytes(&self, gpu: &Gpu) -> u64 {
        let desc = self.describe(gpu);
        let level = |level| self.level_bytes(&desc, level, 0..self.strip_count(&desc, level));
        u64::from(desc.layers()) * (0..desc.levels).map(level).sum::<u64>()
    }

    /// The levels that come with it; the GPU makes the rest.
    pub fn source_levels(&self) -> u32 {
        match self.alpha() {
            AlphaEncoding::Straight => {
                (0..).take_while(|&level| self.level(level).is_some()).count() as u32
            }
            AlphaEncoding::Premultiplied => 1,
            AlphaEncoding::Coverage { .. } => 2,
        }
    }

    /// Whether a frame can be fully loaded without it.
    pub fn is_optional(&self) -> bool {
        matches!(self, Self::LightAtlas(_) | Self::LampShadows(_))
    }

    pub fn is_editable(&self) -> bool {
        matches!(self, Self::Image { image, .. } if image.is_editable())
    }

    pub fn alpha(&self) -> AlphaEncoding {
        if let Self::Image { alpha, .. } = self { *alpha } else { AlphaEncoding::Straight }
    }

    /// About how many bytes could be copied in the time that making one of this level takes.
    pub fn cost_per_byte(&self, level: u32) -> u64 {
        match self.alpha() {
            AlphaEncoding::Straight => 1,
            _ if self.is_compressed() => 8 << (2 * level),
            _ => 2 << (2 * level),
        }
    }

    /// Pixels down one strip, which is the least that can be uploaded.
    fn strip_height(&self) -> u32 {
        if self.is_compressed() { bc7::BLOCK } else { 1 }
    }

    pub fn strip_count(&self, desc: &ImageDesc, level: u32) -> u32 {
        desc.level_size(level)[1].div_ceil(self.strip_height())
    }

    /// The rows of pixels that some strips hold.
    pub fn rows(&self, desc: &ImageDesc, level: u32, strips: Range<u32>) -> Range<u32> {
        let height = desc.level_size(level)[1];
        strips.start * self.strip_height()..height.min(strips.end * self.strip_height())
    }

    /// What some strips of one layer take, in `desc`'s format.
    pub fn level_bytes(&self, desc: &ImageDesc, level: u32, strips: Range<u32>) -> u64 {
        let size = [desc.level_size(level)[0], self.rows(desc, level, strips).len() as u32];
        let pixels = u64::from(size[0]) * u64::from(size[1]);
        match desc.format {
            _ if is_bc7(desc) => bc7::level_bytes(size, 0) as u64,
            vk::Format::R16G16B16A16_SFLOAT => 8 * pixels,
            vk::Format::D16_UNORM => 2 * pixels,
            _ => 4 * pixels,
        }
    }

    /// Some strips of one layer, in `desc`'s format.
    pub fn strips(
        &self,
        desc: &ImageDesc,
        level: u32,
        layer: u32,
        strips: Range<u32>,
    ) -> Cow<'_, [u8]> {
        let (width, rows) = (desc.level_size(level)[0], self.rows(desc, level, strips.clone()));
        match *self {
            Self::Image { ref image, alpha: AlphaEncoding::Coverage { threshold }, .. }
                if level == 1 =>
            {
                return coverage_rows(image, threshold, rows).into();
            }
            Self::Image { ref image, alpha, .. } if alpha != AlphaEncoding::Straight => {
                return premultiplied_rows(image, rows).into();
            }
            _ => {}
        }
        let per_layer = self.strip_count(desc, level);
        let all = self.level(level).unwrap_or_default();
        let strip_bytes = all.len() / (per_layer * desc.layers()) as usize;
        let bytes = &all[(layer * per_layer + strips.start) as usize * strip_bytes..]
            [..strips.len() * strip_bytes];
        if self.is_compressed() && !is_bc7(desc) {
            let mut pixels = bc7::decode(bytes, width);
            pixels.truncate(4 * width as usize * rows.len());
            pixels.into()
        } else {
            bytes.into()
        }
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
            Self::LightAtlas(of) => (level == 0).then(|| of.atlas().1),
            Self::LampShadows(of) => (level == 0).then(|| of.shadow_atlas().1),
            Self::Skybox(of) => of.skybox().levels.get(level).map(|it| bytemuck::cast_slice(it)),
            Self::Prefiltered(of) => {
                of.prefiltered().levels.get(level).map(|it| bytemuck::cast_slice(it))
            }
        }
    }
}

fn is_bc7(desc: &ImageDesc) -> bool {
    matches!(desc.format, vk::Format::BC7_SRGB_BLOCK | vk::Format::BC7_UNORM_BLOCK)
}

/// The GPU halves a level by a linear blit, which skips much of a short, odd side. It could skip a
/// fence's only wire, so the chain ends there.
fn coverage_levels(size: [u32; 2]) -> u32 {
    let is_uneven = |side: u32| side % 2 == 1 && (3..32).contains(&side);
    let last = (1..mipmap::count(size))
        .find(|&level| mipmap::size(size, level).into_iter().any(is_uneven));
    last.map_or(mipmap::count(size), |last| last + 1)
}
