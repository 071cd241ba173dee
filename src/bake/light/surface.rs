//! What a material reflects, emits and lets through, at a point of a mesh.

use std::collections::HashMap;
use std::hash::Hasher;
use std::sync::Arc;

use glam::{Affine2, IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::scene::{AlphaMode, Image, Material, MeshData, Slot, Wrap};

/// A white room would never stop getting brighter.
const MAX_ALBEDO: f32 = 0.95;

pub struct Surface {
    base_color: Vec4,
    emissive: Vec3,
    base_map: Option<Map>,
    emissive_map: Option<Map>,
    alpha_mode: AlphaMode,
    alpha_cutoff: f32,
    /// The share of it that is clear glass.
    transmission: f32,
    /// Whether it stops all light everywhere.
    pub is_opaque: bool,
    pub double_sided: bool,
    pub unlit: bool,
}

/// A point of a mesh: a triangle's vertices, and the weights of the second and the third.
#[derive(Clone, Copy)]
pub struct MeshPoint<'a> {
    pub mesh: &'a MeshData,
    pub vertices: [u32; 3],
    pub weights: Vec2,
}

struct Map {
    thumbnail: Arc<Thumbnail>,
    image_from_uv: Affine2,
    wrap: [Wrap; 2],
    uses_second_uvs: bool,
}

/// Some of an image's texels, in sRGB.
struct Thumbnail {
    size: IVec2,
    texels: Vec<[u8; 4]>,
}

impl Thumbnail {
    const MAX_SIDE: u32 = 256;

    fn new(image: &Image) -> Self {
        let ([width, height], [columns, rows]) =
            (image.size(), image.size().map(|side| side.min(Self::MAX_SIDE)));
        let source = |index: u32, count: u32, side: u32| {
            (u64::from(2 * index + 1) * u64::from(side) / u64::from(2 * count)) as u32
        };
        let mut texels = Vec::new();
        for row in (0..rows).map(|row| source(row, rows, height)) {
            let line = image.rgba8_rows(row..row + 1);
            let line = line.as_chunks::<4>().0;
            texels.extend((0..columns).map(|column| line[source(column, columns, width) as usize]));
        }
        Self { size: IVec2::new(columns as i32, rows as i32), texels }
    }
}

impl MeshPoint<'_> {
    fn interpolate<T>(&self, values: &[T]) -> Option<T>
    where
        T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
    {
        let ([a, b, c], Vec2 { x, y }) =
            (self.vertices.map(|it| values.get(it as usize)), self.weights);
        Some(*a? * (1.0 - x - y) + *b? * x + *c? * y)
    }
}

impl Map {
    /// Linear.
    fn sample(&self, point: &MeshPoint<'_>) -> Vec4 {
        let uvs = if self.uses_second_uvs { &point.mesh.second_uvs } else { &point.mesh.uvs };
        let uv = self.image_from_uv.transform_point2(point.interpolate(uvs).unwrap_or_default());
        let Thumbnail { size, texels } = &*self.thumbnail;
        let [x, y] = [0, 1].map(|axis| {
            let wrapped = match self.wrap[axis] {
                Wrap::Repeat => uv[axis].rem_euclid(1.0),
                Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
                Wrap::Clamp => uv[axis],
            };
            ((wrapped * size[axis] as f32) as i32).clamp(0, size[axis] - 1)
        });
        let texel = Vec4::from(texels[(y * size.x + x) as usize].map(f32::from)) / 255.0;
        // A cubic that is within half a percent of the sRGB curve.
        let color = texel.truncate();
        (color * (color * (color * 0.3053 + 0.6822) + 0.0125)).extend(texel.w)
    }
}

