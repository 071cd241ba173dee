//! Runs a program's own compute shaders, after a frame's uploads.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use smallvec::SmallVec;

use super::arguments::textures_of;
use super::gpu_scene::GpuScene;
use super::storage_image::StorageImage;
use super::textures::{TextureSource, Textures};
use super::uploader::Uploader;
use crate::gpu::{FRAMES_IN_FLIGHT, GpuError, Pipeline, UniformBuffer};
use crate::render::interface::constants::SRGB_IMAGE;
use crate::render::interface::{BufferBinding, ComputePush, FrameUniforms};
use crate::render::material::{Compiling, PipelineCompiler};
use crate::scene::{Compute, Image, Parameter, ParameterKind, Program, Shader};

/// Beyond this, the oldest of those that wait for a pipeline or a texture are kept.
const MAX_WAITING: usize = 256;
/// A texture that no dispatch has sampled for so many is let go.
const IDLE_FRAMES: u32 = 300;

#[derive(Default)]
pub struct Dispatches {
    /// In order, each with its count of threads.
    waiting: Vec<(Compute, u32)>,
    pipelines: Vec<ComputePipeline>,
    /// With the frames since each was last used.
    sampled: HashMap<TextureSource, u32>,
    images: HashMap<Image, StorageImage>,
    uniforms: Vec<UniformBuffer<FrameUniforms>>,
}

struct ComputePipeline {
    shader: Shader,
    /// It stays until the next has compiled.
    ready: Option<(Arc<Program>, Pipeline)>,
    next: Option<(Arc<Program>, Compiling<Pipeline>)>,
}

impl ComputePipeline {
    fn update(&mut self, compiler: &PipelineCompiler) -> Result<(), GpuError> {
        if let Some(pipeline) = self.next.as_ref().map_or(Ok(None), |(_, it)| it.take())? {
            self.ready = self.next.take().map(|(program, _)| (program, pipeline));
        }
        let latest = self.shader.program();
        if self.next.is_none()
            && !latest.compute.is_empty()
            && self.ready.as_ref().is_none_or(|(it, _)| it.id != latest.id)
        {
            let program = Arc::clone(&latest);
            self.next = Some((
                latest,
                compiler.start(move |factory, _| {
                    factory.compute("a program's own", &program.compute, &[])
                }),
            ));
        }
        Ok(())
    }
}

impl Dispatches {
    /// One that is still waiting from an earlier frame gives way to its equal.
    pub fn add(&mut self, new: &mut Vec<(Compute, u32)>) {
        self.waiting.retain(|old| !new.contains(old));
        self.waiting.truncate(MAX_WAITING);
        self.waiting.append(new);
    }

    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// `delta` is in seconds of the animation clock.
    pub fn record(
        &mut self,
        scene: &mut GpuScene,
        textures: &mut Textures,
        compiler: &PipelineCompiler,
        delta: f32,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let (mut waiting, mut done) = (std::mem::take(&mut self.waiting), 0);
        self.images.retain(|image, _| !image.is_only_handle());
        for (image, storage) in &mut self.images {
            storage.upload_edits(image, uploader)?;
            storage.copy_to_textures(image, textures, uploader.commands);
        }
        for (index, (compute, count)) in waiting.iter().enumerate() {
            let pipeline = self.prepare(compute, textures, compiler)?;
            // One may read what the one before it wrote.
            if index == done
                && self.dispatch(pipeline, (compute, *count, delta), scene, textures, uploader)?
            {
                done += 1;
            }
        }
        waiting.drain(..done);
        self.waiting = waiting;

        self.pipelines.retain(|it| Arc::strong_count(&it.shader.0) > 1);
        self.sampled.values_mut().for_each(|idle| *idle += 1);
        self.sampled
            .extract_if(|_, idle| *idle > IDLE_FRAMES)
            .for_each(|(source, _)| textures.release(&source));
        Ok(())
    }

