//! A view is a stereo pair with its own targets, culling state and uniforms. [`RenderView::draw`]
//! records its passes in order. `uniforms` makes its matrices, `stats` counts what it drew, and
//! `resolution` chooses how much of its target to draw to.
//!
//! To add a view, make one with [`RenderView::new`], and draw it once in each frame, between
//! [`Renderer::begin_frame`] and [`Renderer::submit`].

mod resolution;
mod stats;
mod uniforms;

use bytemuck::Zeroable;
use glam::Vec2;
pub use resolution::DynamicResolution;
pub use stats::FrameStats;
use stats::PendingStats;

use super::interface::{CullStats, FrameUniforms};
use super::material::{FAR_DEPTH, NEAR_DEPTH, Pass};
use super::overlay::OverlayDraws;
use super::passes::{
    self, Background, CustomDraws, DepthPrepass, ForwardPass, Target, TransmissionBuffer,
    VisibilityMask,
};
use super::visibility::{CpuDraws, CullFor, CullFrusta, GpuCulling, Queue};
use super::{RenderError, Renderer};
use crate::camera::{StereoPair, midpoint};
use crate::gpu::{Commands, FRAMES_IN_FLIGHT, FinishedFrame, GpuError, UniformBuffer};

pub struct RenderView {
    pub custom_draws: CustomDraws,
    forward: ForwardPass,
    prepass: DepthPrepass,
    /// Made when a scene first needs it.
    transmission: Option<TransmissionBuffer>,
    mask: Option<VisibilityMask>,
    opaque: GpuCulling,
    blended: CpuDraws,
    overlay: OverlayDraws,
    /// Of the frame that is being recorded.
    uniforms: FrameUniforms,
    /// These have one for each frame in flight.
    scene_uniforms: Vec<UniformBuffer<FrameUniforms>>,
    overlay_uniforms: Vec<UniformBuffer<FrameUniforms>>,
    cull_uniforms: Vec<UniformBuffer<FrameUniforms>>,
    stats: Vec<PendingStats>,
}

/// What a view draws in one frame.
pub struct ViewFrame<'a> {
    /// In world space.
    pub eyes: StereoPair,
    pub target: Target<'a>,
    /// Culls for other eyes than it draws for, to show what culling keeps.
    pub cull_camera: Option<CullCamera>,
    pub show_lods: bool,
}

#[derive(Clone, Copy)]
pub struct CullCamera {
    pub eyes: StereoPair,
    /// Of one eye, in pixels.
    pub size: [u32; 2],
}

impl<'a> ViewFrame<'a> {
    pub fn new(eyes: StereoPair, target: Target<'a>) -> Self {
        Self { eyes, target, cull_camera: None, show_lods: false }
    }

    fn culled_for(&self) -> CullCamera {
        self.cull_camera.unwrap_or(CullCamera { eyes: self.eyes, size: self.target.size })
    }
}

impl RenderView {
    /// No target or cull camera may be larger than `size`, which is of one eye.
    pub fn new(renderer: &mut Renderer, size: [u32; 2]) -> Result<Self, GpuError> {
        let Renderer { gpu, options, textures, .. } = renderer;
        let forward = ForwardPass::new(gpu, options, size)?;
        let prepass = DepthPrepass::new(gpu, textures, &forward.depth)?;
        let uniforms = |label| textures.descriptors.uniform_buffers(label, FRAMES_IN_FLIGHT);
        Ok(Self {
            custom_draws: CustomDraws::new(gpu, options),
            forward,
            prepass,
            transmission: None,
            mask: None,
            opaque: GpuCulling::default(),
            blended: CpuDraws::default(),
            overlay: OverlayDraws::default(),
            uniforms: FrameUniforms::zeroed(),
            scene_uniforms: uniforms("view uniforms")?,
            overlay_uniforms: uniforms("overlay uniforms")?,
            cull_uniforms: uniforms("cull camera uniforms")?,
            stats: (0..FRAMES_IN_FLIGHT)
                .map(|_| PendingStats::new(gpu))
                .collect::<Result<_, _>>()?,
        })
    }

    pub fn size(&self) -> [u32; 2] {
        self.forward.depth.desc.size
    }

    /// Each eye's triangles that the lenses hide, as tangents.
    pub fn set_mask(
        &mut self,
        renderer: &Renderer,
        hidden: &[Vec<[Vec2; 3]>; 2],
    ) -> Result<(), GpuError> {
        self.mask = VisibilityMask::new(&renderer.gpu, hidden)?;
        Ok(())
    }

