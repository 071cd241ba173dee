use super::Shared;
use crate::mipmap;
use crate::scene::SceneError;

/// An immutable image, stored top row first. Clones share the pixels, on the GPU too, and only
/// clones compare equal.
///
/// An image has no colour space of its own: the [`Slot`](super::Slot) that it fills says whether
/// it is read as sRGB or as linear.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Image(Shared<ImageInner>);

struct ImageInner {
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
    /// Creates an image from four bytes a pixel, with alpha not premultiplied. The name labels it
    /// in GPU debuggers.
    ///
    /// # Errors
    /// Fails if the bytes do not fill `size = [width, height]`, or that has no pixels.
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
        Ok(Self(Shared::new(ImageInner { name: name.into(), size, pixels })))
    }

    pub(crate) fn white() -> Self {
        let pixels = Pixels::Rgba8(vec![255; 4]);
        Self(Shared::new(ImageInner { name: "white".into(), size: [1, 1], pixels }))
    }

    /// Returns the width and height in pixels.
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

/// The size in bytes of one mip level as BC7.
pub(crate) fn bc7_bytes(size: [u32; 2], level: u32) -> u128 {
    let [columns, rows] = mipmap::size(size, level).map(|side| u128::from(side.div_ceil(4)));
    columns * rows * 16
}
