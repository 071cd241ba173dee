//! The parameters of a program's own shader, as the GPU reads them, and the buffers among them.

use std::collections::HashMap;

use bytemuck::Zeroable;

use super::textures::{Sampling, TextureSource, Textures};
use super::uploader::Uploader;
use crate::gpu::{self, BufferSlice, GpuError, Memory};
use crate::render::interface::constants::MAX_ELEMENT_BYTES;
use crate::render::interface::{Arguments, BufferBinding};
use crate::scene::{Buffer, Parameter, ParameterKind, Parameters, Program};

/// Each lasts until the program has let go of it, since it may hold the results of compute shaders.
#[derive(Default)]
pub struct ShaderBuffers {
    /// With the version of its edits.
    resident: HashMap<Buffer, (gpu::Buffer, u64)>,
    /// For those that are declared, and not set.
    spare: Option<gpu::Buffer>,
}

/// With room for one element, whatever it holds.
pub fn buffer_holding(bytes: &[u8], uploader: &mut Uploader<'_>) -> Result<gpu::Buffer, GpuError> {
    let size = (bytes.len() as u64).max(MAX_ELEMENT_BYTES.into());
    let buffer = gpu::Buffer::new(uploader.gpu, "shader buffer", size, Memory::Device)?;
    uploader.commands.zero(buffer.whole().part(0, MAX_ELEMENT_BYTES.into()));
    if !bytes.is_empty() {
        uploader.commands.copy(uploader.staging.put(bytes)?, buffer.whole());
    }
    Ok(buffer)
}

impl BufferBinding {
    pub fn of(slice: BufferSlice, shape: u32) -> Self {
        Self {
            words: slice.address_for_draws(),
            bytes: slice.size.try_into().unwrap_or(u32::MAX),
            shape,
        }
    }
}

impl ShaderBuffers {
    pub fn upload_edits(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        self.resident.retain(|buffer, _| !buffer.is_only_handle());
        for (buffer, (copy, version)) in &mut self.resident {
            let contents = buffer.contents();
            for range in contents.log.missed(*version, 0..contents.words.len()) {
                let staged = uploader.staging.put(&contents.words[range.clone()])?;
                uploader
                    .commands
                    .copy(staged, copy.whole().part(4 * range.start as u64, staged.size));
            }
            *version = contents.log.version;
        }
        Ok(())
    }

    /// All that shaders can reach of it.
    pub fn whole(&self, buffer: Option<&Buffer>) -> BufferSlice {
        let copy = buffer.and_then(|it| self.resident.get(it)).map(|(copy, _)| copy);
        copy.or(self.spare.as_ref()).map(gpu::Buffer::whole).unwrap_or_default()
    }

    /// `None` until its textures are uploaded. Images and meshes are left for the caller.
    pub fn arguments(
        &mut self,
        (program, parameters): (&Program, &Parameters),
        textures: &mut Textures,
        uploader: &mut Uploader<'_>,
    ) -> Result<Option<Arguments>, GpuError> {
        let Some(white) = textures.white()? else { return Ok(None) };
        if self.spare.is_none() {
            self.spare = Some(buffer_holding(&[], uploader)?);
        }
        let unset = BufferBinding::of(self.whole(None).part(0, 0), 0);
        let mut row =
            Arguments { texture_indices: [white; _], buffers: [unset; _], ..Zeroable::zeroed() };
        for (declared, parameter) in parameters.declared(program) {
            let slot = declared.slot;
            if let Some((_, bits)) = parameter.value() {
                (row.values[slot], row.set_values) = (bits, row.set_values | 1 << slot);
            } else if let Parameter::Mat4(matrix) = *parameter {
                (row.matrices[slot], row.set_matrices) = (matrix, row.set_matrices | 1 << slot);
            } else if let Parameter::Buffer(buffer) = parameter {
                let contents = buffer.contents();
                if !self.resident.contains_key(buffer) {
                    let copy = buffer_holding(bytemuck::cast_slice(&contents.words), uploader)?;
                    self.resident.insert(buffer.clone(), (copy, contents.log.version));
                }
                row.buffers[slot] = BufferBinding::of(
                    self.whole(Some(buffer)).part(0, 4 * contents.words.len() as u64),
                    0,
                );
            } else if let Some((source, sampling)) = sampled(declared.kind, parameter) {
                let Some(index) = textures.index(&source, sampling)? else { return Ok(None) };
                row.texture_indices[slot] = index;
            }
        }
        Ok(Some(row))
    }
}

fn sampled(kind: ParameterKind, parameter: &Parameter) -> Option<(TextureSource, Sampling)> {
    let (texture, srgb) = parameter.texture().filter(|_| kind == ParameterKind::Texture)?;
    Some((
        TextureSource::Image { image: texture.image.clone(), srgb, alpha: Default::default() },
        Sampling::Material(texture.sampler),
    ))
}

pub fn textures_of<'a>(
    program: &'a Program,
    parameters: &'a Parameters,
) -> impl Iterator<Item = TextureSource> {
    parameters.declared(program).filter_map(|(declared, it)| Some(sampled(declared.kind, it)?.0))
}
