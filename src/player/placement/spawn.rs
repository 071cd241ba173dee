//! Tells a place from an object, and chooses where to stand in a place.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::bulk::{contains, holds, quantile};
use super::footprint::Footprint;
use super::probe::{BEARINGS, HEADROOM, Probe, STEP, Spot};
use super::shape::is_sculpted;
use super::site::Region;
use super::{EYE_HEIGHT, IN_VIEW, UNLIKELY_SIZE};
use crate::scene::Bounds;

const NARROWEST_ROOM: f64 = 2.0;
const NARROWEST_GROUND: f64 = 6.0;
/// Metres. Nobody wants to start with a wall nearer to their face.
const SHORTEST_VIEW: f64 = 1.0;
const HIGHEST_ROOM: f64 = 15.0;

/// Where the viewer starts.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// In a place, with the height of the room if it is one.
    At(Spot, Option<f64>),
    /// In front of an object.
    Facing(Bounds),
}

/// The spots that a grid over one region finds.
struct Floors {
    region: Region,
    spots: Vec<Spot>,
    tall: bool,
    is_room: bool,
    is_ground: bool,
}

pub(super) fn find_start(probe: &mut Probe) -> Start {
    let object = Start::Facing(probe.site.bounds);
    if probe.site.surfaces.footprint.size.min_element() < NARROWEST_ROOM {
        return object;
    }
    let whole = Floors::new(probe, probe.site.surfaces);
    let mut at_origin = probe.spots_under(DVec2::ZERO);
    at_origin.retain(|spot| !faces_away(probe, spot));
    let authored = at_origin.iter().find(|it| it.feet.y.abs() <= STEP && it.view >= SHORTEST_VIEW);

    // Where things take up little of the ground, a grid over all of it would miss them.
    let area = probe.site.surfaces.footprint.area();
    let share = |region: &Region| region.footprint.area() / area;
    let things = probe.site.things().filter(|things| share(things) < 0.5);
    let near = things.map(|things| Floors::new(probe, things));
    let (floors, spot) = match near.as_ref().filter(|near| near.is_room || whole.is_ground) {
        Some(near) => {
            let authored = authored.copied().filter(|_| is_seen_from_origin(near.region));
            let in_front = || (!near.is_room).then(|| viewpoint(probe, near.region.bounds))?;
            let spot = authored.or_else(in_front).or_else(|| near.choose(&[]));
            (near, spot.or_else(|| whole.choose(&at_origin)))
        }
        None if whole.is_room || whole.is_ground => {
            (&whole, authored.copied().or_else(|| whole.choose(&at_origin)))
        }
        None => {
            let clearing = among_things(probe).filter(|_| !whole.tall);
            return clearing.map_or(object, |it| Start::At(*authored.unwrap_or(&it), None));
        }
    };
    let Some(spot) = spot else { return object };
    // Nothing is on top of this floor, and one small thing hangs below it.
    if let Some(things) = things.filter(|it| share(it) < 0.25 && it.bounds.max.y < spot.feet.y) {
        return Start::Facing(things.bounds);
    }
    if !spot.is_indoors() && (whole.is_a_board(probe, spot.feet.y) || whole.is_a_lump(probe)) {
        return object;
    }
    if spot.feet.xz() != DVec2::ZERO && floors.is_an_empty_shell(probe, spot) {
        let outside = whole.is_ground.then(|| viewpoint(probe, floors.region.bounds)).flatten();
        return outside.map_or(object, |spot| Start::At(spot, None));
    }
    Start::At(spot, floors.room_height(probe, spot))
}

/// Whether a spot in the open has almost everything that stands up behind it.
fn faces_away(probe: &Probe, spot: &Spot) -> bool {
    let standing = |nearer_than: f64| {
        (probe.site.survey).area(|it| it.is_upright() && !it.is_rim && it.position.z < nearer_than)
    };
    !spot.is_walled()
        && !spot.faces_something
        && standing(spot.feet.z) < 0.02 * standing(f64::INFINITY)
}

impl Floors {
    /// A grid along the axes finds too little of something that is long and lies at an angle to them.
    fn new(probe: &mut Probe, region: Region) -> Self {
        let footprint = Footprint::aligned(region.bounds);
        let aligned = Self::under_grid(probe, Region { footprint, ..region });
        match aligned.is_room || aligned.is_ground || footprint == region.footprint {
            true => aligned,
            false => Self::under_grid(probe, region),
        }
    }

