//! Keeps the baked light on the GPU. The old stays in use until the new has been uploaded.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, UVec2};

use crate::bake::BakedLight;
use crate::gpu::{Buffer, Gpu, GpuError, Memory};
use crate::render::interface::FrameUniforms;
use crate::render::interface::constants::*;
use crate::render::resources::{
    PIECE_BYTES, Piece, Sampling, TextureSource, Textures, UploadQueue, Uploader,
};

const _: () = {
    let (lift, level_scale, columns, normal_offset, [split, sunless]) = BakedLight::CONSTANTS;
    assert!(lift == LIGHT_LIFT && level_scale as u32 == LIGHT_LEVEL_SCALE && split == LIGHT_SPLIT);
    assert!(sunless == LIGHT_SUNLESS);
    assert!(columns as u32 == LIGHT_ATLAS_COLUMNS && normal_offset == LAMP_NORMAL_OFFSET);
};

#[derive(Default)]
pub struct LightVolume {
    /// With its two textures' indices.
    resident: Option<(Upload, [u32; 2])>,
    pending: Option<Upload>,
}

struct Upload {
    light: BakedLight,
    words: Option<Buffer>,
    queue: UploadQueue<Words>,
}

struct Words(BakedLight, Range<usize>);

impl Piece for Words {
    const MAX_PER_TASK: usize = 1;

    fn size(&self) -> u64 {
        4 * self.1.len() as u64
    }

    fn cost(&self) -> u64 {
        self.size()
    }

    fn write(&mut self, _: &Arc<Gpu>, out: &mut [u8]) -> Result<(), GpuError> {
        out.copy_from_slice(bytemuck::cast_slice(&self.0.words()[self.1.clone()]));
        Ok(())
    }
}

fn atlases(light: &BakedLight) -> [TextureSource; 2] {
    [TextureSource::LightAtlas(light.clone()), TextureSource::LampShadows(light.clone())]
}

fn release(upload: Option<Upload>, textures: &mut Textures) {
    upload.iter().flat_map(|it| atlases(&it.light)).for_each(|atlas| textures.release(&atlas));
}

impl LightVolume {
    pub fn resident(&self) -> Option<&BakedLight> {
        self.resident.as_ref().map(|(upload, _)| &upload.light)
    }

    /// Starts uploading it, if it is new.
    pub fn sync(&mut self, wanted: Option<&BakedLight>, textures: &mut Textures) {
        if wanted.is_none() {
            release(self.resident.take().map(|(upload, _)| upload), textures);
        }
        let wanted = wanted.filter(|&it| Some(it) != self.resident());
        if wanted != self.pending.as_ref().map(|it| &it.light) {
            release(self.pending.take(), textures);
            wanted.into_iter().flat_map(atlases).for_each(|atlas| textures.acquire(&atlas));
            self.pending = wanted.map(|it| Upload {
                light: it.clone(),
                words: None,
                queue: UploadQueue::default(),
            });
        }
    }

    /// After the textures' uploads. It switches to the pending light once all of that is there.
    pub fn upload(
        &mut self,
        textures: &mut Textures,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let Some(Upload { light, words, queue }) = &mut self.pending else { return Ok(()) };
        let (count, step, commands) =
            (light.words().len(), PIECE_BYTES as usize / 4, uploader.commands);
        let is_new = words.is_none();
        let buffer = match words {
            Some(buffer) => buffer,
            none => none.insert(Buffer::new(
                uploader.gpu,
                "baked light",
                4 * count as u64,
                Memory::Device,
            )?),
        };
        let record = |piece: Words, staged| {
            commands.copy(staged, buffer.whole().part(4 * piece.1.start as u64, piece.size()));
        };
        if is_new {
            let pieces =
                (0..count).step_by(step).map(|it| Words(light.clone(), it..count.min(it + step)));
            queue.defer(pieces);
        }
        queue.collect(uploader, record)?;
        queue.feed_worker(uploader, |_| true);

        let [light_atlas, shadow_atlas] = atlases(light);
        let indices = textures
            .index(&light_atlas, Sampling::Trilinear)?
            .zip(textures.index(&shadow_atlas, Sampling::ShadowCompare)?);
        if let Some(indices) = indices.filter(|_| queue.is_empty()) {
            release(self.resident.take().map(|(upload, _)| upload), textures);
            self.resident = self.pending.take().map(|upload| (upload, indices.into()));
        }
        Ok(())
    }

    /// `origin` is that of relative space, in world space.
    pub fn write_uniforms(&self, origin: DVec3, fade: f32, uniforms: &mut FrameUniforms) {
        let Some((Upload { light, words: Some(words), .. }, indices)) = &self.resident else {
            return;
        };
        let (layout, texel) = (light.layout(), |size| UVec2::from(size).as_vec2().recip());
        *uniforms = FrameUniforms {
            volume_offset: (origin - light.origin()).as_vec3(),
            inverse_cell_size: layout.cell_size.recip(),
            light_slots: words.whole().address_for_draws(),
            light_scales: layout.scale_count,
            light_radii: layout.radii,
            light_slot_mask: layout.slot_count - 1,
            light_splits: layout.splits,
            light_regions: layout.regions,
            outside_lamp_list: layout.outside_lamp_list,
            light_atlas: indices[0],
            lamp_shadows: indices[1],
            lamp_shadows_per_row: layout.shadows_per_row,
            lamp_shadow_side: layout.shadow_side as f32,
            light_atlas_scale: layout.atlas_scale,
            light_fade: fade,
            sunless_fade: if light.fits_sun(uniforms.sun_direction) { fade } else { 0.0 },
            light_atlas_texel: texel(light.atlas().0),
            lamp_shadows_texel: texel(light.shadow_atlas().0),
            ..*uniforms
        };
    }
}
