//! Tells a place from an object, and finds where to stand in it, with a bounded number of rays.

use std::cell::Cell;
use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{EYE_HEIGHT, UNLIKELY_SIZE};
use crate::camera::Ray;
use crate::scene::{Bounds, Hit, Scene};

/// Floors are sought under this many points along each side of the scene.
const GRID: u32 = 12;
/// How many surfaces are passed on the way down at each point.
const MAX_LAYERS: usize = 24;
/// How many ways the viewer looks around.
const BEARINGS: usize = 12;
/// How many nodes all the rays together may try. Only a heap of overlapping things uses them up.
const MAX_TRIES: u32 = 2_000_000;

const HEADROOM: f64 = 1.9;
const ELBOW_ROOM: f64 = 0.4;
/// The rise that a foot takes without noticing.
const STEP: f64 = 0.3;
/// The upward part of the normal of the steepest floor: 37°.
const LEVEL: f64 = 0.8;
const NARROWEST_ROOM: f64 = 2.0;
const NARROWEST_GROUND: f64 = 6.0;
const WIDEST_ROOM: f64 = 40.0;

/// Somewhere to stand.
#[derive(Clone, Copy)]
pub(super) struct SpawnPoint {
    pub feet: DVec3,
    /// Metres above the feet.
    ceiling: Option<f64>,
    /// How many of the bearings end at something.
    walls: usize,
    /// Metres to the nearest thing around, and to the nearest ahead.
    clearance: f64,
    view: f64,
}

impl SpawnPoint {
    /// Metres, if it is indoors.
    pub fn room_height(&self) -> Option<f64> {
        self.ceiling.filter(|_| self.is_walled())
    }

    fn is_walled(&self) -> bool {
        self.walls >= BEARINGS * 2 / 3
    }
}

/// `None` for an object. The scene must be synced, and have these bounds.
pub(super) fn find_spawn_point(scene: &mut Scene, bounds: Bounds) -> Option<SpawnPoint> {
    let (size, width) = (bounds.size(), bounds.size().xz().min_element());
    if width < NARROWEST_ROOM {
        return None;
    }
    let mut spawn = SpawnSearch { scene, bounds, tries: Cell::new(0) };
    let columns: Vec<_> =
        (0..GRID * GRID).map(|i| spawn.spots_under(grid_point(bounds, i))).collect();
    let share = |fits: fn(&SpawnPoint) -> bool| {
        columns.iter().filter(|spots| spots.iter().any(fits)).count() as f64 / columns.len() as f64
    };
    // A low room may lack a wall, as a stage does. Something tall and open is a set of shelves.
    let tall = size.y > 1.25 * width;
    let room =
        share(if tall { |spot| spot.walls >= BEARINGS - 1 } else { SpawnPoint::is_walled }) >= 0.1;
    // The top of a crate is a floor too, but a crate is as high as it is wide.
    let ground = share(|_| true) >= 0.4 && width >= NARROWEST_GROUND && size.y <= 0.75 * width;

    let at_origin = spawn.spots_under(DVec2::ZERO);
    let authored = at_origin.iter().copied().find(|spot| spot.feet.y.abs() <= STEP);
    if !room && !ground {
        return spawn.among_things().filter(|_| !tall).map(|spot| authored.unwrap_or(spot));
    }
    let suits = |spot: &&SpawnPoint| ground || spot.is_walled();
    let spots: Vec<_> = columns.iter().flatten().filter(suits).collect();
    let spot = authored.or_else(|| choose(&spots, at_origin.iter().filter(suits), bounds))?;
    (spot.room_height().is_some() || !spawn.is_a_board(spot.feet.y, &columns)).then_some(spot)
}

/// Spread evenly, but out of line, so that they do not all fall on a regular plan's walls.
fn grid_point(bounds: Bounds, index: u32) -> DVec2 {
    let cell = DVec2::new(f64::from(index % GRID), f64::from(index / GRID));
    let within = (DVec2::new(0.754_877_7, 0.569_840_3) * f64::from(index) + 0.5).fract();
    bounds.min.xz() + bounds.size().xz() * (cell + within) / f64::from(GRID)
}

/// The origin if it is on the main floor; else somewhere roomy on that floor, near the middle.
fn choose<'a>(
    spots: &[&SpawnPoint],
    at_origin: impl DoubleEndedIterator<Item = &'a SpawnPoint>,
    bounds: Bounds,
) -> Option<SpawnPoint> {
    // Roofs and table tops lie above the main floor, and the odd pit below it.
    let mut heights: Vec<_> = spots.iter().map(|spot| spot.feet.y).collect();
    heights.sort_unstable_by(f64::total_cmp);
    let main_floor = *heights.get(heights.len() / 4)?;
    let rise = |spot: &SpawnPoint| (spot.feet.y - main_floor).abs();

    let merit = |spot: &SpawnPoint| {
        let off_centre = ((spot.feet - bounds.center()) / bounds.size()).xz().length();
        let indoors = if spot.ceiling.is_some() { 0.5 } else { 0.0 };
        let off_floor = rise(spot) / (rise(spot) + STEP);
        spot.clearance.min(1.5) + spot.view.min(4.0) / 2.0 + indoors
            - 2.0 * off_centre
            - 3.0 * off_floor
    };
    let best = || spots.iter().copied().max_by(|a, b| merit(a).total_cmp(&merit(b))).copied();
    at_origin.rev().copied().find(|spot| rise(spot) <= STEP).or_else(best)
}

