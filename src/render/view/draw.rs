//! Records a view's passes: the depth prepass, transmission, and the forward pass.

use super::{CullCamera, Detail, RenderView, ViewFrame};
use crate::gpu::{BufferSlice, Commands};
use crate::render::material::{FAR_DEPTH, NEAR_DEPTH, Pass};
use crate::render::passes::{self, Background, TransmissionBuffer};
use crate::render::visibility::{CullFor, GpuCulling, Queue};
use crate::render::{RenderError, Renderer};

/// What the GPU's share of culling leaves for the passes.
#[derive(Clone, Copy)]
struct Culled {
    /// Whether the view's depth holds a prepass, from the eyes that it is drawn for.
    has_prepass: bool,
    pyramid: Option<BufferSlice>,
    pixel_angle: f32,
}

impl RenderView {
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        frame: &ViewFrame<'_>,
    ) -> Result<(), RenderError> {
        let frusta = self.prepare(renderer, frame)?;
        let (commands, target) = (&renderer.commands(), frame.target);
        let custom = self.custom_draws.pass(commands, renderer.origin, frame.eyes, target.size)?;
        custom
            .iter()
            .filter(|it| !it.is_inset)
            .for_each(|pass| self.custom_draws.record(pass, true));
        let transmission = (self.transmission.as_ref())
            .filter(|it| !it.is_initialized() || frusta.sees_transmission(&renderer.scene));
        let culled = self.cull(renderer, commands, frame, transmission.is_some());
        self.bind_uniforms(commands);
        transmission.inspect(|it| self.draw_transmission(it, renderer, commands, frame, culled));

        let clear_color = match frame.show_lods {
            true => [0.01, 0.01, 0.015, 1.0],
            false => renderer.background.clear_color(),
        };
        let draw_mask = |depth| {
            self.mask
                .borrow()
                .iter()
                .for_each(|it| it.draw(commands, &renderer.mask_pipeline, depth))
        };
        commands.draw_calls.set(0);
        self.forward.record(commands, target, clear_color, culled.has_prepass, || {
            draw_mask(NEAR_DEPTH);
            draw_fovea_mask(renderer, commands, frame, Pass::Forward);
            if frame.show_lods {
                let Renderer { scene, compiler, .. } = &*renderer;
                passes::draw_lod_colors(commands, scene, &self.opaque, compiler);
                self.draw_overlay(renderer, commands, Queue::Opaque, Pass::Forward);
            } else {
                renderer.panels.draw(commands, Pass::Forward, renderer.origin, frame.is_submitted);
                self.draw_opaque(&self.opaque, renderer, commands, Pass::Forward);
            }
            if let Some(pass) = &custom {
                self.custom_draws.record(pass, false);
                self.bind_uniforms(commands);
            }
            self.blended.draw(commands, &renderer.scene, Pass::Forward);
            self.draw_overlay(renderer, commands, Queue::Blended, Pass::Forward);
            if target.depth.is_some() {
                // A compositor would take the mask for something against the viewer's eye.
                draw_mask(FAR_DEPTH);
            }
        });
        self.record_stats(renderer, commands, frame);
        self.latch(renderer, &frame.eyes)
    }

    /// The GPU's share of culling. Transmission always wants a prepass, since hidden glass is then free.
    fn cull(
        &self,
        renderer: &Renderer,
        commands: &Commands<'_>,
        frame: &ViewFrame<'_>,
        has_transmission: bool,
    ) -> Culled {
        let Renderer { options, scene, cull_pipelines: pipelines, .. } = renderer;
        let uniforms =
            if frame.cull_camera.is_some() { &self.cull_uniforms } else { &self.scene_uniforms };
        commands.bind_uniforms(&uniforms[commands.slot]);
        let CullCamera { eyes, size } = frame.culled_for();
        let Detail { pixel_angle, .. } =
            frame.detail.unwrap_or_else(|| Detail::of(&eyes, options.lod_resolution, size));
        let follows = frame.follows.map(|whole| &whole.opaque);
        let cull = |pass| self.opaque.cull(commands, pipelines, scene, options, pass, follows);
        let is_wanted = has_transmission || self.prepass.is_worthwhile();
        let prepass = (options.culling.occlusion && is_wanted).then(|| {
            cull(CullFor::DepthPrepass { pixel_angle, with_clusters: self.prepass.saves_clusters });
            let (reduce, depth) = (&pipelines.depth_pyramid, &self.forward.depth);
            self.prepass.record(commands, reduce, depth, size, || {
                self.opaque.draw(commands, scene, Pass::DepthPrepass, 0);
            })
        });
        let pyramid = prepass.flatten();
        cull(CullFor::Forward { pixel_angle, pyramid });
        Culled {
            has_prepass: prepass.is_some() && frame.cull_camera.is_none(),
            pyramid,
            pixel_angle,
        }
    }

    fn draw_transmission(
        &self,
        buffer: &TransmissionBuffer,
        renderer: &Renderer,
        commands: &Commands<'_>,
        frame: &ViewFrame<'_>,
        Culled { has_prepass, pyramid, pixel_angle }: Culled,
    ) {
        let Renderer { options, scene, cull_pipelines, tile_pipelines, background, .. } = renderer;
        let size = frame.target.size;
        buffer.mark_tiles(commands, &self.forward.depth, size, has_prepass, || {
            draw_fovea_mask(renderer, commands, frame, Pass::TransmissionTiles);
            self.opaque.draw(commands, scene, Pass::TransmissionTiles, 0);
            self.blended.draw(commands, scene, Pass::TransmissionTiles);
        });
        // The tiles are of the eyes that are drawn for, and mean nothing to another cull camera.
        let opaque = if frame.cull_camera.is_some() {
            &self.opaque
        } else {
            let pass = CullFor::Transmission { pixel_angle, pyramid };
            buffer.culling.cull(commands, cull_pipelines, scene, options, pass, Some(&self.opaque));
            &buffer.culling
        };
        buffer.find_nearest_glass(commands, size, || {
            opaque.draw(commands, scene, Pass::NearestGlass, 0)
        });
        buffer.record(commands, tile_pipelines, size, background.clear_color(), || {
            renderer.panels.draw(commands, Pass::Transmission, renderer.origin, false);
            self.draw_opaque(opaque, renderer, commands, Pass::Transmission);
            opaque.draw(commands, scene, Pass::FarGlass, 0);
            self.blended.draw(commands, scene, Pass::Transmission);
        });
    }

    fn draw_opaque(
        &self,
        culled: &GpuCulling,
        renderer: &Renderer,
        commands: &Commands<'_>,
        pass: Pass,
    ) {
        culled.draw(commands, &renderer.scene, pass, 0);
        self.draw_overlay(renderer, commands, Queue::Opaque, pass);
        if renderer.background == Background::Sky {
            renderer.sky_pipelines.draw(commands, pass);
        }
    }

    fn draw_overlay(&self, renderer: &Renderer, commands: &Commands<'_>, queue: Queue, pass: Pass) {
        if !self.overlay.is_empty(queue) {
            commands.bind_uniforms(&self.overlay_uniforms[commands.slot]);
            self.overlay.draw(commands, &renderer.overlay, queue, pass);
            self.bind_uniforms(commands);
        }
    }
}

/// It stays out of the depth pyramid, since glass beside it may refract what lies under it.
fn draw_fovea_mask(
    renderer: &Renderer,
    commands: &Commands<'_>,
    frame: &ViewFrame<'_>,
    pass: Pass,
) {
    if let Some(pipelines) = renderer.fovea_pipelines.as_ref().filter(|_| frame.has_fovea_mask) {
        pipelines.draw_mask(commands, pass);
    }
}
