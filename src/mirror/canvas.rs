use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};

use glam::{DVec2, UVec2};
use image::ImageEncoder;

use super::compose::Composed;
use super::report::Spot;

/// Around the picture, as `0RGB`.
const BORDER: u32 = 0x0010_1014;

/// The largest size of this aspect within `room`.
pub fn fit(aspect: f64, [width, height]: [u32; 2]) -> [u32; 2] {
    let (across, down) = (f64::from(height) * aspect, f64::from(width) / aspect);
    [(across.round() as u32).min(width).max(1), (down.round() as u32).min(height).max(1)]
}

/// The window's own copy of the last picture. It is shown as large as it will go, in the middle of
/// the `room` that starts at the window's top left corner.
#[derive(Default)]
pub struct Canvas {
    pub picture: Composed,
}

impl Canvas {
    /// Shows that it is out of date.
    pub fn dim(&mut self) {
        self.picture.pixels.iter_mut().for_each(|pixel| *pixel = *pixel >> 2 & 0x003f_3f3f);
    }

    /// Its top left corner and its size.
    fn frame(&self, room: [u32; 2]) -> Option<[UVec2; 2]> {
        let size = UVec2::from(fit(self.picture.aspect, room));
        let shown = !self.picture.pixels.is_empty() && !room.contains(&0);
        shown.then(|| [(UVec2::from(room) - size) / 2, size])
    }

    /// What is under this pixel of the window.
    pub fn spot(&self, pixel: DVec2, room: [u32; 2]) -> Option<Spot> {
        let [corner, size] = self.frame(room)?.map(|it| it.as_dvec2());
        let at = (pixel.floor() + 0.5 - corner) / size;
        self.picture.spot(at).filter(|_| at.min_element() >= 0.0 && at.max_element() < 1.0)
    }

    pub fn paint(&self, window: &mut [u32], window_width: u32, room: [u32; 2]) {
        window.fill(BORDER);
        let Some(frame) = self.frame(room) else { return };
        let [[left, top], [width, height]] = frame.map(|it| it.to_array().map(|n| n as usize));
        let [columns, rows] = self.picture.size.map(|side| side as usize);
        let lines = window.chunks_exact_mut(window_width as usize).skip(top).take(height);
        for (y, line) in lines.enumerate() {
            let from = &self.picture.pixels[y * rows / height * columns..][..columns];
            let to = &mut line[left..][..width];
            if columns.abs_diff(width) <= 1 {
                to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
            } else {
                to.iter_mut().enumerate().for_each(|(x, to)| *to = from[x * columns / width]);
            }
        }
    }

    /// To the first free name in the current folder, which it gives.
    pub fn save(&self) -> Result<String, Box<dyn std::error::Error>> {
        if self.picture.pixels.is_empty() {
            return Err("there is no picture yet".into());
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
        let bytes: Vec<u8> = self.picture.pixels.iter().flat_map(rgb).collect();
        let ([width, height], mut file) = (self.picture.size, BufWriter::new(file));
        let encoder = image::codecs::png::PngEncoder::new(&mut file);
        encoder.write_image(&bytes, width, height, image::ExtendedColorType::Rgb8)?;
        file.flush()?;
        Ok(name)
    }
}
