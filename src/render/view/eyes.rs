//! The views that make up the eyes' picture: one, or a coarse whole and a sharp inset.

use glam::{DVec3, UVec2};

use super::fovea::{Fovea, InsetRects};
use super::{Detail, FrameStats, RenderView, ViewFrame};
use crate::camera::StereoPair;
use crate::gpu::{FinishedFrame, GpuError};
use crate::render::passes::{CompositeSource, Target};
use crate::render::{RenderError, Renderer};

/// How the eyes' picture is divided.
#[derive(Clone, Copy, PartialEq)]
pub enum EyeLayout {
    Whole,
    /// The whole is drawn at this fraction of each side, and composited with an inset. That starts
    /// with room for a fovea of this many radians.
    Foveated {
        periphery_scale: f64,
        widest_fovea: f64,
    },
    /// The runtime composites, and its insets have this size.
    Quad([u32; 2]),
}

/// In world space.
#[derive(Clone, Copy)]
pub struct EyePoses {
    pub eyes: StereoPair,
    pub fovea: Option<Fovea>,
    /// A runtime's own.
    pub insets: Option<StereoPair>,
}

pub struct EyeViews {
    pub whole: RenderView,
    layout: EyeLayout,
    /// A foveated one is made once the eyes' angles are known.
    inset: Option<RenderView>,
    /// The periphery's and the inset's.
    sources: Option<[CompositeSource; 2]>,
    /// Of the frame that is being recorded: its size, and its insets'.
    sizes: [UVec2; 2],
    /// As they were last latched.
    pub shown: Option<(StereoPair, Option<Fovea>)>,
}

fn scaled(size: [u32; 2], scale: f64) -> [u32; 2] {
    size.map(|side| (f64::from(side) * scale).ceil() as u32)
}

impl EyeViews {
    pub fn new(
        renderer: &mut Renderer,
        size: [u32; 2],
        layout: EyeLayout,
    ) -> Result<Self, GpuError> {
        let (size, inset_size) = match layout {
            EyeLayout::Whole => (size, None),
            EyeLayout::Foveated { periphery_scale, .. } => (scaled(size, periphery_scale), None),
            EyeLayout::Quad(inset_size) => (size, Some(inset_size)),
        };
        let mut whole = RenderView::new(renderer, size)?;
        whole.custom_draws.handles.slots *= if layout == EyeLayout::Whole { 1 } else { 2 };
        let inset = inset_size.map(|size| whole.new_inset(renderer, size)).transpose()?;
        Ok(Self { whole, layout, inset, sources: None, sizes: [UVec2::ZERO; 2], shown: None })
    }

