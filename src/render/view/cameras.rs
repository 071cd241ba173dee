//! A program's own cameras, which draw into editable images.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::Detail;
use super::mono::MonoView;
use crate::camera::View;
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
        self.views.retain(|_, (_, drawn)| self.frame - *drawn < IDLE_FRAMES);
        for (image, camera) in &self.wanted {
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
        for (image, (view, drawn)) in &self.views {
            renderer
                .textures
                .overwrite(image, *drawn, &commands, |to| commands.blit_halves(&view.halves, to));
        }
        Ok(())
    }
}
