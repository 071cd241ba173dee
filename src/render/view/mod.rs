//! A view is a stereo pair with its own targets, culling state and uniforms. `draw`
//! records its passes in order. `uniforms` makes its matrices, `stats` counts what it drew, and
//! `resolution` chooses how much of its target to draw to. The `eyes` are one view, or two that share
//! their `detail`, of which one holds the `fovea`. A `mono` view has one
//! camera, as a program's own `cameras` do.
//!
//! To add a view, make one with [`RenderView::new`], and draw it once in each frame, between
//! [`Renderer::begin_frame`] and [`Renderer::submit`].

mod cameras;
mod detail;
mod draw;
mod eyes;
mod fovea;
mod mono;
mod resolution;
mod stats;
mod uniforms;

use std::cell::RefCell;
use std::rc::Rc;

use bytemuck::Zeroable;
pub use cameras::Cameras;
use detail::Detail;
pub use eyes::{EyeLayout, EyePoses, EyeViews};
pub use fovea::Fovea;
use glam::Vec2;
pub use mono::MonoView;
pub use resolution::DynamicResolution;
pub use stats::FrameStats;
use stats::PendingStats;

use super::interface::{CullStats, FrameUniforms};
use super::overlay::OverlayDraws;
use super::passes::{
    self, CustomDraws, DepthPrepass, ForwardPass, Target, TransmissionBuffer, VisibilityMask,
};
use super::visibility::{CpuDraws, CullFrusta, GpuCulling, Queue};
use super::{RenderError, Renderer};
use crate::camera::{StereoPair, midpoint};
use crate::gpu::{Commands, FRAMES_IN_FLIGHT, FinishedFrame, GpuError, UniformBuffer};

pub struct RenderView {
    pub custom_draws: CustomDraws,
    forward: ForwardPass,
    prepass: DepthPrepass,
    /// Made when a scene first needs it.
    transmission: Option<TransmissionBuffer>,
    /// An inset shares it.
    mask: Rc<RefCell<Option<VisibilityMask>>>,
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
#[derive(Clone, Copy)]
pub struct ViewFrame<'a> {
    /// In world space.
    pub eyes: StereoPair,
    pub target: Target<'a>,
    /// Culls for other eyes than it draws for, to show what culling keeps.
    pub cull_camera: Option<CullCamera>,
    pub show_lods: bool,
    /// That of a picture which this view is only a part of.
    pub detail: Option<Detail>,
    /// A view of that whole picture, drawn earlier in the frame, whose LODs this one must match.
    pub follows: Option<&'a RenderView>,
    /// That picture's eyes. Late latching may move an inset anywhere in it.
    pub whole_eyes: Option<StereoPair>,
    /// Whether it leaves out the ring of directions that its uniforms name.
    pub has_fovea_mask: bool,
    /// Whether its picture goes to the runtime, with a hole for each panel that is a layer.
    pub is_submitted: bool,
}

#[derive(Clone, Copy)]
pub struct CullCamera {
    pub eyes: StereoPair,
    /// Of one eye, in pixels.
    pub size: [u32; 2],
}

