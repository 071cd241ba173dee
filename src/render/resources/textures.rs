//! Keeps each texture that is in use on the GPU.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::churn::Churn;
use super::samplers::{Samplers, Sampling};
use super::texture_piece::TexturePiece;
use super::texture_source::TextureSource;
use super::upload_queue::UploadQueue;
use super::uploader::Uploader;
use crate::gpu::{BufferSlice, Commands, Descriptors, Gpu, GpuError, Image, TextureSlot};

pub struct Textures {
    gpu: Arc<Gpu>,
    pub descriptors: Descriptors,
    samplers: Samplers,
    white: TextureSource,
    resident: HashMap<TextureSource, GpuTexture>,
    /// Those that were added since the last upload, each with its serial.
    new: Vec<(TextureSource, u64)>,
    queue: UploadQueue<TexturePiece>,
    serials: u64,
    pub churn: Churn,
}

#[derive(Default)]
struct GpuTexture {
    image: Option<Image>,
    ready: bool,
    indices: Vec<(Sampling, TextureSlot)>,
    users: u32,
    serial: u64,
    added_in: u64,
}

impl Textures {
    pub fn new(gpu: &Arc<Gpu>, descriptors: Descriptors) -> Result<Self, GpuError> {
        let (samplers, resident, new, queue, serials, churn) = Default::default();
        let white = TextureSource::Image {
            image: crate::scene::Image::white(),
            srgb: false,
            alpha: Default::default(),
        };
        let gpu = Arc::clone(gpu);
        let mut textures =
            Self { gpu, descriptors, samplers, white, resident, new, queue, serials, churn };
        textures.acquire(&textures.white.clone());
        // Lavapipe compiles code for each new sampler, which no frame should pay for.
        for sampling in
            [Sampling::Nearest, Sampling::Trilinear, Sampling::Material(Default::default())]
        {
            textures.samplers.get(&textures.gpu, sampling)?;
        }
        Ok(textures)
    }

    /// Where shaders find one white texel, once it is uploaded.
    pub fn white(&mut self) -> Result<Option<u32>, GpuError> {
        self.index(&self.white.clone(), Sampling::Nearest)
    }

    pub fn acquire(&mut self, source: &TextureSource) {
        let resident = self.resident.entry(source.clone()).or_default();
        resident.users += 1;
        if resident.users == 1 {
            self.serials += 1;
            (resident.serial, resident.added_in) = (self.serials, self.churn.frame());
            self.new.push((source.clone(), self.serials));
        }
    }

    /// Notes that a material has given it up.
    pub fn note_replaced(&mut self, source: &TextureSource) {
        self.resident.get(source).inspect(|it| self.churn.note_replaced(it.added_in));
    }

    pub fn release(&mut self, source: &TextureSource) {
        let Some(resident) = self.resident.get_mut(source) else { return };
        resident.users -= 1;
        if resident.users == 0 {
            self.resident.remove(source);
        }
    }

    /// Where shaders find it, once it is uploaded.
    pub fn index(
        &mut self,
        source: &TextureSource,
        sampling: Sampling,
    ) -> Result<Option<u32>, GpuError> {
        let Some(GpuTexture { image: Some(image), ready: true, indices, .. }) =
            self.resident.get_mut(source)
        else {
            return Ok(None);
        };
        if let Some((_, slot)) = indices.iter().find(|(known, _)| *known == sampling) {
            return Ok(Some(slot.index));
        }
        let slot =
            self.descriptors.add_texture(image.view(), self.samplers.get(&self.gpu, sampling)?)?;
        Ok(Some(indices.push_mut((sampling, slot)).1.index))
    }

    /// Lets shaders sample an image that the renderer draws to, until the slot is dropped.
    pub fn bind(
        &mut self,
        view: vk::ImageView,
        sampling: Sampling,
    ) -> Result<TextureSlot, GpuError> {
        self.descriptors.add_texture(view, self.samplers.get(&self.gpu, sampling)?)
    }

    pub fn is_uploading(&self) -> bool {
        let has_work = !self.new.is_empty() || !self.queue.is_empty();
        has_work && self.resident.iter().any(|(source, it)| !it.ready && !source.is_optional())
    }

    pub fn upload(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        let Self { resident, queue, .. } = self;
        let (commands, churned_in) = (uploader.commands, self.churn.end_frame());
        for (source, serial) in self.new.drain(..) {
            let Some(texture) = resident.get(&source).filter(|it| it.serial == serial) else {
                continue;
            };
            let (pieces, urgent) = (
                TexturePiece::all_of(&source, serial, uploader.gpu),
                churned_in == Some(texture.added_in),
            );
            // A driver may take long over its first image, and nothing waits for the baked light.
            if source == self.white || source.is_optional() {
                queue.defer(pieces);
                continue;
            }
            queue.add(pieces, urgent, uploader, |it, from| record(resident, it, from, commands))?;
        }
        queue.collect(uploader, |it, from| record(resident, it, from, commands))?;
        queue.feed_worker(uploader, |piece| {
            resident.get(&piece.source).is_some_and(|it| it.serial == piece.serial)
        });
        Ok(())
    }
}

fn record(
    resident: &mut HashMap<TextureSource, GpuTexture>,
    piece: TexturePiece,
    staged: BufferSlice,
    commands: &Commands<'_>,
) {
    if let Some(texture) = resident.get_mut(&piece.source).filter(|it| it.serial == piece.serial) {
        texture.ready = piece.record(staged, &mut texture.image, commands);
    }
}
