//! Keeps each texture that is in use on the GPU. Its `source` is uploaded a `piece` at a time, and
//! read through `samplers`. If they would exceed their `budget`, a `plan` reduces some. A few
//! change in place, by `edits`.

mod budget;
mod edits;
mod piece;
mod plan;
mod samplers;
mod source;

use std::collections::HashMap;
use std::mem::take;
use std::sync::Arc;
use std::sync::mpsc::TryRecvError;

use ash::vk;

use self::budget::{Budget, Reducing};
use self::piece::TexturePiece;
use self::samplers::Samplers;
pub use self::samplers::Sampling;
pub use self::source::TextureSource;
use super::churn::Churn;
use super::upload_queue::UploadQueue;
use super::uploader::Uploader;
use crate::bake::Reduction;
use crate::gpu::{BufferSlice, Commands, Descriptors, Gpu, GpuError, Image, TextureSlot};
use crate::render::options::MemoryLimits;
use crate::scene::Scene;

pub struct Textures {
    gpu: Arc<Gpu>,
    pub descriptors: Descriptors,
    samplers: Samplers,
    white: TextureSource,
    resident: HashMap<TextureSource, GpuTexture>,
    /// Those of them whose images are editable.
    editable: Vec<TextureSource>,
    /// Those that were added since the last upload, each with its serial.
    new: Vec<(TextureSource, u64)>,
    queue: UploadQueue<TexturePiece>,
    serials: u64,
    pub churn: Churn,
    budget: Budget,
    /// Whether the new ones must wait for a plan.
    is_held: bool,
    reducing: HashMap<TextureSource, Reducing>,
    /// Images that have been uploaded, to replace one that shaders are reading.
    replacements: Vec<(TextureSource, Image)>,
    /// Those that removed materials held, once for each hold that has yet to be released.
    unwanted: Vec<TextureSource>,
}

#[derive(Default)]
struct GpuTexture {
    /// What shaders can read.
    image: Option<Image>,
    indices: Vec<(Sampling, TextureSlot)>,
    /// Of the upload that is under way.
    incoming: Option<Image>,
    is_arriving: bool,
    serial: u64,
    /// It gives the textures an order that is the same in every run.
    first_serial: u64,
    users: u32,
    added_in: u64,
    is_urgent: bool,
    reduction: Reduction,
    planned_bytes: u64,
    edits_version: u64,
    /// Of what the GPU has put in it.
    drawn_version: u64,
    changes: u64,
}

