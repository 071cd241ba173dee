//! A tree of boxes, to find the few things that a ray may hit.

use glam::DVec3;

use super::Bounds;
use crate::camera::Ray;

/// Holds the numbers of its items, from 0; the caller holds the items.
#[derive(Debug)]
pub(super) struct Bvh {
    /// Node `i` has children `2i + 1` and `2i + 2`, which take half of its items each.
    nodes: Vec<Bounds>,
    items: Vec<u32>,
    /// The most items that a node with no children holds.
    leaf_size: usize,
}

impl Bvh {
    pub fn new(count: usize, leaf_size: usize, bounds_of: impl Fn(usize) -> Bounds) -> Self {
        let mut items: Vec<_> = (0..count).map(|i| (bounds_of(i).center(), i as u32)).collect();
        let leaves = count.div_ceil(leaf_size).next_power_of_two();
        let nodes = vec![Bounds::EMPTY; 2 * leaves - 1];
        let mut tree = Self { nodes, items: Vec::new(), leaf_size };
        tree.split(0, &mut items, &bounds_of);
        Self { items: items.iter().map(|&(_, item)| item).collect(), ..tree }
    }

    /// Halves the items along the axis on which their centres spread most.
    fn split(
        &mut self,
        node: usize,
        items: &mut [(DVec3, u32)],
        bounds_of: &impl Fn(usize) -> Bounds,
    ) -> Bounds {
        self.nodes[node] = if items.len() <= self.leaf_size {
            let each = items.iter().map(|&(_, item)| bounds_of(item as usize));
            each.fold(Bounds::EMPTY, Bounds::union)
        } else {
            let some = items.iter().step_by(items.len().div_ceil(32));
            let axis = Bounds::around(some.map(|&(centre, _)| centre)).size().max_position();
            items.select_nth_unstable_by(items.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (low, high) = items.split_at_mut(items.len() / 2);
            let low = self.split(2 * node + 1, low, bounds_of);
            low.union(self.split(2 * node + 2, high, bounds_of))
        };
        self.nodes[node]
    }

    /// Visits the items whose boxes the ray may enter within `reach`, roughly nearest first.
    /// `visit` shortens the reach when it finds a hit.
    pub fn search(&self, ray: Ray, reach: &mut f64, mut visit: impl FnMut(usize, &mut f64)) {
        self.descend(0, &self.items, &Slabs::new(ray), reach, &mut visit);
    }

    fn descend(
        &self,
        node: usize,
        items: &[u32],
        slabs: &Slabs,
        reach: &mut f64,
        visit: &mut impl FnMut(usize, &mut f64),
    ) {
        if items.len() <= self.leaf_size {
            return items.iter().for_each(|&item| visit(item as usize, reach));
        }
        let (low, high) = items.split_at(items.len() / 2);
        let mut children = [(2 * node + 1, low), (2 * node + 2, high)]
            .map(|(child, items)| (slabs.entry(&self.nodes[child]), child, items));
        if children[1].0 < children[0].0 {
            children.reverse();
        }
        for (entry, child, items) in children {
            if entry.is_some_and(|entry| entry <= *reach) {
                self.descend(child, items, slabs, reach, visit);
            }
        }
    }
}

/// A ray, made ready to meet boxes.
pub(super) struct Slabs {
    origin: DVec3,
    steps_per_unit: DVec3,
}

impl Slabs {
    pub fn new(ray: Ray) -> Self {
        Self { origin: ray.origin, steps_per_unit: ray.direction.recip() }
    }

    /// How far along the ray it first is in the box. It errs towards a hit.
    pub fn entry(&self, bounds: &Bounds) -> Option<f64> {
        let (low, high) = (bounds.min - self.origin, bounds.max - self.origin);
        // The margin also keeps a ray that runs along a side from making zero times infinity.
        let margin = 1e-9 * low.abs().max(high.abs()).max_element() + f64::MIN_POSITIVE;
        let (a, b) = ((low - margin) * self.steps_per_unit, (high + margin) * self.steps_per_unit);
        let (entry, exit) = (a.min(b).max_element().max(0.0), a.max(b).min_element());
        (entry <= exit && entry.is_finite()).then_some(entry)
    }
}
