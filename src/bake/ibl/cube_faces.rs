use glam::Vec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

/// One level of a cube map, at full precision. Its side is a power of two.
pub(super) struct CubeFaces {
    pub side: usize,
    /// Row by row, through +X, -X, +Y, -Y, +Z and -Z.
    pub texels: Vec<Vec3>,
}

impl CubeFaces {
    /// Each texel is the mean of `samples` by `samples` unit directions.
    pub fn from_fn(side: usize, samples: usize, radiance: impl Fn(Vec3) -> Vec3 + Sync) -> Self {
        let mut texels = vec![Vec3::ZERO; 6 * side * side];
        texels.par_chunks_mut(side).enumerate().for_each(|(row, texels)| {
            for (column, texel) in texels.iter_mut().enumerate() {
                for i in 0..samples * samples {
                    let (x, y) = (column * samples + i % samples, row * samples + i / samples);
                    let sample = radiance(on_cube(side * samples, x, y).normalize());
                    *texel += (sample - *texel) / (i + 1) as f32;
                }
            }
        });
        Self { side, texels }
    }

    /// A texel's unit direction, and the steradians that it covers.
    pub fn direction_and_solid_angle(&self, index: usize) -> (Vec3, f32) {
        let point = on_cube(self.side, index % self.side, index / self.side);
        let inverse_length = point.length_recip();
        (
            point * inverse_length,
            4.0 * inverse_length * inverse_length * inverse_length / (self.side * self.side) as f32,
        )
    }

    /// Halves it until its side is at most `max_side`, conserving energy.
    pub fn downsampled(mut self, max_side: usize) -> Self {
        while self.side > max_side {
            let side = self.side / 2;
            let mean = |index| {
                let (mut mean, mut covered) = (Vec3::ZERO, 0.0);
                for child in child_texels(side, index) {
                    let solid_angle = self.direction_and_solid_angle(child).1;
                    covered += solid_angle;
                    mean += (self.texels[child] - mean) * (solid_angle / covered);
                }
                mean
            };
            self = Self { side, texels: (0..6 * side * side).into_par_iter().map(mean).collect() };
        }
        self
    }

    /// As half floats, which saturate rather than overflow.
    pub fn encode(&self) -> Vec<[f16; 4]> {
        let mut encoded = vec![[f16::ZERO; 4]; self.texels.len()];
        let rows = encoded.par_chunks_mut(self.side).zip(self.texels.par_chunks(self.side));
        let max = Vec3::splat(f16::MAX.to_f32());
        rows.for_each(|(encoded, texels)| {
            let wide: Vec<_> = texels.iter().map(|texel| texel.min(max).extend(1.0)).collect();
            encoded.as_flattened_mut().convert_from_f32_slice(bytemuck::cast_slice(&wide));
        });
        encoded
    }
}

/// The four texels that make up one of a cube with this side, in a cube with twice the side.
pub(super) fn child_texels(side: usize, index: usize) -> [usize; 4] {
    let first = index / side * 4 * side + index % side * 2;
    [first, first + 1, first + 2 * side, first + 2 * side + 1]
}

/// A texel's centre on the cube from -1 to 1. Rows are counted through all six faces.
fn on_cube(side: usize, column: usize, row: usize) -> Vec3 {
    let centre = |texel: usize| (2 * texel + 1) as f32 / side as f32 - 1.0;
    let (s, t) = (centre(column), centre(row % side));
    match row / side {
        0 => Vec3::new(1.0, -t, -s),
        1 => Vec3::new(-1.0, -t, s),
        2 => Vec3::new(s, 1.0, t),
        3 => Vec3::new(s, -1.0, -t),
        4 => Vec3::new(s, -t, 1.0),
        _ => Vec3::new(-s, -t, -1.0),
    }
}