struct SpawnSearch<'a> {
    scene: &'a mut Scene,
    bounds: Bounds,
    tries: Cell<u32>,
}

impl SpawnSearch<'_> {
    fn cast(&mut self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        if self.tries.get() > MAX_TRIES {
            return None;
        }
        self.scene.cast_ray_filtered(Ray { origin, direction }, f64::INFINITY, |_, node| {
            self.tries.update(|tries| tries.saturating_add(1));
            // What bends is a character rather than a floor, and is slow to hit.
            node.joints().is_empty() && node.weights().is_empty()
        })
    }

    fn is_drawn(&self, hit: &Hit) -> bool {
        hit.front_face || self.scene.material(hit.material).is_ok_and(|m| m.double_sided)
    }

    /// From the top down.
    fn spots_under(&mut self, point: DVec2) -> Vec<SpawnPoint> {
        let mut spots = Vec::new();
        let (mut from, mut ceiling) = (self.bounds.max.y + 1.0, None);
        for _ in 0..MAX_LAYERS {
            let Some(hit) = self.cast(DVec3::new(point.x, from, point.y), DVec3::NEG_Y) else {
                break;
            };
            let headroom = ceiling.map(|ceiling| ceiling - hit.position.y);
            if hit.normal.y >= LEVEL
                && self.is_drawn(&hit)
                && headroom.is_none_or(|h| h >= HEADROOM)
            {
                spots.extend(
                    self.stand(hit.position, headroom).filter(|_| self.has_footing(hit.position)),
                );
            }
            (from, ceiling) = (hit.position.y - 0.01, Some(hit.position.y));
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

    /// Looks around. `None` if the viewer would be against something, or inside it.
    fn stand(&mut self, feet: DVec3, ceiling: Option<f64>) -> Option<SpawnPoint> {
        let around: [_; BEARINGS] = std::array::from_fn(|step| {
            let (sin, cos) = (TAU * step as f64 / BEARINGS as f64).sin_cos();
            self.cast(feet + DVec3::Y * EYE_HEIGHT, DVec3::new(sin, 0.0, -cos))
        });
        let hits = || around.iter().flatten();
        let clearance = hits().map(|hit| hit.distance).fold(f64::INFINITY, f64::min);
        // The backs of double-sided surfaces may be a room's walls, if it is of a room's size and
        // something stands in it.
        let room_sized = self.bounds.size().max_element() <= WIDEST_ROOM;
        let backs = || hits().filter(|hit| !hit.front_face);
        let insides = backs().filter(|hit| !(room_sized && self.is_drawn(hit)));
        let in_solid = insides.count() > BEARINGS / 3 || backs().count() == BEARINGS;
        let ahead = [0, 1, BEARINGS - 1].into_iter().filter_map(|step| around[step]);
        (clearance >= ELBOW_ROOM && !in_solid).then(|| SpawnPoint {
            feet,
            ceiling,
            walls: hits().count(),
            clearance,
            view: ahead.map(|hit| hit.distance).fold(f64::INFINITY, f64::min),
        })
    }

    /// Whether the ground at this height is the flat top of a vast, thick slab. Land is not flat and
    /// a street is thin, so that is more likely a board or a tray in the wrong units.
    fn is_a_board(&mut self, top: f64, columns: &[Vec<SpawnPoint>]) -> bool {
        let (bounds, across) = (self.bounds, self.bounds.size().xz().max_element());
        let spots = columns.iter().flatten();
        let level = spots.clone().filter(|spot| (spot.feet.y - top).abs() <= STEP);
        let thick = level.filter(|spot| {
            let underside = self.cast(spot.feet.with_y(bounds.min.y - 1.0), DVec3::Y);
            let thickness = underside.filter(|hit| hit.front_face).map(|hit| top - hit.position.y);
            thickness.is_some_and(|it| it >= HEADROOM.max(across / 100.0))
        });
        across >= UNLIKELY_SIZE && 2 * thick.count() > spots.count()
    }

    /// The origin, if it is a clearing with separate things on every side: they need no floor.
    fn among_things(&mut self) -> Option<SpawnPoint> {
        let Bounds { min, max } = self.bounds;
        let mut sides = [false; 8];
        for thing in self.scene.world_aabbs() {
            let centre = thing.center().xz();
            if centre.length() > thing.size().xz().length().max(NARROWEST_ROOM) {
                sides[((centre.to_angle() / TAU + 1.0) * 8.0) as usize % 8] = true;
            }
        }
        let wide = self.bounds.size().xz().min_element() >= 2.0 * NARROWEST_GROUND;
        let surrounded = wide && sides == [true; 8] && min.y <= EYE_HEIGHT && max.y >= 0.0;
        self.stand(DVec3::ZERO, None).filter(|_| surrounded)
    }
}
