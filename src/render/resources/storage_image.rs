//! An editable image's pixels in a buffer, where compute shaders read and write them.

use super::arguments::buffer_holding;
use super::textures::Textures;
use super::uploader::Uploader;
use crate::gpu::{Buffer, BufferSlice, Commands, GpuError};
use crate::scene::Image;

pub struct StorageImage {
    buffer: Buffer,
    bytes: u64,
    /// Of the program's own edits to the image.
    edits_version: u64,
    /// How many dispatches have had it.
    writes: u64,
}

impl StorageImage {
    pub fn new(image: &Image, uploader: &mut Uploader<'_>) -> Result<Self, GpuError> {
        // Read first, so that an edit from another thread is applied twice rather than lost.
        let edits_version = image.edits().map_or(0, |edits| edits.log.version);
        let pixels = image.current_pixels();
        let buffer = buffer_holding(&pixels, uploader)?;
        Ok(Self { buffer, bytes: pixels.len() as u64, edits_version, writes: 0 })
    }

    pub fn for_writing(&mut self) -> BufferSlice {
        self.writes += 1;
        self.buffer.whole().part(0, self.bytes)
    }

    /// Takes in the rectangles that the program has changed. The textures get those by themselves.
    pub fn upload_edits(
        &mut self,
        of: &Image,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let Some(edits) = of.edits() else { return Ok(()) };
        for rectangle in edits.log.missed(self.edits_version, [[0; 2], of.size()]) {
            let [[x, y], [width, height]] = rectangle.map(|it| it.map(|it| it as usize));
            let stride = 4 * of.size()[0] as usize;
            let (staged, bytes) = uploader.staging.take::<u8>(4 * width * height)?;
            let mut regions = Vec::with_capacity(height);
            for (row, to) in bytes.chunks_mut(4 * width).enumerate() {
                let start = (y + row) * stride + 4 * x;
                to.copy_from_slice(&edits.pixels[start..][..4 * width]);
                let [src_offset, dst_offset, size] =
                    [row * to.len(), start, to.len()].map(|it| it as u64);
                regions.push(ash::vk::BufferCopy { src_offset, dst_offset, size });
            }
            uploader.commands.copy_regions(staged, self.buffer.whole(), &mut regions);
        }
        self.edits_version = edits.log.version;
        Ok(())
    }

    /// To those that lack the last dispatch's result.
    pub fn copy_to_textures(&self, of: &Image, textures: &mut Textures, commands: &Commands<'_>) {
        textures.overwrite(of, self.writes, commands, |to| {
            commands.copy_rows(self.buffer.whole(), to, 0, 0, 0..of.size()[1])
        });
    }
}
