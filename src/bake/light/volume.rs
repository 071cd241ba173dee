//! The baked light, laid out for `shaders/lighting/baked_light.glsl`.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3, Vec3, Vec4};
use half::f16;

use super::cells::{LEVEL_SCALE, MAX_SURFACE_LEVELS};
use super::lamps::{LampList, Lamps, NORMAL_OFFSET};
use super::lattice::CornerLight;
use super::regions::{LIFT, Level, SPLIT};
use super::sampling::{luminance, mix};
use super::sky::Sky;
use super::snapshot::Lamp;
use crate::scene::{Asset, Shared};

/// Regions in a row of the atlas. Each has 12 by 2 texels: for red, green and blue, the near and the far
/// face of its cell.
pub(super) const ATLAS_COLUMNS: usize = 256;
/// Set in the lamp list of a region that the sun does not reach.
pub(super) const SUNLESS: u32 = 1 << 31;
pub(super) const REGION_TEXELS: usize = 24;

/// Clones share the data, and only clones compare equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct BakedLight(Shared<Inner>);

struct Inner {
    data: VolumeData,
    origin: DVec3,
    lamps: Vec<Lamp>,
    sky_luminance: f32,
    sun_direction: Option<Vec3>,
}

#[derive(Default)]
pub(super) struct VolumeData {
    pub layout: VolumeLayout,
    /// The hash table of cells, the splits, each region's lamp list and openness, and the lamps in the lists.
    pub words: Vec<u32>,
    pub atlas: Vec<[f16; 4]>,
    pub shadow_atlas: Vec<u16>,
    /// For each lamp, the distance that its shadow map's largest value stands for.
    pub reaches: Vec<f32>,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VolumeLayout {
    /// The smallest, in metres.
    pub cell_size: f32,
    pub scale_count: u32,
    /// The outer radius of each level of surfaces.
    pub radii: [f32; MAX_SURFACE_LEVELS],
    /// A power of two. Each slot is a cell's check word, or zero, and then its link.
    pub slot_count: u32,
    /// Where these start among the words. A split is a plane as four 16-bit fractions of two, and two links.
    pub splits: u32,
    /// A region has two words. A lamp list is the index of its first word, times 16, plus its length.
    /// Then come four bits for each corner, with the root of its openness.
    pub regions: u32,
    pub outside_lamp_list: u32,
    pub shadow_side: u32,
    pub shadows_per_row: u32,
    /// What the atlas is to be multiplied by. It keeps that within a half float's range.
    pub atlas_scale: f32,
}

impl Asset for Inner {
    fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
        Some(Box::new(std::mem::take(&mut self.data)))
    }
}

/// The first slot to look in, before masking, and the check word. The shader has the same function.
fn cell_hashes(place: IVec3, scale: u32, is_air: bool) -> (u32, u32) {
    let level = 2 * scale + u32::from(is_air);
    let [x, y, z] = place.to_array().map(|it| it as u32);
    let combine = |[a, b, c]: [u32; 3]| {
        x.wrapping_mul(a)
            .wrapping_add(y.wrapping_mul(b))
            .wrapping_add(z.wrapping_mul(c))
            .wrapping_add(level)
    };
    (
        mix(combine([0x8da6_b343, 0xd816_3841, 0xcb1a_b31f])),
        combine([0x9e37_79b1, 0x7feb_352d, 0x846c_a68b]) << 1 | 1,
    )
}

