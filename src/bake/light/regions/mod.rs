//! Cuts each cell into *regions* by the planes of its walls, with a small BSP tree. Each region holds
//! its own light, so none leaks through a wall, however thin it is.
//!
//! A *level* is a grid of cells of one size. Some levels cover the surfaces, and others the air near
//! them, for whatever moves. `surfels` chooses the points that light is found at.

mod surfels;

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use glam::{IVec3, Vec3, Vec4};
use rayon::prelude::*;

use self::surfels::Fragment;
pub use self::surfels::{Surfel, facing};
use super::cells::{LEVEL_SCALE, Shell};
use super::geometry::Geometry;
use super::polygon::Polygon;
use super::walls::{self, Wall, Walls};
use super::{BakeProgress, cells};

/// In cells. Light is held this far off a surface, which says what side of its own wall it is on.
pub const LIFT: f32 = 0.02;
/// The sizes of cell. The air goes on for a few beyond the surfaces.
pub const MAX_SCALES: u32 = cells::MAX_SURFACE_LEVELS as u32 + 4;
/// Set in a link to a split. Any other link is to a region.
pub const SPLIT: u32 = 1 << 31;
const MAX_DEPTH: usize = 10;
/// In cells. A surfel that is nearer than this to a wall could see both its sides.
const MIN_CLEARANCE: f32 = 3e-3;
/// For the first level of air, and for each of the others. The cells nearest the origin are kept.
const AIR_BUDGETS: [usize; 2] = [20_000, 4000];

#[derive(Default)]
pub struct Level {
    pub cell_size: f32,
    /// How many times its cells have been made larger than the smallest.
    pub scale: u32,
    pub is_air: bool,
    /// Of the shell that a level of surfaces serves.
    pub outer_radius: f32,
    pub cells: Vec<Cell>,
    index: HashMap<IVec3, u32, BuildHasherDefault<CellHasher>>,
    pub splits: Vec<Split>,
    pub regions: Vec<Region>,
    pub surfels: Vec<Surfel>,
}

pub struct Cell {
    pub place: IVec3,
    pub root: u32,
    pub regions: Range<usize>,
    pub has_walls: bool,
}

pub struct Split {
    /// In units of cells, from the cell's corner.
    pub plane: Vec4,
    /// Behind the plane, and in front of it.
    pub children: [u32; 2],
}

pub struct Region {
    pub place: IVec3,
    pub surfels: Range<usize>,
}

/// A cell is looked up for every ray, which the standard hasher is too slow for.
#[derive(Default)]
struct CellHasher(u64);

