//! Convex polygons, for cutting triangles up. One with a single corner is a point.

use glam::{Vec3, Vec4};
use smallvec::SmallVec;

#[derive(Clone, Default)]
pub struct Polygon(pub SmallVec<[Vec3; 7]>);

impl Polygon {
    pub fn new(corners: &[Vec3]) -> Self {
        Self(SmallVec::from_slice(corners))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The part in front of a plane (Sutherland and Hodgman 1974).
    pub fn clipped(&self, plane: Vec4) -> Self {
        let height = |corner: Vec3| plane.dot(corner.extend(1.0));
        let mut kept = SmallVec::new();
        let Some(mut from) = self.0.last().map(|&last| (last, height(last))) else {
            return Self(kept);
        };
        for to in self.0.iter().map(|&corner| (corner, height(corner))) {
            if (from.1 > 0.0) != (to.1 > 0.0) {
                kept.push(from.0.lerp(to.0, from.1 / (from.1 - to.1)));
            }
            if to.1 > 0.0 {
                kept.push(to.0);
            }
            from = to;
        }
        Self(kept)
    }

    pub fn bounds(&self) -> (Vec3, Vec3) {
        self.0.iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), &at| (low.min(at), high.max(at)))
    }

    /// The part within a box.
    pub fn within(mut self, low: Vec3, high: Vec3) -> Self {
        let (own_low, own_high) = self.bounds();
        for axis in 0..3 {
            if own_low[axis] < low[axis] {
                self = self.clipped(Vec3::AXES[axis].extend(-low[axis]));
            }
            if own_high[axis] > high[axis] {
                self = self.clipped((-Vec3::AXES[axis]).extend(high[axis]));
            }
        }
        self
    }

    /// It must not be empty.
    pub fn area_and_centroid(&self) -> (f32, Vec3) {
        let (first, mut area, mut moment) = (self.0[0], 0.0, Vec3::ZERO);
        for pair in self.0[1..].windows(2) {
            let (a, b) = (pair[0] - first, pair[1] - first);
            let part = a.cross(b).length() / 2.0;
            (area, moment) = (area + part, moment + (a + b) * (part / 3.0));
        }
        (area, if area > 0.0 { first + moment / area } else { first })
    }
}
