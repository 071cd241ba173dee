use std::sync::Arc;

use super::{Commands, DownloadBuffer, Gpu, GpuError, Image};

/// Brings a rectangle of both layers of a `D32_SFLOAT` image to the CPU, exactly.
///
/// It keeps no count of submissions: it goes with a [`Readback`](super::Readback) that does.
pub struct DepthReadback {
    /// Of one layer.
    pub size: [u32; 2],
    buffer: DownloadBuffer,
}

impl DepthReadback {
    pub fn new(gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<Self, GpuError> {
        let bytes = u64::from(size[0]) * u64::from(size[1]) * 2 * 4;
        Ok(Self { size, buffer: DownloadBuffer::new(gpu, "depths", bytes)? })
    }

    /// The rectangle at `corner` lies within `source`, which is left as a copy source.
    pub fn record(&self, commands: &Commands<'_>, source: &Image, corner: [u32; 2]) {
        commands.download(source, corner, self.size, &self.buffer);
    }

    /// The stored depth, once the submission has finished.
    pub fn at(&self, layer: usize, [x, y]: [u32; 2]) -> f32 {
        let [width, height] = self.size.map(|side| side as usize);
        let (depths, _) = self.buffer.host.bytes().as_chunks();
        f32::from_ne_bytes(depths[(layer * height + y as usize) * width + x as usize])
    }
}
