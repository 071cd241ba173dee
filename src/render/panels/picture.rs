//! A panel's picture on the GPU.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::gpu::{
    Attachment, GpuError, Image, ImageDesc, ImageKind, Owned, Pipeline, ResourceState, TextureSlot,
    UniformBuffer,
};
use crate::mipmap;
use crate::render::interface::{FrameUniforms, PaintPush};
use crate::render::resources::{Sampling, TextureSource, Textures, Uploader};
use crate::scene::{PanelMesh, PanelPicture, Sampler, Wrap};

pub const FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

#[derive(Default)]
pub struct GpuPicture {
    wanted: Arc<PanelPicture>,
    /// If that has been painted: how often its textures had changed by then.
    painted_after: Option<u64>,
    canvas: Option<Canvas>,
}

struct Canvas {
    image: Image,
    top_level: Owned<vk::ImageView>,
    slot: TextureSlot,
    /// Never read. Binding it binds the texture array.
    uniforms: Vec<UniformBuffer<FrameUniforms>>,
    /// The submission that last painted it.
    version: u64,
}

fn source(mesh: &PanelMesh) -> TextureSource {
    TextureSource::Image { image: mesh.image.clone(), srgb: true, alpha: Default::default() }
}

impl Canvas {
    fn new(
        size: [u32; 2],
        textures: &mut Textures,
        uploader: &Uploader<'_>,
    ) -> Result<Self, GpuError> {
        let usage =
            Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let (kind, levels) = (ImageKind::Flat, mipmap::count(size));
        let desc = ImageDesc { kind, levels, ..ImageDesc::stereo(size, FORMAT, usage) };
        let image = Image::new(uploader.gpu, "panel", desc)?;
        let sampling = Sampling::Material(Sampler { wrap: [Wrap::Clamp; 2], ..Sampler::default() });
        Ok(Self {
            top_level: image.target_view("panel", 0, 0..1)?,
            slot: textures.bind(image.view(), sampling)?,
            uniforms: textures.descriptors.uniform_buffers("panel uniforms", 1)?,
            version: 0,
            image,
        })
    }
}

impl GpuPicture {
    pub fn want(&mut self, picture: Arc<PanelPicture>, textures: &mut Textures) {
        if !Arc::ptr_eq(&picture, &self.wanted) {
            picture.meshes.iter().for_each(|mesh| textures.acquire(&source(mesh)));
            for old in &std::mem::replace(&mut self.wanted, picture).meshes {
                if self.wanted.meshes.iter().all(|mesh| mesh.image != old.image) {
                    textures.note_replaced(&source(old));
                }
                textures.release(&source(old));
            }
            self.painted_after = None;
        }
    }

    pub fn release(mut self, textures: &mut Textures) {
        self.want(Arc::default(), textures);
    }

    pub fn is_current(&self) -> bool {
        self.painted_after.is_some()
    }

    pub fn painted(&self) -> Option<(&Image, u64)> {
        self.canvas.as_ref().map(|canvas| (&canvas.image, canvas.version))
    }

    pub fn index(&self) -> Option<u32> {
        self.canvas.as_ref().map(|canvas| canvas.slot.index)
    }

    /// It keeps what it had, until the textures of what is wanted are all there.
    pub fn paint(
        &mut self,
        pipeline: &Pipeline,
        textures: &mut Textures,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let PanelPicture { size, meshes } = &*self.wanted;
        let changes = meshes.iter().map(|mesh| textures.changes(&source(mesh))).sum();
        if self.painted_after == Some(changes) {
            return Ok(());
        }
        let mut pushes = Vec::new();
        for mesh in meshes {
            let Some(image) = textures.index(&source(mesh), Sampling::Trilinear)? else {
                return Ok(());
            };
            let vertices = uploader.staging.put(&mesh.vertices)?.address_for_draws();
            pushes.push(PaintPush { vertices, image, padding: 0 });
        }
        let reusable = self.canvas.take().filter(|it| it.image.desc.size == *size);
        let canvas = reusable.map_or_else(|| Canvas::new(*size, textures, uploader), Ok)?;
        let (canvas, commands) = (self.canvas.insert(canvas), uploader.commands);
        commands.bind_uniforms(&canvas.uniforms[0]);
        commands.discard(&canvas.image, ResourceState::COLOR_TARGET);
        let cleared = Attachment::stored(&canvas.image, Some([0.0, 0.0, 0.0, 1.0]));
        commands.color_pass(
            c"panel",
            *size,
            false,
            Attachment { view: canvas.top_level.handle(), ..cleared },
            || {
                commands.bind(pipeline);
                commands.set_faces(false, false, 0.0);
                for (mesh, push) in meshes.iter().zip(&pushes) {
                    commands.restrict(mesh.scissor[0], mesh.scissor[1], None);
                    commands.push(pipeline, push);
                    commands.draw(mesh.vertices.len() as u32);
                }
            },
        );
        commands.make_mipmaps(&canvas.image, 1);
        (canvas.version, self.painted_after) = (uploader.gpu.recording(), Some(changes));
        Ok(())
    }
}
