//! Puts a mesh in the order that a GPU likes, and makes its levels of detail.

use glam::{Vec2, Vec3};
use meshopt::{SimplifyOptions, SimplifyVertex, VertexDataAdapter};

use super::{Bounds, MeshData, Topology};

/// Fewer triangles over the same vertices.
#[derive(Debug, PartialEq)]
pub(crate) struct Level {
    pub indices: Vec<u32>,
    /// How far it strays from the whole mesh, in the mesh's own units. A change of normal, colour
    /// or texture counts as the distance that would be as easy to see.
    pub error: f32,
}

const MOST_LEVELS: usize = 7;
/// Below this, a level saves less than choosing it costs.
const FEWEST_TRIANGLES: usize = 8;
/// No one step may stray by more than this share of the mesh's size: it would lose its shape.
const LARGEST_STEP: f32 = 0.3;
/// The simplifier reports a mean over each patch; the worst point strays about this much more.
const PEAK_PER_MEAN: f32 = 1.5;
const NORMAL_WEIGHT: f32 = 0.2;
const COLOR_WEIGHT: f32 = 2.0;

/// Reorders checked data for the vertex cache and for fetching, and drops unused vertices.
pub(super) fn reorder(data: &mut MeshData) {
    if data.topology == Topology::Triangles {
        order_triangles(&mut data.indices, &data.positions);
    }
    // By first use. The crate's own table for this is cut short when a vertex is unused.
    let mut renamed = vec![u32::MAX; data.positions.len()];
    let mut order = Vec::with_capacity(renamed.len());
    for index in &mut data.indices {
        let old = *index as usize;
        if renamed[old] == u32::MAX {
            renamed[old] = order.len() as u32;
            order.push(*index);
        }
        *index = renamed[old];
    }

    data.uv_sets_mut().into_iter().for_each(|values| pick(values, &order));
    let MeshData { positions, normals, tangents, colors, influences, targets, .. } = data;
    let moves =
        targets.iter_mut().flat_map(|t| [&mut t.positions, &mut t.normals, &mut t.tangents]);
    [positions, normals].into_iter().chain(moves).for_each(|values| pick(values, &order));
    [tangents, colors].into_iter().for_each(|values| pick(values, &order));
    for set in influences {
        pick(&mut set.joints, &order);
        pick(&mut set.weights, &order);
    }
}

/// For the vertex cache, and then with those that face outward first, so that they hide the rest.
fn order_triangles(indices: &mut [u32], positions: &[Vec3]) {
    /// How much worse the cache may do, for the sake of less overdraw.
    const CACHE_SLACK: f32 = 1.05;
    meshopt::optimize_vertex_cache_in_place(indices, positions.len());
    // The sort's keys are products of three lengths, in f32.
    let measurable = positions.iter().all(|at| at.abs().max_element() < 1e9);
    if let (Ok(positions), true) =
        (VertexDataAdapter::new(bytemuck::cast_slice(positions), size_of::<Vec3>(), 0), measurable)
    {
        meshopt::optimize_overdraw_in_place(indices, &positions, CACHE_SLACK);
    }
}

fn pick<T: Copy>(values: &mut Vec<T>, order: &[u32]) {
    if !values.is_empty() {
        *values = order.iter().map(|&index| values[index as usize]).collect();
    }
}