impl<'a> ViewFrame<'a> {
    pub fn new(eyes: StereoPair, target: Target<'a>) -> Self {
        Self {
            eyes,
            target,
            cull_camera: None,
            show_lods: false,
            detail: None,
            follows: None,
            whole_eyes: None,
            has_fovea_mask: false,
            is_submitted: false,
        }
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
            mask: Rc::default(),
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

    /// Another view, with this one's mask and custom draws.
    fn new_inset(&self, renderer: &mut Renderer, size: [u32; 2]) -> Result<Self, GpuError> {
        let (custom_draws, mask) = (self.custom_draws.for_inset(), Rc::clone(&self.mask));
        Ok(Self { custom_draws, mask, ..Self::new(renderer, size)? })
    }

    fn bind_uniforms(&self, commands: &Commands<'_>) {
        commands.bind_uniforms(&self.scene_uniforms[commands.slot]);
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
        self.mask.replace(VisibilityMask::new(&renderer.gpu, hidden)?);
        Ok(())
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
    pub fn stats(&self, renderer: &Renderer, frame: FinishedFrame) -> FrameStats {
        let pending = &self.stats[frame.slot];
        let shadow_casters = renderer.shadows.as_ref().map_or(0, |it| it.casters_drawn(frame.slot));
        let culled = pending.read_gpu();
        FrameStats {
            queries: frame.queries,
            shadow_casters,
            shows_scene: culled.triangles > 0 || culled.points > 0,
            ..pending.from_cpu.plus(&culled)
        }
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
            self.prepass.update_estimate(
                newest.from_cpu.submission,
                &newest.read_gpu(),
                frame.culled_for().size,
            );
        }
        if scene.has_just_loaded {
            self.prepass.reset_estimate(gpu.recording());
        }
        self.transmission.take_if(|it| !it.suits(options));
        if self.transmission.is_none() && !scene.draw_list.transmissive.is_empty() {
            self.transmission = Some(TransmissionBuffer::new(gpu, textures, options, self.size())?);
        }
        // About a fifth of a degree, since one of a headset's pixels is too small to notice.
        let size = frame.target.size;
        let whole = frame.detail.unwrap_or_else(|| Detail::of(&frame.eyes, size, size));
        let ([zoom, zoom_down], height) = (whole.zoom(&frame.eyes), whole.size[1] as f32);
        let point_size = (height / 500.0).max(2.0) * (zoom_down * size[1] as f32 / height);
        let point_size = if gpu.capabilities.large_points { point_size.max(1.0) } else { 1.0 };
        self.uniforms = FrameUniforms { size, point_size, zoom, ..renderer.uniforms };
        if let Some(transmission) = &mut self.transmission {
            transmission.write_uniforms(&mut self.uniforms);
            transmission.culling.reserve(gpu, scene)?;
        }
        if let Some(CullCamera { eyes, size }) = frame.cull_camera {
            let mut uniforms = FrameUniforms { size, ..self.uniforms };
            uniforms.set_eyes(&eyes, midpoint(&eyes), options.near)?;
            self.cull_uniforms[frames.slot()].write(&uniforms);
        }
        if frame.show_lods {
            passes::request_lod_pipelines(scene, &mut renderer.compiler);
        }

        let frusta = |eyes| CullFrusta::new(midpoint(&frame.eyes), &eyes, options);
        let (own, (_, staging, _)) = (frame.culled_for().eyes, frames.recording());
        let widest = frusta(frame.whole_eyes.unwrap_or(own))?;
        self.blended.cull(scene, Queue::Blended, &widest, staging)?;
        self.overlay.cull(overlay, &widest, staging)?;
        self.opaque.reserve(gpu, scene)?;
        Ok(if frame.whole_eyes.is_some() { frusta(own)? } else { widest })
    }

    fn record_stats(
        &mut self,
        renderer: &Renderer,
        commands: &Commands<'_>,
        frame: &ViewFrame<'_>,
    ) {
        let size = frame.detail.map_or(frame.culled_for().size, |whole| whole.size);
        let mut culled = CullStats::zeroed();
        self.blended.add_to(&mut culled, &renderer.scene);
        self.overlay.add_to(&mut culled, &renderer.overlay);
        let pending = &mut self.stats[commands.slot];
        commands.copy(self.opaque.stats, pending.readback.whole());
        let frame = FrameStats {
            submission: renderer.gpu.recording(),
            size,
            draw_calls: commands.draw_calls.get(),
            bytes_uploaded: renderer.frames.staged_bytes() + renderer.streamed_bytes,
            bytes_staged: renderer.frames.staged_bytes(),
            memory_bytes: renderer.gpu.memory_in_use(),
            shadow_passes: renderer.shadow_passes,
            ..FrameStats::default()
        };
        pending.from_cpu = frame.plus(&culled);
    }
}
