//! Finds the nodes that a ray may hit, without walking the whole scene for each ray.

use std::collections::BTreeSet;

use super::bvh::Bvh;
use super::{Bounds, NodeKey, Placed, Posed, Scene};
use crate::camera::Ray;

/// A tree over the nodes as they once were, and a list of those that may have left it since.
pub(super) struct RayIndex {
    tree: Bvh,
    /// A node, and which of its copies.
    items: Vec<(NodeKey, usize)>,
    strays: BTreeSet<NodeKey>,
    /// With more strays than this, a new tree is the better buy.
    most_strays: usize,
}

impl RayIndex {
    /// The scene must be settled.
    pub fn of(scene: &Scene) -> Self {
        let (mut items, mut boxes, mut strays) = (Vec::new(), Vec::new(), BTreeSet::new());
        for (key, placed) in scene.nodes.iter().filter(|(_, placed)| is_target(placed)) {
            // A skin follows other nodes, which may be removed without its hearing of it.
            if !placed.node.joints().is_empty() {
                strays.insert(key);
                continue;
            }
            let parts = placed.node.parts.iter();
            let each = parts.map(|part| Posed { scene, placed, mesh: &part.mesh }.bounds());
            let bounds = each.fold(Bounds::EMPTY, Bounds::union);
            for (index, &copy) in placed.node.copies().iter().enumerate() {
                let bounds = bounds.transformed(&(placed.world_from_node * copy));
                if bounds.min.is_finite() && bounds.max.is_finite() {
                    items.push((key, index));
                    boxes.push(bounds);
                }
            }
        }
        let most_strays = strays.len() + 64 + items.len() / 32;
        Self { tree: Bvh::new(items.len(), |item| boxes[item]), items, strays, most_strays }
    }

    /// Notes nodes that changed, and says whether the index is still worth keeping.
    pub fn follow(&mut self, scene: &Scene, changed: &[NodeKey]) -> bool {
        let mut targets =
            changed.iter().filter(|&&key| scene.nodes.get(key).is_some_and(is_target));
        targets.all(|&key| {
            self.strays.insert(key);
            self.strays.len() <= self.most_strays
        })
    }

    /// Visits each shown node and copy that the ray may hit within `reach`, which `visit` shortens.
    pub fn search(
        &self,
        scene: &Scene,
        ray: Ray,
        mut reach: f64,
        mut visit: impl FnMut(NodeKey, usize, &mut f64),
    ) {
        let copies = |key| {
            let placed = scene.nodes.get(key).filter(|placed| is_target(placed));
            0..placed.map_or(0, |placed| placed.node.copies().len())
        };
        self.tree.search(ray, &mut reach, |item, reach| {
            let (key, copy) = self.items[item];
            if copies(key).contains(&copy) && !self.strays.contains(&key) {
                visit(key, copy, reach);
            }
        });
        for &key in &self.strays {
            copies(key).for_each(|copy| visit(key, copy, &mut reach));
        }
    }
}

fn is_target(placed: &Placed) -> bool {
    placed.shown && placed.node.solid && !placed.node.parts.is_empty()
}