impl Textures {
    pub fn new(
        gpu: &Arc<Gpu>,
        descriptors: Descriptors,
        limits: MemoryLimits,
    ) -> Result<Self, GpuError> {
        let (samplers, resident, new, queue, serials, churn) = Default::default();
        let (budget, is_held, reducing, replacements) = Default::default();
        let white = TextureSource::Image {
            image: crate::scene::Image::white(),
            srgb: false,
            alpha: Default::default(),
        };
        let gpu = Arc::clone(gpu);
        let mut textures = Self {
            gpu,
            descriptors,
            samplers,
            white,
            resident,
            editable: Vec::new(),
            new,
            queue,
            serials,
            churn,
            budget,
            is_held,
            reducing,
            replacements,
            unwanted: Vec::new(),
        };
        textures.budget.limits = limits;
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
            (resident.first_serial, resident.is_arriving) = (self.serials, true);
            resident.planned_bytes = source.bytes(&self.gpu);
            self.budget.planned_bytes += resident.planned_bytes;
            self.new.push((source.clone(), self.serials));
            self.editable.extend(source.is_editable().then(|| source.clone()));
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
            self.budget.planned_bytes -= resident.planned_bytes;
            self.resident.remove(source);
            self.reducing.remove(source);
            self.editable.retain(|it| it != source);
        }
    }

    /// For a material that has gone. Thousands may go at once, and freeing them all would hold a frame up.
    pub fn release_soon(&mut self, sources: impl Iterator<Item = TextureSource>) {
        self.unwanted.extend(sources);
    }

    /// Once in each frame, after the materials have been synced.
    pub fn release_unwanted(&mut self) {
        const PER_FRAME: usize = 512;
        // A sixteenth at least, so that a program that removes more in every frame is kept up with.
        for _ in 0..PER_FRAME.max(self.unwanted.len() / 16) {
            let Some(source) = self.unwanted.pop() else { break };
            self.release(&source);
        }
    }

    /// Where shaders find it, once it is uploaded.
    pub fn index(
        &mut self,
        source: &TextureSource,
        sampling: Sampling,
    ) -> Result<Option<u32>, GpuError> {
        let Some(GpuTexture { image: Some(image), indices, .. }) = self.resident.get_mut(source)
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
        has_work && self.resident.iter().any(|(source, it)| it.is_arriving && !source.is_optional())
            || !self.reducing.is_empty()
            || !self.replacements.is_empty()
    }

    /// `coming_bytes` are about to be allocated for something else.
    pub fn upload(
        &mut self,
        scene: &Scene,
        coming_bytes: u64,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let churned_in = self.churn.end_frame();
        for (source, _) in self.new.iter().filter(|_| churned_in.is_some()) {
            self.resident
                .entry(source.clone())
                .and_modify(|it| it.is_urgent |= churned_in == Some(it.added_in));
        }
        self.fit_budget(scene, coming_bytes);
        self.queue_reduced();
        let Self { resident, queue, replacements, .. } = self;
        let commands = uploader.commands;
        for (source, serial) in take(&mut self.new) {
            let Some(texture) = resident.get(&source).filter(|it| it.serial == serial) else {
                continue;
            };
            let (pieces, urgent) = (
                || TexturePiece::all_of(&source, &source, serial, commands.gpu),
                texture.is_urgent,
            );
            // A driver may take long over its first image, and nothing waits for the baked light.
            if source == self.white || source.is_optional() {
                queue.defer(pieces());
            } else if self.is_held && !urgent {
                self.new.push((source, serial));
            } else {
                queue.add(pieces(), urgent, uploader, |it, from| {
                    replacements.extend(record(resident, it, from, commands))
                })?;
            }
        }
        queue.collect(uploader, |it, from| {
            replacements.extend(record(resident, it, from, commands))
        })?;
        queue.feed_worker(uploader, |piece| {
            resident.get(&piece.owner).is_some_and(|it| it.serial == piece.serial)
        });
        self.upload_edits(uploader)
    }

    /// Starts uploading the reduced images that have been made.
    fn queue_reduced(&mut self) {
        self.reducing.retain(|owner, reducing| {
            let result = reducing.results.try_recv();
            if let (Ok(source), Some(texture)) = (&result, self.resident.get_mut(owner)) {
                self.serials += 1;
                (texture.serial, texture.incoming, texture.is_arriving) =
                    (self.serials, None, true);
                self.queue.defer(TexturePiece::all_of(owner, source, self.serials, &self.gpu));
            }
            result.err() != Some(TryRecvError::Disconnected)
        });
    }

    /// Puts in the images that replace others. Gives the new index for each old one, which no
    /// material may keep beyond this frame.
    pub fn swap_replacements(&mut self) -> Result<HashMap<u32, u32>, GpuError> {
        let mut moved = HashMap::new();
        for (source, image) in take(&mut self.replacements) {
            let Some(texture) = self.resident.get_mut(&source) else { continue };
            texture.image = Some(image);
            for (sampling, old) in take(&mut texture.indices) {
                moved.extend(self.index(&source, sampling)?.map(|new| (old.index, new)));
            }
        }
        Ok(moved)
    }
}

/// Gives back an image that is whole, if it is to replace another.
fn record(
    resident: &mut HashMap<TextureSource, GpuTexture>,
    piece: TexturePiece,
    staged: BufferSlice,
    commands: &Commands<'_>,
) -> Option<(TextureSource, Image)> {
    let texture = resident.get_mut(&piece.owner).filter(|it| it.serial == piece.serial)?;
    let owner = piece.owner.clone();
    texture.is_arriving = !piece.record(staged, &mut texture.incoming, commands);
    let whole = texture.incoming.take_if(|_| !texture.is_arriving)?;
    if texture.image.is_some() {
        return Some((owner, whole));
    }
    texture.image = Some(whole);
    None
}