    fn under_grid(probe: &mut Probe, region: Region) -> Self {
        let (height, width) = (region.bounds.size().y, region.footprint.size.min_element());
        let grid = region.footprint.grid().filter(|_| width >= NARROWEST_ROOM);
        let columns = Vec::from_iter(grid.map(|point| probe.spots_under(point)));
        let share = |fits: fn(&Spot) -> bool| {
            let found = columns.iter().filter(|spots| spots.iter().any(fits)).count();
            found as f64 / columns.len().max(1) as f64
        };
        // A low room may lack a wall, as a stage does. Something tall and open is a set of shelves.
        let tall = height > 1.25 * width;
        let is_room =
            share(if tall { |spot| spot.walls >= BEARINGS - 1 } else { Spot::is_walled }) >= 0.1;
        // The top of a crate is a floor too, but a crate is as high as it is wide.
        let is_ground =
            share(|_| true) >= 0.4 && width >= NARROWEST_GROUND && height <= 0.75 * width;
        Self { region, spots: columns.concat(), tall, is_room, is_ground }
    }

    /// The origin if it is on the main floor; else somewhere roomy on that floor, near the middle.
    fn choose(&self, at_origin: &[Spot]) -> Option<Spot> {
        let suits = |spot: &&Spot| self.is_ground || spot.is_walled();
        let spots = || self.spots.iter().filter(suits);
        // Roofs and table tops lie above the main floor, and the odd pit below it.
        let floors = spots().filter(|spot| !self.is_room || spot.is_walled());
        let mut heights = Vec::from_iter(floors.map(|spot| spot.feet.y));
        heights.sort_unstable_by(f64::total_cmp);
        let main_floor = *heights.get(heights.len() / 4)?;
        let rise = |spot: &Spot| (spot.feet.y - main_floor).abs();

        let footprint = self.region.footprint;
        let merit = |spot: &Spot| {
            let off_centre = (footprint.local(spot.feet) / footprint.size).length();
            let indoors = if spot.ceiling.is_some() { 0.5 } else { 0.0 };
            let has_a_sight = match self.is_room {
                // A porch that looks out at nothing has the longest view, which must not count.
                true if !spot.is_walled() && !spot.faces_something => -2.0,
                false if spot.faces_something => 1.0,
                _ => 0.0,
            };
            let off_floor = rise(spot) / (rise(spot) + STEP);
            spot.clearance.min(1.5) + spot.view.min(4.0) / 2.0 + indoors + has_a_sight
                - 2.0 * off_centre
                - 3.0 * off_floor
        };
        let is_good = |spot: &&Spot| rise(spot) <= STEP && spot.view >= SHORTEST_VIEW;
        let origin = at_origin.iter().rev().filter(suits).find(is_good);
        origin.or_else(|| spots().max_by(|a, b| merit(a).total_cmp(&merit(b)))).copied()
    }

    /// The usual height of the rooms on a spot's floor, or else of all the rooms. In a house that
    /// is in the wrong units, the spot may be in the garden or under the floor.
    fn room_height(&self, probe: &mut Probe, spot: Spot) -> Option<f64> {
        let on_floor = self.spots.iter().filter(|it| (it.feet.y - spot.feet.y).abs() <= STEP);
        let indoors = self.spots.iter().filter(|it| it.is_indoors());
        // Crawl spaces may be as many as rooms, but they have little of the volume.
        let usual = quantile(indoors.clone().filter_map(|it| it.ceiling).map(|it| (it, it)), 0.5);
        let indoors = indoors.filter(|it| it.ceiling >= Some(usual / 2.0));
        self.usual_height(probe, on_floor.filter(|it| it.is_walled()).collect(), spot)
            .or_else(|| self.usual_height(probe, indoors.collect(), spot))
    }

    /// The median height of some rooms, if upright walls rise most of that way.
    fn usual_height(&self, probe: &mut Probe, mut rooms: Vec<&Spot>, start: Spot) -> Option<f64> {
        let top = self.region.bounds.max.y - start.feet.y;
        let height = |spot: &Spot| spot.ceiling.unwrap_or(top);
        rooms.sort_by(|a, b| height(a).total_cmp(&height(b)));
        let room = rooms.get(rooms.len() / 2).filter(|_| self.is_room)?;
        let around = probe.look_around(room.feet + DVec3::Y * 0.6 * height(room));
        let walls = around.iter().flatten().filter(|hit| hit.normal.y.abs() < 0.2);
        let is_room = match room.ceiling {
            Some(_) => walls.count() >= BEARINGS * 3 / 4,
            // A street among towers is walled too, but is far higher than it is wide.
            None => {
                let far = walls.clone().filter(|hit| hit.distance > 0.5 * top).count();
                walls.count() == BEARINGS && far >= BEARINGS / 2
            }
        };
        is_room.then(|| height(room))
    }

