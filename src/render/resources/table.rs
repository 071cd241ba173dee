use bytemuck::Pod;

use super::uploader::Uploader;
use crate::gpu::{Buffer, BufferSlice, GpuError, Memory};

/// An array on the GPU, and the CPU's copy. Only dirty rows are uploaded.
pub struct Table<T> {
    rows: Vec<T>,
    buffer: Option<Buffer>,
    dirty: Vec<u32>,
    all_dirty: bool,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), buffer: None, dirty: Vec::new(), all_dirty: false }
    }
}

impl<T: Pod> Table<T> {
    const ROW: u64 = size_of::<T>() as u64;

    pub fn rows(&self) -> &[T] {
        &self.rows
    }

    /// Whether that changed anything. The table grows to hold the row.
    pub fn set(&mut self, index: usize, row: T) -> bool {
        if index >= self.rows.len() {
            self.grow_to(index);
            self.rows.push(row);
        } else if bytemuck::bytes_of(&self.rows[index]) == bytemuck::bytes_of(&row) {
            return false;
        }
        self.rows[index] = row;
        // Past this, one copy of everything is cheaper than finding the pieces.
        self.all_dirty |= self.dirty.len() > self.rows.len() / 2;
        if !self.all_dirty {
            self.dirty.push(index as u32);
        }
        true
    }

    /// Adds rows of zeros, so that setting a far row later does not cost all those before it.
    pub fn grow_to(&mut self, len: usize) {
        self.dirty.extend(self.rows.len() as u32..len as u32);
        self.rows.resize(len.max(self.rows.len()), T::zeroed());
    }

    /// Empties it, to be filled again.
    pub fn refill(&mut self) -> &mut Vec<T> {
        self.truncate(0);
        self.all_dirty = true;
        &mut self.rows
    }

    pub fn truncate(&mut self, len: usize) {
        self.rows.truncate(len);
        self.dirty.retain(|&index| (index as usize) < len);
    }

    /// Null until it has had a row.
    pub fn slice(&self) -> BufferSlice {
        self.buffer.as_ref().map(Buffer::whole).unwrap_or_default()
    }

    /// Inlined, since in most frames most tables have nothing to upload.
    #[inline]
    pub fn upload(&mut self, label: &str, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        match self.all_dirty || !self.dirty.is_empty() {
            true => self.upload_dirty(label, uploader),
            false => Ok(()),
        }
    }

    fn upload_dirty(&mut self, label: &str, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        let bytes = self.rows.len() as u64 * Self::ROW;
        if bytes > self.slice().size {
            let capacity = bytes + bytes / 4 + 64 * Self::ROW;
            let grown = Buffer::new(uploader.gpu, label, capacity, Memory::Device)?;
            if let Some(old) = self.buffer.replace(grown).filter(|_| !self.all_dirty) {
                uploader.commands.copy(old.whole(), self.slice());
            }
        }
        if self.all_dirty && bytes > 0 {
            let staged = uploader.staging.put(&self.rows)?;
            uploader.commands.copy(staged, self.slice());
        } else if !self.dirty.is_empty() {
            self.dirty.sort_unstable();
            self.dirty.dedup();
            let rows = self.dirty.iter().map(|&index| self.rows[index as usize]);
            let staged = uploader.staging.put_each(self.dirty.len(), rows)?;
            uploader.scatter(staged, &self.dirty, self.slice())?;
        }
        self.dirty.clear();
        self.all_dirty = false;
        Ok(())
    }
}