    /// `edge_scale` shrinks a periphery further.
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        poses: &EyePoses,
        (target, inset_target): (Target<'_>, Option<Target<'_>>),
        edge_scale: f64,
    ) -> Result<(), RenderError> {
        let mut frame = ViewFrame { is_submitted: true, ..ViewFrame::new(poses.eyes, target) };
        if let (EyeLayout::Foveated { periphery_scale, .. }, Some(fovea)) =
            (self.layout, poses.fovea)
        {
            self.draw_foveated(renderer, &frame, fovea, periphery_scale * edge_scale)?;
        } else if let (Some(inset), Some((eyes, target))) =
            (&mut self.inset, poses.insets.zip(inset_target))
        {
            let detail = Detail::of(&eyes, target.size, target.size);
            frame.detail = Some(detail.finest(Detail::of(
                &frame.eyes,
                renderer.options.lod_resolution,
                frame.target.size,
            )));
            self.whole.draw(renderer, &frame)?;
            let (follows, whole_eyes) = (Some(&self.whole), Some(frame.eyes));
            inset.draw(renderer, &ViewFrame { eyes, target, follows, whole_eyes, ..frame })?;
        } else {
            self.whole.draw(renderer, &frame)?;
        }
        Ok(())
    }

    fn draw_foveated(
        &mut self,
        renderer: &mut Renderer,
        frame: &ViewFrame<'_>,
        fovea: Fovea,
        periphery_scale: f64,
    ) -> Result<(), RenderError> {
        let (size, eyes) = (UVec2::from(frame.target.size), frame.eyes);
        self.sizes = [size, fovea.inset_size(&eyes, size)];
        self.reserve(renderer, frame)?;
        let (Some(inset), Some([coarse, sharp])) = (&mut self.inset, &self.sources) else {
            return Ok(());
        };
        let (_, rects) = fovea.place(&eyes, size, self.sizes[1]);
        let has_depth = frame.target.depth.is_some();
        let common = ViewFrame {
            detail: Some(Detail::of(&eyes, renderer.options.lod_resolution, size.into())),
            has_fovea_mask: true,
            ..*frame
        };
        let coarse_target = coarse.target(scaled(size.into(), periphery_scale), has_depth);
        self.whole.draw(renderer, &ViewFrame { target: coarse_target, ..common })?;
        let (target, follows) = (sharp.target(rects.size.into(), has_depth), Some(&self.whole));
        let (whole_eyes, eyes) = (Some(eyes), rects.views(&eyes, size));
        inset.draw(renderer, &ViewFrame { eyes, target, follows, whole_eyes, ..common })?;

        renderer.frames.end_fragment_count();
        let commands = renderer.commands();
        self.whole.bind_uniforms(&commands);
        if let Some(pipelines) = &renderer.fovea_pipelines {
            pipelines.composite(&commands, [coarse, sharp], coarse_target.size, frame.target);
        }
        Ok(())
    }

    /// Makes the inset and the images to composite, unless those that are there will do.
    fn reserve(&mut self, renderer: &mut Renderer, frame: &ViewFrame<'_>) -> Result<(), GpuError> {
        let EyeLayout::Foveated { widest_fovea, .. } = self.layout else { return Ok(()) };
        let had = self.inset.as_ref().map_or(UVec2::ZERO, |it| it.size().into());
        if self.sizes[1].cmpgt(had).any() {
            let [left, right] = frame.eyes.map(|eye| eye.pose.orientation);
            let direction = left.slerp(right, 0.5) * DVec3::NEG_Z;
            let widest = Fovea { direction, inner: widest_fovea, outer: widest_fovea };
            let size = widest.inset_size(&frame.eyes, frame.target.color.desc.size.into());
            (self.inset, self.sources) = (None, None);
            self.inset =
                Some(self.whole.new_inset(renderer, size.max(had).max(self.sizes[1]).into())?);
        }
        let has_depth = frame.target.depth.is_some();
        self.sources.take_if(|[coarse, _]| has_depth && !coarse.has_depth());
        if let (Some(inset), None) = (&self.inset, &self.sources) {
            let Renderer { gpu, textures, options, .. } = renderer;
            let mut source = |view: &RenderView| {
                CompositeSource::new(gpu, textures, options, view.size(), has_depth)
            };
            self.sources = Some([source(&self.whole)?, source(inset)?]);
        }
        Ok(())
    }

    /// After they are drawn: makes the picture that the mirror and screenshots show, if panels are layers.
    pub fn composite_panels(
        &self,
        renderer: &mut Renderer,
        target: Target<'_>,
    ) -> Result<(), GpuError> {
        let commands = renderer.frames.commands();
        self.whole.bind_uniforms(&commands);
        renderer.panels.composite(&commands, target, renderer.origin)
    }

    /// Late latching, of the eyes and of where they look.
    pub fn latch(&mut self, renderer: &Renderer, poses: &EyePoses) -> Result<(), RenderError> {
        let ([size, inset_size], eyes) = (self.sizes, &poses.eyes);
        let Some(inset) = &mut self.inset else { return self.whole.latch(renderer, eyes) };
        let placed = poses.fovea.map(|fovea| fovea.place(eyes, size, inset_size));
        if let Some((fovea, rects)) = &placed {
            aim_masks([&mut self.whole, inset], fovea, rects, eyes);
        }
        let insets = placed.map(|(_, rects)| rects.views(eyes, size)).or(poses.insets);
        self.shown = insets.map(|insets| (insets, placed.map(|(fovea, _)| fovea)));
        insets.iter().try_for_each(|insets| inset.latch(renderer, insets))?;
        self.whole.latch(renderer, eyes)
    }

    /// What a frame has cost, over all the views.
    pub fn stats(&self, renderer: &Renderer, frame: FinishedFrame) -> FrameStats {
        let whole = self.whole.stats(renderer, frame);
        let inset = self.inset.as_ref().map(|inset| inset.stats(renderer, frame));
        inset
            .filter(|it| it.submission == whole.submission)
            .map_or(whole, |it| whole.with_inset(&it))
    }
}

/// Each view leaves out what only the other shows, less the margin that filtering reaches into.
fn aim_masks(
    [whole, inset]: [&mut RenderView; 2],
    fovea: &Fovea,
    rects: &InsetRects,
    eyes: &StereoPair,
) {
    const BEYOND_ANY_CORNER: f32 = 1.56;
    let [left, right, up, down] = eyes[0].fov.tangents();
    let [width, height] = whole.uniforms.size.map(f64::from);
    let coarse_pixel = ((right - left) / width).max((up - down) / height);
    whole.uniforms.fovea_mask = [0.0, (fovea.inner - 2.0 * coarse_pixel).max(0.0) as f32];
    inset.uniforms.fovea_mask = [(1.01 * fovea.outer + coarse_pixel) as f32, BEYOND_ANY_CORNER];
    for uniforms in [&mut whole.uniforms, &mut inset.uniforms] {
        uniforms.fovea_direction = fovea.direction.as_vec3();
        uniforms.fovea_cosines = [fovea.outer, fovea.inner].map(|angle| angle.cos() as f32);
        uniforms.inset_corners = rects.corners.map(Into::into);
    }
}
