//! Radiance `.hdr` environments.

use std::path::Path;

use glam::Vec3;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use crate::import::error::{ImportError, Result, catch_panic, damaged, ensure};
use crate::import::io::job::{Job, Progress};
use crate::import::io::limits::{self, MAX_IMAGE_SIDE, MAX_MAGNITUDE};
use crate::import::io::{files, signatures};

/// An equirectangular environment map, top row first.
pub(crate) struct Panorama {
    /// Width and height, both at least 1.
    pub size: [u32; 2],
    /// Linear RGB: finite and not negative.
    pub pixels: Vec<Vec3>,
}

pub(crate) fn load_hdr(path: impl AsRef<Path>) -> Result<Panorama, ImportError> {
    let path = path.as_ref();
    let check_head = |head: &[u8], _| match head.starts_with(b"#?") {
        true => Ok(()),
        false => Err(signatures::wrong_format(head, "", "a Radiance .hdr image")),
    };
    files::read(path, &Job::new(path, &Progress::default()), check_head)
        .and_then(|(bytes, ())| catch_panic("HDR", || decode(&bytes)))
        .map_err(|error| error.with_path(path))
}

fn decode(bytes: &[u8]) -> Result<Panorama> {
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(|error| damaged("HDR", error))?;
    let (width, height) = decoder.dimensions();
    ensure!(width > 0 && height > 0, "it has no pixels");
    limits::check(width.into(), MAX_IMAGE_SIDE.into(), "pixels across")?;
    limits::check(height.into(), (MAX_IMAGE_SIDE / 2).into(), "pixels from top to bottom")?;
    // A run of at most 127 pixels takes eight bytes.
    let count = width as usize * height as usize;
    ensure!(count / 16 <= bytes.len(), "the file is cut short; download or export it again");

    let mut pixels = vec![Vec3::ZERO; count];
    decoder.read_image(bytemuck::cast_slice_mut(&mut pixels)).map_err(|it| damaged("HDR", it))?;
    pixels.iter_mut().for_each(|pixel| *pixel = pixel.min(Vec3::splat(MAX_MAGNITUDE)));
    Ok(Panorama { size: [width, height], pixels })
}
