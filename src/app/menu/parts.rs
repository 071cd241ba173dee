//! Names the part that is pointed at, and hides or isolates it.

use super::models::Models;
use super::page::{Page, cell};
use crate::glam::{BVec3, DAffine3, DVec3, Vec3};
use crate::scene::{Bounds, NodeId, Scene, SceneError};
use crate::{Error, Frame};

#[derive(Default)]
pub struct Parts {
    pointed: Option<NodeId>,
    chosen: Option<NodeId>,
}

impl Parts {
    pub fn fill(
        &mut self,
        page: &mut Page,
        frame: &mut Frame<'_>,
        models: &mut Models,
    ) -> Result<(), Error> {
        let scene = &mut *frame.scene;
        let shown = self
            .pointed
            .or(self.chosen)
            .and_then(|node| Some((node, models.holding(scene, node)?.root)));
        if let Some((node, root)) = shown {
            let (bounds, world_from_node) = box_of(scene, node)?;
            let linear =
                (models.world_from_file(scene, Some(root))?.inverse() * world_from_node).matrix3;
            let stretch = DVec3::from([0, 1, 2].map(|axis| linear.col(axis).length()));
            let DVec3 { x, y, z } = bounds.size() * stretch * models.metres_per_unit(Some(root));
            page.text(cell(0, 0..12).spanning(2), name_of(scene, node));
            page.text(cell(2, 0..12), &format!("{x:.3} × {y:.3} × {z:.3} m"));
        }
        let chosen = self.chosen.and_then(|node| Some((node, models.holding(scene, node)?)));
        let chosen = chosen
            .map(|(node, file)| file.path_to(scene, node).map(|path| (file.root, path)))
            .transpose()?;
        let [hides, isolates] = [(0..4, "Hide"), (4..8, "Isolate")]
            .map(|(columns, name)| chosen.is_some() && page.button(cell(3, columns), name));
        let shows_all = page.button(cell(3, 8..12), "Show all");
        for file in &mut models.files {
            match chosen.clone().filter(|(root, _)| *root == file.root) {
                Some((_, path)) if hides => file.review.hidden.push(path),
                Some((_, path)) if isolates => file.review.isolated = Some(path),
                _ if shows_all => (file.review.hidden, file.review.isolated) = (Vec::new(), None),
                _ => continue,
            }
            file.is_changed = true;
            file.hide_parts(scene)?;
            self.chosen.take_if(|_| hides);
        }
        let hidden: usize = models.reviews().map(|(_, it)| it.hidden.len()).sum();
        page.status(&format!(
            "Point at a part, and pull the trigger to choose it. Hidden parts: {hidden}."
        ));
        Ok(())
    }

    pub fn point(&mut self, frame: &mut Frame<'_>, models: &Models) -> Result<(), Error> {
        self.pointed = None;
        for pointer in frame.pointers() {
            let hit = frame.scene.cast_ray_at_scans(pointer.ray, f64::INFINITY);
            let node =
                hit.map(|it| it.node).filter(|&it| models.holding(frame.scene, it).is_some());
            // With a part chosen, an idle hand must not change what the page says of it.
            self.pointed = node.or(self.pointed).filter(|_| self.chosen.is_none());
            self.chosen = if pointer.pressed { node } else { self.chosen };
        }
        self.chosen.take_if(|it| frame.scene.node(*it).is_err());
        let color = if self.chosen.is_some() { Vec3::new(1.0, 0.7, 0.0) } else { Vec3::ONE };
        let Some(node) = self.chosen.or(self.pointed) else { return Ok(()) };
        let (bounds, world_from_node) = box_of(frame.scene, node)?;
        let corner = |bits: u8| {
            let is_high = BVec3::from([1, 2, 4].map(|bit| bits & bit != 0));
            world_from_node.transform_point3(DVec3::select(is_high, bounds.max, bounds.min))
        };
        for (from, bit) in (0..8)
            .flat_map(|from| [1, 2, 4].map(|bit| (from, bit)))
            .filter(|(from, bit)| from & bit == 0)
        {
            frame.line(corner(from), corner(from | bit), color);
        }
        Ok(())
    }
}

/// Along the part's own axes, with its `world_from_node`.
fn box_of(scene: &Scene, node: NodeId) -> Result<(Bounds, DAffine3), SceneError> {
    let each = scene.node(node)?.parts.iter().map(|part| part.mesh.bounds());
    Ok((each.fold(Bounds::EMPTY, Bounds::union), scene.world_from_node(node)?))
}

/// Exporters often name only the mesh's parent.
fn name_of(scene: &Scene, node: NodeId) -> &str {
    let ancestors = std::iter::successors(Some(node), |&it| scene.parent(it).ok()?);
    ancestors
        .filter_map(|it| scene.node(it).ok())
        .map(|it| &*it.name)
        .find(|it| !it.is_empty())
        .unwrap_or("Unnamed")
}
