//! Traces an octahedral shadow map for each lamp, and lists the lamps that matter in each region.

use std::collections::BTreeSet;

use glam::{Vec2, Vec3, Vec3Swizzles, vec2};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::BakeProgress;
use super::regions::{Level, Region, Surfel};
use super::sampling::luminance;
use super::snapshot::Lamp;
use super::tracer::{Hit, World};
use crate::scene::PlacedLight;

/// Of the atlas, and of one lamp's map in it, in texels.
const MAX_ATLAS_SIDE: u32 = 4096;
const MAX_SIDE: u32 = 1024;
/// A pixel is shaded with at most this many lamps. The light of the others goes in with the bounced light.
pub const MAX_LISTED: usize = 8;
/// How far a point is moved off its surface for the test, in radians times the map's side.
pub const NORMAL_OFFSET: f32 = 6.0;

/// In cells, along a surface. A lamp is listed if it lights any of these points around a surfel, or the
/// edge of a shadow or a cone would be cut off at a cell's face.
const AROUND: [Vec2; 5] =
    [Vec2::ZERO, vec2(0.4, 0.0), vec2(-0.4, 0.0), vec2(0.0, 0.4), vec2(0.0, -0.4)];
/// If there is room, so is one that lights these. A pixel beyond a convex edge may look in this region.
const BEYOND_EDGES: [Vec2; 4] =
    [vec2(0.9, 0.9), vec2(0.9, -0.9), vec2(-0.9, 0.9), vec2(-0.9, -0.9)];

pub type LampList = SmallVec<[u32; 4]>;

pub struct Lamps {
    /// Of each map, with a border of one texel.
    pub side: u32,
    pub per_row: u32,
    pub maps: Vec<ShadowMap>,
}

pub struct ShadowMap {
    light: PlacedLight,
    position: Vec3,
    /// The distance that the largest value stands for. That value also means that nothing was hit.
    pub reach: f32,
    pub distances: Vec<u16>,
    /// Of all that it can light.
    bounds: (Vec3, Vec3),
}

fn octahedral_decode(square: Vec2) -> Vec3 {
    // Beyond an edge, the map goes on as its own mirror image.
    let mut at = square;
    for axis in [0, 1].into_iter().filter(|&axis| square[axis].abs() > 1.0) {
        at[axis] = 2.0 * at[axis].signum() - at[axis];
        at[1 - axis] = -at[1 - axis];
    }
    let z = 1.0 - at.abs().element_sum();
    (at - at.signum() * (-z).max(0.0)).extend(z).normalize()
}

fn octahedral_encode(direction: Vec3) -> Vec2 {
    let at = direction / direction.abs().element_sum().max(1e-30);
    at.xy() + at.xy().signum() * (-at.z).max(0.0)
}

/// A lamp shines through its own glowing bulb or shade.
fn stops_lamplight(world: &World<'_>, hit: &Hit) -> bool {
    let triangle = world.triangle(hit);
    !(triangle.is_emissive && world.geometry.surface(triangle).glows_all_over())
        && world.opacity(hit) > 0.5
}

impl ShadowMap {
    fn new(lamp: &Lamp, side: u32, world: &World<'_>, progress: &BakeProgress) -> Option<Self> {
        let position = (lamp.light.position - world.geometry.origin).as_vec3();
        let stops = |hit: &Hit| stops_lamplight(world, hit);
        let direction = |texel: u32| {
            let texel = Vec2::new((texel % side) as f32, (texel / side) as f32);
            octahedral_decode((texel - 0.5) / (side - 2) as f32 * 2.0 - 1.0)
        };
        let trace = |texel| {
            progress.check()?;
            let direction = direction(texel);
            let Some(first) = world.trace::<false>(position, direction, f32::MAX, stops) else {
                return Some(f32::INFINITY);
            };
            // Up to halfway to the next surface (Woo 1992). That is bias that can never let light through.
            let (beyond, most) =
                (1.0005 * first.distance, 2.0 * first.distance * NORMAL_OFFSET / side as f32);
            let second =
                world.trace::<false>(position + direction * beyond, direction, 2.0 * most, stops);
            Some(beyond + second.map_or(most, |it| it.distance / 2.0))
        };
        let distances: Vec<_> =
            (0..side * side).into_par_iter().map(trace).collect::<Option<_>>()?;
        let reach =
            1.01 * distances.iter().copied().filter(|it| it.is_finite()).fold(1e-3, f32::max);
        let range = lamp.light.inverse_range.recip().min(1e9);
        let ends =
            (0..).zip(&distances).map(|(texel, it)| position + direction(texel) * it.min(range));
        let (low, high) =
            ends.fold((position, position), |(low, high), at| (low.min(at), high.max(at)));
        let margin = (high - low).max_element() * NORMAL_OFFSET / side as f32;
        let distances = distances.iter().map(|it| (it / reach * 65535.0).ceil() as u16).collect();
        Some(Self {
            light: lamp.light,
            position,
            reach,
            distances,
            bounds: (low - margin, high + margin),
        })
    }

    fn reaches(&self, point: Vec3, normal: Vec3, side: u32) -> bool {
        let from_lamp = point - self.position;
        let from_lamp = from_lamp + normal * (from_lamp.length() * NORMAL_OFFSET / side as f32);
        let texel =
            ((octahedral_encode(from_lamp) + 1.0) / 2.0 * (side - 2) as f32 + 1.0).as_uvec2();
        let stored =
            self.distances[(texel.y.min(side - 1) * side + texel.x.min(side - 1)) as usize];
        (from_lamp.length() / self.reach).min(1.0) * 65535.0 <= f32::from(stored)
    }

