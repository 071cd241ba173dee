//! How the model is shown: its size, its light, and its variants and clips.

use super::models::Models;
use super::open::Open;
use super::page::{Page, cell};
use super::travel::{Destination, Travel};
use crate::glam::{DAffine3, DVec3, Vec3};
use crate::scene::{Clips, NodeId, Transform};
use crate::{Error, Frame, LightingMode, UpAxis};

/// Metres: the longest side of a table-top model, and how far ahead of the eyes and below them it is.
const TABLE_SIZE: f64 = 0.8;
const TABLE_AHEAD: f64 = 0.6;
const TABLE_BELOW: f64 = 0.7;

#[derive(Default)]
pub struct View {
    /// Whose choices these are.
    root: Option<NodeId>,
    variant: Option<usize>,
    clip: Option<usize>,
}

impl View {
    pub fn fill(
        &mut self,
        page: &mut Page,
        frame: &mut Frame<'_>,
        models: &Models,
        open: &mut Open,
    ) -> Result<(), Error> {
        let is_true_scale = models.is_true_scale(frame.scene);
        if page.switch(cell(0, 0..6), "True scale", is_true_scale) {
            models.restore_true_scale(frame.scene)?;
        }
        if page.switch(cell(0, 6..12), "Table top", !is_true_scale) {
            put_on_table(frame, models)?;
        }
        let axes = [(UpAxis::Auto, "Auto"), (UpAxis::X, "X"), (UpAxis::Y, "Y"), (UpAxis::Z, "Z")];
        if let Some(up) = page.choice(1, "Up axis", &axes, frame.settings().up) {
            frame.settings_mut().up = up;
            open.request(frame, &Vec::from_iter(models.files.iter().map(|it| it.path.as_path())));
        }
        fill_light(page, frame);
        self.fill_choices(page, frame, models)?;
        page.status(if is_true_scale {
            ""
        } else {
            "Point at the model and pull the trigger, to stand there at true scale."
        });
        Ok(())
    }

    fn fill_choices(
        &mut self,
        page: &mut Page,
        frame: &mut Frame<'_>,
        models: &Models,
    ) -> Result<(), Error> {
        let richest =
            models.files.iter().max_by_key(|it| it.model.variants().len() + it.model.clips().len());
        let Some((root, model)) = richest.map(|it| (it.root, &it.model)) else { return Ok(()) };
        if self.root != Some(root) {
            *self = Self { root: Some(root), ..Self::default() };
        }
        if cycle(page, 0..6, "Variant", model.variants(), &mut self.variant) {
            frame.scene.select_variant(root, self.variant)?;
        }
        if cycle(page, 6..12, "Clip", model.clips(), &mut self.clip) {
            frame.scene.play(root, self.clip.map_or(Clips::Compatible, Clips::Only))?;
        }
        let playing =
            (0..model.clips().len()).filter(|&it| self.clip.is_none_or(|chosen| chosen == it));
        let length = playing.filter_map(|it| model.clip_seconds(it)).fold(0.0, f64::max);
        if length > 0.0 {
            let (is_still, time) =
                (frame.paused || frame.settings().time.is_some(), frame.time % length);
            if page.button(cell(6, 0..3), if is_still { "Play" } else { "Pause" }) {
                (frame.paused, frame.settings_mut().time) = (!is_still, None);
            }
            // Short of the end, where the clip would start again.
            if let Some(time) =
                page.slider(cell(6, 3..12), &format!("{time:.1} s"), 0.0..=length * 0.9999, time)
            {
                frame.settings_mut().time = Some(time.min(1e9));
            }
        }
        Ok(())
    }

