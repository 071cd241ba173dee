//! Keeps each mesh that is in use in the arena, and uploads it a piece at a time.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use slotmap::SlotMap;

use super::arena::Arena;
use super::churn::Churn;
use super::uploader::Uploader;
use crate::gpu::GpuError;
use crate::render::interface::Lod;
use crate::render::interface::constants::*;
use crate::render::material::{VertexAttributes, pack_vertices};
use crate::scene::{Mesh, MeshData, MorphTarget};

slotmap::new_key_type! {
    pub struct MeshKey;
}

pub struct GpuMesh {
    pub mesh: Mesh,
    pub attributes: VertexAttributes,
    /// In the arena. The vertices come first, from the finest LOD to the coarsest.
    pub range: Range<u64>,
    pub u32_indices: bool,
    pub lods: Vec<Lod>,
    /// Where these start in the arena; see `deform.comp`.
    pub influences: u64,
    pub displacements: u64,
    pub displacement_floats: u32,
    arrays_to_upload: usize,
    users: u32,
    added_in: u64,
    /// It takes the place of one that was being drawn, so it cannot wait for its turn.
    urgent: bool,
}

#[derive(Clone, Copy)]
enum Array {
    Vertices { lod: usize },
    Indices { lod: usize },
    Influences { set: usize },
    Displacements { target: usize },
}

/// The part of an array that has yet to go.
struct Upload {
    key: MeshKey,
    array: Array,
    start: u64,
    element_size: u64,
    elements: Range<u64>,
}

#[derive(Default)]
pub struct Meshes {
    pub arena: Arena,
    pub resident: SlotMap<MeshKey, GpuMesh>,
    keys: HashMap<Mesh, MeshKey>,
    uploads: VecDeque<Upload>,
    any_urgent: bool,
    churn: Churn,
}

impl GpuMesh {
    pub fn is_ready(&self) -> bool {
        self.arrays_to_upload == 0
    }

    pub fn vertex_bytes(&self) -> u64 {
        self.mesh.data().positions.len() as u64 * u64::from(self.attributes.stride())
    }

    fn write(&self, array: Array, elements: Range<usize>, out: &mut [u8]) {
        let data = self.mesh.data();
        let at_lod = |lod| lods(&self.mesh).nth(lod).map_or(data, |(data, ..)| data);
        match array {
            Array::Vertices { lod } => pack_vertices(at_lod(lod), elements, out),
            Array::Indices { lod } => {
                let indices = &at_lod(lod).indices[elements];
                if self.u32_indices {
                    out.copy_from_slice(cast_slice(indices));
                } else {
                    fill(out, indices.iter().map(|&index| index as u16));
                }
            }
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
                let floats = self.displacement_floats as usize;
                fill(out, elements.flat_map(|i| displacement(target, i).into_iter().take(floats)));
            }
        }
    }
}

impl Meshes {
    pub fn acquire(&mut self, mesh: &Mesh) -> Result<MeshKey, GpuError> {
        let key = self.keys.get(mesh).copied().map_or_else(|| self.add(mesh), Ok)?;
        self.resident[key].users += 1;
        Ok(key)
    }

    /// Has it uploaded in the next frame, whatever that costs.
    pub fn prioritize(&mut self, key: MeshKey) {
        self.resident[key].urgent = true;
        self.any_urgent |= !self.resident[key].is_ready();
    }

    pub fn release(&mut self, key: MeshKey) {
        self.resident[key].users -= 1;
        if self.resident[key].users == 0
            && let Some(resident) = self.resident.remove(key)
        {
            self.keys.remove(&resident.mesh);
            self.churn.note_replaced(resident.added_in);
            self.arena.free(resident.range);
        }
    }

