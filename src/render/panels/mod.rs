//! Panels: each has a `picture`, which is painted again only when it changes, and is drawn in the
//! views with the `pipelines`.
//!
//! One that the runtime shows as a layer goes under the eyes' picture, where it leaves a hole that
//! is depth-tested like any surface. So whatever is nearer still hides it.

mod picture;
mod pipelines;

use std::sync::Arc;

use ash::vk::ImageUsageFlags as Usage;
use glam::{DVec3, Mat4};

use self::picture::GpuPicture;
use self::pipelines::PanelPipelines;
use super::interface::PanelPush;
use super::interface::constants::{NONE, PANEL_STRIPS};
use super::material::{Compiling, Pass, PipelineCompiler};
use super::passes::Target;
use super::resources::{Textures, Uploader};
use crate::gpu::{Attachment, Commands, GpuError, Image, ImageDesc, Pipeline, ResourceState};
use crate::scene::{PanelShape, ShownPanel};

#[derive(Default)]
pub struct Panels {
    /// From near to far.
    all: Vec<GpuPanel>,
    compiling: Option<Compiling<PanelPipelines>>,
    pipelines: Option<PanelPipelines>,
    /// The eyes' picture with its holes filled. It is made when that is first read back.
    composited: Option<Image>,
}

pub struct GpuPanel {
    pub id: u64,
    pub shape: PanelShape,
    picture: GpuPicture,
    /// Whether the runtime shows it in this frame.
    pub is_layer: bool,
}

impl GpuPanel {
    /// Once it is painted: its picture, and a number that changes whenever that does.
    pub fn picture(&self) -> Option<(&Image, u64)> {
        self.picture.painted()
    }
}

impl Panels {
    /// Takes in those of the next frame. `head` is in world space.
    pub fn sync(
        &mut self,
        shown: &[ShownPanel],
        head: DVec3,
        textures: &mut Textures,
        compiler: &PipelineCompiler,
    ) -> Result<(), GpuError> {
        let is_gone = |panel: &mut GpuPanel| shown.iter().all(|it| it.id != panel.id);
        self.all.extract_if(.., is_gone).for_each(|gone| gone.picture.release(textures));
        if shown.is_empty() {
            self.composited = None;
            return Ok(());
        }
        for &ShownPanel { id, shape, ref picture, .. } in shown {
            let panel = match self.all.iter().position(|it| it.id == id) {
                Some(index) => &mut self.all[index],
                None => self.all.push_mut(GpuPanel {
                    id,
                    shape,
                    picture: Default::default(),
                    is_layer: false,
                }),
            };
            (panel.shape, panel.is_layer) = (shape, false);
            panel.picture.want(Arc::clone(picture), textures);
        }
        self.all
            .sort_unstable_by_key(|it| (it.shape.pose.position.distance(head).to_bits(), it.id));
        if self.pipelines.is_none() {
            self.pipelines =
                self.compiling.get_or_insert_with(|| compiler.start(PanelPipelines::new)).take()?;
        }
        Ok(())
    }

    /// Paints those that have changed.
    pub fn paint(
        &mut self,
        textures: &mut Textures,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let Some(pipelines) = &self.pipelines else { return Ok(()) };
        self.all
            .iter_mut()
            .try_for_each(|it| it.picture.paint(&pipelines.paint, textures, uploader))
    }

    pub fn is_fully_loaded(&self) -> bool {
        self.all.iter().all(|it| it.picture.is_current())
    }

    /// From near to far.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut GpuPanel> {
        self.all.iter_mut()
    }

    /// With the opaque surfaces. `origin` is that of relative space.
    pub fn draw(&self, commands: &Commands<'_>, pass: Pass, origin: DVec3, leaves_holes: bool) {
        let Some(pipelines) = &self.pipelines else { return };
        let is_forward = pass == Pass::Forward;
        let pipeline = if is_forward { &pipelines.forward } else { &pipelines.transmission };
        for panel in &self.all {
            draw(commands, pipeline, panel, origin, panel.is_layer && is_forward && leaves_holes);
        }
    }

    /// What a compositor would make of the eyes' picture and the layers under it, if there are any.
    /// The eyes' uniforms are bound.
    pub fn composite(
        &mut self,
        commands: &Commands<'_>,
        target: Target<'_>,
        origin: DVec3,
    ) -> Result<(), GpuError> {
        let layers = self.all.iter().filter(|it| it.is_layer);
        let Some(pipelines) = self.pipelines.as_ref().filter(|_| layers.clone().count() > 0) else {
            self.composited = None;
            return Ok(());
        };
        let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let make = || {
            Image::new(commands.gpu, "eyes with panels", ImageDesc { usage, ..target.color.desc })
        };
        let image = self.composited.take().map_or_else(make, Ok)?;
        commands.copy_image(target.color, &image, target.size);
        commands.transition(&image, ResourceState::COLOR_TARGET);
        commands.color_pass(c"layers", target.size, true, Attachment::stored(&image, None), || {
            layers.for_each(|panel| draw(commands, &pipelines.under, panel, origin, false));
        });
        self.composited = Some(image);
        Ok(())
    }

    pub fn composited(&self) -> Option<&Image> {
        self.composited.as_ref()
    }
}

fn draw(
    commands: &Commands<'_>,
    pipeline: &Pipeline,
    panel: &GpuPanel,
    origin: DVec3,
    is_hole: bool,
) {
    let (PanelShape { pose, size, radius }, Some(index)) = (panel.shape, panel.picture.index())
    else {
        return;
    };
    let (rotation, place) = (pose.orientation.as_quat(), (pose.position - origin).as_vec3());
    let push = PanelPush {
        relative_from_panel: Mat4::from_rotation_translation(rotation, place),
        size: size.as_vec2(),
        radius: radius.unwrap_or(0.0) as f32,
        picture: if is_hole { NONE } else { index },
    };
    commands.bind(pipeline);
    commands.set_faces(true, false, 0.0);
    commands.push(pipeline, &push);
    commands.draw(6 * radius.map_or(1, |_| PANEL_STRIPS));
}
