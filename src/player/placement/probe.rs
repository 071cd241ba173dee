//! Finds out, with a bounded number of rays, where there is room to stand and what is seen from there.

use std::cell::Cell;
use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::EYE_HEIGHT;
use super::bulk::{contains, grown, holds};
use super::site::Site;
use crate::camera::Ray;
use crate::scene::{Bounds, Hit, Node};

/// How many ways the viewer looks around.
pub(super) const BEARINGS: usize = 12;
pub(super) const HEADROOM: f64 = 1.9;
/// The rise that a foot takes without noticing.
pub(super) const STEP: f64 = 0.3;

/// How many surfaces are passed on the way down at each point.
const MAX_LAYERS: usize = 24;
/// How many nodes all the rays together may try. Only a heap of overlapping things uses them up.
const MAX_TRIES: u32 = 2_000_000;
const ELBOW_ROOM: f64 = 0.4;
/// The upward part of the normal of the steepest floor: 37°.
const LEVEL: f64 = 0.8;
const WIDEST_ROOM: f64 = 40.0;

/// Somewhere to stand.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub feet: DVec3,
    /// Metres above the feet.
    pub ceiling: Option<f64>,
    /// How many of the bearings end at something.
    pub walls: usize,
    /// How many of them end at a back face that is not drawn.
    pub missing_walls: usize,
    /// Metres to the nearest thing around, and to the nearest ahead.
    pub clearance: f64,
    pub view: f64,
    /// Whether anything is straight ahead.
    pub faces_something: bool,
}

impl Spot {
    pub fn is_walled(&self) -> bool {
        self.walls >= BEARINGS * 2 / 3
    }

    pub fn is_indoors(&self) -> bool {
        self.is_walled() && self.ceiling.is_some()
    }
}

pub(super) struct Probe {
    pub site: Site,
    tries: Cell<u32>,
}

impl Probe {
    pub fn new(site: Site) -> Self {
        Self { site, tries: Cell::new(0) }
    }

    /// Where two faces lie back to back, it is the front that is hit.
    pub fn cast(&mut self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        const COINCIDENT: f64 = 1e-3;
        if self.tries.get() > MAX_TRIES {
            return None;
        }
        let filter = |_, node: &Node| {
            self.tries.update(|tries| tries.saturating_add(1));
            // What bends is a character rather than a floor, and is slow to hit.
            node.joints().is_empty() && node.weights().is_empty()
        };
        let (scene, ray) = (&mut self.site.scene, Ray { origin, direction });
        let hit = scene.cast_ray_filtered(ray, f64::INFINITY, filter)?;
        let front = || scene.cast_ray_at_fronts(ray, hit.distance + COINCIDENT, filter);
        Some((!hit.front_face).then(front).flatten().unwrap_or(hit))
    }

    pub fn is_drawn(&self, hit: &Hit) -> bool {
        hit.front_face || self.site.scene.material(hit.material).is_ok_and(|it| it.double_sided)
    }

    /// The surfaces under a point, from the top down.
    pub fn layers(&mut self, point: DVec2) -> Vec<Hit> {
        let (mut layers, mut from) = (Vec::new(), self.site.surfaces.bounds.max.y + 1.0);
        while layers.len() < MAX_LAYERS
            && let Some(hit) = self.cast(DVec3::new(point.x, from, point.y), DVec3::NEG_Y)
        {
            layers.push(hit);
            from = hit.position.y - 0.01;
        }
        layers
    }

    /// From the top down.
    pub fn spots_under(&mut self, point: DVec2) -> Vec<Spot> {
        let (mut spots, mut previous) = (Vec::new(), None);
        for hit in self.layers(point) {
            let above = previous.replace(hit);
            let headroom = above.map(|above| above.position.y - hit.position.y);
            let is_floor = hit.normal.y >= LEVEL && self.is_drawn(&hit);
            if is_floor && headroom.is_none_or(|it| it >= HEADROOM) {
                let in_shell = !hit.front_face && above.is_some_and(|above| above.front_face);
                let spot = self.stand(hit.position, headroom, in_shell);
                spots.extend(spot.filter(|_| self.has_footing(hit.position)));
            }
        }
        spots
    }

