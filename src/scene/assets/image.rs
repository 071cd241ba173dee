use super::Shared;
use crate::mipmap;
use crate::scene::SceneError;

/// Unchanging pixels, top row first. Clones share them, on the GPU too, and only clones are equal.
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
    ///
    /// # Errors
    /// If the bytes do not fill `size = [width, height]`, or that has no pixels.
    pub fn from_rgba8(name: &str, size: [u32; 2], pixels: Vec<u8>) -> Result<Self, SceneError> {
        Self::new(name, size, Pixels::Rgba8(pixels))
    }

    pub(crate) fn new(name: &str, size: [u32; 2], pixels: Pixels) -> Result<Self, SceneError> {
        let [width, height] = size;
        let area = u128::from(width) * u128::from(height);
        let fits = area > 0
            && match &pixels {
                Pixels::Rgba8(bytes) => bytes.len() as u128 == area * 4,
                Pixels::Bc7(levels) => {
                    (1..=mipmap::count(size) as usize).contains(&levels.len())
                        && (levels.iter().zip(0..))
                            .all(|(bytes, level)| bytes.len() as u128 == bc7_bytes(size, level))
                }
            };
        if !fits {
            return Err(SceneError::BadImage(format!("the data do not fill {width}x{height}")));
        }
        Ok(Self(Shared::new(Checked { name: name.into(), size, pixels })))
    }

    pub(crate) fn white() -> Self {
        let pixels = Pixels::Rgba8(vec![255; 4]);
        Self(Shared::new(Checked { name: "white".into(), size: [1, 1], pixels }))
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

/// What one mip level takes as BC7.
pub(crate) fn bc7_bytes(size: [u32; 2], level: u32) -> u128 {
    let [across, down] = mipmap::size(size, level).map(|side| u128::from(side.div_ceil(4)));
    across * down * 16
}
