//! Places the section's plane, and moves it with a hand.

use std::path::PathBuf;

use super::models::Models;
use super::page::{Page, cell};
use crate::camera::Pose;
use crate::glam::{DAffine3, DVec3, Vec3};
use crate::scene::{NodeId, Section};
use crate::{Button, Error, Frame, Side};

/// The cosine of the angle within which the plane snaps to an axis.
const SNAP: f64 = 0.99;
/// Metres between the eyes and a new plane, in a model that the viewer is inside.
const ARMS_LENGTH: f64 = 1.2;
const COLOR: Vec3 = Vec3::new(1.0, 0.3, 0.1);

#[derive(Default)]
pub struct SectionTool {
    /// The hand, with its pose and the plane as they were when it took hold.
    drag: Option<(Side, Pose, Section)>,
    model_pose: Option<(NodeId, DAffine3)>,
    /// The file that was last cut, and by which plane.
    cut: Option<(PathBuf, Section)>,
}

impl SectionTool {
    pub fn fill(
        &mut self,
        page: &mut Page,
        frame: &mut Frame<'_>,
        models: &Models,
    ) -> Result<(), Error> {
        let (head, bounds) =
            (frame.player.origin * frame.input.head, models.world_bounds(frame.scene)?);
        let ahead = head.ray().direction.with_y(0.0).normalize_or(DVec3::NEG_Z);
        let is_outside =
            !bounds.is_empty() && head.position.clamp(bounds.min, bounds.max) != head.position;
        let middle = if is_outside {
            bounds.center()
        } else {
            head.position + ARMS_LENGTH * ahead - 0.4 * DVec3::Y
        };
        let section = &mut frame.scene.section;
        if page.switch(cell(0, 0..4), "Off", section.is_none()) {
            *section = None;
        }
        if page.button(cell(0, 4..8), "Level") {
            *section = Section::new(middle, DVec3::Y).ok();
        }
        if page.button(cell(0, 8..12), "Upright") {
            *section = Section::new(middle, nearest_axis(-ahead)).ok();
        }
        if let Some(plane) = *section {
            if page.button(cell(1, 0..4), "Other side") {
                *section = Section::new(plane.point(), -plane.normal()).ok();
            }
            let (reach, offset) =
                (bounds.size().dot(plane.normal().abs()) / 2.0, -plane.height_of(bounds.center()));
            if !bounds.is_empty()
                && let Some(moved) = page.slider(cell(2, 0..12), "Position", -reach..=reach, offset)
            {
                *section =
                    Section::new(plane.point() + (moved - offset) * plane.normal(), plane.normal())
                        .ok();
            }
        }
        page.status(
            "Away from the menu, hold the trigger to move and turn the plane with your hand.",
        );
        Ok(())
    }

    pub fn point(&mut self, frame: &mut Frame<'_>) {
        let grip = |frame: &Frame<'_>, side| {
            frame
                .input
                .hand(side)
                .filter(|it| it.held(Button::Trigger))
                .map(|it| frame.player.origin * it.grip)
        };
        for pointer in frame.pointers().filter(|it| it.pressed) {
            let old = frame.scene.section;
            // The mouse cannot drag it, so a click puts it there.
            if old.is_none() || pointer.side.is_none() {
                let hit = frame.scene.cast_ray_at_scans(pointer.ray, f64::INFINITY);
                let normal = old.map_or(DVec3::Y, |it| it.normal());
                frame.scene.section =
                    hit.and_then(|it| Section::new(it.position, normal).ok()).or(old);
            }
            self.drag = pointer
                .side
                .and_then(|side| Some((side, grip(frame, side)?, frame.scene.section?)));
        }
        let held = self.drag.and_then(|(side, ..)| grip(frame, side));
        self.drag.take_if(|_| held.is_none());
        if let Some(((_, from, plane), to)) = self.drag.zip(held) {
            // It turns about its own middle: about the hand, a far plane would swing by metres.
            let normal = to.orientation * from.orientation.inverse() * plane.normal();
            let normal =
                Some(nearest_axis(normal)).filter(|axis| axis.dot(normal) > SNAP).unwrap_or(normal);
            frame.scene.section =
                Section::new(plane.point() + (to.position - from.position), normal).ok();
        }
        if let Some(plane) = frame.scene.section {
            let size =
                0.3 * plane.point().distance((frame.player.origin * frame.input.head).position);
            let (u, v) = plane.normal().any_orthonormal_pair();
            let corners = [u + v, u - v, -u - v, v - u, u + v].map(|it| plane.point() + size * it);
            corners.array_windows().for_each(|&[from, to]| frame.line(from, to, COLOR));
        }
    }

    /// The plane goes with a model that is moved or resized, and goes away with one that is replaced.
    pub fn follow_model(&mut self, frame: &mut Frame<'_>, models: &Models) -> Result<(), Error> {
        if let Some(file) = models.files.first() {
            let section = &mut frame.scene.section;
            let cut = self.cut.take();
            section
                .take_if(|it| cut.is_some_and(|(path, plane)| path != file.path && plane == *it));
            self.cut = section.map(|plane| (file.path.clone(), plane));
        }
        let Some((plane, root)) = frame.scene.section.zip(models.first_root()) else {
            self.model_pose = None;
            return Ok(());
        };
        let now = frame.scene.world_from_node(root)?;
        if let Some((_, before)) =
            self.model_pose.replace((root, now)).filter(|it| it.0 == root && it.1 != now)
        {
            let moved = now * before.inverse();
            frame.scene.section =
                Section::new(moved.transform_point3(plane.point()), moved.matrix3 * plane.normal())
                    .ok();
        }
        Ok(())
    }
}

fn nearest_axis(direction: DVec3) -> DVec3 {
    let axis = direction.abs().max_position();
    DVec3::AXES[axis] * direction[axis].signum()
}