    /// Whether a spot is in a bare pocket of a building that was modelled only from the outside,
    /// which is one that is mostly a void far higher than a storey.
    fn is_an_empty_shell(&self, probe: &mut Probe, spot: Spot) -> bool {
        if !spot.is_indoors() || spot.ceiling >= Some(HIGHEST_ROOM) {
            return false;
        }
        let Region { bounds, footprint } = self.region;
        let furniture = probe.site.survey.area(|it| {
            let is_table_high = (0.3..1.2).contains(&(it.position.y - spot.feet.y));
            it.normal.y > 0.8 && is_table_high && holds(bounds, it.position)
        });
        // What is under a canopy has no walls so high.
        let walls = |above: f64| {
            (probe.site.survey).area(|it| it.is_upright() && !it.is_rim && it.position.y > above)
        };
        if furniture > 0.0 || walls(spot.feet.y + HIGHEST_ROOM) < 0.25 * walls(spot.feet.y) {
            return false;
        }
        let (mut covered, mut hollow) = (0, 0);
        for point in footprint.grid() {
            let layers = probe.layers(point);
            let heights = layers.iter().map(|hit| hit.position.y).chain([spot.feet.y]);
            let heights = Vec::from_iter(heights);
            covered += usize::from(heights[0] > spot.feet.y + HEADROOM);
            hollow += usize::from(heights.windows(2).any(|it| it[0] - it[1] > HIGHEST_ROOM));
        }
        2 * hollow > covered
    }

    /// Whether it is one thick solid that is rounded underneath. Land is open or flat there.
    fn is_a_lump(&self, probe: &mut Probe) -> bool {
        let (bottom, across) = (self.region.bounds.min.y, self.region.footprint.size.max_element());
        let is_alone = probe.site.survey.objects.len() == 1 && is_sculpted(&probe.site.survey);
        let thick = self.spots.iter().filter(|spot| {
            let underside = probe.cast(spot.feet.with_y(bottom - 1.0), DVec3::Y);
            underside.is_some_and(|hit| spot.feet.y - hit.position.y > across / 10.0)
        });
        is_alone && 2 * thick.count() > self.spots.len()
    }

    /// Whether the ground at this height is the flat top of a vast, thick slab. Land is not flat and
    /// a street is thin, so that is more likely a board or a tray in the wrong units.
    fn is_a_board(&self, probe: &mut Probe, top: f64) -> bool {
        let (bottom, across) = (self.region.bounds.min.y, self.region.footprint.size.max_element());
        let level = self.spots.iter().filter(|spot| (spot.feet.y - top).abs() <= STEP);
        let thick = level.filter(|spot| {
            let underside = probe.cast(spot.feet.with_y(bottom - 1.0), DVec3::Y);
            let thickness = underside.filter(|hit| hit.front_face).map(|hit| top - hit.position.y);
            thickness.is_some_and(|it| it >= HEADROOM.max(across / 100.0))
        });
        across >= UNLIKELY_SIZE && 2 * thick.count() > self.spots.len() && !probe.site.has_sky
    }
}

/// Whether the origin is among these things, or has them ahead and near enough to see.
fn is_seen_from_origin(things: Region) -> bool {
    let (centre, size) = (things.footprint.centre, things.footprint.size);
    let among = things.footprint.local(DVec3::ZERO).abs().cmple(size / 2.0).all();
    among || centre.x.abs() <= -centre.y && centre.length() <= 2.0 * things.bounds.size().length()
}

/// The lowest spot in front of something: far enough back to see all of it, or else nearer.
fn viewpoint(probe: &mut Probe, thing: Bounds) -> Option<Spot> {
    let size = thing.size();
    let ideal = ((size.x / 2.0).max(size.y - EYE_HEIGHT).max(EYE_HEIGHT) / IN_VIEW).min(30.0);
    [1.0, 0.7, 0.4].into_iter().find_map(|share| {
        let spots = probe.spots_under(DVec2::new(thing.center().x, thing.max.z + share * ideal));
        spots.last().copied().filter(|it| it.feet.y < thing.max.y && it.view >= SHORTEST_VIEW)
    })
}

/// The origin, if it is a clearing with separate things on every side: they need no floor.
fn among_things(probe: &mut Probe) -> Option<Spot> {
    let bounds = probe.site.bounds;
    let mut sides = [false; 8];
    for thing in probe.site.scene.world_aabbs() {
        let centre = thing.center().xz();
        let is_near = contains(bounds, thing);
        if is_near && centre.length() > thing.size().xz().length().max(NARROWEST_ROOM) {
            sides[((centre.to_angle() / TAU + 1.0) * 8.0) as usize % 8] = true;
        }
    }
    let wide = bounds.size().xz().min_element() >= 2.0 * NARROWEST_GROUND;
    let level = bounds.min.y <= EYE_HEIGHT && bounds.max.y >= 0.0;
    probe.stand(DVec3::ZERO, None, false).filter(|_| wide && level && sides == [true; 8])
}