    /// On a surface that faces it, if nothing were in the way.
    fn illuminance(&self, point: Vec3) -> Vec3 {
        self.light.illuminance(self.position - point)
    }
}

/// The lamps' light in one region.
pub struct RegionLamps {
    pub listed: LampList,
    /// For each surfel, the irradiance from the listed lamps and from the others.
    pub irradiance: Vec<[Vec3; 2]>,
}

impl Lamps {
    pub fn new(lamps: &[Lamp], world: &World<'_>, progress: &BakeProgress) -> Option<Self> {
        let per_row = ((lamps.len() as f64).sqrt().ceil() as u32).max(1);
        let side = if lamps.is_empty() { 4 } else { (MAX_ATLAS_SIDE / per_row).clamp(4, MAX_SIDE) };
        let maps = lamps.par_iter().map(|lamp| ShadowMap::new(lamp, side, world, progress));
        Some(Self { side, per_row, maps: maps.collect::<Option<_>>()? })
    }

    pub fn light(&self, world: &World<'_>, level: &Level, region: &Region) -> RegionLamps {
        let (low, size) = (region.place.as_vec3() * level.cell_size, level.cell_size);
        let surfels = &level.surfels[region.surfels.clone()];
        let near = (0..).zip(&self.maps).filter(|(_, map)| {
            map.bounds.0.cmple(low + size).all() && map.bounds.1.cmpge(low).all()
        });
        // The most that it could give anywhere in the cell, whichever way it points.
        let strength = |map: &ShadowMap| {
            let squared = map.position.distance_squared(low + size / 2.0);
            luminance(map.light.intensity) / squared.max(size * size)
        };
        let mut near = Vec::from_iter(near.map(|(index, map)| (strength(map), index, map)));
        near.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));

        let (mut listed, mut irradiance) = (LampList::new(), vec![[Vec3::ZERO; 2]; surfels.len()]);
        let lights = |map, offsets: &[Vec2]| {
            surfels.iter().any(|it| self.lights_near(world, map, it, offsets, size))
        };
        for &(_, index, map) in &near {
            let is_listed = listed.len() < MAX_LISTED && lights(map, &AROUND);
            if !is_listed && listed.len() < MAX_LISTED {
                continue;
            }
            listed.extend(is_listed.then_some(index));
            for (surfel, sums) in surfels.iter().zip(&mut irradiance) {
                let cosine =
                    (map.position - surfel.position).normalize_or_zero().dot(surfel.normal);
                if cosine > 0.0 && map.reaches(surfel.position, surfel.normal, self.side) {
                    // Very near, a point would be no sample of its surroundings.
                    let squared = map.position.distance_squared(surfel.position);
                    let softening = (squared / (0.1 * size * size)).min(1.0);
                    sums[usize::from(!is_listed)] +=
                        map.illuminance(surfel.position) * cosine * softening;
                }
            }
        }
        for (_, index, map) in near {
            if listed.len() < MAX_LISTED && !listed.contains(&index) && lights(map, &BEYOND_EDGES) {
                listed.push(index);
            }
        }
        listed.sort_unstable();
        RegionLamps { listed, irradiance }
    }

    /// Rays confirm what the map says, since a wall may be thinner than its texels.
    fn lights_near(
        &self,
        world: &World<'_>,
        map: &ShadowMap,
        surfel: &Surfel,
        offsets: &[Vec2],
        cell_size: f32,
    ) -> bool {
        let is_clear = |from: Vec3, to: Vec3| {
            from == to
                || world
                    .trace::<true>(from, to - from, 1.0, |hit| stops_lamplight(world, hit))
                    .is_none()
        };
        // One that is off is listed too, since it may be switched on.
        let switched_on = PlacedLight { intensity: Vec3::ONE, ..map.light };
        let is_lit = |point| {
            switched_on.illuminance(map.position - point) != Vec3::ZERO
                && map.reaches(point, surfel.normal, self.side)
                && is_clear(surfel.position, point)
                && is_clear(point, map.position)
        };
        let (across, along) = surfel.normal.any_orthonormal_pair();
        offsets
            .iter()
            .any(|it| is_lit(surfel.position + (across * it.x + along * it.y) * cell_size))
    }

    /// A region with no surfels lies beside a convex edge, where a pixel may look all the same. It
    /// gets the lamps of the rest of its cell or, failing that, of the cells around.
    pub fn list_beside_edges(level: &Level, lists: &mut [LampList]) {
        let has_surfels = |region: &usize| !level.regions[*region].surfels.is_empty();
        for cell in &level.cells {
            let is_bare = !cell.regions.clone().any(|it| has_surfels(&it));
            for empty in cell.regions.clone().filter(|it| !has_surfels(it)) {
                let cells =
                    level.neighbours(cell.place).filter(|it| is_bare || it.place == cell.place);
                let donors = cells.flat_map(|it| it.regions.clone()).filter(has_surfels);
                let all = BTreeSet::from_iter(donors.flat_map(|it| lists[it].iter().copied()));
                lists[empty] = all.into_iter().take(MAX_LISTED).collect();
            }
        }
    }

    /// The brightest, for whatever is outside the volume.
    pub fn brightest(&self) -> LampList {
        let mut all = Vec::from_iter(0..self.maps.len() as u32);
        let strength = |&index: &u32| luminance(self.maps[index as usize].light.intensity);
        all.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
        all.into_iter().take(MAX_LISTED).collect()
    }
}
