//! Compresses mip levels to BC7, and keeps them in the disk cache.

use std::hash::{DefaultHasher, Hash, Hasher};

use block_compression::encode::compress_rgba8;
use block_compression::{BC7Settings, CompressionVariant};
use rayon::prelude::*;

use super::mips::{Level, MipChain};
use crate::bake::cache::{hash_bytes, join_sections, split_sections};
use crate::bake::{Advance, DiskCache};
use crate::mipmap;
use crate::scene::{Image, Opacity, Pixels, bc7};

/// The levels from `first` on. `None` if it was cancelled.
pub fn compressed(chain: &MipChain<'_>, first: u32, advance: Advance<'_>) -> Option<Image> {
    let (image, size) = (chain.image, mipmap::size(chain.image.size(), first));
    let from_levels = |levels| Image::new(image.name(), size, Pixels::Bc7(levels)).ok();
    let (cache, key) = (DiskCache::of_user(), key(chain, first));
    let entry = cache.as_ref().and_then(|cache| cache.read(key));
    let levels = entry.as_deref().and_then(split_sections);
    if let Some(cached) = levels.and_then(|it| from_levels(it.into_iter().map(Vec::from).collect()))
    {
        log::debug!("{} is compressed in the cache", image.name());
        return Some(cached);
    }
    let levels = (0..).zip(chain.levels()).skip(first as usize);
    let levels =
        levels.map(|(index, level)| compress(&level, settings(index, image.opacity()), advance));
    let levels = levels.collect::<Option<Vec<_>>>()?;
    cache.inspect(|cache| cache.write(key, &join_sections(levels.iter().map(Vec::as_slice))));
    from_levels(levels)
}

/// A smaller level has more detail in each block, and so few blocks that each can take longer.
fn settings(level: u32, opacity: Opacity) -> BC7Settings {
    match (level, opacity) {
        (..3, Opacity::Opaque) => BC7Settings::opaque_ultra_fast(),
        (..3, _) => BC7Settings::alpha_ultrafast(),
        (3, Opacity::Opaque) => BC7Settings::opaque_very_fast(),
        (3, _) => BC7Settings::alpha_very_fast(),
        (_, Opacity::Opaque) => BC7Settings::opaque_slow(),
        (_, _) => BC7Settings::alpha_slow(),
    }
}

fn key(&MipChain { image, srgb, alpha }: &MipChain<'_>, first: u32) -> u64 {
    let pixels = match image.pixels() {
        Pixels::Rgba8(bytes) => bytes,
        Pixels::Bc7(levels) => &levels[0],
    };
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), env!("TEXTURES_CODE_HASH")).hash(&mut hasher);
    (hash_bytes(pixels), image.size(), srgb, alpha, first).hash(&mut hasher);
    hasher.finish()
}

/// Blocks that reach past the edge repeat its texels.
fn compress(level: &Level<'_>, settings: BC7Settings, advance: Advance<'_>) -> Option<Vec<u8>> {
    let (texels, [width, height]) =
        (level.pixels.as_chunks::<4>().0, level.size.map(|it| it as usize));
    let padded = level.size[0].next_multiple_of(bc7::BLOCK);
    let mut blocks = vec![0; bc7::level_bytes(level.size, 0) as usize];
    let strips = blocks.par_chunks_mut(bc7::level_bytes([padded, 1], 0) as usize);
    strips.enumerate().try_for_each(|(strip, out)| {
        let rows =
            (4 * strip..4 * strip + 4).map(|y| &texels[y.min(height - 1) * width..][..width]);
        let strip = Vec::from_iter(
            rows.flat_map(|row| (0..padded as usize).map(|x| row[x.min(width - 1)])),
        );
        let variant = CompressionVariant::BC7(settings);
        compress_rgba8(variant, strip.as_flattened(), out, padded, bc7::BLOCK, 4 * padded);
        advance(0.0)
    })?;
    Some(blocks)
}
