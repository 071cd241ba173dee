//! Image decoders for every format: PNG, JPEG and WebP here, KTX2 in `ktx`, environments in `hdr`.
//! A caller reads the [`Header`] first, so that it can check the size before decoding.

pub mod hdr;
#[cfg(feature = "basisu")]
mod ktx;

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::error::{Result, contain, damaged, ensure, invalid};
use super::io::limits::IMAGE_SIDE;
use crate::scene::{Image, Pixels};

#[derive(Clone, Copy)]
pub struct Header {
    pub format: &'static str,
    pub size: [u32; 2],
    /// The most bytes that a pixel takes while it is decoded.
    pub depth: usize,
}

const KTX2: &[u8] = b"\xABKTX 20\xBB";

/// Reads the format and size without decoding any pixels.
pub fn header(bytes: &[u8]) -> Result<Header> {
    let header = contain("image", || {
        #[cfg(feature = "basisu")]
        if bytes.starts_with(KTX2) {
            return ktx::header(bytes);
        }
        let (format, decoder) = decoder(bytes)?;
        let depth = usize::from(decoder.color_type().bytes_per_pixel()).max(4);
        Ok(Header { format, size: decoder.dimensions().into(), depth })
    })?;
    let [width, height] = header.size;
    ensure!(
        width.max(height) <= IMAGE_SIDE,
        "it is {width}x{height}, past the limit of {IMAGE_SIDE} pixels a side; scale it down"
    );
    Ok(header)
}

/// Decodes the image that `header` was read from.
pub fn decode(name: &str, bytes: &[u8], header: Header, wants_mipmaps: bool) -> Result<Image> {
    let Header { format, size, .. } = header;
    let pixels = contain(format, || {
        #[cfg(feature = "basisu")]
        if bytes.starts_with(KTX2) {
            return ktx::transcode(bytes, wants_mipmaps);
        }
        ensure!(format != "JPEG" || jpeg_ends(bytes), "its JPEG data is cut short");
        let image = DynamicImage::from_decoder(decoder(bytes)?.1);
        Ok(Pixels::Rgba8(image.map_err(|it| damaged(format, it))?.into_rgba8().into_raw()))
    });
    Image::new(name, size, pixels?).map_err(|it| damaged(format, it))
}

/// Goes by content, whatever the file's name or media type say.
fn decoder(bytes: &[u8]) -> Result<(&'static str, impl ImageDecoder)> {
    /// For a decoder's own needs, such as a compressed colour profile.
    const SCRATCH_BYTES: u64 = 64 << 20;
    ensure!(!bytes.starts_with(KTX2), "it is KTX2; build with the cargo feature `basisu`");
    let (name, format) = match image::guess_format(bytes) {
        Ok(format @ ImageFormat::Png) => ("PNG", format),
        Ok(format @ ImageFormat::Jpeg) => ("JPEG", format),
        Ok(format @ ImageFormat::WebP) => {
            ensure!(cfg!(feature = "webp"), "it is WebP; build with the cargo feature `webp`");
            ("WebP", format)
        }
        _ => return Err(invalid!("it is damaged, or not PNG, JPEG, WebP or KTX2")),
    };
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(SCRATCH_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    Ok((name, reader.into_decoder().map_err(|error| damaged(name, error))?))
}

/// Whether the end marker follows the picture. The decoder fills what is missing with grey.
fn jpeg_ends(file: &[u8]) -> bool {
    // The segments before the first scan may hold a thumbnail, with an end marker of its own.
    let mut rest = file.get(2..).unwrap_or_default();
    while let [0xFF, 0xC0..=0xCF | 0xDB..=0xFE, high, low, ..] = *rest {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|marker| marker == [0xFF, 0xD9])
}
