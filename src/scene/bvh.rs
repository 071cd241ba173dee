//! A bounding volume hierarchy (BVH), to find the few items that a ray or a box may meet.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use glam::DVec3;

use super::Bounds;
use crate::camera::Ray;

/// Stores item indices; the caller stores the items.
#[derive(Debug)]
pub(crate) struct Bvh {
    /// Node `i` has children `2i + 1` and `2i + 2`, which take half of its items each.
    nodes: Vec<Bounds>,
    items: Vec<u32>,
    /// The maximum number of items in a leaf.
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

    /// Splits at the median, along the axis on which the items' centres spread most.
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
            let sample = items.iter().step_by(items.len().div_ceil(32));
            let axis = Bounds::around(sample.map(|&(centre, _)| centre)).size().max_position();
            items.select_nth_unstable_by(items.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (low, high) = items.split_at_mut(items.len() / 2);
            let low = self.split(2 * node + 1, low, bounds_of);
            low.union(self.split(2 * node + 2, high, bounds_of))
        };
        self.nodes[node]
    }

    /// Visits the items whose AABBs the ray may enter within `max_distance`, roughly nearest first.
    /// `visit` reduces that distance when it finds a hit.
    pub fn traverse(
        &self,
        ray: Ray,
        max_distance: &mut f64,
        mut visit: impl FnMut(usize, &mut f64),
    ) {
        self.descend(0, &self.items, &SlabTest::new(ray), max_distance, &mut visit);
    }

    /// Visits the items whose AABBs may touch `bounds`, for as long as `visit` returns true.
    pub fn near(&self, bounds: Bounds, mut visit: impl FnMut(usize) -> bool) {
        self.near_under(0, &self.items, bounds, &mut visit);
    }

    fn near_under(
        &self,
        node: usize,
        items: &[u32],
        bounds: Bounds,
        visit: &mut impl FnMut(usize) -> bool,
    ) -> bool {
        if !self.nodes[node].touches(bounds) {
            return true;
        }
        if items.len() <= self.leaf_size {
            return items.iter().all(|&item| visit(item as usize));
        }
        let (low, high) = items.split_at(items.len() / 2);
        self.near_under(2 * node + 1, low, bounds, visit)
            && self.near_under(2 * node + 2, high, bounds, visit)
    }

    fn descend(
        &self,
        node: usize,
        items: &[u32],
        slabs: &SlabTest,
        max_distance: &mut f64,
        visit: &mut impl FnMut(usize, &mut f64),
    ) {
        if items.len() <= self.leaf_size {
            return items.iter().for_each(|&item| visit(item as usize, max_distance));
        }
        let (low, high) = items.split_at(items.len() / 2);
        let mut children = [(2 * node + 1, low), (2 * node + 2, high)]
            .map(|(child, items)| (slabs.entry(&self.nodes[child]), child, items));
        if children[1].0 < children[0].0 {
            children.reverse();
        }
        for (entry, child, items) in children {
            if entry.is_some_and(|entry| entry <= *max_distance) {
                self.descend(child, items, slabs, max_distance, visit);
            }
        }
    }
}

/// A BVH that is built on first use. Building a large one takes as long as testing all its items
/// many times over, so the first few rays do that while another thread builds it.
#[derive(Debug, Default)]
pub(super) struct DeferredBvh {
    bvh: OnceLock<Bvh>,
    rays: AtomicU32,
}

impl DeferredBvh {
    pub fn is_built(&self) -> bool {
        self.bvh.get().is_some()
    }

    pub fn get_or_build(&self, build: impl FnOnce() -> Bvh) -> &Bvh {
        self.bvh.get_or_init(build)
    }

    /// Whether a ray should use it, even if that means waiting for it.
    pub fn should_wait(&self, item_count: usize, build_in_background: impl FnOnce()) -> bool {
        const QUICK_ITEMS: usize = 2048;
        const EARLY_RAYS: u32 = 16;
        if self.is_built() || item_count <= QUICK_ITEMS {
            return true;
        }
        let earlier = self.rays.fetch_add(1, Ordering::Relaxed);
        if earlier == 0 {
            build_in_background();
        }
        earlier >= EARLY_RAYS
    }
}

/// A ray, prepared for ray-AABB slab tests.
pub(super) struct SlabTest {
    origin: DVec3,
    inverse_direction: DVec3,
}

impl SlabTest {
    pub fn new(ray: Ray) -> Self {
        Self { origin: ray.origin, inverse_direction: ray.direction.recip() }
    }

    /// The distance at which the ray enters the box. Rounding errs towards a hit.
    pub fn entry(&self, bounds: &Bounds) -> Option<f64> {
        let (low, high) = (bounds.min - self.origin, bounds.max - self.origin);
        // The margin also keeps a ray that runs along a side from making zero times infinity.
        let margin = 1e-9 * low.abs().max(high.abs()).max_element() + f64::MIN_POSITIVE;
        let (a, b) =
            ((low - margin) * self.inverse_direction, (high + margin) * self.inverse_direction);
        let (entry, exit) = (a.min(b).max_element().max(0.0), a.max(b).min_element());
        (entry <= exit && entry.is_finite()).then_some(entry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_ray_starts_a_large_bvh_and_only_the_seventeenth_waits_for_it() {
        let (bvh, mut started) = (DeferredBvh::default(), 0);
        let waits = Vec::from_iter((0..20).map(|_| bvh.should_wait(100_000, || started += 1)));
        assert_eq!((waits.iter().position(|&it| it), started), (Some(16), 1));
        assert!(DeferredBvh::default().should_wait(100, || unreachable!()));
    }
}