    /// Steps into a model that is not at true scale.
    pub fn point(
        &self,
        frame: &mut Frame<'_>,
        models: &Models,
        travel: &mut Travel,
    ) -> Result<(), Error> {
        for pointer in frame.pointers().filter(|it| it.pressed) {
            let Some(hit) = frame.scene.cast_ray_at_scans(pointer.ray, f64::INFINITY) else {
                continue;
            };
            if let Some(file) =
                models.holding(frame.scene, hit.node).filter(|_| !models.is_true_scale(frame.scene))
            {
                let root = Some(file.root);
                let position = models
                    .world_from_file(frame.scene, root)?
                    .inverse()
                    .transform_point3(hit.position);
                travel.destination = Some(Destination { root, position, forward: None });
            }
        }
        Ok(())
    }
}

/// A button that goes through the names, and then back to the default.
fn cycle<'a>(
    page: &mut Page,
    columns: std::ops::Range<u8>,
    title: &str,
    mut names: impl ExactSizeIterator<Item = &'a str>,
    chosen: &mut Option<usize>,
) -> bool {
    let count = names.len();
    let name = match chosen.and_then(|index| Some((index, names.nth(index)?))) {
        Some((index, "")) => index.to_string(),
        named => named.map_or("default", |(_, name)| name).into(),
    };
    let is_clicked = count > 0 && page.button(cell(5, columns), &format!("{title}: {name}"));
    if is_clicked {
        *chosen = Some(chosen.map_or(0, |index| index + 1)).filter(|&next| next < count);
    }
    is_clicked
}

fn fill_light(page: &mut Page, frame: &mut Frame<'_>) {
    use LightingMode::{Auto, Direct, Exact, Unlit};
    let modes = [(Auto, "Auto"), (Exact, "Exact"), (Direct, "Direct"), (Unlit, "Unlit")];
    if let Some(mode) = page.choice(2, "Lighting", &modes, frame.settings().lighting) {
        frame.settings_mut().lighting = mode;
    }
    let stops = frame.settings().exposure;
    if let Some(stops) =
        page.slider(cell(3, 0..12), &format!("Exposure {stops:+.2}"), -6.0..=6.0, stops.into())
    {
        frame.settings_mut().exposure = (4.0 * stops as f32).round() / 4.0;
    }
    let Some(sun) = &mut frame.scene.lighting.sun else { return };
    let Vec3 { x, y, z } = sun.direction;
    let [bearing, height] = [x.atan2(-z), y.atan2(x.hypot(z))].map(|it| f64::from(it.to_degrees()));
    let turned = page.slider(
        cell(4, 0..6),
        &format!("Sun's bearing {bearing:.0}°"),
        -179.0..=179.0,
        bearing,
    );
    let raised =
        page.slider(cell(4, 6..12), &format!("Sun's height {height:.0}°"), 1.0..=89.0, height);
    if turned.or(raised).is_some() {
        let [(east, north), (up, level)] = [turned.unwrap_or(bearing), raised.unwrap_or(height)]
            .map(|it| it.to_radians().sin_cos());
        sun.direction = DVec3::new(east * level, up, -north * level).as_vec3();
    }
}

fn put_on_table(frame: &mut Frame<'_>, models: &Models) -> Result<(), Error> {
    models.restore_true_scale(frame.scene)?;
    let (bounds, head) =
        (models.world_bounds(frame.scene)?, frame.player.origin * frame.input.head);
    let scale = TABLE_SIZE / bounds.size().max_element();
    if bounds.is_empty() || !scale.is_normal() {
        return Ok(());
    }
    let ahead = head.ray().direction.with_y(0.0).normalize_or(DVec3::NEG_Z);
    let table = head.position + ahead * TABLE_AHEAD - DVec3::Y * TABLE_BELOW;
    let shrunk = Transform::at(table).with_scale(DVec3::splat(scale)).matrix()
        * DAffine3::from_translation(-bounds.center().with_y(bounds.min.y));
    for file in &models.files {
        frame.scene.node_mut(file.root)?.transform =
            Transform::from_matrix(shrunk * file.home.matrix());
    }
    Ok(())
}
