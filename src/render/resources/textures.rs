//! Keeps each texture that is in use on the GPU, and uploads it a few rows at a time.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::churn::Churn;
use super::samplers::{Samplers, Sampling};
use super::texture_source::TextureSource;
use super::uploader::Uploader;
use crate::gpu::{Descriptors, Gpu, GpuError, Image, ResourceState, TextureSlot};

pub struct Textures {
    gpu: Arc<Gpu>,
    pub descriptors: Descriptors,
    samplers: Samplers,
    white: TextureSource,
    resident: HashMap<TextureSource, GpuTexture>,
    uploads: VecDeque<TextureSource>,
    churn: Churn,
}

#[derive(Default)]
struct GpuTexture {
    /// Made when its upload starts, which spreads the allocations over frames too.
    image: Option<Image>,
    level: u32,
    layer: u32,
    strip: u32,
    ready: bool,
    indices: Vec<(Sampling, TextureSlot)>,
    users: u32,
    added_in: u64,
}

impl Textures {
    pub fn new(gpu: &Arc<Gpu>, descriptors: Descriptors) -> Self {
        let (samplers, resident, uploads, churn) = Default::default();
        let white = TextureSource::Image {
            image: crate::scene::Image::white(),
            srgb: false,
            alpha: Default::default(),
        };
        let gpu = Arc::clone(gpu);
        let mut textures =
            Self { gpu, descriptors, samplers, white: white.clone(), resident, uploads, churn };
        textures.acquire(&white);
        textures
    }

    /// Where shaders find one white texel, once it is uploaded.
    pub fn white(&mut self) -> Result<Option<u32>, GpuError> {
        self.index(&self.white.clone(), Sampling::Nearest)
    }

    pub fn acquire(&mut self, source: &TextureSource) {
        let resident = self.resident.entry(source.clone()).or_default();
        resident.users += 1;
        if resident.users == 1 {
            resident.added_in = self.churn.frame();
            self.uploads.push_back(source.clone());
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
    pub fn bind(&mut self, image: &Image, sampling: Sampling) -> Result<TextureSlot, GpuError> {
        self.descriptors.add_texture(image.view(), self.samplers.get(&self.gpu, sampling)?)
    }

    pub fn is_uploading(&self) -> bool {
        !self.uploads.is_empty()
    }

    pub fn upload(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        if let Some(frame) = self.churn.end_frame() {
            for source in &self.uploads {
                let mut urgent = self.resident.get_mut(source).filter(|it| it.added_in == frame);
                while let Some(resident) = urgent.as_mut().filter(|it| !it.ready) {
                    resident.upload_some(source, uploader, true)?;
                }
            }
            let is_left = |it: &TextureSource| self.resident.get(it).is_some_and(|it| !it.ready);
            self.uploads.retain(is_left);
        }
        while let Some(source) = self.uploads.front() {
            match self.resident.get_mut(source).filter(|resident| !resident.ready) {
                None => drop(self.uploads.pop_front()),
                Some(resident) => {
                    if !resident.upload_some(source, uploader, false)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

impl GpuTexture {
    /// False when the frame's upload budget is spent, which does not hold up what is `urgent`.
    fn upload_some(
        &mut self,
        source: &TextureSource,
        uploader: &mut Uploader<'_>,
        urgent: bool,
    ) -> Result<bool, GpuError> {
        let desc = source.describe(uploader.gpu);
        let ([_, height], strip_height) = (desc.level_size(self.level), source.strip_height());
        let strips = height.div_ceil(strip_height);
        let strip_bytes = source.strips(&desc, self.level, 0, 0..1).len() as u64;
        let cost = strip_bytes * source.cost_per_byte(self.level);
        let end = match urgent {
            true => strips,
            false => self.strip + uploader.take_budget((strips - self.strip).into(), cost) as u32,
        };
        if end == self.strip {
            return Ok(false);
        }
        let image = match &mut self.image {
            Some(image) => image,
            none => {
                let image = none.insert(Image::new(uploader.gpu, source.label(), desc)?);
                uploader.commands.discard(image, ResourceState::COPY_TARGET);
                image
            }
        };
        let staged =
            uploader.staging.put(&source.strips(&desc, self.level, self.layer, self.strip..end))?;
        let rows = self.strip * strip_height..(end * strip_height).min(height);
        uploader.commands.copy_rows(staged, image, self.level, self.layer, rows);

        let layer = self.layer + end / strips;
        (self.level, self.layer, self.strip) =
            (self.level + layer / desc.layers(), layer % desc.layers(), end % strips);
        self.ready = self.level == source.source_levels();
        if self.ready && self.level < desc.levels {
            uploader.commands.make_mipmaps(image, self.level);
        } else if self.ready {
            uploader.commands.transition(image, ResourceState::SAMPLED);
        }
        Ok(true)
    }
}
