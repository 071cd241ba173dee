use std::ops::Range;

use range_alloc::RangeAllocator;

use super::uploader::Uploader;
use crate::gpu::{Buffer, BufferSlice, GpuError, Memory};

/// Memory that is held unused could have been a texture's.
const MAX_SPARE_BYTES: u64 = 32 << 20;

/// The one buffer that holds all geometry. Ranges are reserved at once, and the buffer grows to
/// hold them at the next upload, so a whole file costs one allocation.
pub struct Arena {
    ranges: RangeAllocator<u64>,
    reserved: u64,
    buffer: Option<Buffer>,
}

impl Default for Arena {
    fn default() -> Self {
        Self { ranges: RangeAllocator::new(0..u64::MAX / 2), reserved: 0, buffer: None }
    }
}

impl Arena {
    pub fn allocate(&mut self, bytes: u64, alignment: u64) -> Result<Range<u64>, GpuError> {
        let range = (self.ranges.allocate_range_aligned(bytes, alignment))
            .map_err(|_| GpuError::Unsupported(format!("a mesh of {bytes} bytes is too large")))?;
        self.reserved = self.reserved.max(range.end);
        Ok(range)
    }

    /// It can be used again at once: uploads wait for earlier frames.
    pub fn free(&mut self, range: Range<u64>) {
        self.ranges.free_range(range);
    }

    /// What it must hold.
    pub fn reserved(&self) -> u64 {
        self.reserved
    }

    /// The least by which it will grow at the next upload.
    pub fn shortfall(&self) -> u64 {
        self.reserved.saturating_sub(self.slice().size)
    }

    pub fn grow(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        let size = self.slice().size;
        if self.reserved <= size {
            return Ok(());
        }
        // With room to spare, or the next small mesh would have a whole scan copied.
        let capacity = (size + size / 2).max(self.reserved + self.reserved / 16);
        let capacity = capacity.clamp(1 << 20, self.reserved + MAX_SPARE_BYTES);
        let capacity = capacity.min(uploader.gpu.capabilities.largest_buffer);
        let grown =
            Buffer::new(uploader.gpu, "geometry", capacity.max(self.reserved), Memory::Device)?;
        if let Some(old) = self.buffer.replace(grown) {
            uploader.commands.copy(old.whole(), self.slice());
        }
        Ok(())
    }

    pub fn slice(&self) -> BufferSlice {
        self.buffer.as_ref().map(Buffer::whole).unwrap_or_default()
    }
}
