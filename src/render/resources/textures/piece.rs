//! A texture is uploaded a few rows at a time.

use std::ops::Range;
use std::sync::Arc;

use super::TextureSource;
use crate::gpu::{BufferSlice, Commands, Gpu, GpuError, Image, ImageDesc, Purpose, ResourceState};
use crate::render::resources::{PIECE_BYTES, Piece};

/// Some strips of one layer of one level.
pub struct TexturePiece {
    /// What it is uploaded for. That is the source, unless it was reduced.
    pub owner: TextureSource,
    source: TextureSource,
    /// Tells this upload from an earlier one of the same source, which was given up.
    pub serial: u64,
    desc: ImageDesc,
    level: u32,
    layer: u32,
    strips: Range<u32>,
    /// The first piece makes it as it is written, since allocating is slow too.
    image: Option<Image>,
}

impl TexturePiece {
    pub fn all_of(
        owner: &TextureSource,
        source: &TextureSource,
        serial: u64,
        gpu: &Gpu,
    ) -> Vec<Self> {
        let (desc, mut pieces) = (source.describe(gpu), Vec::new());
        for level in 0..source.source_levels() {
            let count = source.strip_count(&desc, level);
            let step = (PIECE_BYTES / source.level_bytes(&desc, level, 0..1)).max(1) as u32;
            for layer in 0..desc.layers() {
                pieces.extend((0..count).step_by(step as usize).map(|first| Self {
                    owner: owner.clone(),
                    source: source.clone(),
                    serial,
                    desc,
                    level,
                    layer,
                    strips: first..count.min(first + step),
                    image: None,
                }));
            }
        }
        pieces
    }

    fn is_first(&self) -> bool {
        (self.level, self.layer, self.strips.start) == (0, 0, 0)
    }

    fn is_last(&self) -> bool {
        let count = self.source.strip_count(&self.desc, self.level);
        (self.level + 1, self.layer + 1, self.strips.end)
            == (self.source.source_levels(), self.desc.layers(), count)
    }

    /// Copies it into the texture's image, and says whether that can now be sampled.
    pub fn record(
        mut self,
        staged: BufferSlice,
        image: &mut Option<Image>,
        commands: &Commands<'_>,
    ) -> bool {
        if let Some(new) = self.image.take() {
            commands.discard(image.insert(new), ResourceState::COPY_TARGET);
        }
        let Some(image) = image else { return false };
        let rows = self.source.rows(&self.desc, self.level, self.strips.clone());
        commands.copy_rows(staged, image, self.level, self.layer, rows);
        if self.is_last() && self.level + 1 < self.desc.levels {
            commands.make_mipmaps(image, self.level + 1);
        } else if self.is_last() {
            commands.transition(image, ResourceState::SAMPLED);
        }
        self.is_last()
    }
}

impl Piece for TexturePiece {
    const MAX_PER_TASK: usize = 8;

    fn size(&self) -> u64 {
        self.source.level_bytes(&self.desc, self.level, self.strips.clone())
    }

    fn cost(&self) -> u64 {
        const MAKING_AN_IMAGE: u64 = 64 << 10;
        self.size() * self.source.cost_per_byte(self.level)
            + MAKING_AN_IMAGE * u64::from(self.is_first())
    }

    fn write(&mut self, gpu: &Arc<Gpu>, out: &mut [u8]) -> Result<(), GpuError> {
        let Self { source, desc, level, layer, strips, .. } = &*self;
        out.copy_from_slice(&source.strips(desc, *level, *layer, strips.clone()));
        if self.is_first() {
            self.image = Some(Image::for_purpose(gpu, source.label(), *desc, Purpose::Texture)?);
        }
        Ok(())
    }
}
