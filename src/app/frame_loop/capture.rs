//! Reads a frame's colour and depth back for a screenshot.

use std::sync::Arc;

use ash::vk::{Format, ImageUsageFlags as Usage};

use crate::app::Screenshot;
use crate::camera::View;
use crate::gpu::{Commands, DepthReadback, Gpu, GpuError, Image, ImageDesc, Readback};
use crate::render::Target;

/// A depth target for a headset that has none. It exists only while somebody reads depth.
#[derive(Default)]
pub struct DepthTarget(Option<Image>);

impl DepthTarget {
    pub fn get(
        &mut self,
        gpu: &Arc<Gpu>,
        size: [u32; 2],
        wanted: bool,
    ) -> Result<Option<&Image>, GpuError> {
        if !wanted {
            self.0 = None;
        } else if self.0.is_none() {
            let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
            let desc = ImageDesc::stereo(size, Format::D32_SFLOAT, usage);
            self.0 = Some(Image::new(gpu, "readable depth", desc)?);
        }
        Ok(self.0.as_ref())
    }
}

/// A screenshot that the GPU has yet to finish.
pub struct PendingScreenshot {
    colors: Readback,
    depths: Option<DepthReadback>,
}

impl PendingScreenshot {
    pub fn record(
        gpu: &Arc<Gpu>,
        commands: &Commands<'_>,
        target: Target<'_>,
    ) -> Result<Self, GpuError> {
        let mut colors = Readback::new(gpu, "screenshot", target.size, 2)?;
        colors.record(commands, target.color, 0, target.size);
        let readable = target.depth.filter(|image| image.desc.usage.contains(Usage::TRANSFER_SRC));
        let depths = readable.map(|image| {
            DepthReadback::new(gpu, target.size)
                .inspect(|depths| depths.record(commands, image, [0, 0]))
        });
        Ok(Self { colors, depths: depths.transpose()? })
    }

    /// Call it once the GPU has finished. `eyes` are in world space.
    pub fn finish(mut self, eyes: [View; 2], near: f64) -> Option<Screenshot> {
        let (_, image) = self.colors.take()?;
        Some(Screenshot::of(&image, self.depths.as_ref(), eyes, near))
    }
}
