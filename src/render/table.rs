use bytemuck::Pod;

use super::uploader::Uploader;
use crate::gpu::{Buffer, BufferSlice, GpuError, Memory};

/// An array on the GPU, and the CPU's copy. Only the rows that change are uploaded.
pub struct Table<T> {
    label: &'static str,
    rows: Vec<T>,
    buffer: Option<Buffer>,
    changed: Vec<u32>,
    all_changed: bool,
}

impl<T: Pod> Table<T> {
    const ROW: u64 = size_of::<T>() as u64;

    pub fn new(label: &'static str) -> Self {
        Self { label, rows: Vec::new(), buffer: None, changed: Vec::new(), all_changed: false }
    }

    pub fn rows(&self) -> &[T] {
        &self.rows
    }

    /// Whether that changed anything. The table grows to hold the row.
    pub fn set(&mut self, index: usize, row: T) -> bool {
        if index >= self.rows.len() {
            self.rows.resize(index + 1, T::zeroed());
        } else if bytemuck::bytes_of(&self.rows[index]) == bytemuck::bytes_of(&row) {
            return false;
        }
        self.rows[index] = row;
        // Past this, one copy of everything is cheaper than finding the pieces.
        self.all_changed |= self.changed.len() > self.rows.len() / 4;
        if !self.all_changed {
            self.changed.push(index as u32);
        }
        true
    }

    /// Empties it, to be filled again.
    pub fn refill(&mut self) -> &mut Vec<T> {
        self.rows.clear();
        self.all_changed = true;
        &mut self.rows
    }

    /// Null until it has had a row.
    pub fn slice(&self) -> BufferSlice {
        self.buffer.as_ref().map(Buffer::whole).unwrap_or_default()
    }

    pub fn upload(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        let bytes = self.rows.len() as u64 * Self::ROW;
        if bytes > self.slice().size {
            let roomy = bytes + bytes / 8 + 64 * Self::ROW;
            self.buffer = Some(Buffer::new(uploader.gpu, self.label, roomy, Memory::Device)?);
            self.all_changed = true;
        }
        if self.all_changed && bytes > 0 {
            let staged = uploader.staging.put(&self.rows)?;
            uploader.commands().copy(staged, self.slice());
        } else if !self.changed.is_empty() {
            self.changed.sort_unstable();
            self.changed.dedup();
            let rows = self.changed.iter().map(|&index| self.rows[index as usize]);
            let staged = uploader.staging.put_each(self.changed.len(), rows)?;
            uploader.scatter(staged, &self.changed, self.slice())?;
        }
        self.changed.clear();
        self.all_changed = false;
        Ok(())
    }
}