impl VolumeData {
    /// `corners` and `lists` are by region, through all the levels. With each list comes whether the
    /// region is sunless.
    pub fn pack(
        levels: &[Level],
        corners: &[[CornerLight; 8]],
        lists: &[(LampList, bool)],
        lamps: Lamps,
    ) -> Self {
        let slot_count =
            (3 * levels.iter().map(|it| it.cells.len()).sum::<usize>() + 1).next_power_of_two();
        let (mut words, mut first_split, mut first_region) =
            (vec![0; (2 * slot_count).max(4)], 0, 0);
        let splits = words.len() as u32;
        for level in levels {
            let relink =
                |link: u32| link + if link & SPLIT != 0 { first_split } else { first_region };
            for cell in &level.cells {
                let (mut slot, check) = cell_hashes(cell.place, level.scale, level.is_air);
                while words[2 * (slot as usize % slot_count)] != 0 {
                    slot = slot.wrapping_add(1);
                }
                words[2 * (slot as usize % slot_count)..][..2]
                    .copy_from_slice(&[check, relink(cell.root)]);
            }
            for split in &level.splits {
                let plane = (split.plane * (32767.0 / 2.0)).round().to_array().map(|it| it as i16);
                words.extend(
                    bytemuck::cast::<_, [u32; 2]>(plane)
                        .into_iter()
                        .chain(split.children.map(relink)),
                );
            }
            first_split += level.splits.len() as u32;
            first_region += level.regions.len() as u32;
        }

        let (regions, brightest) = (words.len(), lamps.brightest());
        words.resize(regions + 2 * lists.len(), 0);
        let mut known = HashMap::new();
        let mut intern = |list: &LampList, words: &mut Vec<u32>| {
            *known.entry(list.clone()).or_insert_with(|| {
                words.extend(list);
                ((words.len() - list.len()) as u32) << 4 | list.len() as u32
            })
        };
        for (region, (list, is_sunless)) in lists.iter().enumerate() {
            words[regions + 2 * region] =
                intern(list, &mut words) | if *is_sunless { SUNLESS } else { 0 };
            let nibbles = corners[region]
                .iter()
                .map(|it| (15.0 * it.openness.min(1.0).sqrt()).round() as u32);
            words[regions + 2 * region + 1] = nibbles.rfold(0, |word, nibble| word << 4 | nibble);
        }

        let peak = corners
            .as_flattened()
            .iter()
            .flat_map(|it| it.channels)
            .map(|it| it.abs().max_element())
            .fold(1e-20, f32::max);
        let layout = VolumeLayout {
            cell_size: levels[0].cell_size,
            scale_count: levels.iter().map(|it| it.scale + 1).max().unwrap_or(0),
            radii: std::array::from_fn(|index| {
                levels.get(index).filter(|it| !it.is_air).map_or(f32::MAX, |it| it.outer_radius)
            }),
            slot_count: slot_count as u32,
            splits,
            regions: regions as u32,
            outside_lamp_list: intern(&brightest, &mut words),
            shadow_side: lamps.side,
            shadows_per_row: lamps.per_row,
            atlas_scale: peak.min(1e20) / 60_000.0,
        };
        let mut atlas =
            vec![[f16::ZERO; 4]; REGION_TEXELS * corners.len().next_multiple_of(ATLAS_COLUMNS)];
        for (region, corners) in corners.iter().enumerate() {
            for (corner, light) in corners.iter().enumerate() {
                for (channel, texel) in light.channels.iter().enumerate() {
                    let texel = texel / layout.atlas_scale;
                    let texel = if texel.is_finite() { texel } else { Vec4::ZERO };
                    atlas[atlas_index(region, corner) + 4 * channel] =
                        texel.to_array().map(f16::from_f32);
                }
            }
        }
        let (side, per_row) = (lamps.side as usize, lamps.per_row as usize);
        let mut shadow_atlas =
            vec![0; side * side * lamps.maps.len().max(1).next_multiple_of(per_row)];
        for (index, map) in lamps.maps.iter().enumerate() {
            for (row, distances) in map.distances.chunks(side).enumerate() {
                let start = ((index / per_row * side + row) * per_row + index % per_row) * side;
                shadow_atlas[start..][..side].copy_from_slice(distances);
            }
        }
        Self {
            layout,
            words,
            atlas,
            shadow_atlas,
            reaches: lamps.maps.iter().map(|it| it.reach).collect(),
        }
    }

    /// The region of air that a point is in, and where that is within its cell.
    fn find(&self, point: Vec3, scale: u32) -> Option<(usize, Vec3)> {
        let at = point / (self.layout.cell_size * LEVEL_SCALE.pow(scale) as f32);
        let (within, (first, check)) =
            (at - at.floor(), cell_hashes(at.floor().as_ivec3(), scale, true));
        let slots =
            (0..self.layout.slot_count).map(|it| first.wrapping_add(it) % self.layout.slot_count);
        let mut entries =
            slots.map(|slot| &self.words[2 * slot as usize..][..2]).take_while(|it| it[0] != 0);
        let mut link = entries.find(|it| it[0] == check)?[1];
        while link & SPLIT != 0 {
            let split = &self.words[(self.layout.splits + 4 * (link & !SPLIT)) as usize..][..4];
            let plane =
                Vec4::from(bytemuck::cast::<_, [i16; 4]>([split[0], split[1]]).map(f32::from));
            link = split[2 + usize::from(plane.dot(within.extend(1.0)) > 0.0)];
        }
        Some((link as usize, within))
    }
}

