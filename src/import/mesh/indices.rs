//! How indices join vertices.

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

    /// Unrolls strips, fans and loops, and drops what is left over at the end.
    pub fn list(self, mut indices: Vec<u32>) -> Vec<u32> {
        if self == Self::LineLoop && indices.len() > 1 {
            indices.push(indices[0]);
        }
        let triangles = |corners: fn(usize) -> [usize; 3]| {
            let all =
                (0..indices.len().saturating_sub(2)).map(|i| corners(i).map(|at| indices[at]));
            // Strips are joined by triangles that have no area.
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

/// The vertices that `indices` use, in order; `indices` then count within those.
pub fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|vertex| vertex < index) as u32;
    }
    used
}

/// Whether many thousands of corners meet in one place. Making tangents, reordering and
/// simplifying all take time by the square of that number.
pub fn is_crowded(mesh: &MeshData) -> bool {
    /// Corners in one place, as the average corner sees it.
    const CROWD: u64 = 2000;
    let corners = mesh.indices.len();
    let mut meeting = vec![0_u32; corners];
    for &index in &mesh.indices {
        // Adding zero makes -0 into 0, which it equals.
        let place = (mesh.positions[index as usize] + 0.0).to_array().map(f32::to_bits);
        let mix = |hash: u64, bits| (hash ^ u64::from(bits)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        meeting[(place.into_iter().fold(0, mix) >> 32) as usize % corners] += 1;
    }
    meeting.iter().map(|&count| u64::from(count).pow(2)).sum::<u64>() > CROWD * corners as u64
}