    /// Whether the floor goes on all around the feet.
    fn has_footing(&mut self, feet: DVec3) -> bool {
        [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z].into_iter().all(|side| {
            let below = self.cast(feet + side * ELBOW_ROOM + DVec3::Y, DVec3::NEG_Y);
            below.is_some_and(|hit| (hit.distance - 1.0).abs() <= STEP)
        })
    }

    /// The first bearing is straight ahead.
    pub fn look_around(&mut self, eye: DVec3) -> [Option<Hit>; BEARINGS] {
        std::array::from_fn(|step| {
            let (sin, cos) = (TAU * step as f64 / BEARINGS as f64).sin_cos();
            self.cast(eye, DVec3::new(sin, 0.0, -cos))
        })
    }

    /// `None` if the viewer would be against something, inside it or under the ground. `in_shell`
    /// says that the floor and the ceiling both face outward, as a solid's bottom and top do.
    pub fn stand(&mut self, feet: DVec3, ceiling: Option<f64>, in_shell: bool) -> Option<Spot> {
        let around = self.look_around(feet + DVec3::Y * EYE_HEIGHT);
        let hits = Vec::from_iter(around.into_iter().flatten());
        let clearance = hits.iter().map(|hit| hit.distance).fold(f64::INFINITY, f64::min);
        let ahead = [0, 1, BEARINGS - 1].into_iter().filter_map(|step| around[step]);
        (clearance >= ELBOW_ROOM && !self.is_buried(feet, &hits, in_shell)).then(|| Spot {
            feet,
            ceiling,
            walls: hits.len(),
            missing_walls: hits.iter().filter(|hit| !self.is_drawn(hit)).count(),
            clearance,
            view: ahead.map(|hit| hit.distance).fold(f64::INFINITY, f64::min),
            faces_something: around[0].is_some(),
        })
    }

    /// From inside a solid or under the ground, one sees the backs of surfaces. But the backs of
    /// double-sided ones may be a room's walls, so then it depends on what is in there.
    fn is_buried(&mut self, feet: DVec3, around: &[Hit], in_shell: bool) -> bool {
        let backs = Vec::from_iter(around.iter().filter(|hit| !hit.front_face));
        let among_backs = backs.len() > BEARINGS / 3 || in_shell && !backs.is_empty();
        if !among_backs && around.len() - backs.len() > BEARINGS / 3 {
            return false;
        }
        let hollow = Bounds::around(around.iter().map(|hit| hit.position));
        let unseen = backs.iter().filter(|hit| !self.is_drawn(hit)).count();
        if among_backs && (unseen > BEARINGS / 3 || hollow.size().max_element() > WIDEST_ROOM) {
            return true;
        }
        let overhead = self.cast(feet + DVec3::Y * EYE_HEIGHT, DVec3::Y);
        let overhead = overhead.filter(|hit| in_shell || !hit.front_face);
        let Some(overhead) = overhead else { return false };
        let top = overhead.position.y;
        if among_backs {
            let (min, max) = (hollow.min.with_y(feet.y), hollow.max.with_y(top));
            return !self.is_furnished(Bounds { min, max });
        }
        // It is a canopy if more stands under it than on it, and otherwise it is the ground.
        let upright = |heights: std::ops::Range<f64>| {
            (self.site.survey).area(|it| it.is_upright() && heights.contains(&it.position.y))
        };
        -overhead.normal.y >= LEVEL && upright(feet.y..top) <= upright(top..f64::INFINITY)
    }

    /// Whether it holds a whole object, or a surface at the height of a seat or a table. What is
    /// only sunk into it, as a rock is into the ground, does not count.
    fn is_furnished(&self, hollow: Bounds) -> bool {
        let survey = &self.site.survey;
        let (inside, around) = (grown(hollow, -0.01), grown(hollow, 0.1));
        survey.samples.iter().filter(|it| holds(inside, it.position)).any(|sample| {
            let object = survey.objects[sample.object].bounds;
            let is_smaller = object.size().y < 0.95 * hollow.size().y
                || object.size().xz().max_element() < 0.5 * hollow.size().xz().min_element();
            let height = sample.position.y - hollow.min.y;
            contains(around, object) && is_smaller
                || sample.normal.y > LEVEL && (0.3..1.2).contains(&height)
        })
    }
}
