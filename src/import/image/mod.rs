//! Image decoders for every format: PNG, JPEG, WebP, BMP and TGA here, KTX2 in `ktx`, environments
//! in `hdr`. A caller reads the [`Header`] first, so that it can check the size before decoding, and
//! meanwhile keeps the image as an `encoded` one.

pub mod encoded;
pub mod hdr;
#[cfg(feature = "basisu")]
mod ktx;

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::error::{Result, catch_panic, damaged, ensure, invalid};
use super::io::limits::MAX_IMAGE_SIDE;
use crate::scene::{Image, Pixels};

#[derive(Clone, Copy)]
pub struct Header {
    pub format: &'static str,
    pub size: [u32; 2],
    /// The peak number of bytes that a pixel takes during decoding.
    pub bytes_per_pixel: usize,
}

const KTX2_MAGIC: &[u8] = b"\xABKTX 20\xBB";

/// Reads the format and size without decoding any pixels.
pub fn header(bytes: &[u8]) -> Result<Header> {
    let header = catch_panic("image", || {
        #[cfg(feature = "basisu")]
        if bytes.starts_with(KTX2_MAGIC) {
            return ktx::header(bytes);
        }
        let (format, decoder) = decoder(bytes)?;
        let bytes_per_pixel = usize::from(decoder.color_type().bytes_per_pixel()).max(4);
        Ok(Header { format, size: decoder.dimensions().into(), bytes_per_pixel })
    })?;
    let [width, height] = header.size;
    ensure!(
        width.max(height) <= MAX_IMAGE_SIDE,
        "it is {width}x{height}, past the limit of {MAX_IMAGE_SIDE} pixels a side; scale it down"
    );
    Ok(header)
}

/// Decodes the image that `header` was read from.
#[cfg_attr(not(feature = "basisu"), expect(unused_variables, reason = "only KTX2 holds mipmaps"))]
pub fn decode(name: &str, bytes: &[u8], header: Header, wants_mipmaps: bool) -> Result<Image> {
    let Header { format, size, .. } = header;
    let pixels = catch_panic(format, || {
        #[cfg(feature = "basisu")]
        if bytes.starts_with(KTX2_MAGIC) {
            return ktx::transcode(bytes, wants_mipmaps);
        }
        ensure!(format != "JPEG" || has_jpeg_eoi(bytes), "its JPEG data is cut short");
        let image = DynamicImage::from_decoder(decoder(bytes)?.1);
        Ok(Pixels::Rgba8(image.map_err(|it| damaged(format, it))?.into_rgba8().into_raw()))
    });
    Image::new(name, size, pixels?).map_err(|it| damaged(format, it))
}

/// Detects the format from the content, ignoring the file name and the media type.
fn decoder(bytes: &[u8]) -> Result<(&'static str, impl ImageDecoder)> {
    /// The limit on a decoder's working memory, such as for a compressed colour profile.
    const MAX_WORKING_BYTES: u64 = 64 << 20;
    ensure!(!bytes.starts_with(KTX2_MAGIC), "it is KTX2; build with the cargo feature `basisu`");
    let (name, format) = match image::guess_format(bytes) {
        Ok(format @ ImageFormat::Png) => ("PNG", format),
        Ok(format @ ImageFormat::Jpeg) => ("JPEG", format),
        Ok(format @ ImageFormat::WebP) => {
            ensure!(cfg!(feature = "webp"), "it is WebP; build with the cargo feature `webp`");
            ("WebP", format)
        }
        Ok(format @ ImageFormat::Bmp) if format.reading_enabled() => ("BMP", format),
        _ if is_tga(bytes) && ImageFormat::Tga.reading_enabled() => ("TGA", ImageFormat::Tga),
        _ => return Err(invalid!("it is damaged, or not PNG, JPEG, WebP or KTX2; save it as PNG")),
    };
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MAX_WORKING_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    Ok((name, reader.into_decoder().map_err(|error| damaged(name, error))?))
}

/// TGA has no signature, but its header has few valid palette types, image types and depths.
fn is_tga(file: &[u8]) -> bool {
    matches!(file, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(file.get(16), Some(8 | 15 | 16 | 24 | 32))
}

/// Detects truncation by the EOI marker, since the decoder silently fills missing data with grey.
fn has_jpeg_eoi(file: &[u8]) -> bool {
    // The segments before the first scan may hold a thumbnail, with an end marker of its own.
    let mut rest = file.get(2..).unwrap_or_default();
    while let [0xFF, 0xC0..=0xCF | 0xDB..=0xFE, high, low, ..] = *rest {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|marker| marker == [0xFF, 0xD9])
}