impl Hasher for CellHasher {
    fn write(&mut self, bytes: &[u8]) {
        for word in bytes.as_chunks().0 {
            self.0 = (self.0 ^ u64::from(u32::from_ne_bytes(*word)))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(26);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// One cell's BSP tree, with links that count from its own first split and region.
#[derive(Default)]
struct Tree {
    splits: Vec<Split>,
    regions: Vec<Vec<Fragment>>,
}

impl Tree {
    /// A plane with nothing on one side of it is left out.
    fn grow(&mut self, fragments: Vec<Fragment>, walls: &[Wall], depth: usize) -> u32 {
        for (index, wall) in walls.iter().enumerate().filter(|_| depth < MAX_DEPTH) {
            let reaches = |plane: Vec4| {
                fragments
                    .iter()
                    .flat_map(|it| &it.polygon.0)
                    .any(|at| plane.dot(at.extend(1.0)) > 1e-3)
            };
            if reaches(wall.plane) && reaches(-wall.plane) {
                let children = [-wall.plane, wall.plane].map(|plane| {
                    let side = fragments.iter().filter_map(|it| it.clipped(plane));
                    self.grow(side.collect(), &walls[index + 1..], depth + 1)
                });
                self.splits.push(Split { plane: wall.plane, children });
                return SPLIT | (self.splits.len() as u32 - 1);
            }
        }
        self.regions.push(fragments);
        self.regions.len() as u32 - 1
    }
}

impl Level {
    /// The surfaces' levels from the inside out, and then the air's.
    pub fn all(geometry: &Geometry<'_>, progress: &BakeProgress) -> Option<(Vec<Self>, Walls)> {
        let shells = cells::shells(geometry);
        let (walls, mut levels) = (walls::find(geometry, shells[0].cell_size), Vec::new());
        for (scale, Shell { cell_size, outer_radius, occupancy }) in (0..).zip(shells) {
            let places = Vec::from_iter(cells::by_cell(&occupancy).map(|it| it[0].0));
            let level = Self { cell_size, scale, outer_radius, ..Self::default() };
            levels.push(level.filled(geometry, &places, &occupancy, &walls, progress)?);
        }

        let (surface_levels, extent, mut occupied) = (levels.len(), geometry.extent(), Vec::new());
        let mut cell_size = levels[0].cell_size;
        for scale in 1..surface_levels as u32 + 4 {
            if scale as usize > surface_levels + 1 && cell_size > extent {
                break;
            }
            cell_size *= LEVEL_SCALE as f32;
            let finer = levels[..surface_levels]
                .get(scale as usize - 1)
                .into_iter()
                .flat_map(|it| &it.cells);
            occupied.extend(finer.map(|cell| cell.place.to_array()));
            occupied = cells::dilated(
                occupied.iter().map(|it| it.map(|i| i.div_euclid(LEVEL_SCALE))).collect(),
                0,
            );
            let mut places = cells::dilated(occupied.clone(), 2);
            places.sort_by_key(|&it| IVec3::from(it).as_vec3().length() as u32);
            places.truncate(AIR_BUDGETS[usize::from(scale > 1)]);
            let reach =
                places.last().map_or(0, |&it| IVec3::from(it).as_vec3().length() as i32 + 2);
            let level = Self { cell_size, scale, is_air: true, ..Self::default() };
            let occupancy = cells::occupancy(geometry, cell_size, reach, |it| {
                level.has_wall(&walls, it as u32)
            });
            levels.push(level.filled(geometry, &places, &occupancy, &walls, progress)?);
        }
        Some((levels, walls))
    }

    /// The air heeds the same walls as the surfaces that it lies over.
    pub fn has_wall(&self, walls: &Walls, triangle: u32) -> bool {
        walls.is_wall(triangle, self.cell_size / if self.is_air { LEVEL_SCALE as f32 } else { 1.0 })
    }

    fn filled(
        self,
        geometry: &Geometry<'_>,
        places: &[[i32; 3]],
        occupancy: &cells::Occupancy,
        all_walls: &Walls,
        progress: &BakeProgress,
    ) -> Option<Self> {
        let Self { cell_size, is_air, .. } = self;
        let build = |place: &[i32; 3]| {
            progress.check()?;
            let start = occupancy.partition_point(|it| it.0 < *place);
            let triangles =
                occupancy[start..].iter().take_while(|it| it.0 == *place).map(|it| it.1);
            let corner = IVec3::from(*place).as_vec3();
            let local = |index: u32| {
                geometry.triangles[index as usize].corners.map(|it| it / cell_size - corner)
            };
            let mut walls = Vec::new();
            for index in triangles.clone().filter(|&index| self.has_wall(all_walls, index)) {
                let within =
                    Polygon::new(&local(index)).within(Vec3::splat(-LIFT), Vec3::splat(1.0 + LIFT));
                if !within.is_empty() {
                    let (area, center) = within.area_and_centroid();
                    walls::merge(
                        &mut walls,
                        geometry.triangles[index as usize].normal(),
                        area,
                        center,
                    );
                }
            }
            walls.sort_by(|a, b| b.area.total_cmp(&a.area));
            let fragments = match is_air {
                true => Fragment::in_air(&walls),
                false => {
                    triangles.flat_map(|it| Fragment::of(geometry, it, local(it), LIFT)).collect()
                }
            };
            let mut tree = Tree::default();
            let root = tree.grow(fragments, &walls, 0);
            let is_clear = |surfel: &Surfel| {
                let at = (surfel.position / cell_size - corner).extend(1.0);
                walls.iter().all(|wall| wall.plane.dot(at).abs() > MIN_CLEARANCE)
            };
            let choose = |fragments: &Vec<_>| {
                let all = match is_air {
                    true => surfels::probes(fragments, corner, cell_size),
                    false => surfels::on_surfaces(geometry, fragments, corner, cell_size),
                };
                Vec::from_iter(all.into_iter().filter(is_clear))
            };
            Some((
                root,
                tree.splits,
                Vec::from_iter(tree.regions.iter().map(choose)),
                !walls.is_empty(),
            ))
        };
        let built: Vec<_> = places.par_iter().map(build).collect::<Option<_>>()?;

        let mut level = self;
        for (&place, (root, splits, regions, has_walls)) in places.iter().zip(built) {
            let (place, first_split, first) =
                (IVec3::from(place), level.splits.len(), level.regions.len());
            let relink =
                |link: u32| link + if link & SPLIT != 0 { first_split } else { first } as u32;
            level.index.insert(place, level.cells.len() as u32);
            level.cells.push(Cell {
                place,
                root: relink(root),
                regions: first..first + regions.len(),
                has_walls,
            });
            level.splits.extend(
                splits.into_iter().map(|it| Split { children: it.children.map(relink), ..it }),
            );
            for surfels in regions {
                let start = level.surfels.len();
                level.surfels.extend(surfels);
                level.regions.push(Region { place, surfels: start..level.surfels.len() });
            }
        }
        Some(level)
    }

    pub fn cell(&self, place: IVec3) -> Option<&Cell> {
        Some(&self.cells[*self.index.get(&place)? as usize])
    }

    /// With the cell itself.
    pub fn neighbours(&self, place: IVec3) -> impl Iterator<Item = &Cell> {
        (0..27).filter_map(move |index| {
            self.cell(place + IVec3::new(index % 3, index / 3 % 3, index / 9) - 1)
        })
    }

    pub fn region_at(&self, point: Vec3) -> Option<usize> {
        let at = point / self.cell_size;
        let place = at.floor();
        let mut link = self.cell(place.as_ivec3())?.root;
        while link & SPLIT != 0 {
            let split = &self.splits[(link & !SPLIT) as usize];
            link = split.children[usize::from(split.plane.dot((at - place).extend(1.0)) > 0.0)];
        }
        Some(link as usize)
    }
}
