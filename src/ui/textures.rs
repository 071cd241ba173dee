//! egui's textures, as images of ours.

use std::collections::HashMap;

use egui::epaint::ImageDelta;
use egui::{Color32, ImageData, TextureId};

use crate::scene::{Image, SceneError};

#[derive(Default)]
pub struct Textures(pub HashMap<TextureId, Image>);

impl Textures {
    pub fn set(&mut self, id: TextureId, delta: &ImageDelta) -> Result<(), SceneError> {
        let ImageData::Color(part) = &delta.image;
        // The font's clear texels must not darken the edges of letters.
        let straight = |texel: &Color32| match id == TextureId::default() {
            true => [255, 255, 255, texel.a()],
            false => texel.to_srgba_unmultiplied(),
        };
        let (size, pixels) =
            (part.size.map(|it| it as u32), Vec::from_iter(part.pixels.iter().map(straight)));
        if delta.pos.is_none() {
            self.0.insert(id, Image::editable("egui", size, [0; 4])?);
        }
        let corner = delta.pos.unwrap_or_default().map(|it| it as u32);
        self.0.get(&id).map_or(Ok(()), |image| image.update(corner, size, pixels.as_flattened()))
    }
}
