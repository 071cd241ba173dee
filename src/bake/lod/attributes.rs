//! What the simplifier must keep besides the shape: normals, colours and texture coordinates.

use glam::{Vec2, Vec3, Vec4};
use meshopt::SimplifyVertex;

use crate::scene::MeshData;

const NORMAL_WEIGHT: f32 = 0.2;
const COLOR_WEIGHT: f32 = 2.0;

/// Finite numbers, one row to a vertex.
pub struct Attributes {
    pub values: Vec<f32>,
    /// For each column: the distance that is as easy to see as a change of one.
    pub weights: Vec<f32>,
}

impl Attributes {
    pub fn of(data: &MeshData) -> Self {
        let [first, second] = data.uv_sets().map(|uvs| uv_weight(uvs, &data.indices));
        let mut sources: Vec<(&[f32], usize, f32)> = vec![
            (bytemuck::cast_slice(&data.normals), 3, NORMAL_WEIGHT),
            (bytemuck::cast_slice(&data.colors), 4, COLOR_WEIGHT),
            (bytemuck::cast_slice(&data.uvs), 2, first),
            (bytemuck::cast_slice(&data.second_uvs), 2, second),
        ];
        sources.retain(|(values, ..)| !values.is_empty());

        let weights: Vec<_> =
            sources.iter().flat_map(|&(_, width, by)| std::iter::repeat_n(by, width)).collect();
        let mut values = Vec::with_capacity(data.positions.len() * weights.len());
        for vertex in 0..data.positions.len() {
            for &(source, width, _) in &sources {
                values.extend(
                    source[vertex * width..][..width].iter().map(|&value| clamp_finite(value)),
                );
            }
        }
        Self { values, weights }
    }

    /// Writes the rows back into the mesh that they came from.
    pub fn write_back(&self, data: &mut MeshData) {
        let mut values = self.values.iter().map(|&value| clamp_finite(value));
        let mut next = || values.next().unwrap_or_default();
        for vertex in 0..data.positions.len() {
            if let Some(normal) = data.normals.get_mut(vertex) {
                *normal = Vec3::new(next(), next(), next()).normalize_or(*normal);
            }
            if let Some(color) = data.colors.get_mut(vertex) {
                *color = Vec4::new(next(), next(), next(), next()).saturate();
            }
            for uv in data.uv_sets_mut().into_iter().filter_map(|set| set.get_mut(vertex)) {
                *uv = Vec2::new(next(), next());
            }
        }
    }
}

/// Marks the seams at which UVs, colour or handedness jump. Their two sides must never be merged.
/// `welded` gives the first vertex at each one's position.
pub fn seams(data: &MeshData, welded: &[u32]) -> Vec<SimplifyVertex> {
    let attributes = |i: usize| {
        let handedness = data.tangents.get(i).map(|tangent| tangent.w);
        (data.uvs.get(i), data.second_uvs.get(i), data.colors.get(i), handedness)
    };
    let remap = welded.iter().copied().enumerate();
    let is_seam =
        remap.map(|(i, first)| i != first as usize && attributes(i) != attributes(first as usize));
    is_seam.map(|seam| if seam { SimplifyVertex::Protect } else { SimplifyVertex::None }).collect()
}

/// The simplifier multiplies a change by the size of the patch that it touches. Dividing by that
/// patch's size in the texture leaves the distance that the texture slides.
fn uv_weight(uvs: &[Vec2], indices: &[u32]) -> f32 {
    const TRIANGLES_AT_A_VERTEX: f64 = 6.0;
    let triangles = if uvs.is_empty() { &[] } else { indices.as_chunks::<3>().0 };
    let areas = triangles.iter().map(|corners| {
        let [a, b, c] = corners.map(|index| uvs[index as usize]);
        f64::from(clamp_finite((b - a).perp_dot(c - a)).abs() / 2.0)
    });
    let patch = TRIANGLES_AT_A_VERTEX * areas.sum::<f64>().max(1e-3) / triangles.len() as f64;
    patch.sqrt().recip().min(100.0) as f32
}

fn clamp_finite(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(-1e6, 1e6) }
}
