//! `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshopt::ffi;

use super::schema::{MeshoptFilter, MeshoptMode, MeshoptView};
use crate::import::error::{Result, ensure};

/// Checks the sizes that the extension prescribes. The decoders abort on any other.
pub fn check(encoded: &MeshoptView) -> Result<()> {
    let (count, stride) = (encoded.count.get(), encoded.byte_stride.get());
    let fits_mode = match encoded.mode {
        MeshoptMode::Attributes => matches!(stride, 4..=256) && stride.is_multiple_of(4),
        MeshoptMode::Triangles => matches!(stride, 2 | 4) && count.is_multiple_of(3),
        MeshoptMode::Indices => matches!(stride, 2 | 4),
    };
    let fits_filter = match encoded.filter {
        MeshoptFilter::None => true,
        _ if encoded.mode != MeshoptMode::Attributes => false,
        MeshoptFilter::Octahedral | MeshoptFilter::Color => matches!(stride, 4 | 8),
        MeshoptFilter::Quaternion => stride == 8,
        MeshoptFilter::Exponential => true,
    };
    ensure!(
        fits_mode && fits_filter,
        "{count} elements of {stride} bytes do not suit its meshopt mode and filter"
    );
    Ok(())
}

/// Decompresses a buffer view. Returns `None` if `stored` is damaged.
///
/// The crate's safe wrappers take the stride from a type; here it comes from the file.
pub fn decode(encoded: &MeshoptView, stored: &[u8]) -> Option<Vec<u8>> {
    check(encoded).ok()?;
    let (count, stride) = (encoded.count.get(), encoded.byte_stride.get());
    let decode = match encoded.mode {
        MeshoptMode::Attributes => ffi::meshopt_decodeVertexBuffer,
        MeshoptMode::Triangles => ffi::meshopt_decodeIndexBuffer,
        MeshoptMode::Indices => ffi::meshopt_decodeIndexSequence,
    };
    let filter: Option<unsafe extern "C" fn(_, _, _)> = match encoded.filter {
        MeshoptFilter::None => None,
        MeshoptFilter::Octahedral => Some(ffi::meshopt_decodeFilterOct),
        MeshoptFilter::Quaternion => Some(ffi::meshopt_decodeFilterQuat),
        MeshoptFilter::Exponential => Some(ffi::meshopt_decodeFilterExp),
        MeshoptFilter::Color => Some(ffi::meshopt_decodeFilterColor),
    };
    // Allocate 32-bit words, because the decoders write aligned integers.
    let length = count.checked_mul(stride)?;
    let mut words = vec![0_u32; length.div_ceil(4)];
    let output = words.as_mut_ptr().cast();
    // SAFETY: `output` is aligned and holds `count * stride` bytes, `check` has passed the sizes,
    // and the decoders are made to stay within `stored` whatever it holds.
    if unsafe { decode(output, count, stride, stored.as_ptr(), stored.len()) } != 0 {
        return None;
    }
    if let Some(filter) = filter {
        // SAFETY: as above; a filter rewrites the same bytes in place.
        unsafe { filter(output, count, stride) };
    }
    Some(bytemuck::cast_slice(&words)[..length].to_vec())
}