impl Surface {
    pub fn all(materials: &[Material]) -> Vec<Self> {
        let used =
            |material| [Slot::BaseColor, Slot::Emissive].map(|it| Material::texture(material, it));
        let images = materials.iter().flat_map(used).flatten().map(|texture| &texture.image);
        let images = Vec::from_iter(std::collections::HashSet::<_>::from_iter(images));
        let thumbnails: HashMap<_, _> =
            images.into_par_iter().map(|it| (it, Arc::new(Thumbnail::new(it)))).collect();
        let each = materials.iter().map(|material| {
            let [base_map, emissive_map] = used(material).map(|texture| {
                texture.map(|it| Map {
                    thumbnail: Arc::clone(&thumbnails[&it.image]),
                    image_from_uv: it.image_from_uv(),
                    wrap: it.sampler.wrap,
                    uses_second_uvs: it.uv_set != 0,
                })
            });
            let is_lit = f32::from(!material.unlit);
            let transmission = material.transmission * (1.0 - material.metallic) * is_lit;
            let emissive = material.emissive * material.emissive_strength * is_lit;
            Self {
                base_color: material.base_color,
                emissive: emissive.max(Vec3::ZERO).min(Vec3::splat(1e9)),
                base_map,
                emissive_map,
                alpha_mode: material.alpha_mode,
                alpha_cutoff: material.alpha_cutoff,
                // A texture may make part of a metal a window.
                transmission: match material.texture(Slot::MetallicRoughness) {
                    Some(_) => material.transmission * is_lit,
                    None => transmission,
                },
                is_opaque: !material.uses_alpha() && material.transmission <= 0.0,
                double_sided: material.double_sided,
                unlit: material.unlit,
            }
        });
        each.collect()
    }

    fn base_color(&self, point: &MeshPoint<'_>) -> Vec4 {
        let texel = self.base_map.as_ref().map_or(Vec4::ONE, |map| map.sample(point));
        self.base_color * texel * point.interpolate(&point.mesh.colors).unwrap_or(Vec4::ONE)
    }

    /// Every surface counts as matte.
    pub fn albedo(&self, point: &MeshPoint<'_>) -> Vec3 {
        self.base_color(point).truncate().max(Vec3::ZERO).min(Vec3::splat(MAX_ALBEDO))
    }

    pub fn is_emissive(&self) -> bool {
        self.emissive != Vec3::ZERO
    }

    /// Whether all of it glows, as a bulb or a lampshade does.
    pub fn glows_all_over(&self) -> bool {
        self.is_emissive() && self.emissive_map.is_none()
    }

    pub fn emission(&self, point: &MeshPoint<'_>) -> Vec3 {
        self.emissive
            * self.emissive_map.as_ref().map_or(Vec3::ONE, |it| it.sample(point).truncate())
    }

    /// The share of the light that it stops.
    pub fn opacity(&self, point: &MeshPoint<'_>) -> f32 {
        let color = self.base_color(point);
        let coverage = match self.alpha_mode {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Mask => f32::from(color.w >= self.alpha_cutoff),
            AlphaMode::Blend => color.w,
        };
        coverage * (1.0 - self.transmission * color.truncate().element_sum() / 3.0)
    }

    pub fn hash_into(&self, hasher: &mut impl Hasher) {
        let factors = [self.base_color, self.emissive.extend(self.alpha_cutoff)];
        hasher.write(bytemuck::bytes_of(&factors));
        hasher.write_u32(self.transmission.to_bits());
        hasher.write(&[self.is_opaque, self.double_sided, self.unlit].map(u8::from));
        hasher.write_u8(self.alpha_mode as u8);
        for map in [&self.base_map, &self.emissive_map] {
            hasher.write_u8(map.is_some().into());
            let Some(Map { thumbnail, image_from_uv, wrap, uses_second_uvs }) = map else {
                continue;
            };
            hasher.write_i32(thumbnail.size.x);
            hasher.write(thumbnail.texels.as_flattened());
            hasher.write(bytemuck::bytes_of(&image_from_uv.to_cols_array()));
            hasher.write(&[wrap[0] as u8, wrap[1] as u8, u8::from(*uses_second_uvs)]);
        }
    }
}