    fn add(&mut self, mesh: &Mesh) -> Result<MeshKey, GpuError> {
        let data = mesh.data();
        let (attributes, vertex_count) = (VertexAttributes::of(data), data.positions.len() as u64);
        let u32_indices = vertex_count > u64::from(u16::MAX);
        let (stride, index_size) =
            (u64::from(attributes.stride()), if u32_indices { 4 } else { 2 });
        let displacement_floats = displacement_floats(data);

        let mut arrays = Vec::new();
        let mut end = 0;
        let mut append = |array, element_size: u64, count: u64| {
            let start = end;
            end += (element_size * count).next_multiple_of(4);
            arrays.push(Upload {
                key: MeshKey::default(),
                array,
                start,
                element_size,
                elements: 0..count,
            });
            start
        };
        let each_lod = || lods(mesh).map(|(data, ..)| data).enumerate();
        let vertex_starts: Vec<_> = each_lod()
            .map(|(lod, it)| append(Array::Vertices { lod }, stride, it.positions.len() as u64))
            .collect();
        let index_starts: Vec<_> = each_lod()
            .map(|(lod, it)| append(Array::Indices { lod }, index_size, it.indices.len() as u64))
            .collect();
        let influences = (0..data.influences.len())
            .map(|set| {
                append(Array::Influences { set }, 4 * u64::from(INFLUENCE_WORDS), vertex_count)
            })
            .min();
        let displacement_size = 4 * u64::from(displacement_floats);
        let displacements = (0..data.targets.len())
            .map(|target| append(Array::Displacements { target }, displacement_size, vertex_count))
            .min();

        let range = self.arena.allocate(end, stride)?;
        let base = range.start;
        let triangles = mesh.triangle_count() > 0;
        let lods = lods(mesh).enumerate().map(|(lod, (data, error, depth_offset))| Lod {
            first_vertex: (vertex_starts[lod] / stride) as u32,
            first_index: ((base + index_starts[lod]) / index_size) as u32,
            index_count: data.indices.len() as u32,
            triangles: if triangles { data.indices.len() as u32 / 3 } else { 0 },
            error,
            depth_offset,
        });
        let key = self.resident.insert(GpuMesh {
            mesh: mesh.clone(),
            attributes,
            range,
            u32_indices,
            lods: lods.collect(),
            influences: base + influences.unwrap_or(0),
            displacements: base + displacements.unwrap_or(0),
            displacement_floats,
            arrays_to_upload: arrays.len(),
            users: 0,
            added_in: self.churn.frame(),
            urgent: false,
        });
        self.keys.insert(mesh.clone(), key);
        self.uploads.extend(arrays.into_iter().map(|it| Upload {
            key,
            start: base + it.start,
            ..it
        }));
        Ok(key)
    }

    pub fn is_uploading(&self) -> bool {
        !self.uploads.is_empty()
    }

    /// Whether any mesh became ready.
    pub fn upload(&mut self, uploader: &mut Uploader<'_>) -> Result<bool, GpuError> {
        /// Packing a byte takes about as long as copying this many.
        const PACKING_COST: u64 = 4;
        self.arena.grow(uploader)?;
        if let Some(frame) = self.churn.end_frame() {
            for upload in &self.uploads {
                let new = self.resident.get_mut(upload.key).filter(|it| it.added_in == frame);
                new.into_iter().for_each(|it| (it.urgent, self.any_urgent) = (true, true));
            }
        }
        if std::mem::take(&mut self.any_urgent) {
            let can_wait = |key| self.resident.get(key).is_some_and(|it: &GpuMesh| !it.urgent);
            self.uploads.make_contiguous().sort_by_key(|upload| can_wait(upload.key));
        }
        let mut any_ready = false;
        while let Some(upload) = self.uploads.front_mut() {
            if let Some(resident) = self.resident.get_mut(upload.key) {
                let Range { start: first, end } = upload.elements;
                let count = if resident.urgent {
                    end - first
                } else {
                    uploader.take_budget(end - first, upload.element_size * PACKING_COST)
                };
                if count == 0 {
                    break;
                }
                let (staged, mapped) =
                    uploader.staging.take((count * upload.element_size) as usize)?;
                resident.write(upload.array, first as usize..(first + count) as usize, mapped);
                let to = self
                    .arena
                    .slice()
                    .part(upload.start + first * upload.element_size, staged.size);
                uploader.commands.copy(staged, to);
                upload.elements.start += count;
                if !upload.elements.is_empty() {
                    continue;
                }
                resident.arrays_to_upload -= 1;
                any_ready |= resident.is_ready();
            }
            self.uploads.pop_front();
        }
        Ok(any_ready)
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
