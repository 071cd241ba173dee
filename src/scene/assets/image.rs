use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use parking_lot::{Mutex, MutexGuard};

use super::{Asset, EditLog, Opacity, Shared, bc7};
use crate::mipmap;
use crate::scene::SceneError;

/// An image, stored top row first. Clones share the pixels, on the GPU too, and only clones compare
/// equal. It never changes, unless it was made [editable](Self::editable).
///
/// An image has no colour space of its own: the [`Slot`](super::Slot) that it fills says whether
/// it is read as sRGB or as linear.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Image(Shared<ImageInner>);

struct ImageInner {
    name: String,
    size: [u32; 2],
    pixels: Pixels,
    opacity: OnceLock<Opacity>,
    edits: Option<Mutex<ImageEdits>>,
}

#[derive(Default)]
pub(crate) struct ImageEdits {
    /// All of them as they now are, from the first edit on.
    pub pixels: Vec<u8>,
    /// Each one's corner and size.
    pub log: EditLog<[[u32; 2]; 2]>,
}

pub(crate) enum Pixels {
    /// The top level alone; the renderer makes the mipmaps.
    Rgba8(Vec<u8>),
    /// Mip levels from the largest down, 16 bytes to a block of 4 by 4 pixels.
    #[cfg_attr(
        not(any(feature = "basisu", feature = "texture-compression")),
        expect(dead_code, reason = "nothing else makes it")
    )]
    Bc7(Vec<Vec<u8>>),
}

