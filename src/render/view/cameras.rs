//! A program's own cameras, which draw into editable images.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::Detail;
use super::mono::MonoView;
use crate::camera::View;
use crate::gpu;
use crate::render::{RenderError, Renderer};
use crate::scene::Image;

/// A view that has not been drawn for so many is dropped.
const IDLE_FRAMES: u64 = 300;

#[derive(Default)]
pub struct Cameras {
    /// For the next frame, in world space.
    wanted: Vec<(Image, View)>,
    /// Each with the frame in which it was last drawn.
    views: HashMap<Image, (MonoView, u64)>,
    /// The last picture of each that was dropped, for a texture that is made of it later.
    pictures: HashMap<Image, (gpu::Image, u64)>,
    frame: u64,
}

impl Cameras {
    pub fn add(&mut self, image: Image, camera: View) {
        self.wanted.retain(|(other, _)| *other != image);
        self.wanted.push((image, camera));
    }

    /// Before the eyes' views, which may show the images.
    pub fn draw(&mut self, renderer: &mut Renderer) -> Result<(), RenderError> {
        self.frame += 1;
        let idle = self.views.extract_if(|_, (_, drawn)| self.frame - *drawn >= IDLE_FRAMES);
        self.pictures.extend(idle.map(|(image, (view, drawn))| (image, (view.halves, drawn))));
        self.pictures.retain(|image, _| !image.is_only_handle());
        for (image, camera) in &self.wanted {
            self.pictures.remove(image);
            let (view, drawn) = match self.views.entry(image.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert((MonoView::new(renderer, image.size(), [0; 2])?, 0))
                }
            };
            view.draw(renderer, *camera, |it| {
                it.detail = Some(Detail::of(&it.eyes, it.target.size, it.target.size))
            })?;
            *drawn = self.frame;
        }
        // One that was asked for once must not be left with half a scene.
        if renderer.is_fully_loaded() {
            self.wanted.clear();
        }
        let commands = renderer.frames.commands();
        let drawn = self.views.iter().map(|(image, (view, drawn))| (image, &view.halves, drawn));
        let kept = self.pictures.iter().map(|(image, (halves, drawn))| (image, halves, drawn));
        for (image, halves, &frame) in drawn.chain(kept) {
            renderer
                .textures
                .overwrite(image, frame, &commands, |to| commands.blit_halves(halves, to));
        }
        Ok(())
    }
}
