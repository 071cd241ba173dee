//! The node tree, its scenes and its skins.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, Mat4, Vec3};

use super::accessor::{Accessor, DecodeState};
use super::schema::{self, Attributes, Document, Node, Uint, lookup};
use crate::import::error::{Context, Result, ensure, invalid};
use crate::import::io::job::Job;
use crate::import::io::limits::{self, MAX_MAGNITUDE, clamp_finite};
use crate::scene::{ModelNode, ModelScene, Primitive, Skin};

/// Checks that the nodes form a forest, and returns the root of each.
fn roots(nodes: &mut [Node]) -> Result<Vec<usize>> {
    let mut parents = vec![None; nodes.len()];
    for (index, Node { node, .. }) in nodes.iter_mut().enumerate() {
        for child in std::mem::take(&mut node.children) {
            match *lookup(&parents, child, "node").context("node", index)? {
                None => node.children.push(child),
                Some(parent) if parent == index => {}
                Some(other) => {
                    return Err(invalid!(
                        "node {child} is a child of both node {other} and node {index}, \
                         so the nodes form a cycle or are not a tree"
                    ));
                }
            }
            parents[child] = Some(index);
        }
    }

    let mut roots = vec![usize::MAX; nodes.len()];
    let mut pending = Vec::new();
    for root in (0..nodes.len()).filter(|&index| parents[index].is_none()) {
        pending.push((root, 1, DAffine3::IDENTITY));
        while let Some((index, depth, model_from_parent)) = pending.pop() {
            limits::check(depth, limits::MAX_NODE_DEPTH, "levels of nesting in its nodes")?;
            let node = &nodes[index].node;
            let model_from_node = model_from_parent * node.transform.matrix();
            let in_range = |number: &f64| number.abs() <= MAX_MAGNITUDE.into();
            ensure!(
                model_from_node.to_cols_array().iter().all(in_range),
                "node {index} is moved or scaled by more than {MAX_MAGNITUDE:e}"
            );
            roots[index] = root;
            pending.extend(node.children.iter().map(|&child| (child, depth + 1, model_from_node)));
        }
    }
    match roots.iter().position(|&root| root == usize::MAX) {
        Some(index) => Err(invalid!("node {index} is in or below a cycle of nodes")),
        None => Ok(roots),
    }
}

/// Checks the tree, and returns at least one scene.
pub fn scenes(nodes: &mut [Node], document: &Document, job: &Job) -> Result<Vec<ModelScene>> {
    let roots = roots(nodes)?;
    if document.scenes.is_empty() {
        let roots = (0..roots.len()).filter(|&index| roots[index] == index).collect();
        return Ok(vec![ModelScene { name: String::new(), roots }]);
    }
    // For each root, the last scene that it was added to, so that no scene lists it twice.
    let mut placed = vec![usize::MAX; roots.len()];
    let mut scenes = Vec::new();
    for (index, raw) in document.scenes.iter().enumerate() {
        let mut scene = ModelScene { name: raw.name.0.clone(), roots: Vec::new() };
        for node in raw.nodes.iter() {
            let root = *lookup(&roots, node.get(), "node").context("scene", index)?;
            if root != node.get() {
                job.warn(format!(
                    "scene {index} lists nodes that have parents; it gets their roots"
                ));
            }
            if std::mem::replace(&mut placed[root], index) != index {
                scene.roots.push(root);
            }
        }
        scenes.push(scene);
    }
    Ok(scenes)
}

/// Checks the nodes' references, and reserves budget for their instances and morph weights.
pub fn check(nodes: &[Node], document: &Document, state: &DecodeState) -> Result<()> {
    let target_counts: Vec<_> = document.meshes.iter().map(schema::Mesh::target_count).collect();
    let mut seen = HashSet::new();
    let mut objects = 0;
    for (index, Node { node, camera, light, instancing }) in nodes.iter().enumerate() {
        let mut check_one = || {
            camera.map(|it| lookup(&document.cameras, it.get(), "camera")).transpose()?;
            light.map(|it| lookup(document.lights(), it.get(), "light")).transpose()?;
            node.skin.map(|it| lookup(&document.skins, it, "skin")).transpose()?;
            let Some(mesh) = node.mesh else { return Ok(()) };
            let primitives = lookup(&document.meshes, mesh, "mesh")?.primitives.len();
            state.budget.reserve(target_counts[mesh], size_of::<f32>())?;
            let instances = instancing.as_deref().map_or(Ok(1), |it| instance_count(it, state))?;
            objects += primitives as u64 * instances as u64;
            limits::check(objects, limits::MAX_DRAWS, "objects to draw")?;
            match instancing {
                Some(it) if seen.insert(it) => {
                    state.budget.reserve(instances, size_of::<DAffine3>())
                }
                _ => Ok(()),
            }
        };
        check_one().context("node", index)?;
    }
    Ok(())
}

fn instance_count(attributes: &Attributes, state: &DecodeState) -> Result<usize> {
    let mut first = None;
    for accessor in attributes.values() {
        let count = lookup(state.accessors, accessor.get(), "accessor")?.format.count;
        ensure!(*first.get_or_insert(count) == count, "its instance attributes differ in count");
    }
    Ok(first.unwrap_or(0))
}

