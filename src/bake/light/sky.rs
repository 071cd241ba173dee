//! The light from outside the scene.

use std::hash::Hasher;

use glam::Vec3;

use super::Snapshot;
use super::sampling::luminance;
use crate::scene::Sun;

const SIDE: usize = 16;

pub struct Sky {
    /// A cube map without the sun, with its faces in Vulkan's order.
    texels: Vec<Vec3>,
    /// Its direction is a unit vector.
    pub sun: Option<Sun>,
    pub fill: f32,
}

impl Sky {
    pub fn new(snapshot: &Snapshot) -> Self {
        let lighting = &snapshot.lighting;
        let mut texels = vec![lighting.ambient; 6 * SIDE * SIDE];
        if let Some(cube) = lighting.environment.as_ref().map(|it| it.prefiltered()) {
            let side = cube.side as usize;
            let block = (side / SIDE).max(1);
            for (index, texel) in texels.iter_mut().enumerate() {
                let first = index / SIDE * side / SIDE * side + index % SIDE * side / SIDE;
                let within = (0..block * block)
                    .map(|i| cube.levels[0][first + i / block * side + i % block]);
                let sum: Vec3 =
                    within.map(|[r, g, b, _]| Vec3::new(r.into(), g.into(), b.into())).sum();
                *texel = sum / (block * block) as f32;
            }
        }
        let sane = |color: Vec3| color.max(Vec3::ZERO).min(Vec3::splat(1e9));
        texels.iter_mut().for_each(|texel| *texel = sane(*texel));
        let sun = snapshot.scene_sun.or(lighting.sun);
        let sun =
            sun.and_then(|it| Some(Sun::new(it.direction.try_normalize()?, sane(it.illuminance))));
        Self { texels, sun, fill: snapshot.fill }
    }

    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        let (Vec3 { x, y, z }, axis) = (direction, direction.abs().max_position());
        let face = 2 * axis + usize::from(direction[axis] < 0.0);
        let (s, t) = [(-z, -y), (z, -y), (x, z), (x, -z), (x, -y), (-x, -y)][face];
        let texel = |it: f32| {
            (((it / direction[axis].abs() + 1.0) * (SIDE / 2) as f32) as usize).min(SIDE - 1)
        };
        self.texels[(face * SIDE + texel(t)) * SIDE + texel(s)]
    }

    pub fn mean_luminance(&self) -> f32 {
        luminance(self.texels.iter().sum()) / self.texels.len() as f32
    }

    pub fn hash_into(&self, hasher: &mut impl Hasher) {
        hasher.write(bytemuck::cast_slice(&self.texels));
        self.sun.inspect(|it| hasher.write(bytemuck::bytes_of(&[it.direction, it.illuminance])));
        hasher.write_u32(self.fill.to_bits());
    }
}
