//! Holds a screenshot against a reference on disk, pixel by pixel.

use std::path::{Path, PathBuf};

use image::{DynamicImage, ImageBuffer, ImageFormat, ImageReader, Luma, Rgb, RgbImage};

use crate::app::{Error, Screenshot};

/// Set to 1, it makes every comparison write its reference.
const UPDATE: &str = "VERGENCE_UPDATE_PICTURES";
/// A depth is stored as `DEPTH_STEPS · ln(metres / NEAREST)`, which reaches 3,000 km in 16 bits.
const NEAREST: f32 = 0.001;
const DEPTH_STEPS: f32 = 3000.0;

type DepthImage = ImageBuffer<Luma<u16>, Vec<u16>>;

/// How far a picture may be from its reference.
///
/// Each pixel is judged alone: a score for the whole picture would hide a small object that moved
/// in one eye. The default allows for rounding, and for nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tolerance {
    /// How many of the 255 sRGB levels a channel may be off by. The default is 2.
    pub color: u8,
    /// The share that a depth may be off by. The default is 0.001; infinity ignores depth.
    pub depth: f32,
    /// How many pixels of each eye may be off by more than those. The default is none.
    pub pixels: usize,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { color: 2, depth: 0.001, pixels: 0 }
    }
}

impl Screenshot {
    /// Writes a reference for [`compare`](Self::compare): for `name.png`, the colours to it and the
    /// depths to `name.depth.png`.
    ///
    /// # Errors
    /// [`Error::Picture`] if a file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        write(path, self.color_image().into())?;
        self.depth_image().map_or(Ok(()), |depths| write(&beside(path, "depth"), depths.into()))
    }

    /// Compares both eyes' colour and depth with the reference that [`save`](Self::save) wrote.
    /// With `VERGENCE_UPDATE_PICTURES=1` in the environment, it writes the reference instead.
    ///
    /// # Errors
    /// [`Error::Picture`] if the reference is missing or differs. For `name.png` that leaves this
    /// picture in `name.actual.png`, and `name.difference.png` with wrong colours marked in red and
    /// wrong depths in blue.
    pub fn compare(&self, reference: impl AsRef<Path>, tolerance: Tolerance) -> Result<(), Error> {
        let path = reference.as_ref();
        if std::env::var_os(UPDATE).is_some_and(|value| value == "1") {
            return self.save(path);
        }
        let Err(problem) = self.judge(path, tolerance) else {
            for stale in ["actual", "difference"] {
                let _none_there = std::fs::remove_file(beside(path, stale));
            }
            return Ok(());
        };
        let actual = beside(path, "actual");
        let kept = write(&actual, self.color_image().into());
        let kept =
            kept.map_or_else(|why| why.to_string(), |()| format!("See {}", actual.display()));
        Err(Error::Picture(format!("{problem}. {kept}; if it is right, run again with {UPDATE}=1")))
    }

    fn judge(&self, path: &Path, tolerance: Tolerance) -> Result<(), String> {
        let (colors, expected) = (self.color_image(), self.read(path)?.into_rgb8());
        let depths = match self.depth_image().filter(|_| tolerance.depth.is_finite()) {
            Some(depths) => Some((depths, self.read(&beside(path, "depth"))?.into_luma16())),
            None => None,
        };
        let (width, steps) = (self.eye_size()[0], tolerance.depth.ln_1p() * DEPTH_STEPS);
        let mut wrong = [Vec::new(), Vec::new()];
        let difference = RgbImage::from_fn(colors.width(), colors.height(), |x, y| {
            let (Rgb(is), Rgb(was)) = (colors[(x, y)], expected[(x, y)]);
            let color = (0..3).any(|i| is[i].abs_diff(was[i]) > tolerance.color);
            let depth = (depths.as_ref()).is_some_and(|(is, was)| {
                f32::from(is[(x, y)][0].abs_diff(was[(x, y)][0])) > steps.ceil()
            });
            if !color && !depth {
                return Rgb([was[1] / 4; 3]);
            }
            wrong[(x / width) as usize].push((x % width, y));
            Rgb([u8::from(color) * 255, 0, u8::from(depth) * 255])
        });
        if wrong.iter().all(|pixels| pixels.len() <= tolerance.pixels) {
            return Ok(());
        }
        let [left, right] = wrong.map(|pixels| match pixels.first() {
            Some((x, y)) => format!("{} pixels (from {x},{y})", pixels.len()),
            None => "no pixels".into(),
        });
        let marked = beside(path, "difference");
        write(&marked, difference.into()).map_err(|why| why.to_string())?;
        Err(format!(
            "the picture differs from {} in {left} of the left eye and {right} of the right, \
             marked in {}",
            path.display(),
            marked.display()
        ))
    }

    fn read(&self, path: &Path) -> Result<DynamicImage, String> {
        let decoded = ImageReader::open(path).map_err(Into::into).and_then(|mut reader| {
            reader.set_format(ImageFormat::Png);
            reader.decode()
        });
        let name = path.display();
        let image =
            decoded.map_err(|cause| format!("cannot read the reference {name}: {cause}"))?;
        let ([width, height], found) = (self.eye_size(), (image.width(), image.height()));
        if found != (2 * width, height) {
            let (is, was) = (format!("{}x{height}", 2 * width), format!("{}x{}", found.0, found.1));
            return Err(format!("the picture is {is}, and {name} is {was}"));
        }
        Ok(image)
    }

    fn color_image(&self) -> RgbImage {
        let [width, height] = self.eye_size();
        RgbImage::from_fn(
            2 * width,
            height,
            |x, y| Rgb(self.pixels()[(y * 2 * width + x) as usize]),
        )
    }

    fn depth_image(&self) -> Option<DepthImage> {
        let [width, height] = self.eye_size();
        // The cast saturates, so infinity is the largest value.
        let stored =
            self.depths().iter().map(|it| ((it / NEAREST).ln() * DEPTH_STEPS).round() as u16);
        DepthImage::from_raw(2 * width, height, stored.collect())
    }
}

fn beside(path: &Path, word: &str) -> PathBuf {
    path.with_extension(format!("{word}.png"))
}

fn write(path: &Path, image: DynamicImage) -> Result<(), Error> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(Into::into);
    folder
        .and_then(|()| image.save_with_format(path, ImageFormat::Png))
        .map_err(|cause| Error::Picture(format!("cannot write {}: {cause}", path.display())))
}
