//! Keeps each texture that is in use on the GPU, and uploads it a few rows at a time.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::samplers::{Samplers, Sampling};
use super::texels::Texels;
use super::uploader::Uploader;
use crate::gpu::{Descriptors, Gpu, GpuError, Image, ResourceState};

pub struct Textures {
    gpu: Arc<Gpu>,
    pub descriptors: Descriptors,
    samplers: Samplers,
    resident: HashMap<Texels, Resident>,
    uploads: VecDeque<Texels>,
}

#[derive(Default)]
struct Resident {
    /// Made when its upload starts, which spreads the allocations over frames too.
    image: Option<Image>,
    level: u32,
    layer: u32,
    strip: u32,
    ready: bool,
    indices: Vec<(Sampling, u32)>,
    users: u32,
}

impl Textures {
    pub fn new(gpu: &Arc<Gpu>, descriptors: Descriptors) -> Self {
        let (samplers, resident, uploads) = Default::default();
        Self { gpu: Arc::clone(gpu), descriptors, samplers, resident, uploads }
    }

    pub fn acquire(&mut self, texels: &Texels) {
        let resident = self.resident.entry(texels.clone()).or_default();
        resident.users += 1;
        if resident.users == 1 {
            self.uploads.push_back(texels.clone());
        }
    }

    pub fn release(&mut self, texels: &Texels) {
        let Some(resident) = self.resident.get_mut(texels) else { return };
        resident.users -= 1;
        if resident.users == 0 {
            resident.indices.iter().for_each(|&(_, index)| self.descriptors.remove_texture(index));
            self.resident.remove(texels);
        }
    }

    /// Where shaders find it, once it is all there.
    pub fn index(&mut self, texels: &Texels, sampling: Sampling) -> Result<Option<u32>, GpuError> {
        let Some(Resident { image: Some(image), ready: true, indices, .. }) =
            self.resident.get_mut(texels)
        else {
            return Ok(None);
        };
        if let Some(&(_, index)) = indices.iter().find(|(known, _)| *known == sampling) {
            return Ok(Some(index));
        }
        let index =
            self.descriptors.add_texture(image.view(), self.samplers.get(&self.gpu, sampling)?)?;
        indices.push((sampling, index));
        Ok(Some(index))
    }

    /// Where shaders find an image that the renderer draws, and keeps for good.
    pub fn index_of_own(&mut self, image: &Image, sampling: Sampling) -> Result<u32, GpuError> {
        self.descriptors.add_texture(image.view(), self.samplers.get(&self.gpu, sampling)?)
    }

    pub fn is_uploading(&self) -> bool {
        !self.uploads.is_empty()
    }

    pub fn upload(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        while let Some(texels) = self.uploads.front() {
            match self.resident.get_mut(texels).filter(|resident| !resident.ready) {
                None => drop(self.uploads.pop_front()),
                Some(resident) => {
                    if !resident.upload_some(texels, uploader)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Resident {
    /// False when the frame can afford no more.
    fn upload_some(
        &mut self,
        texels: &Texels,
        uploader: &mut Uploader<'_>,
    ) -> Result<bool, GpuError> {
        let desc = texels.describe(uploader.gpu);
        let ([_, height], strip_height) = (desc.level_size(self.level), texels.strip_height());
        let strips = height.div_ceil(strip_height);
        let strip_bytes = texels.strips(&desc, self.level, 0, 0..1).len() as u64;
        let end = self.strip + uploader.afford((strips - self.strip).into(), strip_bytes) as u32;
        if end == self.strip {
            return Ok(false);
        }
        let image = match &mut self.image {
            Some(image) => image,
            none => {
                let image = none.insert(Image::new(uploader.gpu, texels.label(), desc)?);
                uploader.commands().discard(image, ResourceState::COPY_TARGET);
                image
            }
        };
        let staged =
            uploader.staging.put(&texels.strips(&desc, self.level, self.layer, self.strip..end))?;
        let rows = self.strip * strip_height..(end * strip_height).min(height);
        uploader.commands().copy_rows(staged, image, self.level, self.layer, rows);

        let layer = self.layer + end / strips;
        (self.level, self.layer, self.strip) =
            (self.level + layer / desc.layers(), layer % desc.layers(), end % strips);
        self.ready = self.level == texels.given_levels();
        if self.ready && self.level < desc.levels {
            uploader.commands().make_mipmaps(image);
        } else if self.ready {
            uploader.commands().transition(image, ResourceState::SAMPLED);
        }
        Ok(true)
    }
}
