//! Distances from point to point, in the model's true units.

use super::models::Models;
use super::page::Page;
use super::review::Measurement;
use super::snap::{Feature, snap};
use crate::camera::Pose;
use crate::glam::{DVec3, Vec3};
use crate::scene::NodeId;
use crate::ui::{Anchor, Panel, egui};
use crate::{Error, Frame};

const METRES_PER_FOOT: f64 = 0.3048;
const LINE_COLOR: Vec3 = Vec3::new(1.0, 0.7, 0.0);
/// Only the latest have labels, since each is a layer.
const MAX_LABELS: usize = 6;

#[derive(Default)]
pub struct Measure {
    in_feet: bool,
    /// In the space of a root's file.
    first_point: Option<(Option<NodeId>, DVec3)>,
    labels: Vec<Panel>,
}

impl Measure {
    fn length(
        &self,
        models: &Models,
        root: Option<NodeId>,
        Measurement { from, to }: Measurement,
    ) -> String {
        let metres = DVec3::from(from).distance(to.into()) * models.metres_per_unit(root);
        match metres {
            _ if self.in_feet => format!("{:.3} ft", metres / METRES_PER_FOOT),
            ..0.1 => format!("{:.2} mm", metres * 1000.0),
            _ => format!("{metres:.3} m"),
        }
    }

    pub fn fill(&mut self, page: &mut Page, models: &mut Models) {
        self.in_feet = page
            .choice(0, "Unit", &[(false, "Metres"), (true, "Feet")], self.in_feet)
            .unwrap_or(self.in_feet);
        let all = Vec::from_iter(measurements(models));
        let names = all.iter().map(|&(root, index, it)| {
            format!("Delete {}: {}", index + 1, self.length(models, root, it))
        });
        if let Some(clicked) = page.list(1, "measurements", names.rev().collect(), None) {
            let (root, index, _) = all[all.len() - 1 - clicked];
            models.review_mut(root).measurements.remove(index);
        }
        page.status(match self.first_point {
            None => "Pull the trigger on a point. Green is a corner, and blue an edge.",
            Some(_) => "Now pull it on the second point, or on nothing to cancel.",
        });
    }

    pub fn point(&mut self, frame: &mut Frame<'_>, models: &mut Models) -> Result<(), Error> {
        self.first_point.take_if(|(root, _)| {
            models.get(*root).is_none() && (root.is_some() || !models.files.is_empty())
        });
        let mut unfinished = None;
        for pointer in frame.pointers() {
            let Some(snapped) = snap(frame.scene, pointer.ray) else {
                self.first_point.take_if(|_| pointer.pressed);
                continue;
            };
            draw_cross(frame, snapped.position, snapped.feature);
            let own_root =
                models.holding(frame.scene, snapped.node).map(|it| it.root).or(models.first_root());
            let root = self.first_point.map_or(own_root, |(root, _)| root);
            let point = models
                .world_from_file(frame.scene, root)?
                .inverse()
                .transform_point3(snapped.position);
            let measured = self
                .first_point
                .map(|(_, from)| Measurement { from: from.into(), to: point.into() });
            match (pointer.pressed, measured) {
                (true, Some(measured)) => {
                    log::info!("measured {}", self.length(models, root, measured));
                    models.review_mut(root).measurements.push(measured);
                    (self.first_point, unfinished) = (None, None);
                }
                (true, None) => self.first_point = Some((root, point)),
                (false, _) => unfinished = measured.map(|it| (root, 0, it)),
            }
        }
        let all = Vec::from_iter(measurements(models).chain(unfinished));
        for (age, (root, _, measured)) in all.into_iter().rev().enumerate() {
            let world_from_file = models.world_from_file(frame.scene, root)?;
            let [from, to] = [measured.from, measured.to]
                .map(|it| nearer(frame, world_from_file.transform_point3(it.into()), 0.002));
            frame.line(from, to, LINE_COLOR);
            if age < MAX_LABELS {
                self.show_label(
                    frame,
                    age,
                    from.midpoint(to),
                    &self.length(models, root, measured),
                )?;
            }
        }
        Ok(())
    }

    fn show_label(
        &mut self,
        frame: &mut Frame<'_>,
        index: usize,
        at: DVec3,
        text: &str,
    ) -> Result<(), Error> {
        let (head, at) = (head_position(frame), nearer(frame, at, 0.1));
        let (distance, facing) = (at.distance(head), Pose::look_at(head, at, DVec3::Y));
        let Some(facing) = facing.ok().filter(|_| (1e-3..1e5).contains(&distance)) else {
            return Ok(());
        };
        self.labels.resize_with(self.labels.len().max(index + 1), || {
            Panel::new([0.17, 0.06], Anchor::World(Pose::IDENTITY))
        });
        let label = &mut self.labels[index];
        let pose =
            Pose::new(at + facing.orientation * DVec3::Y * 0.04 * distance, facing.orientation);
        (label.anchor, label.scale, label.interactive) = (Anchor::World(pose), distance, false);
        frame.show_panel(label, |ui| drop(ui.put(ui.max_rect(), egui::Label::new(text).extend())))
    }
}

/// Each with its root and its index.
fn measurements(models: &Models) -> impl Iterator<Item = (Option<NodeId>, usize, Measurement)> {
    models.reviews().flat_map(|(root, review)| {
        review.measurements.iter().enumerate().map(move |(index, &it)| (root, index, it))
    })
}

fn head_position(frame: &Frame<'_>) -> DVec3 {
    frame.player.origin.transform_point(frame.input.head.position)
}

/// So that the surface that it lies on does not hide it.
fn nearer(frame: &Frame<'_>, point: DVec3, share: f64) -> DVec3 {
    point.lerp(head_position(frame), share)
}

fn draw_cross(frame: &mut Frame<'_>, at: DVec3, feature: Feature) {
    let color = match feature {
        Feature::Corner => Vec3::Y,
        Feature::Edge => Vec3::new(0.0, 0.4, 1.0),
        Feature::Surface => LINE_COLOR,
    };
    let (at, arm) = (nearer(frame, at, 0.002), 0.012 * at.distance(head_position(frame)));
    DVec3::AXES.into_iter().for_each(|axis| frame.line(at - arm * axis, at + arm * axis, color));
}
