//! Meshes, with their skins and blend shapes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DAffine3, DVec2, DVec3, Vec3, Vec4};

use super::{convert, materials};
use crate::import::builder::geometry::{Attributes, Corner, Corners, NONE};
use crate::import::builder::{Builder, RawPrimitive};
use crate::import::error::{Context, Result, ensure};
use crate::import::io::limits::{self, Budget, MAX_DEFORMED_VERTICES, clamp_finite};
use crate::scene::{Influences, MeshData, ModelNode, MorphTarget, Skin, Topology};
use crate::text::sanitize;

/// A vertex follows its heaviest joints, up to this many.
const MAX_INFLUENCES: usize = 8;

/// For the element ID of each blend channel, the nodes and morph targets that it drives.
pub type Morphs = HashMap<u32, Vec<(usize, usize)>>;

/// Gives the nodes their meshes, and adds the materials that those use.
pub fn add<'a>(scene: &'a ufbx::Scene, builder: &mut Builder<'a>) -> Result<Morphs> {
    let (mut meshes, mut known_materials) = (HashMap::new(), HashMap::new());
    let (mut morphs, mut deformed) = (Morphs::new(), 0);
    for (mut index, node) in scene.nodes.iter().enumerate() {
        let Some(mesh) = &node.mesh else { continue };
        // Instances of a mesh may have different materials, and then share no geometry here.
        let sources = if node.materials.is_empty() { &mesh.materials } else { &node.materials };
        let mut slots = Vec::new();
        for source in sources {
            let next = builder.materials.len();
            let material = *known_materials.entry(source.element.typed_id).or_insert(next);
            if material == next {
                let is_linear = convert::is_from_blender(scene);
                let desc = materials::describe(source, is_linear, &mut builder.textures)?;
                builder.materials.push(desc);
            }
            slots.push((material, materials::uv_set(source)));
        }
        builder.budget.reserve(slots.len(), size_of::<(usize, &str)>())?;
        let name = sanitize(&node.element.name);
        let next = builder.meshes.len();
        let (shared, origin) = match meshes.entry((mesh.element.typed_id, slots.clone())) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                let (primitives, origin) =
                    primitives(mesh, &slots, builder).context("mesh", &name)?;
                builder.meshes.push(primitives);
                *unknown.insert((next, origin))
            }
        };
        // A geometric transform moves the mesh but not the node's children.
        if node.has_geometry_transform || origin != DVec3::ZERO {
            let mut transform = convert::transform(&node.geometry_transform);
            transform.translation = transform.matrix().transform_point3(origin);
            index = builder.add_child(index, ModelNode { name, transform, ..Default::default() });
        }

        let mut weights = Vec::new();
        for (target, channel) in blend_channels(mesh).enumerate() {
            builder.budget.reserve(1, 32)?;
            morphs.entry(channel.element.element_id).or_default().push((index, target));
            weights.push(clamp_finite(channel.weight as f32));
        }
        let skin = skin_deformer(mesh).map(|deformer| skin(deformer, index));
        if skin.is_some() || !weights.is_empty() {
            let joints = skin.as_ref().map_or(0, |skin| skin.joints.len());
            builder.budget.reserve(joints, size_of::<DAffine3>())?;
            let vertices = builder.meshes[shared].iter().map(|(data, _)| data.positions.len());
            deformed += (joints + vertices.sum::<usize>()) as u64;
            limits::check(deformed, MAX_DEFORMED_VERTICES, "skinned and morphed vertices")?;
        }
        let node = &mut builder.model.nodes[index];
        (node.mesh, node.weights) = (Some(shared), weights);
        node.skin = skin.is_some().then_some(builder.model.skins.len());
        builder.model.skins.extend(skin);
    }
    Ok(morphs)
}

fn skin_deformer(mesh: &ufbx::Mesh) -> Option<&ufbx::SkinDeformer> {
    (&mesh.skin_deformers).into_iter().find(|deformer| !deformer.clusters.is_empty())
}

fn blend_channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    (&mesh.blend_deformers).into_iter().flat_map(|deformer| &deformer.channels)
}

/// Joint 0 is the mesh's own node, which vertices with no weight follow. The clusters come next.
fn skin(deformer: &ufbx::SkinDeformer, node: usize) -> Skin {
    let own = (node, DAffine3::IDENTITY);
    let joints = deformer.clusters.iter().map(|cluster| match &cluster.bone_node {
        Some(bone) => (bone.element.typed_id as usize, convert::matrix(&cluster.geometry_to_bone)),
        None => own,
    });
    Skin { joints: std::iter::once(own).chain(joints).collect() }
}

