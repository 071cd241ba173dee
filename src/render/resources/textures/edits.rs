//! Keeps the textures of editable images up to date.

use super::{TextureSource, Textures};
use crate::gpu::{Commands, GpuError, Image, ResourceState};
use crate::render::resources::Uploader;
use crate::scene;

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
            for rectangle in edits.log.missed(texture.edits_version, [[0; 2], image.size()]) {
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

    /// Has `copy` fill each texture of an editable image that has not had this `version` yet.
    pub fn overwrite(
        &mut self,
        of: &scene::Image,
        version: u64,
        commands: &Commands<'_>,
        copy: impl Fn(&Image),
    ) {
        for source in self
            .editable
            .iter()
            .filter(|it| matches!(it, TextureSource::Image { image, .. } if image == of))
        {
            let Some(texture) =
                self.resident.get_mut(source).filter(|it| it.drawn_version != version)
            else {
                continue;
            };
            let Some(target) = &texture.image else { continue };
            commands.transition(target, ResourceState::COPY_TARGET);
            copy(target);
            commands.make_mipmaps(target, 1);
            (texture.drawn_version, texture.changes) = (version, texture.changes + 1);
        }
    }

    /// It counts up whenever the texture changes in place.
    pub fn changes(&self, source: &TextureSource) -> u64 {
        self.resident.get(source).map_or(0, |texture| texture.changes)
    }
}
