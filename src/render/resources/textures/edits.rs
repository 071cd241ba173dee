//! Keeps the textures of editable images up to date.

use super::{TextureSource, Textures};
use crate::gpu::{GpuError, ResourceState};
use crate::render::resources::Uploader;

impl Textures {
    /// Uploads the rectangles that have changed.
    pub(super) fn upload_edits(&mut self, uploader: &mut Uploader<'_>) -> Result<(), GpuError> {
        for source in &self.editable {
            let (TextureSource::Image { image, .. }, Some(texture)) =
                (source, self.resident.get_mut(source))
            else {
                continue;
            };
            let (Some(edits), Some(target)) = (image.edits(), &texture.image) else { continue };
            if edits.log.version == texture.edits_version {
                continue;
            }
            let (whole, missed) = ([[0; 2], image.size()], edits.log.since(texture.edits_version));
            let is_too_old = missed.is_none();
            for &rectangle in missed.into_iter().flatten().chain(is_too_old.then_some(&whole)) {
                let [[x, y], [width, height]] = rectangle.map(|it| it.map(|it| it as usize));
                let (staged, bytes) = uploader.staging.take::<u8>(4 * width * height)?;
                let rows = edits.pixels.chunks(4 * image.size()[0] as usize).skip(y);
                for (to, row) in bytes.chunks_mut(4 * width).zip(rows) {
                    to.copy_from_slice(&row[4 * x..][..4 * width]);
                }
                uploader.commands.transition(target, ResourceState::COPY_TARGET);
                uploader.commands.copy_to_rectangle(staged, target, [0, 0], rectangle);
            }
            uploader.commands.make_mipmaps(target, 1);
            (texture.edits_version, texture.changes) = (edits.log.version, texture.changes + 1);
        }
        Ok(())
    }

    /// It counts up whenever the texture changes in place.
    pub fn changes(&self, source: &TextureSource) -> u64 {
        self.resident.get(source).map_or(0, |texture| texture.changes)
    }
}
