//! The limits on a file. `docs/files.md` states them for users.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::import::error::{Fault, Result};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

pub const FILE_BYTES: u64 = 4 * GIB;
/// Of a model and all the files that it names.
pub const INPUT_BYTES: u64 = 16 * GIB;
pub const JSON_DEPTH: u64 = 100;
/// Objects and arrays.
pub const JSON_CONTAINERS: u64 = 32_000_000;
/// Entries in any one list: nodes, accessors, a node's children.
pub const LIST_LENGTH: usize = 5_000_000;
pub const NODE_DEPTH: u64 = 10_000;
/// Each primitive of each copy on each node.
pub const OBJECTS: u64 = 16_000_000;
/// Vertices and joints of skinned and morphed meshes, counted for each node that poses them.
pub const POSED: u64 = 256_000_000;
pub const IMAGE_SIDE: u32 = 16_384;
/// Far beyond any scene, and small enough that its square is a finite `f32`.
pub const MAGNITUDE: f32 = 1e18;

/// Fails if a count is past its limit.
pub fn check(count: u64, limit: u64, what: &str) -> Result<()> {
    if count > limit {
        return Err(Fault::TooLarge(format!("it is past the limit of {limit} {what}")));
    }
    Ok(())
}

/// The nearest number that arithmetic is safe with; zero for one that is not finite.
pub fn tame(number: f32) -> f32 {
    if number.is_finite() { number.clamp(-MAGNITUDE, MAGNITUDE) } else { 0.0 }
}

/// The bytes that a file may decode to. It grows with the file, so that a few bytes cannot ask
/// for all the memory there is.
pub struct Budget {
    what: &'static str,
    limit: u64,
    spent: AtomicU64,
}

impl Budget {
    pub fn for_geometry(input_bytes: u64) -> Self {
        Self::new("geometry and animation", 256 * MIB, input_bytes)
    }

    pub fn for_images(input_bytes: u64) -> Self {
        Self::new("images", 2 * GIB, input_bytes)
    }

    fn new(what: &'static str, allowance: u64, input_bytes: u64) -> Self {
        let limit = (allowance + 200 * input_bytes).min(16 * GIB);
        Self { what, limit, spent: AtomicU64::new(0) }
    }

    /// To be called before `count` things of `size` bytes are made.
    pub fn spend(&self, count: usize, size: usize) -> Result<()> {
        let bytes = (count as u64).saturating_mul(size as u64).min(self.limit + 1);
        if self.spent.fetch_add(bytes, Relaxed) + bytes > self.limit {
            let (what, limit) = (self.what, self.limit / MIB);
            return Err(Fault::TooLarge(format!(
                "its {what} would decode to more than {limit} MiB, the limit for a file of its size"
            )));
        }
        Ok(())
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }
}
