pub mod outside;

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{DVec3, Vec2};

use super::blended::Sight;
use super::cache::SceneCache;
use super::culling::Tally;
use super::guests::Guests;
use super::objects::split;
use super::opaque_picture::OpaquePicture;
use super::passes::{Behind, Passes};
use super::shadows::Shadows;
use super::textures::Textures;
use super::uniforms::Uniforms;
use super::uploader::Uploader;
use super::{Options, Target};
use crate::camera::{CameraError, Frustum, View};
use crate::gpu::{
    Buffer, Commands, Descriptors, FRAMES_IN_FLIGHT, Frames, Gpu, GpuError, Measured, Memory,
    PipelineFactory,
};
use crate::scene::Scene;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RenderError {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error(transparent)]
    Camera(#[from] CameraError),
}

/// What a frame cost, once the GPU has finished it. Counts are for the eyes' pass, and one eye.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rendered {
    pub submission: u64,
    pub size: [u32; 2],
    pub draw_calls: u32,
    pub instanced_draws: u32,
    pub objects: u32,
    pub triangles: u64,
    pub bytes_uploaded: u64,
    pub measured: Measured,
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
    shadows: Option<Shadows>,
    opaque_picture: Option<OpaquePicture>,
    /// For each frame in flight: what the CPU counted, and where the GPU puts its own count.
    counts: Vec<(Rendered, Buffer)>,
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
        let tally = || Buffer::new(gpu, "tally", size_of::<Tally>() as u64, Memory::Download);
        Ok(Self {
            gpu: Arc::clone(gpu),
            guests: Guests::new(gpu, &options),
            frames: Frames::new(gpu)?,
            passes: Passes::new(gpu, &factory, &options, &mut textures)?,
            shadows: options.shadows.then(|| Shadows::new(gpu, &mut textures)).transpose()?,
            cache: SceneCache::new(factory, &options, textures)?,
            options,
            opaque_picture: None,
            counts: (0..FRAMES_IN_FLIGHT)
                .map(|_| Ok((Rendered::default(), tally()?)))
                .collect::<Result<_, _>>()?,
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
        (options.culling, options.levels_of_detail) = (culling, levels_of_detail);
        (self.passes.culling.frustum, options.occlusion) = (culling, occlusion);
        self.passes.occlusion.iter_mut().for_each(|it| it.pays &= occlusion);
        self.shadows.iter_mut().for_each(Shadows::invalidate);
        self.passes.occlusion.is_some() || !occlusion
    }

    /// Takes in what changed in a settled scene. It needs no frame.
    pub fn sync(&mut self, scene: &Scene) -> Result<(), GpuError> {
        self.cache.sync(scene, &self.options)
    }

    /// The oldest frame that the GPU has finished. It waits only while no other frame could be
    /// recorded, or with `all` while any is in flight.
    pub fn finished(&mut self, all: bool) -> Result<Option<Rendered>, GpuError> {
        let allowed = if all { 0 } else { FRAMES_IN_FLIGHT - 1 };
        let Some((slot, measured)) = self.frames.take_finished(allowed)? else { return Ok(None) };
        let (counted, tally) = &self.counts[slot];
        let tally: Tally = bytemuck::pod_read_unaligned(tally.bytes());
        if let Some(occlusion) = &mut self.passes.occlusion {
            occlusion.reconsider(&tally, counted.size);
            occlusion.pays &= self.options.occlusion;
        }
        Ok(Some(Rendered {
            instanced_draws: counted.instanced_draws + tally.draws,
            objects: counted.objects + tally.objects,
            triangles: counted.triangles + tally.triangles,
            measured,
            ..*counted
        }))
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
        let (commands, scratch) = self.frames.recording();
        commands.bind_descriptors(&cache.textures.descriptors, slot);

        let mut uploader = Uploader::new(gpu, &commands, scratch);
        let casters_changed = cache.upload(scene, options, &mut uploader)?;
        passes.mask.corners.upload(&mut uploader)?;
        uploader.finish();

        *uniforms = Uniforms::zeroed();
        (uniforms.origin_high, uniforms.origin_low) = split(self.origin);
        (uniforms.lights, uniforms.light_count) =
            cache.lights.write(scene, self.origin, scratch)?;
        uniforms.objects = cache.objects.table.slice().address;
        uniforms.materials = cache.materials.table.slice().address;
        (uniforms.size, uniforms.exposure) = (target.size, options.exposure);
        cache.sky.write(&scene.lighting, uniforms);

        let [left, right] = views.each_ref().map(|view| Frustum::from_view(view, options.near));
        let sight =
            Sight { between_eyes: self.origin, frusta: options.culling.then_some([left?, right?]) };
        passes.blended.sort(&sight, cache, scratch)?;
        passes.culling.fit(gpu, &cache.list)?;
        passes.culling.pixel = options.levels_of_detail.then(|| pixel_angle(views, options.size));
        let behind = match scene.lighting.background {
            _ if options.see_through => Behind::Room,
            None if cache.sky.lights_the_scene(&scene.lighting) => Behind::Sky,
            color => Behind::Color(color.unwrap_or(scene.lighting.ambient * options.exposure)),
        };

        self.behind = behind;

        if let Some(shadows) = &mut self.shadows {
            if casters_changed {
                shadows.invalidate();
            }
            if cache.list.shadowed {
                shadows.update(&commands, cache, &passes.culling, self.origin, uniforms)?;
            }
        }
        let has_occluders = passes.cull(&commands, cache, target.size);
        if !cache.list.transmissive.is_empty() {
            let picture = match &mut self.opaque_picture {
                Some(picture) => picture,
                none => none.insert(OpaquePicture::new(gpu, &mut cache.textures, options.size)?),
            };
            uniforms.opaque_picture = picture.index;
            if !picture.is_drawn() || sight.sees_transmission(cache) {
                passes.draw_opaque_picture(&commands, cache, picture, behind);
            }
        }
        commands.draw_calls.set(0);
        let guest_pass = self.guests.pass(&commands, slot, (self.origin, *views), target.size)?;
        passes.draw_eyes(&commands, cache, target, behind, has_occluders, || {
            if let Some(pass) = &guest_pass {
                self.guests.draws.iter_mut().for_each(|draw| draw(pass));
                commands.bind_descriptors(&cache.textures.descriptors, slot);
            }
        });

        let (counted, tally) = &mut self.counts[slot];
        passes.culling.report(&commands, tally.whole());
        let blended = passes.blended.count(cache);
        *counted = Rendered {
            submission: gpu.recording(),
            size: target.size,
            draw_calls: commands.draw_calls.get(),
            instanced_draws: blended.draws,
            objects: blended.objects,
            triangles: blended.triangles,
            bytes_uploaded: scratch.used,
            measured: Measured::default(),
        };
        Ok(())
    }

    /// Whether the last frame recorded shows the whole scene, with nothing to upload or compile.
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

/// Radians across the smallest pixel that lies straight ahead of an eye.
fn pixel_angle(views: &[View; 2], [width, height]: [u32; 2]) -> f32 {
    let each = views.iter().map(|view| {
        let [left, right, up, down] = view.fov.tangents();
        ((right - left).abs() / f64::from(width)).min((up - down).abs() / f64::from(height))
    });
    each.fold(f64::INFINITY, f64::min) as f32
}
