//! Bakes a scene's bounced light and its lamps' shadows. `docs/lighting.md` explains the method.
//!
//! A `snapshot` of the scene becomes `geometry`, with its `surface` colours, for the `tracer`. That is
//! cut into `cells`, and each cell by its `walls` into `regions`, which get surfels. `radiosity` lights
//! those from the `sky`, the `emitters` and the `lamps`, and `lattice` fits a smooth function to them,
//! after `denoise` and within their `connectivity`. The result is a `volume`, which `codec` writes for the disk cache. It also marks the `sunless` regions.

mod cells;
mod codec;
mod connectivity;
mod denoise;
mod emitters;
mod geometry;
mod lamps;
mod lattice;
mod outline;
mod polygon;
mod progress;
mod radiosity;
mod regions;
mod sampling;
mod sky;
mod snapshot;
mod sunless;
mod surface;
mod tracer;
mod volume;
mod walls;

use std::hash::{DefaultHasher, Hash, Hasher};

pub(crate) use progress::BakeProgress;
pub(crate) use snapshot::Snapshot;
pub(crate) use volume::BakedLight;

use super::DiskCache;
use geometry::Geometry;
use lamps::Lamps;
use regions::Level;
use sky::Sky;
use volume::VolumeData;

impl BakedLight {
    /// It uses all of the current thread pool. `None` if nothing in the scene takes light, or if it
    /// was cancelled.
    pub fn bake(
        snapshot: &Snapshot,
        cache: Option<&DiskCache>,
        progress: &BakeProgress,
    ) -> Option<Self> {
        let geometry = Geometry::new(snapshot)?;
        let sky = Sky::new(snapshot);
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), env!("LIGHT_CODE_HASH")).hash(&mut hasher);
        geometry.hash_into(&mut hasher);
        sky.hash_into(&mut hasher);
        snapshot.lamps.iter().for_each(|lamp| lamp.hash_into(geometry.origin, &mut hasher));
        let key = hasher.finish();

        let cached = cache.and_then(|it| codec::decode(&it.read(key)?, snapshot.lamps.len()));
        let data = match cached {
            Some(data) => {
                log::debug!("the light is from the cache");
                data
            }
            None => {
                let data = trace(snapshot, &geometry, &sky, progress)?;
                cache.inspect(|it| it.write(key, &codec::encode(&data)));
                data
            }
        };
        Some(Self::new(data, geometry.origin, snapshot.lamps.clone(), &sky))
    }
}

fn trace(
    snapshot: &Snapshot,
    geometry: &Geometry<'_>,
    sky: &Sky,
    progress: &BakeProgress,
) -> Option<VolumeData> {
    let start = std::time::Instant::now();
    let stage = |name: &str, fraction| {
        log::debug!("light: {name} after {:.2?}", start.elapsed());
        progress.advance_to(fraction)
    };
    let world = tracer::World::new(geometry);
    stage("the BVH", 0.05)?;
    let (levels, walls) = Level::all(geometry, progress)?;
    let sizes = levels.iter().map(|it| (it.cell_size, it.regions.len(), it.surfels.len()));
    stage(&format!("cell size, regions and surfels {:?}", Vec::from_iter(sizes)), 0.1)?;
    let lamps = Lamps::new(&snapshot.lamps, &world, progress)?;
    stage("the lamps' shadows", 0.15)?;
    let lit = radiosity::solve(&world, &levels, sky, &lamps, progress)?;
    stage("the surfels' light", 0.95)?;
    let (mut corners, mut lists) = (Vec::new(), Vec::new());
    for (level, mut lit) in levels.iter().zip(lit) {
        progress.check()?;
        let connected = connectivity::connected_regions(level, &lit.surfels, &world, &walls);
        denoise::denoise(level, &mut lit.surfels, &connected);
        corners.extend(lattice::fit(level, &lit.surfels, &connected));
        Lamps::list_beside_edges(level, &mut lit.lamp_lists);
        let is_sunless = sunless::regions(level, &lit.surfels, &connected);
        lists.extend(lit.lamp_lists.into_iter().zip(is_sunless));
    }
    let data = VolumeData::pack(&levels, &corners, &lists, lamps);
    stage("the volume", 1.0).map(|()| data)
}
