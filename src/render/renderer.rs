//! The order of a frame. Each step is another file's job.

pub mod outside;

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{DVec3, Vec2};

use super::blended::Sight;
use super::cache::SceneCache;
use super::counts::{Counts, FrameStats};
use super::guests::Guests;
use super::passes::{Behind, Passes};
use super::shadows::Shadows;
use super::textures::Textures;
use super::uniforms::Uniforms;
use super::uploader::Uploader;
use super::{Options, Target, shaders};
use crate::camera::{CameraError, View};
use crate::gpu::{
    Commands, Descriptors, FRAMES_IN_FLIGHT, Frames, Gpu, GpuError, Pipeline, PipelineFactory,
    QueryResults,
};
use crate::scene::Scene;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RenderError {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error(transparent)]
    Camera(#[from] CameraError),
}

/// Draws frames. For each: [`sync`](Self::sync), [`finished`](Self::finished) until it has no more,
/// [`record`](Self::record), and [`submit`](Self::submit).
pub struct Renderer {
    gpu: Arc<Gpu>,
    pub guests: Guests,
    options: Options,
    frames: Frames,
    cache: SceneCache,
    passes: Passes,
    /// For the [`Uploader`].
    scatter: Pipeline,
    /// By slot.
    counts: Vec<Counts>,
    /// Of the frame that is being recorded, all but the eyes.
    uniforms: Uniforms,
    origin: DVec3,
    behind: Behind,
    outside: Option<outside::OutsideImages>,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>, options: Options) -> Result<Self, GpuError> {
        let descriptors = Descriptors::new(gpu, size_of::<Uniforms>())?;
        let factory =
            Arc::new(PipelineFactory::new(gpu, &descriptors, options.cache_folder.clone())?);
        let mut textures = Textures::new(gpu, descriptors);
        Ok(Self {
            gpu: Arc::clone(gpu),
            guests: Guests::new(gpu, &options),
            frames: Frames::new(gpu)?,
            passes: Passes::new(gpu, &factory, &options, &mut textures)?,
            scatter: factory.compute("scatter", shaders::SCATTER_COMP, &[])?,
            cache: SceneCache::new(factory, &options, textures)?,
            options,
            counts: (0..FRAMES_IN_FLIGHT).map(|_| Counts::new(gpu)).collect::<Result<_, _>>()?,
            uniforms: Uniforms::zeroed(),
            origin: DVec3::ZERO,
            behind: Behind::Sky,
            outside: None,
        })
    }

    /// Each eye's triangles that the lenses hide, as tangents.
    pub fn set_mask(&mut self, hidden: &[Vec<[Vec2; 3]>; 2]) {
        self.passes.mask.set(hidden);
    }

    /// Turns optimisations on and off between frames. False if that takes a new renderer.
    pub fn switch(&mut self, culling: bool, occlusion: bool, levels_of_detail: bool) -> bool {
        let options = &mut self.options;
        (options.culling, options.occlusion) = (culling, occlusion);
        options.levels_of_detail = levels_of_detail;
        self.passes.occlusion.iter_mut().for_each(|it| it.pays &= occlusion);
        self.passes.shadows.iter_mut().for_each(Shadows::invalidate);
        self.passes.occlusion.is_some() || !occlusion
    }

    /// Takes in what changed in a settled scene. It needs no frame.
    pub fn sync(&mut self, scene: &Scene) -> Result<(), GpuError> {
        self.cache.sync(scene, &self.options)
    }

    /// The oldest frame that the GPU has finished. It waits only while no other frame could be
    /// recorded, or with `all` while any is in flight.
    pub fn finished(&mut self, all: bool) -> Result<Option<FrameStats>, GpuError> {
        let allowed = if all { 0 } else { FRAMES_IN_FLIGHT - 1 };
        let Some((slot, measured)) = self.frames.take_finished(allowed)? else { return Ok(None) };
        let (frame, tally) = self.counts[slot].total(measured);
        if let Some(occlusion) = &mut self.passes.occlusion {
            occlusion.reconsider(&tally, frame.size);
            occlusion.pays &= self.options.occlusion;
        }
        Ok(Some(frame))
    }

    /// Records a frame of the scene that was last synced, for eyes near these, in world space.
    pub fn record(
        &mut self,
        scene: &Scene,
        views: &[View; 2],
        target: Target<'_>,
    ) -> Result<(), RenderError> {
        let Self { gpu, options, cache, passes, uniforms, .. } = self;
        self.origin = views[0].pose.position.midpoint(views[1].pose.position);
        self.frames.begin()?;
        let slot = self.frames.slot();
        let (commands, staging) = self.frames.recording();
        commands.bind_descriptors(&cache.textures.descriptors, slot);

        let mut uploader = Uploader::new(gpu, &commands, staging, &self.scatter);
        let casters_changed = cache.upload(scene, options, &mut uploader)?;
        passes.mask.corners.upload(&mut uploader)?;
        uploader.finish();

        *uniforms = cache.uniforms(scene, self.origin, staging)?;
        (uniforms.size, uniforms.exposure) = (target.size, options.exposure);
        self.behind = Behind::of(&scene.lighting, &cache.sky, options);
        let sight = Sight::new(self.origin, views, options)?;
        passes.blended.sort(&sight, cache, staging)?;
        passes.culling.prepare(gpu, &cache.list, options, views)?;

        if let Some(shadows) = &mut passes.shadows {
            if casters_changed {
                shadows.invalidate();
            }
            if cache.list.shadowed {
                shadows.update(&commands, cache, &passes.culling, self.origin, uniforms)?;
            }
        }
        let has_occluders = passes.cull(&commands, cache, target.size);
        if !cache.list.transmissive.is_empty() {
            uniforms.opaque_picture =
                passes.draw_opaque_picture(&commands, cache, &sight, self.behind)?;
        }
        commands.draw_calls.set(0);
        let guest_pass = self.guests.pass(&commands, slot, (self.origin, *views), target.size)?;
        passes.draw_eyes(&commands, cache, target, self.behind, has_occluders, || {
            if let Some(pass) = &guest_pass {
                self.guests.draws.iter_mut().for_each(|draw| draw(pass));
                commands.bind_descriptors(&cache.textures.descriptors, slot);
            }
        });

        passes.culling.report(&commands, self.counts[slot].room_for_tally());
        let blended = passes.blended.count(cache);
        self.counts[slot].by_cpu = FrameStats {
            submission: gpu.recording(),
            size: target.size,
            draw_calls: commands.draw_calls.get(),
            instanced_draws: blended.draws,
            objects: blended.objects,
            triangles: blended.triangles,
            bytes_uploaded: staging.used,
            measured: QueryResults::default(),
        };
        Ok(())
    }

    /// Whether nothing of the scene that was last synced is left to upload or compile.
    pub fn is_complete(&self) -> bool {
        self.cache.is_complete()
    }

    /// Between recording and submitting, for whoever reads the target or hands it on.
    pub fn commands(&mut self) -> Commands<'_> {
        self.frames.recording().0
    }

    /// Writes the matrices, as late as can be, and submits. The GPU culls with these same ones.
    pub fn submit(&mut self, views: &[View; 2]) -> Result<(), RenderError> {
        self.uniforms.look_from(views, self.origin, self.options.near)?;
        self.cache.textures.descriptors.write_uniforms(self.frames.slot(), &self.uniforms);
        self.guests.write_matrices(self.frames.slot(), self.uniforms.clip_from_relative());
        Ok(self.frames.submit()?)
    }
}