/// Reads the instance transforms of `EXT_mesh_gpu_instancing`, each relative to the node.
fn read_instances(attributes: &Attributes, state: &DecodeState) -> Result<Arc<[DAffine3]>> {
    let read = |name, width| -> Result<Vec<f32>> {
        let Some(&index) = attributes.get(name) else { return Ok(Vec::new()) };
        let accessor = Accessor::lookup(state.accessors, index, &[width])?;
        accessor.reserve(0, 0, state.budget)?;
        Ok(accessor.open()?.floats(None))
    };
    let (offsets, rotations, scales) =
        (read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?);
    let vector =
        |all: &[f32], i: usize| all.as_chunks().0.get(i).map(|&it| Vec3::from(it).as_dvec3());
    let instance = |i: usize| {
        let rotation = rotations.as_chunks::<4>().0.get(i).map(|it| crate::scene::quaternion(it));
        DAffine3::from_scale_rotation_translation(
            vector(&scales, i).unwrap_or(DVec3::ONE),
            rotation.unwrap_or(DQuat::IDENTITY),
            vector(&offsets, i).unwrap_or(DVec3::ZERO),
        )
    };
    Ok((0..instance_count(attributes, state)?).map(instance).collect())
}

pub fn skins(document: &Document, node_count: usize, state: &DecodeState) -> Result<Vec<Skin>> {
    (document.skins.iter().enumerate())
        .map(|(index, raw)| skin(raw, node_count, state).context("skin", index))
        .collect()
}

fn skin(raw: &schema::Skin, node_count: usize, state: &DecodeState) -> Result<Skin> {
    let count = raw.joints.len();
    ensure!(count > 0, "it has no joints");
    let mut joints = Vec::with_capacity(count);
    for node in raw.joints.iter().copied().map(Uint::get) {
        ensure!(node < node_count, "node {node} is out of range: there are {node_count}");
        joints.push((node, DAffine3::IDENTITY));
    }
    if let Some(index) = raw.inverse_bind_matrices {
        let accessor = Accessor::lookup(state.accessors, index, &[16])?;
        let matrices = accessor.format.count;
        ensure!(matrices >= count, "it has {matrices} inverse bind matrices for {count} joints");
        accessor.reserve(count, size_of::<DAffine3>(), state.budget)?;
        let numbers = accessor.open()?.floats(Some(&Vec::from_iter(0..count as u32)));
        for ((_, joint_from_mesh), matrix) in joints.iter_mut().zip(numbers.as_chunks().0) {
            let matrix: DMat4 = Mat4::from_cols_array(matrix).as_dmat4();
            *joint_from_mesh = DAffine3::from_mat4(matrix);
        }
    }
    Ok(Skin { joints })
}

/// The counts that nodes need from a mesh, computed once.
struct MeshCounts {
    targets: usize,
    joints: usize,
    vertices: u64,
}

/// Gives validated nodes their lights, instances and morph weights, and checks their skins.
pub fn finish(
    nodes: Vec<Node>,
    document: &Document,
    meshes: &[Vec<Primitive>],
    skins: &[Skin],
    state: &DecodeState,
) -> Result<Vec<ModelNode>> {
    let summarize = |(primitives, raw): (&Vec<Primitive>, &schema::Mesh)| MeshCounts {
        targets: raw.target_count(),
        joints: primitives.iter().map(|it| it.mesh.joint_count()).max().unwrap_or(0),
        vertices: primitives.iter().map(|it| it.mesh.data().positions.len() as u64).sum(),
    };
    let summaries: Vec<_> = meshes.iter().zip(document.meshes.iter()).map(summarize).collect();
    let mut instances = HashMap::new();
    let mut deformed = 0;

    let mut finish_one = |Node { mut node, light, instancing, .. }| {
        node.light = light.and_then(|light| document.lights()[light.get()].0);
        if light.is_some() && node.light.is_none() {
            state.job.warn("a light of an unknown type is left out");
        }
        let Some(mesh) = node.mesh else {
            return Ok(ModelNode { skin: None, weights: Vec::new(), ..node });
        };
        let MeshCounts { targets, joints, vertices } = summaries[mesh];
        if node.weights.is_empty() {
            let defaults = document.meshes[mesh].weights.iter().take(targets);
            node.weights.extend(defaults.copied().map(clamp_finite));
        }
        node.weights.resize(targets, 0.0);

        node.skin = node.skin.filter(|_| joints > 0);
        let available = node.skin.map(|skin| skins[skin].joints.len());
        if let Some(available) = available.filter(|&available| joints > available) {
            let joint = joints - 1;
            return Err(invalid!("joint {joint} is out of range: its skin has {available}"));
        }
        if available.is_some() || targets > 0 {
            deformed += vertices + available.unwrap_or(0) as u64;
            limits::check(deformed, limits::MAX_DEFORMED_VERTICES, "skinned and morphed vertices")?;
        }

        if let Some(attributes) = instancing {
            if !instances.contains_key(&attributes) {
                instances.insert(attributes.clone(), read_instances(&attributes, state)?);
            }
            node.instances = Some(Arc::clone(&instances[&attributes]));
            if instances[&attributes].is_empty() {
                node = ModelNode { mesh: None, skin: None, instances: None, ..node };
                node.weights = Vec::new();
            }
        }
        Ok(node)
    };
    (nodes.into_iter().enumerate())
        .map(|(index, node)| finish_one(node).context("node", index))
        .collect()
}
