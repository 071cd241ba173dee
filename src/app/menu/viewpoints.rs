//! The file's cameras, and the views that the user has saved.

use super::models::Models;
use super::page::{Page, cell};
use super::photograph::Photographer;
use super::review::Viewpoint;
use super::travel::{Destination, Travel};
use crate::{Error, Frame};

#[derive(Default)]
pub struct Viewpoints {
    pub photographer: Photographer,
    name: String,
    /// In the list.
    chosen: Option<usize>,
}

impl Viewpoints {
    pub fn fill(
        &mut self,
        page: &mut Page,
        frame: &mut Frame<'_>,
        models: &mut Models,
        travel: &mut Travel,
    ) -> Result<(), Error> {
        page.field(cell(0, 0..7), "Name", &mut self.name);
        if page.button(cell(0, 7..12), "Save this view") {
            let (root, head) =
                (models.first_root(), (frame.player.origin * frame.input.head).ray());
            let file_from_world = models.world_from_file(frame.scene, root)?.inverse();
            let saved = &mut models.review_mut(root).viewpoints;
            let name = Some(std::mem::take(&mut self.name)).filter(|it| !it.trim().is_empty());
            saved.push(Viewpoint {
                name: name.unwrap_or_else(|| format!("View {}", saved.len() + 1)),
                position: file_from_world.transform_point3(head.origin).into(),
                forward: file_from_world
                    .transform_vector3(head.direction)
                    .normalize_or_zero()
                    .into(),
            });
            self.chosen = None;
        }
        if page.button(cell(1, 0..7), "Take a photograph") {
            self.photographer.start();
        }

        // The user's own come first. Each has its root, and its index among its kind.
        let own = models.reviews().flat_map(|(root, review)| {
            review
                .viewpoints
                .iter()
                .enumerate()
                .map(move |(index, it)| ((root, index), it.name.clone()))
        });
        let (mut places, mut names): (Vec<_>, Vec<_>) = own.unzip();
        let own_count = places.len();
        for file in &models.files {
            for (index, name) in file.model.cameras().enumerate() {
                places.push((Some(file.root), index));
                names.push(format!("Camera {index} {name}"));
            }
        }
        if let Some(clicked) = page.list(2, "viewpoints", names.into(), self.chosen) {
            let (root, index) = places[clicked];
            let view =
                match models.reviews().find(|it| it.0 == root).filter(|_| clicked < own_count) {
                    Some((_, review)) => Some(&review.viewpoints[index])
                        .map(|it| (it.position.into(), it.forward.into())),
                    None => {
                        let file_from_world = models.world_from_file(frame.scene, root)?.inverse();
                        let camera = root.and_then(|root| {
                            frame.scene.world_from_node(frame.scene.camera(root, index).ok()?).ok()
                        });
                        camera.map(|it| file_from_world * it).map(|it| (it.translation, -it.z_axis))
                    }
                };
            travel.destination = view.map(|(position, forward)| Destination {
                root,
                position,
                forward: Some(forward),
            });
            self.chosen = Some(clicked);
        }
        if let Some(chosen) =
            self.chosen.filter(|&it| it < own_count && page.button(cell(1, 7..12), "Delete"))
        {
            models.review_mut(places[chosen].0).viewpoints.remove(places[chosen].1);
            self.chosen = None;
        }
        page.status(self.photographer.status().unwrap_or("Choose a view, to go there."));
        Ok(())
    }
}
