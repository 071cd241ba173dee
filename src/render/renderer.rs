//! What all views share, and the start and end of a frame.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{DVec3, Vec4};

use super::interface::FrameUniforms;
use super::lighting::{Ibl, LightVolume, ShadowMaps};
use super::material::{Compiling, FeatureFlags, PipelineCompiler};
use super::panels::Panels;
use super::passes::{Background, FoveaPipelines, SkyPipelines, TilePipelines, VisibilityMask};
use super::resources::{
    Dispatches, GpuScene, Requirements, Textures, UploadPipelines, Uploader, split_f64,
};
use super::visibility::CullPipelines;
use super::{CullOptions, MemoryLimits, RenderOptions, ToneMap};
use crate::bake::BakedLight;
use crate::camera::CameraError;
use crate::gpu::{
    Commands, Descriptors, FRAMES_IN_FLIGHT, FinishedFrame, Frames, Gpu, GpuError, Pipeline,
    PipelineFactory,
};
use crate::scene::{Scene, Section, ShownPanel};

#[derive(Debug, thiserror::Error)]
pub(crate) enum RenderError {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error(transparent)]
    Camera(#[from] CameraError),
}

/// The state of the baked light, for the frames from now on.
#[derive(Clone, Default)]
pub struct LightState {
    pub baked: Option<BakedLight>,
    /// From 0 to 1 as that fades in.
    pub fade: f32,
    /// Stops, on top of the options' exposure.
    pub exposure: f32,
}

