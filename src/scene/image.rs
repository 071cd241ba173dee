use std::sync::Arc;

use super::{SceneError, Shared};

/// Unchanging pixels, top row first. Clones share them, on the GPU too.
///
/// An image has no colour space of its own: the [`Slot`](super::Slot) that it fills says whether
/// it is read as sRGB or as linear.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Image(Shared<Checked>);

struct Checked {
    name: String,
    size: [u32; 2],
    pixels: Pixels,
}

pub(crate) enum Pixels {
    /// The top level alone; the renderer makes the mipmaps.
    Rgba8(Vec<u8>),
    /// Mip levels from the largest down, 16 bytes to a block of 4 by 4 pixels.
    #[cfg_attr(not(feature = "basisu"), expect(dead_code, reason = "only Basis files bring it"))]
    Bc7(Vec<Vec<u8>>),
}

impl Image {
    /// From four bytes a pixel, alpha not premultiplied. The name labels it in GPU debuggers.
    pub fn from_rgba8(name: &str, size: [u32; 2], pixels: Vec<u8>) -> Result<Self, SceneError> {
        Self::new(name, size, Pixels::Rgba8(pixels))
    }

    pub(crate) fn new(name: &str, size: [u32; 2], pixels: Pixels) -> Result<Self, SceneError> {
        let area = |[width, height]: [u32; 2]| u128::from(width) * u128::from(height);
        let fits = area(size) > 0
            && match &pixels {
                Pixels::Rgba8(bytes) => bytes.len() as u128 == area(size) * 4,
                Pixels::Bc7(levels) => {
                    (1..=mip_count(size) as usize).contains(&levels.len())
                        && levels.iter().zip(0..).all(|(bytes, level)| {
                            let blocks = mip_size(size, level).map(|side| side.div_ceil(4));
                            bytes.len() as u128 == area(blocks) * 16
                        })
                }
            };
        if !fits {
            let [width, height] = size;
            return Err(SceneError::BadImage(format!("the data do not fill {width}x{height}")));
        }
        Ok(Self(Shared(Arc::new(Checked { name: name.into(), size, pixels }))))
    }

    pub(crate) fn white() -> Self {
        let pixels = Pixels::Rgba8(vec![255; 4]);
        Self(Shared(Arc::new(Checked { name: "white".into(), size: [1, 1], pixels })))
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.0.size
    }

    pub(crate) fn name(&self) -> &str {
        &self.0.name
    }

    pub(crate) fn pixels(&self) -> &Pixels {
        &self.0.pixels
    }
}

/// The levels of a whole mip chain.
pub(crate) fn mip_count([width, height]: [u32; 2]) -> u32 {
    width.max(height).max(1).ilog2() + 1
}

pub(crate) fn mip_size(size: [u32; 2], level: u32) -> [u32; 2] {
    size.map(|side| (side >> level).max(1))
}
