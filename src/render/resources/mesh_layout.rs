//! Where each of a mesh's arrays lies among its bytes on the GPU, and how it is packed.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, cast_slice};

use super::upload_queue::{PIECE_BYTES, Piece};
use crate::gpu::{Gpu, GpuError};
use crate::render::interface::Lod;
use crate::render::interface::constants::*;
use crate::render::material::{VertexAttributes, pack_vertices};
use crate::scene::{Cluster, ClusterGroup, Hierarchy, Mesh, MeshData, MorphTarget};

slotmap::new_key_type! {
    pub struct MeshKey;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Array {
    Vertices {
        lod: usize,
    },
    Indices {
        lod: usize,
    },
    /// These three are of the hierarchy. Its indices follow those of the first LOD.
    ClusterIndices,
    Clusters,
    Groups,
    Influences {
        set: usize,
    },
    Displacements {
        target: usize,
    },
}

struct PlacedArray {
    array: Array,
    start: u64,
    element_size: u64,
    count: u64,
}

/// The vertices come first, from the finest LOD to the coarsest.
pub struct MeshLayout {
    pub attributes: VertexAttributes,
    pub u32_indices: bool,
    pub displacement_floats: u32,
    pub size: u64,
    /// Of its start in the arena, so that each array can be indexed from the start of that.
    pub alignment: u64,
    arrays: Vec<PlacedArray>,
}

/// Some elements of one array.
pub struct MeshPiece {
    pub key: MeshKey,
    /// From the start of the mesh's bytes.
    pub offset: u64,
    pub is_last: bool,
    mesh: Mesh,
    array: Array,
    element_size: u64,
    elements: Range<u64>,
}

impl MeshLayout {
    pub fn of(mesh: &Mesh) -> Self {
        let data = mesh.data();
        let vertex_count = data.positions.len();
        let mut layout = Self {
            attributes: VertexAttributes::of(data),
            u32_indices: vertex_count > usize::from(u16::MAX) || mesh.hierarchy().is_some(),
            displacement_floats: displacement_floats(data),
            size: 0,
            alignment: VertexAttributes::of(data).stride().into(),
            arrays: Vec::new(),
        };
        for (lod, (data, ..)) in lods(mesh).enumerate() {
            layout.append(
                Array::Vertices { lod },
                layout.attributes.stride(),
                data.positions.len(),
            );
        }
        for (lod, (data, ..)) in lods(mesh).enumerate() {
            layout.append(Array::Indices { lod }, layout.index_size(), data.indices.len());
            if let Some(hierarchy) = mesh.hierarchy().filter(|_| lod == 0) {
                layout.append_hierarchy(hierarchy);
            }
        }
        for set in 0..data.influences.len() {
            layout.append(Array::Influences { set }, 4 * INFLUENCE_WORDS, vertex_count);
        }
        for target in 0..data.targets.len() {
            let size = 4 * layout.displacement_floats;
            layout.append(Array::Displacements { target }, size, vertex_count);
        }
        layout
    }

    fn append(&mut self, array: Array, element_size: u32, count: usize) {
        let (element_size, count) = (u64::from(element_size), count as u64);
        self.arrays.push(PlacedArray { array, start: self.size, element_size, count });
        self.size += (element_size * count).next_multiple_of(4);
    }

    fn append_hierarchy(&mut self, hierarchy: &Hierarchy) {
        const CLUSTER_BYTES: u64 = size_of::<Cluster>() as u64;
        self.append(Array::ClusterIndices, self.index_size(), hierarchy.indices.len());
        self.size = self.size.next_multiple_of(CLUSTER_BYTES);
        self.alignment *= CLUSTER_BYTES;
        self.append(Array::Clusters, CLUSTER_BYTES as u32, hierarchy.clusters.len());
        self.append(Array::Groups, size_of::<ClusterGroup>() as u32, hierarchy.groups.len());
    }

    pub fn has(&self, array: Array) -> bool {
        self.arrays.iter().any(|it| it.array == array)
    }

    fn index_size(&self) -> u32 {
        if self.u32_indices { 4 } else { 2 }
    }

    /// Zero for an array that the mesh lacks.
    pub fn start_of(&self, array: Array) -> u64 {
        self.arrays.iter().find(|it| it.array == array).map_or(0, |it| it.start)
    }

    /// For a mesh whose bytes start at `base` in the arena.
    pub fn lods(&self, mesh: &Mesh, base: u64) -> Vec<Lod> {
        let [stride, index_size] = [self.attributes.stride(), self.index_size()].map(u64::from);
        let each = lods(mesh).enumerate().map(|(lod, (data, error, depth_offset))| Lod {
            first_vertex: (self.start_of(Array::Vertices { lod }) / stride) as u32,
            first_index: ((base + self.start_of(Array::Indices { lod })) / index_size) as u32,
            index_count: data.indices.len() as u32,
            triangles: if mesh.triangle_count() > 0 { data.indices.len() as u32 / 3 } else { 0 },
            error,
            depth_offset,
        });
        each.collect()
    }

    pub fn pieces(&self, key: MeshKey, mesh: &Mesh) -> Vec<MeshPiece> {
        let each =
            self.arrays.iter().flat_map(|&PlacedArray { array, start, element_size, count }| {
                let step = PIECE_BYTES / element_size;
                (0..count).step_by(step as usize).map(move |first| MeshPiece {
                    key,
                    offset: start + first * element_size,
                    is_last: false,
                    mesh: mesh.clone(),
                    array,
                    element_size,
                    elements: first..count.min(first + step),
                })
            });
        let mut pieces = Vec::from_iter(each);
        pieces.last_mut().into_iter().for_each(|last| last.is_last = true);
        pieces
    }
}

impl Piece for MeshPiece {
    const MAX_PER_TASK: usize = 64;

    fn size(&self) -> u64 {
        (self.elements.end - self.elements.start) * self.element_size
    }

    fn cost(&self) -> u64 {
        const PACKING: u64 = 4;
        const RECORDING: u64 = 4 << 10;
        PACKING * self.size() + RECORDING
    }

    fn write(&mut self, _: &Arc<Gpu>, out: &mut [u8]) -> Result<(), GpuError> {
        let elements = self.elements.start as usize..self.elements.end as usize;
        let data = self.mesh.data();
        let none = Hierarchy::default();
        let hierarchy = self.mesh.hierarchy().unwrap_or(&none);
        let at_lod = |lod| lods(&self.mesh).nth(lod).map_or(data, |(data, ..)| data);
        match self.array {
            Array::Vertices { lod } => pack_vertices(at_lod(lod), elements, out),
            Array::Indices { lod } => {
                let indices = &at_lod(lod).indices[elements];
                if self.element_size == 4 {
                    out.copy_from_slice(cast_slice(indices));
                } else {
                    fill(out, indices.iter().map(|&index| index as u16));
                }
            }
            Array::ClusterIndices => out.copy_from_slice(cast_slice(&hierarchy.indices[elements])),
            Array::Clusters => out.copy_from_slice(cast_slice(&hierarchy.clusters[elements])),
            Array::Groups => out.copy_from_slice(cast_slice(&hierarchy.groups[elements])),
            Array::Influences { set } => {
                let set = &data.influences[set];
                let words = |i: usize| {
                    let joints: [u32; 2] = bytemuck::cast(set.joints[i]);
                    joints.into_iter().chain(set.weights[i].to_array().map(f32::to_bits))
                };
                fill(out, elements.flat_map(words));
            }
            Array::Displacements { target } => {
                let target = &data.targets[target];
                let floats = self.element_size as usize / 4;
                fill(out, elements.flat_map(|i| displacement(target, i).into_iter().take(floats)));
            }
        }
        Ok(())
    }
}

/// Each LOD with its error and its depth offset, finest first.
fn lods(mesh: &Mesh) -> impl Iterator<Item = (&MeshData, f32, f32)> {
    let coarser = mesh.lods().iter().map(|lod| (&lod.data, lod.error, lod.depth_offset));
    std::iter::once((mesh.data(), 0.0, 0.0)).chain(coarser).take(MAX_LODS as usize)
}

/// Where each of a morph target's arrays starts among a vertex's floats, and where the last ends.
const MORPH_OFFSETS: [u32; 7] =
    [0, MORPH_NORMAL, MORPH_TANGENT, MORPH_UV0, MORPH_UV1, MORPH_COLOR, MORPH_FLOATS];

/// How many floats a vertex needs, up to the last array that any morph target has.
fn displacement_floats(data: &MeshData) -> u32 {
    let last = |target: &MorphTarget| target.lengths().iter().rposition(|&length| length > 0);
    MORPH_OFFSETS[data.targets.iter().filter_map(last).max().unwrap_or(0) + 1]
}

fn displacement(target: &MorphTarget, vertex: usize) -> [f32; MORPH_FLOATS as usize] {
    let MorphTarget { positions, normals, tangents, uv_sets: [first, second], colors } = target;
    let arrays: [&[f32]; 6] = [
        cast_slice(positions),
        cast_slice(normals),
        cast_slice(tangents),
        cast_slice(first),
        cast_slice(second),
        cast_slice(colors),
    ];
    let mut floats = [0.0; _];
    for (array, ends) in
        arrays.iter().zip(MORPH_OFFSETS.windows(2)).filter(|(it, _)| !it.is_empty())
    {
        let place = &mut floats[ends[0] as usize..ends[1] as usize];
        place.copy_from_slice(&array[vertex * place.len()..][..place.len()]);
    }
    floats
}

fn fill<T: Pod>(out: &mut [u8], values: impl Iterator<Item = T>) {
    bytemuck::cast_slice_mut(out).iter_mut().zip(values).for_each(|(place, value)| *place = value);
}
