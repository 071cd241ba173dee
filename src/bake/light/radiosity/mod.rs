//! Lights the surfels, over any number of bounces.
//!
//! Each surfel first sends a few rays, and notes which patches they reach. Light is then passed along
//! those rays until it settles (Goral et al. 1984), which needs no more tracing. Last, a final `gather`
//! with many new rays gives each surfel its light.

mod gather;

use std::f32::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::Vec3;
use rayon::prelude::*;

pub use self::gather::Gathered;
use self::gather::Gatherer;
use super::BakeProgress;
use super::emitters::Emitters;
use super::lamps::{LampList, Lamps, RegionLamps};
use super::regions::{Level, Surfel, facing};
use super::sampling::luminance;
use super::sky::Sky;
use super::tracer::World;

/// For the whole scene, and the least and the most for one surfel.
const FIRST_RAYS: (usize, [usize; 2]) = (8 << 20, [8, 48]);
const FINAL_RAYS: (f32, [f32; 2]) = (28e6, [8.0, 768.0]);
const MAX_BOUNCES: usize = 100;

pub struct LitLevel {
    pub surfels: Vec<LitSurfel>,
    /// By region.
    pub lamp_lists: Vec<LampList>,
}

#[derive(Clone, Copy)]
pub struct LitSurfel {
    /// All but the sun and the listed lamps, which each pixel has for itself.
    pub light: Gathered,
    pub validity: f32,
    pub is_sunlit: bool,
}

/// What a surfel's first rays found.
struct Survey {
    /// The sky's and the emitters' light.
    gathered: Gathered,
    patches: Box<[u32]>,
}

pub fn solve(
    world: &World<'_>,
    levels: &[Level],
    sky: &Sky,
    lamps: &Lamps,
    progress: &BakeProgress,
) -> Option<Vec<LitLevel>> {
    let surfaces = &levels[..levels.partition_point(|it| !it.is_air)];
    let gatherer = Gatherer { world, surfaces, sky, emitters: Emitters::new(world.geometry) };
    let surfels = Vec::from_iter(levels.iter().flat_map(|level| &level.surfels));
    let surface_count = surfaces.iter().map(|it| it.surfels.len()).sum();
    let (budget, [least, most]) = FIRST_RAYS;
    let rays = (budget / surfels.len().max(1)).clamp(least, most) as u32;
    let survey = |(index, surfel): (usize, &&Surfel)| {
        progress.advance_to(0.15 + 0.05 * index as f32 / surfels.len() as f32)?;
        let mut patches = Vec::new();
        let gathered = gatherer.gather(surfel, rays, 2 * index as u32, 0.0, |patch| {
            patches.extend((index < surface_count).then_some(patch as u32));
            Vec3::ZERO
        });
        Some(Survey { gathered, patches: patches.into() })
    };
    let surveys: Vec<_> = surfels.par_iter().enumerate().map(survey).collect::<Option<_>>()?;

    let in_lamplight = |level: &Level| -> Option<Vec<RegionLamps>> {
        level
            .regions
            .par_iter()
            .map(|it| progress.check().map(|()| lamps.light(world, level, it)))
            .collect()
    };
    let lamplight: Vec<_> = levels.iter().map(in_lamplight).collect::<Option<_>>()?;
    let from_lamps = Vec::from_iter(lamplight.iter().flatten().flat_map(|it| &it.irradiance));
    let from_sun = |index: usize| sunlight(world, sky, surfels[index], index as u32);
    let from_sun: Vec<_> = (0..surface_count).into_par_iter().map(from_sun).collect();
    let direct = from_sun
        .iter()
        .zip(&from_lamps)
        .map(|(sun, [listed, others])| (sun + listed + others) / PI);
    let direct = Vec::from_iter(direct);
    let reflected = bounce(surfaces, &surfels, &surveys, &direct, rays, progress)?;

    let counts = final_ray_counts(&surfels, &surveys, surface_count);
    let (total, done) = (counts.iter().map(|&it| it as usize).sum::<usize>(), AtomicUsize::new(0));
    let finish = |index: usize| {
        let done = done.fetch_add(counts[index] as usize, Ordering::Relaxed);
        progress.advance_to(0.25 + 0.7 * done as f32 / total as f32)?;
        let is_sunlit = from_sun.get(index).is_some_and(|&it| it != Vec3::ZERO);
        let (seed, rays) = (2 * index as u32 + 1, counts[index]);
        let mut light =
            gatherer.gather(surfels[index], rays, seed, sky.fill, |patch| reflected[patch]);
        light.radiance += from_lamps[index][1] / PI;
        Some(LitSurfel { light, validity: light.final_validity(), is_sunlit })
    };
    let lit: Vec<_> = (0..surfels.len()).into_par_iter().map(finish).collect::<Option<_>>()?;

    let mut lit = lit.into_iter();
    let each = levels.iter().zip(lamplight).map(|(level, lamps)| LitLevel {
        surfels: lit.by_ref().take(level.surfels.len()).collect(),
        lamp_lists: lamps.into_iter().map(|it| it.listed).collect(),
    });
    Some(each.collect())
}

