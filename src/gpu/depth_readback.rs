use std::sync::Arc;

use ash::vk;

use super::{Buffer, Commands, Gpu, GpuError, Image, Memory, Use};

/// Brings a rectangle of both layers of a `D32_SFLOAT` image to the CPU, exactly.
///
/// It keeps no count of submissions: it goes with a [`Readback`](super::Readback) that does.
pub struct Depths {
    /// Of one layer.
    pub size: [u32; 2],
    buffer: Buffer,
}

impl Depths {
    pub fn new(gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<Self, GpuError> {
        let bytes = u64::from(size[0]) * u64::from(size[1]) * 2 * 4;
        Ok(Self { size, buffer: Buffer::new(gpu, "depths", bytes, Memory::Download)? })
    }

    /// The rectangle at `corner` lies within `source`, which is left as a copy source.
    pub fn record(&self, commands: &Commands<'_>, source: &Image, corner: [u32; 2]) {
        commands.transition(source, Use::COPY_SOURCE);
        let ([x, y], [width, height]) = (corner.map(|at| at as i32), self.size);
        let region = [vk::BufferImageCopy::default()
            .image_subresource(source.desc.level(0))
            .image_offset(vk::Offset3D { x, y, z: 0 })
            .image_extent(vk::Extent3D { width, height, depth: 1 })];
        let to = self.buffer.whole().buffer;
        // SAFETY: the command buffer is recording, and the buffer was made for two layers of this size.
        unsafe {
            let device = commands.device();
            device.cmd_copy_image_to_buffer(
                commands.raw,
                source.handle,
                source.layout(),
                to,
                &region,
            );
        }
        commands.barrier(Use::COPY_TARGET, Use::HOST);
    }

    /// The stored depth, once the submission has finished.
    pub fn at(&self, layer: usize, [x, y]: [u32; 2]) -> f32 {
        let [width, height] = self.size.map(|side| side as usize);
        let (depths, _) = self.buffer.bytes().as_chunks();
        f32::from_ne_bytes(depths[(layer * height + y as usize) * width + x as usize])
    }
}
