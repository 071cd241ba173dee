//! Where a mesh lies on itself, adds its upper patches to the model as primitives of their own.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::layers::{self, Layer, Surface};
use super::overlap::Overlap;
use super::triangles::{Object, PrimitiveId, Triangle};
use crate::bake::order;
use crate::scene::{AlphaMode, Material, Mesh, MeshData, ModelData, Opacity, Primitive};

/// A new primitive, in the same mesh as the one that it is cut from.
pub struct Piece {
    pub primitive: usize,
    /// Above that one's.
    pub layer: Layer,
}

/// Each overlap is within one object. Returns the pieces of each primitive, lowest first.
pub fn split_meshes(
    data: &mut ModelData,
    objects: &[Object],
    triangles: &[Triangle],
    overlaps: &[Overlap],
) -> HashMap<PrimitiveId, Vec<Piece>> {
    let patch_of = patches(objects, triangles, overlaps);
    let surfaces = vec![Surface { alpha_order: 0, ranks: 1, unevenness: 0.0 }; patch_of.len()];
    let layers = layers::assign(&surfaces, triangles, overlaps, |triangle| patch_of[&triangle]);

    // By primitive and then by rank: its unevenness and its triangles. One object stands for all.
    let mut upper = BTreeMap::<PrimitiveId, BTreeMap<u8, (f64, BTreeSet<usize>)>>::new();
    let mut chosen = HashMap::new();
    for (&triangle, &patch) in &patch_of {
        let (&Triangle { object, index, .. }, layer) = (&triangles[triangle], layers[patch]);
        let primitive = objects[object].primitive;
        if layer.rank > 0 && *chosen.entry(primitive).or_insert(object) == object {
            let (unevenness, members) =
                upper.entry(primitive).or_default().entry(layer.rank).or_default();
            *unevenness = unevenness.max(layer.unevenness);
            members.insert(index);
        }
    }

    let mut pieces = HashMap::<_, Vec<_>>::new();
    for (id, ranks) in upper {
        let (primitives, whole) = (&mut data.meshes[id.mesh], &objects[chosen[&id]]);
        let variants = primitives[id.index].variants.iter().map(|&(_, material)| material);
        let materials =
            Vec::from_iter(variants.chain([whole.material]).map(|it| &data.materials[it]));
        let is_blended = |it: &&Material| it.alpha_mode == AlphaMode::Blend;
        if materials.iter().any(is_blended) {
            // What is wholly translucent writes no depth, so it cannot fight with itself.
            let opacity = |it: &Material| it.opacity().max(Some(whole.mesh.opacity()));
            if materials
                .iter()
                .all(|it| is_blended(it) && opacity(it) == Some(Opacity::Translucent))
            {
                continue;
            }
            // Any other mesh stays whole under its pieces, to keep its LODs. This would blend twice.
            let is_lowest =
                |index: &usize| ranks.values().all(|(_, members)| !members.contains(index));
            let rest = subset(&whole.mesh, (0..whole.mesh.triangle_count()).filter(is_lowest));
            primitives[id.index].mesh = rest.unwrap_or(whole.mesh.clone());
        }
        for (rank, (unevenness, members)) in (1..).zip(ranks.into_values()) {
            let Some(mesh) = subset(&whole.mesh, members.into_iter()) else { continue };
            let piece = Piece { primitive: primitives.len(), layer: Layer { rank, unevenness } };
            pieces.entry(id).or_default().push(piece);
            primitives.push(Primitive { mesh, ..primitives[id.index].clone() });
        }
    }
    pieces
}

/// Numbers the overlapping triangles by patch, in the file's order. A patch is triangles that are
/// joined by edges across which nothing changes. It wins or loses as a whole.
fn patches(
    objects: &[Object],
    triangles: &[Triangle],
    overlaps: &[Overlap],
) -> BTreeMap<usize, usize> {
    let mut members: Vec<_> = overlaps.iter().flat_map(|it| [it.lower, it.upper]).collect();
    members.sort_unstable_by_key(|&it| (triangles[it].object, triangles[it].index));
    members.dedup();
    // A disjoint-set forest.
    let mut parents = Vec::from_iter(0..members.len());
    let mut edges = HashMap::new();
    for (member, &triangle) in members.iter().enumerate() {
        let Triangle { object, index, .. } = triangles[triangle];
        let data = objects[object].mesh.data();
        let corners =
            [0, 1, 2].map(|corner| vertex_bits(data, data.indices[3 * index + corner] as usize));
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            if let Some(&neighbour) = edges.get(&(object, corners[to], corners[from])) {
                let [a, b] = [member, neighbour].map(|it| root(&mut parents, it));
                parents[a.max(b)] = a.min(b);
            }
            edges.insert((object, corners[from], corners[to]), member);
        }
    }
    (members.iter().enumerate())
        .map(|(member, &triangle)| (triangle, root(&mut parents, member)))
        .collect()
}

fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}

fn vertex_bits(data: &MeshData, vertex: usize) -> ([u32; 3], [u32; 3], [u32; 4], [u32; 2]) {
    fn bits<T: bytemuck::Pod + Default, Bits: bytemuck::Pod>(values: &[T], index: usize) -> Bits {
        bytemuck::cast(values.get(index).copied().unwrap_or_default())
    }
    let MeshData { positions, normals, colors, uvs, .. } = data;
    (bits(positions, vertex), bits(normals, vertex), bits(colors, vertex), bits(uvs, vertex))
}

/// `None` if there are no triangles.
fn subset(mesh: &Mesh, triangles: impl Iterator<Item = usize>) -> Option<Mesh> {
    let corners = mesh.data().indices.as_chunks::<3>().0;
    Mesh::new(order::subset(mesh.data(), triangles.flat_map(|it| corners[it]).collect())).ok()
}
