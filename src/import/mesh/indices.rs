//! Primitive modes, and utilities for index lists.

use glam::Vec3;

use crate::scene::{MeshData, Topology};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Mode {
    pub fn topology(self) -> Topology {
        match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
        }
    }

    /// Converts strips, fans and loops to lists, and drops an incomplete primitive at the end.
    pub fn into_list(self, mut indices: Vec<u32>) -> Vec<u32> {
        if self == Self::LineLoop && indices.len() > 1 {
            indices.push(indices[0]);
        }
        let triangles = |corners: fn(usize) -> [usize; 3]| {
            let all =
                (0..indices.len().saturating_sub(2)).map(|i| corners(i).map(|at| indices[at]));
            // Strips are stitched together with degenerate triangles.
            all.filter(|triangle| !is_degenerate(triangle)).flatten().collect()
        };
        match self {
            Self::LineLoop | Self::LineStrip => indices.windows(2).flatten().copied().collect(),
            Self::TriangleStrip => triangles(|i| [i, i + 1 + i % 2, i + 2 - i % 2]),
            Self::TriangleFan => triangles(|i| [i + 1, i + 2, 0]),
            Self::Points | Self::Lines | Self::Triangles => {
                indices.truncate(indices.len() - indices.len() % self.topology().corners());
                indices
            }
        }
    }
}

pub fn is_degenerate(corners: &[u32]) -> bool {
    match *corners {
        [a, b] => a == b,
        [a, b, c] => a == b || b == c || c == a,
        _ => false,
    }
}

/// Whether many thousands of corners share one position. Tangent generation, reordering and
/// simplification all take time that is quadratic in that number.
pub fn has_high_valence(mesh: &MeshData) -> bool {
    /// The limit on how many corners share a corner's position, averaged over all corners.
    const MAX_VALENCE: u64 = 2000;
    let corners = mesh.indices.len();
    let mut counts = vec![0_u32; corners];
    for &index in &mesh.indices {
        counts[(hash_position(mesh.positions[index as usize]) >> 32) as usize % corners] += 1;
    }
    counts.iter().map(|&count| u64::from(count).pow(2)).sum::<u64>() > MAX_VALENCE * corners as u64
}

/// A fast hash, whose high bits are the well mixed ones.
pub fn hash_position(position: Vec3) -> u64 {
    // Adding zero turns -0 into 0, so that both have the same hash.
    let bits = (position + 0.0).to_array().map(f32::to_bits);
    let mix = |hash: u64, bits| (hash ^ u64::from(bits)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits.into_iter().fold(0, mix)
}
