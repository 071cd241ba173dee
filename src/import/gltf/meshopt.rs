//! `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshopt::ffi;

use super::schema::{Packed, PackedFilter, PackedMode};
use crate::import::error::{Result, ensure};

/// Checks the sizes that the extension prescribes. The decoders abort on any other.
pub fn check(packed: &Packed) -> Result<()> {
    let (count, stride) = (packed.count.get(), packed.byte_stride.get());
    let fits_mode = match packed.mode {
        PackedMode::Attributes => matches!(stride, 4..=256) && stride.is_multiple_of(4),
        PackedMode::Triangles => matches!(stride, 2 | 4) && count.is_multiple_of(3),
        PackedMode::Indices => matches!(stride, 2 | 4),
    };
    let fits_filter = match packed.filter {
        PackedFilter::None => true,
        _ if packed.mode != PackedMode::Attributes => false,
        PackedFilter::Octahedral | PackedFilter::Color => matches!(stride, 4 | 8),
        PackedFilter::Quaternion => stride == 8,
        PackedFilter::Exponential => true,
    };
    ensure!(
        fits_mode && fits_filter,
        "{count} elements of {stride} bytes do not suit its meshopt mode and filter"
    );
    Ok(())
}

/// The bytes of a view, or `None` if `stored` is damaged.
///
/// The crate's safe wrappers take the stride from a type; here it comes from the file.
pub fn decode(packed: &Packed, stored: &[u8]) -> Option<Vec<u8>> {
    check(packed).ok()?;
    let (count, stride) = (packed.count.get(), packed.byte_stride.get());
    let decode = match packed.mode {
        PackedMode::Attributes => ffi::meshopt_decodeVertexBuffer,
        PackedMode::Triangles => ffi::meshopt_decodeIndexBuffer,
        PackedMode::Indices => ffi::meshopt_decodeIndexSequence,
    };
    let filter: Option<unsafe extern "C" fn(_, _, _)> = match packed.filter {
        PackedFilter::None => None,
        PackedFilter::Octahedral => Some(ffi::meshopt_decodeFilterOct),
        PackedFilter::Quaternion => Some(ffi::meshopt_decodeFilterQuat),
        PackedFilter::Exponential => Some(ffi::meshopt_decodeFilterExp),
        PackedFilter::Color => Some(ffi::meshopt_decodeFilterColor),
    };
    // Words, because the decoders write aligned integers.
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
