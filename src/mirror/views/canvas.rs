use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};

use glam::{DVec2, UVec2};
use image::ImageEncoder;

use super::compose::{ComposedImage, fit};
use super::snapshot::EyePoint;

/// The colour of the letterbox around the image, as `0RGB`.
const LETTERBOX: u32 = 0x0010_1014;

/// The window's copy of the last image, centred in the `viewport` that the panel leaves free.
#[derive(Default)]
pub struct Canvas {
    pub image: ComposedImage,
}

impl Canvas {
    /// Darkens the image, to show that it is stale.
    pub fn dim(&mut self) {
        self.image.pixels.iter_mut().for_each(|pixel| *pixel = *pixel >> 2 & 0x003f_3f3f);
    }

    /// The top left corner and the size of the image in the window.
    fn rect(&self, viewport: [u32; 2]) -> Option<[UVec2; 2]> {
        let size = UVec2::from(fit(self.image.aspect, viewport));
        let shown = !self.image.pixels.is_empty() && !viewport.contains(&0);
        shown.then(|| [(UVec2::from(viewport) - size) / 2, size])
    }

    /// The point of an eye's image that this pixel of the window shows.
    pub fn eye_point(&self, pixel: DVec2, viewport: [u32; 2]) -> Option<EyePoint> {
        let [corner, size] = self.rect(viewport)?.map(|it| it.as_dvec2());
        let at = (pixel.floor() + 0.5 - corner) / size;
        self.image.eye_point(at).filter(|_| at.min_element() >= 0.0 && at.max_element() < 1.0)
    }

    pub fn paint(&self, window: &mut [u32], window_width: u32, viewport: [u32; 2]) {
        window.fill(LETTERBOX);
        let Some(rect) = self.rect(viewport) else { return };
        let [[left, top], [width, height]] = rect.map(|it| it.to_array().map(|n| n as usize));
        let [columns, rows] = self.image.size.map(|side| side as usize);
        let lines = window.chunks_exact_mut(window_width as usize).skip(top).take(height);
        for (y, line) in lines.enumerate() {
            let from = &self.image.pixels[y * rows / height * columns..][..columns];
            let to = &mut line[left..][..width];
            if columns.abs_diff(width) <= 1 {
                to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
            } else {
                to.iter_mut().enumerate().for_each(|(x, to)| *to = from[x * columns / width]);
            }
        }
    }

    /// Saves a PNG under the first unused name in the current folder, and returns that name.
    pub fn save(&self) -> Result<String, Box<dyn std::error::Error>> {
        if self.image.pixels.is_empty() {
            return Err("there is no image yet".into());
        }
        let mut number = 1;
        let (name, file) = loop {
            let name = format!("vergence-{number}.png");
            match File::create_new(&name) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
                file => break (name, file?),
            }
        };
        let rgb = |pixel: &u32| pixel.to_be_bytes().into_iter().skip(1);
        let bytes: Vec<u8> = self.image.pixels.iter().flat_map(rgb).collect();
        let ([width, height], mut file) = (self.image.size, BufWriter::new(file));
        let encoder = image::codecs::png::PngEncoder::new(&mut file);
        encoder.write_image(&bytes, width, height, image::ExtendedColorType::Rgb8)?;
        file.flush()?;
        Ok(name)
    }
}