/// Irradiance. A ray may or may not pass glass, so it takes a few.
fn sunlight(world: &World<'_>, sky: &Sky, surfel: &Surfel, seed: u32) -> Vec3 {
    let Some(sun) = sky.sun.filter(|sun| sun.direction.dot(surfel.normal) > 0.0) else {
        return Vec3::ZERO;
    };
    let is_lit = |sample: &u32| {
        !world.is_blocked(surfel.position, sun.direction, f32::MAX, 4 * seed + sample)
    };
    sun.illuminance
        * (sun.direction.dot(surfel.normal) * (0..4).filter(is_lit).count() as f32 / 4.0)
}

/// The radiance that leaves each patch, without what it emits.
fn bounce(
    levels: &[Level],
    surfels: &[&Surfel],
    surveys: &[Survey],
    direct: &[Vec3],
    rays: u32,
    progress: &BakeProgress,
) -> Option<Vec<Vec3>> {
    let (mut regions, mut first) = (Vec::new(), 0);
    for level in levels {
        regions.extend(
            level.regions.iter().map(|it| first + it.surfels.start..first + it.surfels.end),
        );
        first += level.surfels.len();
    }
    let mut reflected = vec![Vec3::ZERO; 6 * regions.len()];
    for _ in 0..MAX_BOUNCES {
        progress.check()?;
        let next: Vec<[Vec3; 6]> = (regions.par_iter().map(|region| {
            let mut sums = [(Vec3::ZERO, f32::MIN_POSITIVE); 6];
            for index in region.clone() {
                let (surfel, Survey { gathered, patches }) = (surfels[index], &surveys[index]);
                let bounced =
                    patches.iter().map(|&it| reflected[it as usize]).sum::<Vec3>() / rays as f32;
                let (sum, weight) =
                    (&mut sums[facing(surfel.normal)], surfel.area * gathered.validity());
                sum.0 += surfel.albedo * (direct[index] + gathered.radiance + bounced) * weight;
                sum.1 += weight;
            }
            sums.map(|(sum, weight)| sum / weight)
        }))
        .collect();
        // By each patch's own light, or a dim room beside a sunlit field would be stopped short.
        let pairs =
            next.as_flattened().iter().zip(&reflected).filter(|(new, _)| **new != Vec3::ZERO);
        let growth = |(new, old): (&Vec3, &Vec3)| 1.0 - luminance(*old) / luminance(*new);
        let is_settled = pairs.filter(|&it| growth(it) > 0.003).count() <= reflected.len() / 3000;
        reflected = next.into_flattened();
        if is_settled {
            break;
        }
    }
    Some(reflected)
}

/// Most go where the light is hardest to find: to large surfels indoors.
fn final_ray_counts(surfels: &[&Surfel], surveys: &[Survey], surface_count: usize) -> Vec<u32> {
    let need = |(index, (surfel, Survey { gathered, .. })): (usize, (&&Surfel, &Survey))| {
        let size = if index < surface_count { (4.0 * surfel.area).sqrt().min(1.0) } else { 0.25 };
        let is_buried = gathered.validity() < 0.003;
        let is_outdoors = gathered.openness > 0.4;
        size * if gathered.is_inside_a_solid() {
            0.0
        } else if is_buried || is_outdoors {
            0.125
        } else {
            1.0
        }
    };
    let needs = Vec::from_iter(surfels.iter().zip(surveys).enumerate().map(need));
    let (budget, [least, most]) = FINAL_RAYS;
    let scale = (budget / needs.iter().sum::<f32>()).min(most);
    needs.iter().map(|need| (need * scale).max(least) as u32).collect()
}