    /// Records the view's passes.
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        frame: &ViewFrame<'_>,
    ) -> Result<(), RenderError> {
        let frusta = self.prepare(renderer, frame)?;
        let (commands, target) = (&renderer.commands(), frame.target);
        let has_prepass = self.cull(renderer, commands, frame);
        commands.bind_uniforms(&self.scene_uniforms[commands.slot]);

        let mut clear_color = renderer.background.clear_color();
        if let Some(transmission) = &self.transmission
            && (!transmission.is_initialized() || frusta.sees_transmission(&renderer.scene))
        {
            transmission.record(commands, clear_color, || {
                self.draw_opaque(renderer, commands, Pass::Transmission);
                self.blended.draw(commands, &renderer.scene, Pass::Transmission);
            });
        }

        if frame.show_lods {
            clear_color = [0.01, 0.01, 0.015, 1.0];
        }
        let custom = self.custom_draws.pass(commands, renderer.origin, frame.eyes, target.size)?;
        let draw_mask = |depth| {
            self.mask.iter().for_each(|it| it.draw(commands, &renderer.mask_pipeline, depth))
        };
        commands.draw_calls.set(0);
        self.forward.record(
            commands,
            target,
            clear_color,
            has_prepass && frame.cull_camera.is_none(),
            || {
                draw_mask(NEAR_DEPTH);
                if frame.show_lods {
                    passes::draw_lod_colors(
                        commands,
                        &renderer.scene,
                        &self.opaque,
                        &renderer.compiler,
                    );
                    self.draw_overlay(renderer, commands, Queue::Opaque, Pass::Forward);
                } else {
                    self.draw_opaque(renderer, commands, Pass::Forward);
                }
                if let Some(pass) = &custom {
                    self.custom_draws.record(pass);
                    commands.bind_uniforms(&self.scene_uniforms[commands.slot]);
                }
                self.blended.draw(commands, &renderer.scene, Pass::Forward);
                self.draw_overlay(renderer, commands, Queue::Blended, Pass::Forward);
                if target.depth.is_some() {
                    // A compositor would take the mask for something against the viewer's eye.
                    draw_mask(FAR_DEPTH);
                }
            },
        );
        self.record_stats(renderer, commands, frame.culled_for().size);
        self.latch(renderer, &frame.eyes)
    }

    /// Late latching: rewrites the matrices of the recorded frame, at any time until it is submitted.
    /// The GPU culls with these same ones.
    pub fn latch(&mut self, renderer: &Renderer, eyes: &StereoPair) -> Result<(), RenderError> {
        let slot = renderer.frames.slot();
        self.uniforms.set_eyes(eyes, renderer.origin, renderer.options.near)?;
        self.scene_uniforms[slot].write(&self.uniforms);
        self.custom_draws
            .write_matrices(slot, self.uniforms.eyes.map(|eye| eye.clip_from_relative));
        if !self.overlay.is_empty(Queue::Opaque) || !self.overlay.is_empty(Queue::Blended) {
            let mut uniforms = self.uniforms;
            renderer.overlay.write_uniforms(&mut uniforms);
            self.overlay_uniforms[slot].write(&uniforms);
        }
        Ok(())
    }

    /// What a frame that it was drawn in has cost.
    pub fn stats(&self, frame: FinishedFrame) -> FrameStats {
        let pending = &self.stats[frame.slot];
        FrameStats { queries: frame.queries, ..pending.from_cpu.plus(&pending.read_gpu()) }
    }

    /// The CPU's share of culling, and whatever must be allocated before the passes are recorded.
    fn prepare(
        &mut self,
        renderer: &mut Renderer,
        frame: &ViewFrame<'_>,
    ) -> Result<CullFrusta, RenderError> {
        let Renderer { gpu, options, scene, overlay, textures, frames, .. } = renderer;
        let finished = self
            .stats
            .iter()
            .filter(|it| it.from_cpu.submission > 0 && gpu.has_finished(it.from_cpu.submission));
        if let Some(newest) = finished.max_by_key(|it| it.from_cpu.submission) {
            self.prepass.update_estimate(&newest.read_gpu(), newest.from_cpu.size);
        }
        if self.transmission.is_none() && !scene.draw_list.transmissive.is_empty() {
            self.transmission = Some(TransmissionBuffer::new(gpu, textures, self.size())?);
        }
        let transmission_buffer = self.transmission.as_ref().map_or(0, |it| it.slot.index);
        // About a fifth of a degree, since one of a headset's pixels is too small to notice.
        let size = frame.target.size;
        let point_size =
            if gpu.capabilities.large_points { (size[1] as f32 / 500.0).max(2.0) } else { 1.0 };
        self.uniforms =
            FrameUniforms { size, transmission_buffer, point_size, ..renderer.uniforms };
        if let Some(CullCamera { eyes, size }) = frame.cull_camera {
            let mut uniforms = FrameUniforms { size, ..self.uniforms };
            uniforms.set_eyes(&eyes, midpoint(&eyes), options.near)?;
            self.cull_uniforms[frames.slot()].write(&uniforms);
        }
        if frame.show_lods {
            passes::request_lod_pipelines(scene, &mut renderer.compiler);
        }

        let frusta = CullFrusta::new(midpoint(&frame.eyes), &frame.culled_for().eyes, options)?;
        let (_, staging) = frames.recording();
        self.blended.cull(scene, Queue::Blended, &frusta, staging)?;
        self.overlay.cull(overlay, &frusta, staging)?;
        self.opaque.reserve(gpu, &scene.draw_list.layout)?;
        Ok(frusta)
    }

    /// The GPU's share of culling. True if that ran the depth prepass.
    fn cull(&self, renderer: &Renderer, commands: &Commands<'_>, frame: &ViewFrame<'_>) -> bool {
        let Renderer { options, scene, cull_pipelines: pipelines, .. } = renderer;
        let uniforms =
            if frame.cull_camera.is_some() { &self.cull_uniforms } else { &self.scene_uniforms };
        commands.bind_uniforms(&uniforms[commands.slot]);
        let CullCamera { eyes, size } = frame.culled_for();
        let pixel_angle = pixel_angle(&eyes, options.lod_resolution);
        let prepass = (options.occlusion_culling && self.prepass.is_worthwhile()).then(|| {
            self.opaque.cull(
                commands,
                pipelines,
                scene,
                options,
                CullFor::DepthPrepass { pixel_angle },
            );
            self.prepass.record(
                commands,
                &pipelines.depth_pyramid,
                &self.forward.depth,
                size,
                || {
                    self.opaque.draw(commands, scene, Pass::DepthPrepass, 0);
                },
            )
        });
        self.opaque.cull(
            commands,
            pipelines,
            scene,
            options,
            CullFor::Forward { pixel_angle, pyramid: prepass.flatten() },
        );
        prepass.is_some()
    }

    fn draw_opaque(&self, renderer: &Renderer, commands: &Commands<'_>, pass: Pass) {
        self.opaque.draw(commands, &renderer.scene, pass, 0);
        self.draw_overlay(renderer, commands, Queue::Opaque, pass);
        if renderer.background == Background::Sky {
            renderer.sky_pipelines.draw(commands, pass);
        }
    }

    fn draw_overlay(&self, renderer: &Renderer, commands: &Commands<'_>, queue: Queue, pass: Pass) {
        if !self.overlay.is_empty(queue) {
            commands.bind_uniforms(&self.overlay_uniforms[commands.slot]);
            self.overlay.draw(commands, &renderer.overlay, queue, pass);
            commands.bind_uniforms(&self.scene_uniforms[commands.slot]);
        }
    }

    fn record_stats(&mut self, renderer: &Renderer, commands: &Commands<'_>, size: [u32; 2]) {
        let mut culled = CullStats::zeroed();
        self.blended.add_to(&mut culled, &renderer.scene);
        self.overlay.add_to(&mut culled, &renderer.overlay);
        let pending = &mut self.stats[commands.slot];
        commands.copy(self.opaque.stats, pending.readback.whole());
        let frame = FrameStats {
            submission: renderer.gpu.recording(),
            size,
            draw_calls: commands.draw_calls.get(),
            bytes_uploaded: renderer.frames.staged_bytes(),
            shadow_passes: renderer.shadow_passes,
            ..FrameStats::default()
        };
        pending.from_cpu = frame.plus(&culled);
    }
}

/// Radians across the smallest pixel that lies straight ahead of an eye.
fn pixel_angle(eyes: &StereoPair, [width, height]: [u32; 2]) -> f32 {
    let each = eyes.iter().map(|eye| {
        let [left, right, up, down] = eye.fov.tangents();
        ((right - left).abs() / f64::from(width)).min((up - down).abs() / f64::from(height))
    });
    each.fold(f64::INFINITY, f64::min) as f32
}
