use std::sync::Arc;

use bytemuck::Pod;

use super::buffer::ALIGNMENT;
use super::{Buffer, BufferSlice, Gpu, GpuError, Memory};

const IDLE_SIZE: u64 = 256 << 10;

/// Mapped memory for what one submission reads once: uploads, and lists made for the frame.
pub struct StagingBuffer {
    gpu: Arc<Gpu>,
    buffer: Buffer,
    next: u64,
    /// Bytes given out since the last reset.
    pub used: u64,
}

impl StagingBuffer {
    pub(super) fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        let buffer = Buffer::new(gpu, "staging", IDLE_SIZE, Memory::Upload)?;
        Ok(Self { gpu: Arc::clone(gpu), buffer, next: 0, used: 0 })
    }

    /// Once the GPU has finished with it. What a burst of uploads took is given back.
    pub(super) fn reset(&mut self) -> Result<(), GpuError> {
        if self.buffer.whole().size > 16 * self.used.max(IDLE_SIZE) {
            *self = Self::new(&self.gpu)?;
        }
        (self.next, self.used) = (0, 0);
        Ok(())
    }

    /// Room for `count` values. Write them; reading this memory is very slow on most GPUs.
    pub fn take<T: Pod>(&mut self, count: usize) -> Result<(BufferSlice, &mut [T]), GpuError> {
        let size = (count * size_of::<T>()) as u64;
        if self.next + size > self.buffer.whole().size {
            // Slices of the old buffer stay good: it is destroyed only after this submission.
            let grown = (self.buffer.whole().size * 2).max(size.next_multiple_of(ALIGNMENT));
            self.buffer = Buffer::new(&self.gpu, "staging", grown, Memory::Upload)?;
            self.next = 0;
        }
        let slice = self.buffer.whole().part(self.next, size);
        let bytes = &mut self.buffer.bytes_mut()[self.next as usize..][..size as usize];
        self.next += size.next_multiple_of(ALIGNMENT);
        self.used += size;
        Ok((slice, bytemuck::cast_slice_mut(bytes)))
    }

    pub fn put<T: Pod>(&mut self, values: &[T]) -> Result<BufferSlice, GpuError> {
        let (slice, mapped) = self.take(values.len())?;
        mapped.copy_from_slice(values);
        Ok(slice)
    }

    /// Writes up to `capacity` values; the slice has room for all of them.
    pub fn put_each<T: Pod>(
        &mut self,
        capacity: usize,
        values: impl IntoIterator<Item = T>,
    ) -> Result<BufferSlice, GpuError> {
        let (slice, mapped) = self.take(capacity)?;
        mapped.iter_mut().zip(values).for_each(|(place, value)| *place = value);
        Ok(slice)
    }
}