/// Makes a primitive for each material slot, which is a material and the name of its UV set. Also
/// returns the point that the positions are relative to.
fn primitives(
    mesh: &ufbx::Mesh,
    slots: &[(usize, Option<&str>)],
    builder: &Builder,
) -> Result<(Vec<RawPrimitive>, DVec3)> {
    let Builder { budget, job, .. } = builder;
    let mut attributes = attributes(mesh, budget)?;
    let origin =
        if mesh.skin_deformers.is_empty() { attributes.local_origin() } else { DVec3::ZERO };
    let mut uv_offsets = Vec::new();
    for set in &mesh.uv_sets {
        budget.reserve(set.vertex_uv.values.len(), size_of::<DVec2>())?;
        uv_offsets.push(attributes.uvs.len() as u32);
        attributes.uvs.extend(set.vertex_uv.values.iter().map(|uv| DVec2::new(uv.x, uv.y)));
    }
    let (mut primitives, mut polygon) = (Vec::new(), Vec::new());
    for part in &mesh.material_parts {
        let (material, uv_name) = slots.get(part.index as usize).copied().unzip();
        let named = |set: &ufbx::UvSet| Some(&*set.name) == uv_name.flatten();
        let set = mesh.uv_sets.iter().position(named).unwrap_or(0);
        let uvs = mesh.uv_sets.get(set).map(|it| (&it.vertex_uv.indices, uv_offsets[set]));
        let corner = |at: usize| Corner {
            position: mesh.vertex_indices.get(at).copied().unwrap_or(NONE),
            normal: mesh.vertex_normal.indices.get(at).copied().unwrap_or(NONE),
            color: mesh.vertex_color.indices.get(at).copied().unwrap_or(NONE),
            uv: uvs.and_then(|(uvs, offset)| uvs.get(at)?.checked_add(offset)).unwrap_or(NONE),
        };
        let mut corners = Corners::new(Topology::Triangles);
        for face in part.face_indices.iter().filter_map(|&face| mesh.faces.get(face as usize)) {
            polygon.clear();
            polygon
                .extend((face.index_begin as usize..).take(face.num_indices as usize).map(corner));
            let in_range = |it: &Corner| (it.position as usize) < attributes.positions.len();
            ensure!(polygon.iter().all(in_range), "a vertex index is out of range");
            corners.add(&polygon, &attributes.positions, budget, job)?;
        }
        if !corners.is_empty() {
            let (mut data, vertices) = attributes.weld(&corners, origin, budget)?;
            add_influences(&mut data, mesh, &vertices, budget)?;
            add_morph_targets(&mut data, mesh, &vertices, budget)?;
            primitives.push((data, material));
        }
    }
    Ok((primitives, origin))
}

/// Everything but the texture coordinates.
fn attributes(mesh: &ufbx::Mesh, budget: &Budget) -> Result<Attributes> {
    let (normals, colors) = (&mesh.vertex_normal.values, &mesh.vertex_color.values);
    budget.reserve(mesh.vertices.len() + normals.len() + colors.len(), size_of::<DVec3>())?;
    Ok(Attributes {
        intensities: Vec::new(),
        positions: mesh.vertices.iter().map(convert::vector).collect(),
        normals: normals.iter().map(|normal| convert::vector(normal).as_vec3()).collect(),
        colors: colors.iter().map(|it| DVec3::new(it.x, it.y, it.z).as_vec3()).collect(),
        uvs: Vec::new(),
    })
}

/// `vertices` gives the index in `mesh` of each vertex in `data`.
fn add_influences(
    data: &mut MeshData,
    mesh: &ufbx::Mesh,
    vertices: &[u32],
    budget: &Budget,
) -> Result<()> {
    let Some(deformer) = skin_deformer(mesh) else { return Ok(()) };
    limits::check(deformer.clusters.len() as u64, u64::from(u16::MAX) - 1, "joints in a skin")?;
    let sets = deformer.max_weights_per_vertex.clamp(1, MAX_INFLUENCES).div_ceil(4);
    budget.reserve(vertices.len(), 24 * sets)?;
    let (joints, weights) = (vec![[0; 4]; vertices.len()], vec![Vec4::ZERO; vertices.len()]);
    data.influences = vec![Influences { joints, weights }; sets];
    for (index, &vertex) in vertices.iter().enumerate() {
        let Some(vertex) = deformer.vertices.get(vertex as usize) else { continue };
        // ufbx sorts a vertex's weights, heaviest first.
        let weights = deformer.weights.iter().skip(vertex.weight_begin as usize);
        for (slot, weight) in weights.take((vertex.num_weights as usize).min(4 * sets)).enumerate()
        {
            let set = &mut data.influences[slot / 4];
            set.joints[index][slot % 4] = weight.cluster_index as u16 + 1;
            set.weights[index][slot % 4] = clamp_finite(weight.weight as f32);
        }
    }
    Ok(())
}

/// A channel with in-between shapes gives its final one.
fn add_morph_targets(
    data: &mut MeshData,
    mesh: &ufbx::Mesh,
    vertices: &[u32],
    budget: &Budget,
) -> Result<()> {
    for channel in blend_channels(mesh) {
        budget.reserve(vertices.len() + 6, size_of::<Vec3>())?;
        let positions = channel.target_shape.iter().flat_map(|shape| {
            vertices.iter().map(move |&vertex| {
                let offset = ufbx::get_blend_shape_vertex_offset(shape, vertex as usize);
                convert::vector(&offset).as_vec3().map(clamp_finite)
            })
        });
        data.targets.push(MorphTarget { positions: positions.collect(), ..Default::default() });
    }
    Ok(())
}