impl Asset for ImageInner {
    fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
        let is_large = 4 * self.size[0] as usize * self.size[1] as usize >= Self::LARGE_BYTES;
        is_large.then(|| Box::new(std::mem::replace(&mut self.pixels, Pixels::Rgba8(vec![]))) as _)
    }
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

    /// Creates an image of one colour that can be changed in place: by [`update`](Self::update), a
    /// compute shader or a camera. It is never compressed, and baked light sees only this colour.
    ///
    /// # Errors
    /// Fails unless each side is from 1 to 16,384 pixels.
    #[doc(alias = "dynamic", alias = "render target")]
    pub fn editable(name: &str, size: [u32; 2], color: [u8; 4]) -> Result<Self, SceneError> {
        if size.iter().any(|side| !(1..=16_384).contains(side)) {
            return Err(SceneError::BadImage(format!(
                "{size:?} is not from 1 to 16384 pixels a side"
            )));
        }
        let pixels = Pixels::Rgba8(color.repeat(size[0] as usize * size[1] as usize));
        let (opacity, edits) = (Opacity::Mixed.into(), Some(Mutex::default()));
        Ok(Self(Shared::new(ImageInner { name: name.into(), size, pixels, opacity, edits })))
    }

    /// Overwrites a rectangle of an [editable](Self::editable) image, and so of all its clones, with
    /// four bytes a pixel. Only that rectangle is uploaded, in the next frame.
    ///
    /// # Errors
    /// Fails if the image is not editable, the rectangle is not within it, or the bytes do not fill that.
    pub fn update(
        &self,
        corner: [u32; 2],
        size: [u32; 2],
        pixels: &[u8],
    ) -> Result<(), SceneError> {
        let mut edits = self.edits().ok_or(SceneError::NotEditable)?;
        let [[x, y], [width, height], whole] =
            [corner, size, self.size()].map(|it| it.map(u64::from));
        if x + width > whole[0] || y + height > whole[1] {
            let problem = format!("{width}x{height} pixels at {x}, {y} are not within {whole:?}");
            return Err(SceneError::BadImage(problem));
        }
        if pixels.len() as u64 != 4 * width * height {
            return Err(SceneError::BadImage(format!("the data do not fill {width}x{height}")));
        }
        if !pixels.is_empty() {
            if edits.pixels.is_empty() {
                edits.pixels = self.rgba8_rows(0..self.size()[1]).into_owned();
            }
            let rows = edits.pixels.chunks_mut(4 * whole[0] as usize).skip(y as usize);
            for (row, new) in rows.zip(pixels.chunks(4 * width as usize)) {
                row[4 * x as usize..][..new.len()].copy_from_slice(new);
            }
            edits.log.push([corner, size]);
        }
        Ok(())
    }

    /// With its edits.
    pub(crate) fn current_pixels(&self) -> Cow<'_, [u8]> {
        let edited = self.edits().filter(|it| !it.pixels.is_empty());
        edited.map_or_else(|| self.rgba8_rows(0..self.size()[1]), |it| it.pixels.clone().into())
    }

    pub(crate) fn is_only_handle(&self) -> bool {
        self.0.handle_count() == 1
    }

    pub(crate) fn is_editable(&self) -> bool {
        self.0.edits.is_some()
    }

    pub(crate) fn edits(&self) -> Option<MutexGuard<'_, ImageEdits>> {
        self.0.edits.as_ref().map(Mutex::lock)
    }

    pub(crate) fn new(name: &str, size: [u32; 2], pixels: Pixels) -> Result<Self, SceneError> {
        let [width, height] = size;
        let area = u128::from(width) * u128::from(height);
        let fits = area > 0
            && match &pixels {
                Pixels::Rgba8(bytes) => bytes.len() as u128 == area * 4,
                Pixels::Bc7(levels) => {
                    (1..=mipmap::count(size) as usize).contains(&levels.len())
                        && (levels.iter().zip(0..)).all(|(bytes, level)| {
                            bytes.len() as u128 == bc7::level_bytes(size, level)
                        })
                }
            };
        if !fits {
            return Err(SceneError::BadImage(format!("the data do not fill {width}x{height}")));
        }
        Ok(Self(Shared::new(ImageInner {
            name: name.into(),
            size,
            pixels,
            opacity: OnceLock::new(),
            edits: None,
        })))
    }

    pub(crate) fn white() -> Self {
        let pixels = Pixels::Rgba8(vec![255; 4]);
        Self(Shared::new(ImageInner {
            name: "white".into(),
            size: [1, 1],
            pixels,
            opacity: OnceLock::new(),
            edits: None,
        }))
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

    /// Some rows of the top level, decompressed if need be.
    pub(crate) fn rgba8_rows(&self, rows: Range<u32>) -> Cow<'_, [u8]> {
        let width = self.size()[0];
        let row_bytes = width as usize * 4;
        match self.pixels() {
            Pixels::Rgba8(bytes) => {
                bytes[rows.start as usize * row_bytes..][..rows.len() * row_bytes].into()
            }
            Pixels::Bc7(levels) => {
                let strip_bytes = bc7::level_bytes([width, 1], 0) as usize;
                let [first, end] = [rows.start / bc7::BLOCK, rows.end.div_ceil(bc7::BLOCK)];
                let strips = &levels[0][first as usize * strip_bytes..end as usize * strip_bytes];
                let mut pixels = bc7::decode(strips, width);
                pixels.drain(..(rows.start % bc7::BLOCK) as usize * row_bytes);
                pixels.truncate(rows.len() * row_bytes);
                pixels.into()
            }
        }
    }

    /// The first call reads the pixels.
    pub(crate) fn opacity(&self) -> Opacity {
        let height = self.size()[1];
        let strips = (0..height).step_by(bc7::BLOCK as usize);
        // A strip's least and greatest alpha say as much as all of them.
        let extremes = strips.flat_map(|top| {
            let pixels = self.rgba8_rows(top..height.min(top + bc7::BLOCK));
            let widen =
                |[low, high]: [u8; 2], pixel: &[u8; 4]| [low.min(pixel[3]), high.max(pixel[3])];
            pixels.as_chunks().0.iter().fold([u8::MAX, 0], widen)
        });
        *self.0.opacity.get_or_init(|| Opacity::of(extremes.map(|alpha| f32::from(alpha) / 255.0)))
    }
}
