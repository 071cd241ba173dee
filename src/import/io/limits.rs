//! The limits on a file. `docs/files.md` states them for users.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::import::error::{ReadError, Result};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

pub const MAX_FILE_BYTES: u64 = 4 * GIB;
/// The total size of a model and all the files that it names.
pub const MAX_INPUT_BYTES: u64 = 16 * GIB;
pub const MAX_JSON_DEPTH: u64 = 100;
/// The number of JSON objects and arrays.
pub const MAX_JSON_CONTAINERS: u64 = 32_000_000;
/// The number of entries in any one list, such as the nodes or a node's children.
pub const MAX_LIST_LENGTH: usize = 5_000_000;
pub const MAX_NODE_DEPTH: u64 = 10_000;
/// Primitives times instances, summed over all nodes.
pub const MAX_DRAWS: u64 = 16_000_000;
/// Vertices and joints of skinned and morphed meshes, counted once for each node that uses them.
pub const MAX_DEFORMED_VERTICES: u64 = 256_000_000;
pub const MAX_IMAGE_SIDE: u32 = 16_384;
/// Far larger than any scene, but small enough that its square is a finite `f32`.
pub const MAX_MAGNITUDE: f32 = 1e18;

/// Fails if a count exceeds its limit.
pub fn check(count: u64, limit: u64, what: &str) -> Result<()> {
    if count > limit {
        return Err(ReadError::TooLarge(format!("it is past the limit of {limit} {what}")));
    }
    Ok(())
}

/// Clamps a number so that arithmetic on it cannot overflow. NaN and infinity become zero.
pub fn clamp_finite(number: f32) -> f32 {
    if number.is_finite() { number.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE) } else { 0.0 }
}

/// The number of bytes that a file may decode to. It grows with the size of the file, so that a
/// small file cannot exhaust memory (a decompression bomb).
pub struct Budget {
    what: &'static str,
    limit: u64,
    reserved: AtomicU64,
}

impl Budget {
    pub fn for_geometry(input_bytes: u64) -> Self {
        Self::new("geometry and animation", 256 * MIB, input_bytes)
    }

    pub fn for_images(input_bytes: u64) -> Self {
        Self::new("images", 2 * GIB, input_bytes)
    }

    fn new(what: &'static str, base_bytes: u64, input_bytes: u64) -> Self {
        let limit = (base_bytes + 200 * input_bytes).min(16 * GIB);
        Self { what, limit, reserved: AtomicU64::new(0) }
    }

    /// Call this before allocating `count` items of `size` bytes each.
    pub fn reserve(&self, count: usize, size: usize) -> Result<()> {
        let bytes = (count as u64).saturating_mul(size as u64).min(self.limit + 1);
        if self.reserved.fetch_add(bytes, Relaxed) + bytes > self.limit {
            let (what, limit) = (self.what, self.limit / MIB);
            return Err(ReadError::TooLarge(format!(
                "its {what} would decode to more than {limit} MiB, the limit for a file of its size"
            )));
        }
        Ok(())
    }

    #[cfg(feature = "fbx")]
    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.reserved())
    }

    pub fn reserved(&self) -> u64 {
        self.reserved.load(Relaxed)
    }
}
