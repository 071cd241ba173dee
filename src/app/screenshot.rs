use std::io::{self, Write};

use image::ImageEncoder;
use image::codecs::png::PngEncoder;

use crate::camera::View;
use crate::gpu::{DepthReadback, HostImage};

/// Both eyes of one frame, left then right, as they were submitted.
#[derive(Clone, PartialEq)]
pub struct Screenshot {
    eye_size: [u32; 2],
    pixels: Vec<[u8; 3]>,
    depths: Vec<f32>,
    eyes: [View; 2],
}

impl Screenshot {
    pub(super) fn of(
        image: &HostImage,
        depths: Option<&DepthReadback>,
        eyes: [View; 2],
        near: f64,
    ) -> Self {
        let pixels =
            image.rows().flatten().flatten().map(|&[blue, green, red, _]| [red, green, blue]);
        let [width, height] = image.size;
        let mut metres = Vec::new();
        if let Some(depths) = depths {
            for (y, eye) in (0..height).flat_map(|y| [(y, 0), (y, 1)]) {
                metres.extend((0..width).map(|x| near as f32 / depths.at(eye, [x, y]).abs()));
            }
        }
        Self { eye_size: image.size, pixels: pixels.collect(), depths: metres, eyes }
    }

    /// Width and height of one eye, in pixels. The image of both eyes is twice as wide.
    pub fn eye_size(&self) -> [u32; 2] {
        self.eye_size
    }

    /// Both eyes in sRGB, top row first.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// For each of [`pixels`](Self::pixels), metres along its eye's axis to the nearest surface that
    /// is not blended, or infinity. With MSAA it is that of the pixel's first sample.
    ///
    /// Empty if a runtime does not let its depth be read; never so on the simulated headset.
    pub fn depths(&self) -> &[f32] {
        &self.depths
    }

    /// The views that it was drawn from, in world space.
    pub fn eyes(&self) -> [View; 2] {
        self.eyes
    }

    /// Encodes both eyes as one PNG.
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
