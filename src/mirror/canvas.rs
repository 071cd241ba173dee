use crate::gpu::Picture;

/// Around the picture, as `0RGB`.
const BORDER: u32 = 0x0010_1014;

/// The largest size of this aspect within `room`.
pub fn fit(aspect: f64, [width, height]: [u32; 2]) -> [u32; 2] {
    let (across, down) = (f64::from(height) * aspect, f64::from(width) / aspect);
    [(across.round() as u32).min(width).max(1), (down.round() as u32).min(height).max(1)]
}

/// The window's own copy of the last picture, as `0RGB`.
#[derive(Default)]
pub struct Canvas {
    pixels: Vec<u32>,
    rows: usize,
    aspect: f64,
}

impl Canvas {
    pub fn copy(&mut self, picture: &Picture, aspect: f64) {
        self.pixels.clear();
        for piece in picture.rows().flatten() {
            self.pixels.extend(piece.iter().map(|&bgra| u32::from_le_bytes(bgra) & 0x00ff_ffff));
        }
        (self.rows, self.aspect) = (picture.size[1] as usize, aspect);
    }

    /// Shows that it is out of date.
    pub fn dim(&mut self) {
        self.pixels.iter_mut().for_each(|pixel| *pixel = *pixel >> 2 & 0x003f_3f3f);
    }

    /// As large as it will go, in the middle of a window of this size.
    pub fn paint(&self, window: &mut [u32], size: [u32; 2]) {
        window.fill(BORDER);
        let Some(columns) = self.pixels.len().checked_div(self.rows) else { return };
        let [width, height] = fit(self.aspect, size).map(|side| side as usize);
        let [left, top] = [(size[0] as usize - width) / 2, (size[1] as usize - height) / 2];
        for (y, row) in window.chunks_exact_mut(size[0] as usize).skip(top).take(height).enumerate()
        {
            let (from, to) = (
                &self.pixels[y * self.rows / height * columns..][..columns],
                &mut row[left..][..width],
            );
            if columns.abs_diff(width) <= 1 {
                to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
            } else {
                to.iter_mut().enumerate().for_each(|(x, to)| *to = from[x * columns / width]);
            }
        }
    }
}
