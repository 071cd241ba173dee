//! KTX2 images with Basis Universal compression.

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};

use super::Header;
use crate::import::error::{ReadError, Result, damaged, ensure};
use crate::mipmap;
use crate::scene::{Pixels, bc7};

/// The level index's offset. Each entry is an offset, a length and an uncompressed length.
const LEVEL_INDEX: usize = 80;

pub fn header(bytes: &[u8]) -> Result<Header> {
    let word =
        |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).copied().map(u32::from_le_bytes);
    // The transcoder allocates tables from these counts before it validates anything.
    let (layers, faces) = (word(32), word(36));
    ensure!(
        layers <= Some(1) && faces <= Some(1),
        "it is a KTX2 array or cube map, not a single image"
    );

    let transcoder = Transcoder::new(bytes).map_err(to_error)?;
    let format = match transcoder.source_format() {
        SourceFormat::Etc1s => "KTX2 ETC1S",
        SourceFormat::UastcLdr => "KTX2 UASTC",
        _ => return Err(damaged("KTX2", "it is neither ETC1S nor UASTC")),
    };
    let size: [u32; 2] = transcoder.base_dimensions().into();
    // It also allocates whatever uncompressed length a level declares.
    let entries = bytes.get(LEVEL_INDEX..).unwrap_or_default().as_chunks::<8>().0.chunks_exact(3);
    for (level, entry) in (0..transcoder.level_count()).zip(entries) {
        let [offset, length, decompressed] =
            [0, 1, 2].map(|i| u128::from(u64::from_le_bytes(entry[i])));
        if offset + length > bytes.len() as u128 || decompressed > bc7::level_bytes(size, level) {
            return Err(damaged("KTX2", format_args!("level {level} has an impossible size")));
        }
    }
    Ok(Header { format, size, bytes_per_pixel: if transcoder.level_count() == 1 { 4 } else { 2 } })
}

/// Transcodes to BC7, or to RGBA8 if mipmaps are needed and must be generated from the pixels.
pub fn transcode(bytes: &[u8], wants_mipmaps: bool) -> Result<Pixels> {
    let transcoder = Transcoder::new(bytes).map_err(to_error)?;
    let level =
        |level, format| transcoder.transcode(level, format, DecodeFlags::NONE).map_err(to_error);
    let levels = transcoder.level_count().min(mipmap::count(transcoder.base_dimensions().into()));
    if levels == 1 && wants_mipmaps {
        return level(0, TargetFormat::Rgba32).map(Pixels::Rgba8);
    }
    (0..levels).map(|it| level(it, TargetFormat::Bc7Rgba)).collect::<Result<_>>().map(Pixels::Bc7)
}

fn to_error(error: basisu::Error) -> ReadError {
    damaged("KTX2", format_args!("{error:?}"))
}
