//! Prepares images for the GPU. `alpha` readies them for filtering, in the linear light of `srgb`.
//! An image that would not fit is reduced: it goes through `compression`, or loses its finest `mips`.

mod alpha;
#[cfg(feature = "texture-compression")]
mod compression;
mod mips;
mod srgb;

pub(crate) use self::alpha::{AlphaEncoding, coverage_rows, premultiplied_rows};
use self::mips::MipChain;
use super::Advance;
use crate::mipmap;
use crate::scene::{Image, Pixels, bc7};

/// How an image is made smaller. The default leaves it as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reduction {
    /// To BC7.
    pub compressed: bool,
    pub dropped_levels: u32,
}

impl Reduction {
    pub const CAN_COMPRESS: bool = cfg!(feature = "texture-compression");

    /// Of what an image of this size is reduced to, with its mip levels.
    pub fn bytes(self, size: [u32; 2]) -> u64 {
        let level_bytes = |level| match self.compressed {
            true => bc7::level_bytes(size, level) as u64,
            false => 4 * mipmap::size(size, level).map(u64::from).iter().product::<u64>(),
        };
        (self.dropped_levels..mipmap::count(size)).map(level_bytes).sum()
    }

    /// The image with its alpha already encoded. It uses every core. `None` if it was cancelled.
    pub fn apply(
        self,
        image: &Image,
        srgb: bool,
        alpha: AlphaEncoding,
        advance: Advance<'_>,
    ) -> Option<Image> {
        let (chain, size) =
            (MipChain { image, srgb, alpha }, mipmap::size(image.size(), self.dropped_levels));
        advance(0.0)?;
        #[cfg(feature = "texture-compression")]
        if self.compressed {
            return compression::compressed(&chain, self.dropped_levels, advance);
        }
        let top = chain.levels().nth(self.dropped_levels as usize)?;
        Image::new(image.name(), size, Pixels::Rgba8(top.pixels.to_vec())).ok()
    }
}