/// For each frame: [`take_finished`](Self::take_finished) until it has no more, [`sync`](Self::sync),
/// [`begin_frame`](Self::begin_frame), draw any number of views, [`submit`](Self::submit), and
/// [`end_frame`](Self::end_frame).
pub struct Renderer {
    // First, so that its threads have stopped before the layout that they compile for is dropped.
    pub(super) compiler: PipelineCompiler,
    pub(super) gpu: Arc<Gpu>,
    pub(super) options: RenderOptions,
    pub(super) frames: Frames,
    pub(super) textures: Textures,
    pub(super) scene: GpuScene,
    pub(super) overlay: GpuScene,
    pub panels: Panels,
    pub dispatches: Dispatches,
    /// Seconds on the animation clock: for the next frame, and as the last one had it.
    pub time: f64,
    last_time: Option<f64>,
    /// As the shadow maps have it.
    section: Option<Section>,
    ibl: Ibl,
    pub light: LightState,
    light_volume: LightVolume,
    pub(super) shadows: Option<ShadowMaps>,
    upload_pipelines: UploadPipelines,
    pub(super) cull_pipelines: CullPipelines,
    pub(super) sky_pipelines: SkyPipelines,
    /// For a new tone map.
    next_sky_pipelines: Option<Compiling<SkyPipelines>>,
    pub(super) tile_pipelines: TilePipelines,
    pub(super) mask_pipeline: Pipeline,
    pub(super) fovea_pipelines: Option<FoveaPipelines>,
    /// Of the frame that is being recorded: all but what a view adds.
    pub(super) uniforms: FrameUniforms,
    /// Of relative space, in world space.
    pub(super) origin: DVec3,
    pub(super) background: Background,
    pub(super) shadow_passes: u32,
    /// What the worker thread staged for it.
    pub(super) streamed_bytes: u64,
    was_adding_much: bool,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>, options: RenderOptions) -> Result<Self, GpuError> {
        let descriptors = Descriptors::new(gpu)?;
        let factory = PipelineFactory::new(gpu, &descriptors, options.cache_folder.clone())?;
        let mut textures = Textures::new(gpu, descriptors, options.memory)?;
        Ok(Self {
            gpu: Arc::clone(gpu),
            frames: Frames::new(gpu)?,
            scene: GpuScene::default(),
            overlay: GpuScene::for_overlay(),
            panels: Panels::default(),
            dispatches: Dispatches::default(),
            time: 0.0,
            last_time: None,
            section: None,
            next_sky_pipelines: None,
            light: LightState::default(),
            light_volume: LightVolume::default(),
            ibl: Ibl::default(),
            shadows: options.shadows.then(|| ShadowMaps::new(gpu, &mut textures)).transpose()?,
            upload_pipelines: UploadPipelines::new(&factory)?,
            cull_pipelines: CullPipelines::new(&factory, options.samples)?,
            sky_pipelines: SkyPipelines::new(&factory, &options)?,
            tile_pipelines: TilePipelines::new(&factory, &options)?,
            mask_pipeline: VisibilityMask::pipeline(&factory, &options)?,
            fovea_pipelines: options
                .foveated
                .then(|| FoveaPipelines::new(&factory, &options))
                .transpose()?,
            compiler: PipelineCompiler::new(factory, options.clone())?,
            textures,
            options,
            uniforms: FrameUniforms::zeroed(),
            origin: DVec3::ZERO,
            background: Background::Sky,
            shadow_passes: 0,
            streamed_bytes: 0,
            was_adding_much: false,
        })
    }

    /// Between frames.
    pub fn set_optimizations(&mut self, culling: CullOptions) {
        self.options.culling = culling;
        self.shadows.iter_mut().for_each(ShadowMaps::invalidate);
    }

    /// Between frames. Surfaces keep their pipelines until the new ones are compiled.
    pub fn set_look(&mut self, exposure: f32, tone_map: ToneMap, baked_light: bool) {
        if std::mem::replace(&mut self.options.tone_map, tone_map) != tone_map {
            self.next_sky_pipelines = Some(self.compiler.start(move |factory, options| {
                SkyPipelines::new(factory, &RenderOptions { tone_map, ..options.clone() })
            }));
        }
        (self.options.exposure, self.options.baked_light) = (exposure, baked_light);
    }

    /// Takes in the panels of the next frame. `head` is in world space.
    pub fn sync_panels(&mut self, shown: &[ShownPanel], head: DVec3) -> Result<(), GpuError> {
        self.panels.sync(shown, head, &mut self.textures, &self.compiler)
    }

    /// The oldest frame that the GPU has finished. It waits only while no other frame could be
    /// recorded, or with `all` while any is in flight.
    pub fn take_finished(&mut self, all: bool) -> Result<Option<FinishedFrame>, GpuError> {
        self.frames.take_finished(if all { 0 } else { FRAMES_IN_FLIGHT - 1 })
    }

    /// Takes in what is dirty in both scenes, and sets its pipelines compiling. It needs no frame.
    pub fn sync(&mut self, scene: &Scene, overlay: &Scene) -> Result<(), GpuError> {
        if let Some(pipelines) =
            self.next_sky_pipelines.as_ref().map_or(Ok(None), Compiling::take)?
        {
            (self.sky_pipelines, self.next_sky_pipelines) = (pipelines, None);
        }
        if std::mem::replace(&mut self.section, scene.section) != scene.section {
            self.shadows.iter_mut().for_each(ShadowMaps::invalidate);
        }
        self.ibl.sync(&scene.lighting, &mut self.textures);
        self.light_volume.sync(self.light.baked.as_ref(), &mut self.textures);
        self.scene.sync(scene, &mut self.textures)?;
        self.overlay.sync(overlay, &mut self.textures)?;
        self.textures.release_unwanted();
        let (compiled, [for_scene, for_overlay]) =
            (self.compiler.collect()?, self.requirements(scene));
        self.overlay.update_draw_list(&mut self.compiler, for_overlay, compiled);
        self.scene.update_draw_list(&mut self.compiler, for_scene, compiled);
        Ok(())
    }

    /// For the scene, and for the overlay.
    fn requirements(&self, scene: &Scene) -> [Requirements; 2] {
        let (mut lighting, baked_light) = (FeatureFlags::empty(), self.options.baked_light);
        lighting.set(FeatureFlags::IBL, scene.lighting.environment.is_some());
        lighting.set(FeatureFlags::LIGHTS, self.scene.lights.any(baked_light));
        lighting.set(FeatureFlags::BAKED_LIGHT, baked_light);
        let has_sun =
            scene.lighting.sun.is_some() || baked_light && self.scene.lights.has_directional();
        lighting.set(FeatureFlags::SHADOWS, self.options.shadows && has_sun);
        let both = Requirements {
            lighting,
            tone_map: self.options.tone_map.constant(),
            has_ibl: self.ibl.is_active(&scene.lighting),
            large_points: self.gpu.capabilities.large_points,
            ..Default::default()
        };
        [
            Requirements {
                depth_prepass: self.options.culling.occlusion,
                two_pass_alpha: true,
                lighting: scene.section.map_or(lighting, |_| lighting | FeatureFlags::SECTION),
                ..both
            },
            Requirements { transmission: self.scene.draw_list.has_transmission, ..both },
        ]
    }

    /// Records the uploads and the shadows for the scenes that were last synced. `head` is in world
    /// space, and becomes the origin of relative space. `loading` says that more of a file is yet to come,
    /// and `inserting` that what is new in this frame may be a file's.
    pub fn begin_frame(
        &mut self,
        scene: &Scene,
        overlay: &Scene,
        head: DVec3,
        loading: bool,
        inserting: bool,
    ) -> Result<(), RenderError> {
        self.frames.begin()?;
        let [for_scene, for_overlay] = self.requirements(scene);
        let Self { options, textures, compiler, ibl, uniforms, .. } = self;
        let (commands, staging, worker) = self.frames.recording();

        let arena = &self.scene.meshes.arena;
        let geometry_to_come = arena.shortfall() + self.scene.objects.bytes_being_built();
        if let Some(capacity) = options.memory.total.filter(|&total| arena.reserved() > total) {
            let (what, wanted, in_use) =
                ("the geometry".into(), arena.reserved(), self.gpu.memory_in_use());
            return Err(GpuError::OutOfMemory { what, wanted, in_use, capacity }.into());
        }
        let moved = textures.swap_replacements()?;
        self.scene.materials.follow_textures(&moved);
        self.overlay.materials.follow_textures(&moved);

        // The overlay goes first, so that hands and the loading indicator never wait for a model.
        let has_switch = textures.churn.has_switch || self.scene.meshes.churn.has_switch;
        let budget = Uploader::budget(inserting, has_switch || self.was_adding_much);
        let mut uploader =
            Uploader::new(&commands, staging, worker, &self.upload_pipelines, budget);
        self.overlay.upload(overlay, textures, compiler, for_overlay, false, &mut uploader)?;
        textures.upload(scene, geometry_to_come, &mut uploader)?;
        ibl.finish_upload(textures)?;
        self.light_volume.upload(textures, &mut uploader)?;
        self.scene.lights.set_baked_light(self.light_volume.resident(), scene);
        let has_ibl = ibl.is_active(&scene.lighting);
        let for_scene = Requirements { has_ibl, ..for_scene };
        self.scene.upload(scene, textures, compiler, for_scene, loading, &mut uploader)?;
        let delta = self.time - self.last_time.replace(self.time).unwrap_or(self.time);
        self.dispatches.record(
            &mut self.scene,
            textures,
            compiler,
            delta.max(0.0) as f32,
            &mut uploader,
        )?;
        self.panels.paint(textures, &mut uploader)?;
        self.streamed_bytes = uploader.streamed_bytes;
        self.was_adding_much = uploader.is_adding_much() && !inserting;

        let exposure = options.exposure * self.light.exposure.exp2();
        (self.origin, self.background) =
            (head, Background::of(&scene.lighting, has_ibl, exposure, options));
        *uniforms = FrameUniforms {
            exposure,
            near: options.near as f32,
            time: self.time as f32,
            ..Zeroable::zeroed()
        };
        (uniforms.origin_high, uniforms.origin_low) = split_f64(head);
        uniforms.section =
            scene.section.map_or(Vec4::W, |it| -it.normal().extend(it.height_of(head)).as_vec4());
        let sun = self.scene.lights.sun(scene).filter(|_| options.baked_light);
        self.scene.lights.write(scene, head, sun, options.baked_light, staging, uniforms)?;
        self.scene.write_uniforms(uniforms);
        ibl.write_uniforms(&scene.lighting, sun.or(scene.lighting.sun), uniforms);
        self.light_volume.write_uniforms(head, self.light.fade, uniforms);
        self.dispatches.write_uniforms(commands.slot, uniforms);

        self.shadow_passes = 0;
        if let Some(shadows) = &mut self.shadows {
            shadows.begin_frame(commands.slot);
            if self.scene.draw_list.samples_shadows() || self.overlay.draw_list.samples_shadows() {
                shadows.write_uniforms(head, uniforms)?;
                self.shadow_passes = shadows.draw(
                    &commands,
                    &self.cull_pipelines,
                    &self.scene,
                    options,
                    uniforms,
                )?;
            } else if !self.scene.objects.dirty_casters.is_empty() {
                shadows.invalidate();
            }
        }
        self.scene.objects.dirty_casters.clear();
        self.overlay.objects.dirty_casters.clear();
        Ok(())
    }

    /// Whether nothing of the scenes that were last synced is left to upload or compile.
    pub fn is_fully_loaded(&self) -> bool {
        self.scene.is_fully_loaded()
            && self.overlay.is_fully_loaded()
            && self.panels.is_fully_loaded()
            && !self.dispatches.is_waiting()
            && self.next_sky_pipelines.is_none()
            && !self.textures.is_uploading()
    }

    /// The limits to start again with after this error, if smaller textures could prevent it.
    pub fn limits_after(&self, error: &GpuError) -> Option<MemoryLimits> {
        self.textures.limits_after(error)
    }

    /// The baked light that frames are drawn with.
    pub fn resident_light(&self) -> Option<&BakedLight> {
        self.light_volume.resident()
    }

    /// Between beginning a frame and submitting it.
    pub fn commands(&self) -> Commands<'_> {
        self.frames.commands()
    }

    pub fn commands_and_panels(&mut self) -> (Commands<'_>, &mut Panels) {
        (self.frames.commands(), &mut self.panels)
    }

    pub fn submit(&mut self) -> Result<(), GpuError> {
        self.frames.submit()
    }

    /// Once the runtime has its images: submits the frame's read-backs, which it must not wait for.
    pub fn end_frame(&mut self) -> Result<(), GpuError> {
        self.frames.finish()
    }
}
