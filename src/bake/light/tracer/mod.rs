//! Traces rays through a four-wide BVH, which `build` makes.
//!
//! The scene's own BVH is exact and quick to build. This one is for tens of millions of rays.

mod build;

use glam::{Vec2, Vec3, Vec4};

use super::geometry::{Geometry, Triangle};
use super::sampling::{mix, random};

const LEAF: u32 = 1 << 31;
const STACK: usize = 128;

/// The geometry, and the BVH of all of it that casts shadows or is a floor.
pub struct World<'a> {
    pub geometry: &'a Geometry<'a>,
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
}

/// Four children's AABBs: the low corners' X, Y and Z, and then the high corners'.
struct Node {
    bounds: [Vec4; 6],
    children: [u32; 4],
}

/// Four triangles: a corner and two edges of each, by axis.
struct Leaf {
    vectors: [[Vec4; 3]; 3],
    triangles: [u32; 4],
}

#[derive(Clone, Copy)]
pub struct Hit {
    pub triangle: u32,
    pub distance: f32,
    pub weights: Vec2,
    pub is_front: bool,
}

impl World<'_> {
    pub fn triangle(&self, hit: &Hit) -> &Triangle {
        &self.geometry.triangles[hit.triangle as usize]
    }

    pub fn opacity(&self, hit: &Hit) -> f32 {
        let triangle = self.triangle(hit);
        match triangle.is_opaque || !triangle.casts_shadow {
            true => f32::from(triangle.casts_shadow),
            false => {
                self.geometry.surface(triangle).opacity(&self.geometry.point(triangle, hit.weights))
            }
        }
    }

    fn stops(&self, hit: &Hit, seed: u32) -> bool {
        random(mix(seed) ^ hit.triangle) < self.opacity(hit)
    }

    /// Where a ray stops. The seed decides whether it passes glass and blended surfaces.
    pub fn first_hit(&self, origin: Vec3, direction: Vec3, seed: u32) -> Option<Hit> {
        self.trace::<false>(origin, direction, f32::MAX, |hit| {
            self.stops(hit, seed) || hit.is_front && !self.triangle(hit).casts_shadow
        })
    }

    pub fn is_blocked(&self, origin: Vec3, direction: Vec3, distance: f32, seed: u32) -> bool {
        self.trace::<true>(origin, direction, distance, |hit| self.stops(hit, seed)).is_some()
    }

    /// The nearest hit that `accept` takes, or with `ANY` the first that is found.
    pub fn trace<const ANY: bool>(
        &self,
        origin: Vec3,
        direction: Vec3,
        mut max_distance: f32,
        accept: impl Fn(&Hit) -> bool,
    ) -> Option<Hit> {
        let inverse = Vec3::select(
            direction.abs().cmplt(Vec3::splat(1e-20)),
            Vec3::splat(1e20),
            direction.recip(),
        );
        let splat = |it: Vec3| [Vec4::splat(it.x), Vec4::splat(it.y), Vec4::splat(it.z)];
        let side =
            |axis: usize, is_near: bool| axis + 3 * usize::from((inverse[axis] < 0.0) == is_near);
        let (near, far) = (
            [side(0, true), side(1, true), side(2, true)],
            [side(0, false), side(1, false), side(2, false)],
        );
        let (origin, direction, inverse) = (splat(origin), splat(direction), splat(inverse));

        let (mut stack, mut size, mut nearest) = ([(0, 0.0); STACK], 1, None);
        while size > 0 {
            size -= 1;
            let (link, entry) = stack[size];
            if entry > max_distance {
                continue;
            }
            if link & LEAF != 0 {
                let leaf = &self.leaves[(link & !LEAF) as usize];
                leaf.intersect(&origin, &direction, &mut max_distance, &mut nearest, &accept);
                if ANY && nearest.is_some() {
                    break;
                }
                continue;
            }
            let node = &self.nodes[link as usize];
            let to =
                |plane: usize, axis: usize| (node.bounds[plane] - origin[axis]) * inverse[axis];
            let entries = to(near[0], 0).max(to(near[1], 1)).max(to(near[2], 2).max(Vec4::ZERO));
            let exits =
                to(far[0], 0).min(to(far[1], 1)).min(to(far[2], 2).min(Vec4::splat(max_distance)));
            let (mut lanes, entries, base) =
                (entries.cmple(exits).bitmask(), entries.to_array(), size);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize & 3;
                lanes &= lanes - 1;
                // The nearest goes on top.
                let mut place = size;
                while !ANY && place > base && stack[place - 1].1 < entries[lane] {
                    stack[place] = stack[place - 1];
                    place -= 1;
                }
                stack[place] = (node.children[lane], entries[lane]);
                size += 1;
            }
        }
        nearest
    }
}

impl Leaf {
    /// Möller and Trumbore's test, four at a time.
    #[inline(always)]
    fn intersect(
        &self,
        origin: &[Vec4; 3],
        direction: &[Vec4; 3],
        max_distance: &mut f32,
        nearest: &mut Option<Hit>,
        accept: &impl Fn(&Hit) -> bool,
    ) {
        /// Widens each triangle, so that no ray slips between two.
        const EPSILON: Vec4 = Vec4::splat(1e-5);
        /// Of two faces that lie back to back, the one that faces the ray is hit.
        const BACK_FACE_SETBACK: Vec4 = Vec4::splat(1.0001);
        let [corner, first, second] = &self.vectors;
        let from_corner = [origin[0] - corner[0], origin[1] - corner[1], origin[2] - corner[2]];
        let (p, q) = (cross(direction, second), cross(&from_corner, first));
        let scale = dot(first, &p).recip();
        let (u, v, is_front) =
            (dot(&from_corner, &p) * scale, dot(direction, &q) * scale, scale.cmpgt(Vec4::ZERO));
        let distance =
            dot(second, &q) * scale * Vec4::select(is_front, Vec4::ONE, BACK_FACE_SETBACK);
        let is_inside = u.cmpge(-EPSILON) & v.cmpge(-EPSILON) & (u + v).cmple(Vec4::ONE + EPSILON);
        let mut lanes =
            (is_inside & distance.cmpgt(Vec4::ZERO) & distance.cmplt(Vec4::splat(*max_distance)))
                .bitmask();
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize & 3;
            lanes &= lanes - 1;
            let hit = Hit {
                triangle: self.triangles[lane],
                distance: distance[lane],
                weights: Vec2::new(u[lane], v[lane]),
                is_front: is_front.test(lane),
            };
            if hit.distance < *max_distance && accept(&hit) {
                (*max_distance, *nearest) = (hit.distance, Some(hit));
            }
        }
    }
}

#[inline(always)]
fn dot(a: &[Vec4; 3], b: &[Vec4; 3]) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross(a: &[Vec4; 3], b: &[Vec4; 3]) -> [Vec4; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