    pub fn write_uniforms(&mut self, slot: usize, uniforms: &FrameUniforms) {
        self.uniforms.get_mut(slot).into_iter().for_each(|buffer| buffer.write(uniforms));
    }

    /// Asks for all that it needs, and gives the index of its pipeline.
    fn prepare(
        &mut self,
        compute: &Compute,
        textures: &mut Textures,
        compiler: &PipelineCompiler,
    ) -> Result<usize, GpuError> {
        if self.uniforms.is_empty() {
            self.uniforms =
                textures.descriptors.uniform_buffers("compute uniforms", FRAMES_IN_FLIGHT)?;
        }
        let index =
            self.pipelines.iter().position(|it| it.shader == compute.shader).unwrap_or_else(|| {
                self.pipelines.push(ComputePipeline {
                    shader: compute.shader.clone(),
                    ready: None,
                    next: None,
                });
                self.pipelines.len() - 1
            });
        self.pipelines[index].update(compiler)?;
        let program = self.pipelines[index].ready.iter().map(|(program, _)| program);
        for source in program.flat_map(|it| textures_of(it, &compute.parameters)) {
            if self.sampled.insert(source.clone(), 0).is_none() {
                textures.acquire(&source);
            }
        }
        Ok(index)
    }

    /// False if it must wait.
    fn dispatch(
        &mut self,
        pipeline: usize,
        (compute, count, delta): (&Compute, u32, f32),
        scene: &mut GpuScene,
        textures: &mut Textures,
        uploader: &mut Uploader<'_>,
    ) -> Result<bool, GpuError> {
        let ComputePipeline { ready, next, .. } = &self.pipelines[pipeline];
        let Some((program, pipeline)) = ready else { return Ok(next.is_none()) };
        let buffers = &mut scene.materials.buffers;
        let Some(mut arguments) =
            buffers.arguments((program, &compute.parameters), textures, uploader)?
        else {
            return Ok(false);
        };
        let mut written = SmallVec::<[_; 9]>::from_iter([buffers.whole(None)]);
        let mut images = SmallVec::<[_; 8]>::new();
        for (declared, parameter) in compute.parameters.declared(program) {
            let (slice, shape) = match (parameter, parameter.texture()) {
                (Parameter::Buffer(buffer), _) => {
                    written.push(buffers.whole(Some(buffer)));
                    continue;
                }
                (Parameter::Mesh(node), _) => {
                    let Some(index) = scene.objects.first_batch_of(node.key) else { continue };
                    let batch = &scene.objects.batches[index];
                    let Some(range) = batch.deformed.clone() else { continue };
                    if batch.edits_version.is_none() {
                        return Ok(false);
                    }
                    let attributes = scene.meshes.resident[batch.mesh].layout.attributes;
                    scene.objects.note_casters_of(index);
                    (
                        scene.meshes.arena.slice().part(range.start, range.end - range.start),
                        attributes.bits(),
                    )
                }
                (_, Some((texture, srgb))) if declared.kind == ParameterKind::Image => {
                    let image = &texture.image;
                    let storage = match self.images.entry(image.clone()) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => new.insert(StorageImage::new(image, uploader)?),
                    };
                    images.push(image);
                    (storage.for_writing(), image.size()[0] | if srgb { SRGB_IMAGE } else { 0 })
                }
                _ => continue,
            };
            arguments.buffers[declared.slot] = BufferBinding::of(slice, shape);
            written.push(slice);
        }
        let (arguments, commands) = (uploader.staging.put(&[arguments])?, uploader.commands);
        commands.bind_uniforms(&self.uniforms[commands.slot]);
        commands.dispatch(pipeline, count, |access| {
            written.into_iter().for_each(|slice| _ = access.write(slice));
            ComputePush { arguments: access.read(arguments), count, delta }
        });
        // The next dispatch may sample them.
        images.into_iter().for_each(|it| self.images[it].copy_to_textures(it, textures, commands));
        Ok(true)
    }
}