/// From fine to coarse, each made from the one before. The data must be checked.
pub(super) fn levels(data: &MeshData, bounds: Bounds) -> Vec<Level> {
    let mut levels = Vec::<Level>::new();
    let size = bounds.size().max_element() as f32;
    let triangles = data.indices.len() / 3;
    let rigid = data.influences.is_empty() && data.targets.is_empty();
    // The simplifier squares sizes, in f32.
    let measurable = (1e-15..1e15).contains(&size);
    let worthwhile = data.topology == Topology::Triangles && triangles >= 2 * FEWEST_TRIANGLES;
    let bytes = bytemuck::cast_slice(&data.positions);
    let positions = match VertexDataAdapter::new(bytes, size_of::<Vec3>(), 0) {
        Ok(positions) if rigid && measurable && worthwhile => positions,
        _ => return levels,
    };
    let attributes = Attributes::of(data);
    let seams = seams(data, &positions);
    // A border may meet another mesh's, which is simplified apart from this one.
    let options = SimplifyOptions::LockBorder
        | SimplifyOptions::Permissive
        | SimplifyOptions::Sparse
        | SimplifyOptions::ErrorAbsolute;
    // Larger meshes take longer strides, so that the last level has a few dozen triangles.
    let kept = (32.0 / triangles as f32).powf(1.0 / MOST_LEVELS as f32).clamp(0.25, 0.7);

    while levels.len() < MOST_LEVELS {
        let (finer, error) = levels.last().map_or((&data.indices, 0.0), |l| (&l.indices, l.error));
        let target = ((finer.len() / 3) as f32 * kept) as usize;
        if target < FEWEST_TRIANGLES {
            break;
        }
        let weights = attributes.weights(finer.len() / 3);
        let mut step = 0.0;
        let mut indices = meshopt::simplify_with_attributes_and_locks(
            finer,
            &positions,
            &attributes.values,
            &weights,
            size_of_val(&weights[..]),
            &seams,
            target * 3,
            LARGEST_STEP * size,
            options,
            Some(&mut step),
        );
        if indices.is_empty() || indices.len() * 5 > finer.len() * 4 || !step.is_finite() {
            break;
        }
        order_triangles(&mut indices, &data.positions);
        indices.shrink_to_fit();
        // Two steps seldom have their worst points in one place, so they add as squares.
        let error = error.hypot(PEAK_PER_MEAN * step).max(error + 1e-6 * size);
        levels.push(Level { indices, error });
    }
    levels
}

/// Marks where texture, colour or handedness jumps: the two sides must never be merged.
fn seams(data: &MeshData, positions: &VertexDataAdapter<'_>) -> Vec<SimplifyVertex> {
    let look = |i: usize| {
        let handedness = data.tangents.get(i).map(|tangent| tangent.w);
        (data.uvs.get(i), data.second_uvs.get(i), data.colors.get(i), handedness)
    };
    let twins = meshopt::generate_position_remap(positions).into_iter().enumerate();
    let jumps = twins.map(|(i, twin)| i != twin as usize && look(i) != look(twin as usize));
    jumps.map(|jump| if jump { SimplifyVertex::Protect } else { SimplifyVertex::None }).collect()
}

/// What else the simplifier must keep, as rows of finite numbers, one row to a vertex.
struct Attributes {
    values: Vec<f32>,
    columns: Vec<Column>,
}

#[derive(Clone, Copy)]
enum Column {
    Weighted(f32),
    /// A texture coordinate, with the area that the mesh covers in its set.
    Uv(f32),
}

impl Attributes {
    fn of(data: &MeshData) -> Self {
        let mut sources: Vec<(&[f32], usize, Column)> = vec![
            (bytemuck::cast_slice(&data.normals), 3, Column::Weighted(NORMAL_WEIGHT)),
            (bytemuck::cast_slice(&data.colors), 4, Column::Weighted(COLOR_WEIGHT)),
        ];
        for uvs in data.uv_sets().into_iter().filter(|uvs| !uvs.is_empty()) {
            sources.push((bytemuck::cast_slice(uvs), 2, Column::Uv(area(uvs, &data.indices))));
        }
        sources.retain(|(values, ..)| !values.is_empty());

        let columns: Vec<_> =
            sources.iter().flat_map(|&(_, width, kind)| std::iter::repeat_n(kind, width)).collect();
        let mut values = Vec::with_capacity(data.positions.len() * columns.len());
        for vertex in 0..data.positions.len() {
            for &(source, width, _) in &sources {
                values.extend(source[vertex * width..][..width].iter().map(|&value| tame(value)));
            }
        }
        Self { values, columns }
    }

    /// The simplifier multiplies a change by the size of the patch that it touches. Dividing by
    /// that patch's size in the texture leaves the distance that the texture slides.
    fn weights(&self, triangles: usize) -> Vec<f32> {
        const TRIANGLES_AT_A_VERTEX: f32 = 6.0;
        let weight = |&column| match column {
            Column::Weighted(weight) => weight,
            Column::Uv(area) => {
                (triangles as f32 / (TRIANGLES_AT_A_VERTEX * area.max(1e-3))).sqrt().min(100.0)
            }
        };
        self.columns.iter().map(weight).collect()
    }
}

fn tame(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(-1e6, 1e6) }
}

fn area(uvs: &[Vec2], indices: &[u32]) -> f32 {
    let each = indices.as_chunks::<3>().0.iter().map(|corners| {
        let [a, b, c] = corners.map(|index| uvs[index as usize]);
        f64::from(tame((b - a).perp_dot(c - a)).abs() / 2.0)
    });
    each.sum::<f64>() as f32
}

#[cfg(test)]
mod tests;
