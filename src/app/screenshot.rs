use std::io::{self, Write};

use image::ImageEncoder;
use image::codecs::png::PngEncoder;

use crate::gpu::Picture;

/// Both eyes of one frame, left then right, as they were submitted.
#[derive(Clone, PartialEq, Eq)]
pub struct Screenshot {
    eye_size: [u32; 2],
    pixels: Vec<[u8; 3]>,
}

impl Screenshot {
    pub(super) fn of(picture: &Picture) -> Self {
        let pixels =
            picture.rows().flatten().flatten().map(|&[blue, green, red, _]| [red, green, blue]);
        Self { eye_size: picture.size, pixels: pixels.collect() }
    }

    /// Width and height of one eye, in pixels. The whole picture is twice as wide.
    pub fn eye_size(&self) -> [u32; 2] {
        self.eye_size
    }

    /// The whole picture in sRGB, top row first.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// Encodes the whole picture.
    pub fn write_png(&self, to: impl Write) -> io::Result<()> {
        let [width, height] = self.eye_size;
        let bytes = self.pixels.as_flattened();
        PngEncoder::new(to)
            .write_image(bytes, width * 2, height, image::ExtendedColorType::Rgb8)
            .map_err(io::Error::other)
    }
}

impl std::fmt::Debug for Screenshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Screenshot(2 x {}x{})", self.eye_size[0], self.eye_size[1])
    }
}
