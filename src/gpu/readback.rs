use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::{Commands, DownloadBuffer, Gpu, GpuError, Image, ImageDesc, ImageKind};

/// Brings layers of a colour image to the CPU, scaled and as 8-bit sRGB, without ever waiting.
pub struct Readback {
    gpu: Arc<Gpu>,
    scaled: Image,
    image: Arc<HostImage>,
    /// The submission that fills the image, until the image is taken.
    pending: Option<u64>,
}

/// Layers of one size, each top row first, as blue, green, red and alpha bytes.
pub struct HostImage {
    /// Of one layer.
    pub size: [u32; 2],
    buffer: DownloadBuffer,
}

impl HostImage {
    pub fn layer(&self, index: usize) -> &[[u8; 4]] {
        let count = self.size[0] as usize * self.size[1] as usize;
        &self.buffer.host.bytes().as_chunks().0[index * count..][..count]
    }

    /// The rows of the image that has all the layers side by side, each in one piece per layer.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = &[[u8; 4]]>> {
        let [width, height] = self.size.map(|side| side as usize);
        let (pixels, _) = self.buffer.host.bytes().as_chunks();
        (0..height).map(move |y| {
            pixels.chunks_exact(width * height).map(move |layer| &layer[y * width..][..width])
        })
    }
}

impl Readback {
    pub fn new(gpu: &Arc<Gpu>, label: &str, size: [u32; 2], layers: u32) -> Result<Self, GpuError> {
        use vk::ImageUsageFlags as Usage;
        let usage = Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::SAMPLED;
        let desc = ImageDesc::stereo(size, vk::Format::B8G8R8A8_SRGB, usage);
        let scaled = Image::new(gpu, label, ImageDesc { kind: ImageKind::Layers(layers), ..desc })?;
        let bytes = u64::from(size[0]) * u64::from(size[1]) * u64::from(layers) * 4;
        let image = Arc::new(HostImage { size, buffer: DownloadBuffer::new(gpu, label, bytes)? });
        Ok(Self { gpu: Arc::clone(gpu), scaled, image, pending: None })
    }

    pub fn is_for(&self, size: [u32; 2], layers: &Range<u32>) -> bool {
        self.scaled.desc.size == size && self.scaled.desc.layers() as usize == layers.len()
    }

    /// Whether its last image has been taken and let go.
    pub fn is_free(&self) -> bool {
        self.pending.is_none() && Arc::strong_count(&self.image) == 1
    }

    /// Reads the top left `size` of `source`, which is left as a copy source. It must be free.
    pub fn record(
        &mut self,
        commands: &Commands<'_>,
        source: &Image,
        first_layer: u32,
        size: [u32; 2],
    ) {
        commands.blit_scaled(source, first_layer, size, &self.scaled);
        commands.download(&self.scaled, [0, 0], self.scaled.desc.size, &self.image.buffer);
        self.pending = Some(self.gpu.recording());
    }

    /// The image and the submission that made it, once, when that has finished.
    pub fn take(&mut self) -> Option<(u64, Arc<HostImage>)> {
        let submission = self.pending.take_if(|submission| self.gpu.has_finished(*submission))?;
        Some((submission, Arc::clone(&self.image)))
    }
}
