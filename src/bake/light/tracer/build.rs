//! Builds the BVH with the binned surface area heuristic (Wald 2007, "On fast Construction of
//! SAH-based Bounding Volume Hierarchies").

use glam::{Vec3A, Vec4};

use super::{LEAF, Leaf, Node, World};
use crate::bake::light::geometry::Geometry;

/// Below this depth a node is simply halved, which bounds the stack.
const MAX_SAH_DEPTH: u32 = 24;

#[derive(Clone, Copy)]
struct Aabb(Vec3A, Vec3A);

impl Aabb {
    const EMPTY: Self = Self(Vec3A::INFINITY, Vec3A::NEG_INFINITY);

    fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn half_area(self) -> f32 {
        let size = (self.1 - self.0).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }

    fn center(self) -> Vec3A {
        (self.0 + self.1) / 2.0
    }
}

type Item = (Aabb, u32);

impl<'a> World<'a> {
    pub fn new(geometry: &'a Geometry<'a>) -> Self {
        let casters = (0..)
            .zip(&geometry.triangles)
            .filter(|(_, it)| it.casts_shadow || geometry.is_floor(it));
        let mut items = Vec::from_iter(casters.map(|(index, triangle)| {
            let [a, b, c] = triangle.corners.map(Vec3A::from);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let margin = 1e-6 * low.abs().max(high.abs()).max_element();
            (Aabb(low - margin, high + margin), index)
        }));
        let mut this = Self { geometry, nodes: Vec::new(), leaves: Vec::new() };
        this.add_node(&mut items, 0);
        this
    }

    fn add_node(&mut self, items: &mut [Item], depth: u32) -> u32 {
        let index = self.nodes.len();
        let bounds =
            [0, 1, 2, 3, 4, 5].map(|i| if i < 3 { Vec4::INFINITY } else { Vec4::NEG_INFINITY });
        self.nodes.push(Node { bounds, children: [0; 4] });
        let quarters = split(items, depth).map(|half| split(half, depth));
        for (lane, items) in quarters.into_iter().flatten().filter(|it| !it.is_empty()).enumerate()
        {
            let Aabb(low, high) = items.iter().fold(Aabb::EMPTY, |all, it| all.union(it.0));
            let child = if items.len() <= 4 {
                self.add_leaf(items)
            } else {
                self.add_node(items, depth + 1)
            };
            let node = &mut self.nodes[index];
            node.children[lane] = child;
            for axis in 0..3 {
                (node.bounds[axis][lane], node.bounds[3 + axis][lane]) = (low[axis], high[axis]);
            }
        }
        index as u32
    }

    fn add_leaf(&mut self, items: &[Item]) -> u32 {
        let mut leaf = Leaf { vectors: [[Vec4::ZERO; 3]; 3], triangles: [0; 4] };
        for (lane, &(_, index)) in items.iter().enumerate() {
            let [a, b, c] = self.geometry.triangles[index as usize].corners;
            leaf.triangles[lane] = index;
            for (vector, value) in leaf.vectors.iter_mut().zip([a, b - a, c - a]) {
                (0..3).for_each(|axis| vector[axis][lane] = value[axis]);
            }
        }
        self.leaves.push(leaf);
        LEAF | (self.leaves.len() as u32 - 1)
    }
}

/// The second part is empty if the first fits a leaf.
fn split(items: &mut [Item], depth: u32) -> [&mut [Item]; 2] {
    const BINS: usize = 16;
    if items.len() <= 4 {
        return [items, &mut []];
    }
    let centers =
        items.iter().fold(Aabb::EMPTY, |all, it| all.union(Aabb(it.0.center(), it.0.center())));
    let scale = BINS as f32 / (centers.1 - centers.0).max(Vec3A::splat(1e-20));
    let bin_of = |item: &Item, axis: usize| {
        (((item.0.center() - centers.0) * scale)[axis] as usize).min(BINS - 1)
    };
    let mut bins = [[(Aabb::EMPTY, 0); BINS]; 3];
    for item in items.iter() {
        for (axis, bins) in bins.iter_mut().enumerate() {
            let bin = &mut bins[bin_of(item, axis)];
            *bin = (bin.0.union(item.0), bin.1 + 1);
        }
    }
    let merge = |a: (Aabb, usize), b: &(Aabb, usize)| (a.0.union(b.0), a.1 + b.1);
    let cost = |(bounds, count): (Aabb, usize)| bounds.half_area() * count.div_ceil(4) as f32;
    let mut best = (f32::INFINITY, 0, 0);
    for (axis, bins) in bins.iter().enumerate() {
        let (mut below, mut above) = (*bins, *bins);
        for bin in 1..BINS {
            below[bin] = merge(below[bin - 1], &bins[bin]);
            above[BINS - 1 - bin] = merge(above[BINS - bin], &bins[BINS - 1 - bin]);
        }
        for bin in (1..BINS).filter(|&bin| below[bin - 1].1 > 0 && above[bin].1 > 0) {
            let total = cost(below[bin - 1]) + cost(above[bin]);
            if total < best.0 {
                best = (total, axis, bin);
            }
        }
    }
    let mut middle = items.len() / 2;
    if best.0.is_finite() && depth < MAX_SAH_DEPTH {
        middle = 0;
        for index in 0..items.len() {
            if bin_of(&items[index], best.1) < best.2 {
                items.swap(middle, index);
                middle += 1;
            }
        }
    }
    items.split_at_mut(middle).into()
}