fn atlas_index(region: usize, corner: usize) -> usize {
    let (row, column) =
        (2 * (region / ATLAS_COLUMNS) + (corner >> 1 & 1), 12 * (region % ATLAS_COLUMNS));
    row * 12 * ATLAS_COLUMNS + column + (corner & 1) + 2 * (corner >> 2)
}

impl BakedLight {
    /// What the shader must agree with: the lift, the levels' scale, the atlas's columns, the lamps'
    /// normal offset, and the bits that mark a split and a sunless region.
    pub const CONSTANTS: (f32, i32, usize, f32, [u32; 2]) =
        (LIFT, LEVEL_SCALE, ATLAS_COLUMNS, NORMAL_OFFSET, [SPLIT, SUNLESS]);

    pub(super) fn new(data: VolumeData, origin: DVec3, lamps: Vec<Lamp>, sky: &Sky) -> Self {
        let (sky_luminance, sun_direction) = (sky.mean_luminance(), sky.sun.map(|it| it.direction));
        Self(Shared::new(Inner { data, origin, lamps, sky_luminance, sun_direction }))
    }

    /// Of volume space, in world space.
    pub fn origin(&self) -> DVec3 {
        self.0.origin
    }

    /// Whether its sunless regions are right for a sun in this direction.
    pub fn fits_sun(&self, direction: Vec3) -> bool {
        self.0.sun_direction.is_some_and(|it| it.abs_diff_eq(direction, 1e-3))
    }

    pub fn layout(&self) -> VolumeLayout {
        self.0.data.layout
    }

    pub fn words(&self) -> &[u32] {
        &self.0.data.words
    }

    /// Its size, and its texels of four half floats.
    pub fn atlas(&self) -> ([u32; 2], &[u8]) {
        let (texels, width) = (&self.0.data.atlas, 12 * ATLAS_COLUMNS);
        ([width as u32, (texels.len() / width) as u32], bytemuck::cast_slice(texels))
    }

    /// Its size, and its 16-bit distances.
    pub fn shadow_atlas(&self) -> ([u32; 2], &[u8]) {
        let VolumeData { layout, shadow_atlas, .. } = &self.0.data;
        let width = layout.shadow_side * layout.shadows_per_row;
        ([width, shadow_atlas.len() as u32 / width], bytemuck::cast_slice(shadow_atlas))
    }

    /// In the order of their shadow maps, each with its map's reach.
    pub fn lamps(&self) -> impl Iterator<Item = (&Lamp, f32)> {
        self.0.lamps.iter().zip(self.0.data.reaches.iter().copied())
    }

    /// What a light meter reads at a point in the air, whichever way it faces: the mean luminance of
    /// the surroundings. Under a dark sky it heeds the surfaces more, or they would be overexposed.
    pub fn meter(&self, point: DVec3) -> f32 {
        let Inner { data, origin, sky_luminance, .. } = &*self.0;
        let point = (point - origin).as_vec3();
        let found = (1..data.layout.scale_count).find_map(|scale| data.find(point, scale));
        let Some((region, within)) = found else { return *sky_luminance };
        let (mut mean, mut openness) = (0.0, 0.0);
        for corner in 0..8 {
            let weight = |axis: usize| {
                if corner >> axis & 1 == 0 { 1.0 - within[axis] } else { within[axis] }
            };
            let (weight, index) = (weight(0) * weight(1) * weight(2), atlas_index(region, corner));
            let nibble =
                data.words[data.layout.regions as usize + 2 * region + 1] >> (4 * corner) & 15;
            let color =
                Vec3::from([0, 4, 8].map(|channel| f32::from(data.atlas[index + channel][3])));
            openness += weight * (nibble as f32 / 15.0).powi(2);
            mean += weight * luminance(color) * data.layout.atlas_scale;
        }
        mean.max(0.8 * (mean - sky_luminance * openness) / (1.0 - openness).max(0.1))
    }
}
