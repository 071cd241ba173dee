//! The node tree, its scenes and its skins.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, Mat4, Vec3};

use super::accessor::{Accessor, Data};
use super::schema::{self, Attributes, Document, Node, Whole, pick};
use crate::import::error::{Result, Within, ensure, invalid};
use crate::import::io::job::Job;
use crate::import::io::limits::{self, MAGNITUDE, tame};
use crate::scene::{ModelNode, ModelScene, Primitive, Skin};

/// Checks that the nodes form a forest, and returns the root of each.
fn roots(nodes: &mut [Node]) -> Result<Vec<usize>> {
    let mut parents = vec![None; nodes.len()];
    for (index, Node { node, .. }) in nodes.iter_mut().enumerate() {
        for child in std::mem::take(&mut node.children) {
            match *pick(&parents, child, "node").within("node", index)? {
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
            limits::check(depth, limits::NODE_DEPTH, "levels of nesting in its nodes")?;
            let node = &nodes[index].node;
            let model_from_node = model_from_parent * node.transform.matrix();
            let is_sane = |number: &f64| number.abs() <= MAGNITUDE.into();
            ensure!(
                model_from_node.to_cols_array().iter().all(is_sane),
                "node {index} is moved or scaled by more than {MAGNITUDE:e}"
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
    // The scene that each root was last put in.
    let mut placed = vec![usize::MAX; roots.len()];
    let mut scenes = Vec::new();
    for (index, written) in document.scenes.iter().enumerate() {
        let mut scene = ModelScene { name: written.name.0.clone(), roots: Vec::new() };
        for node in written.nodes.iter() {
            let root = *pick(&roots, node.get(), "node").within("scene", index)?;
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

/// Checks what the nodes refer to, and pays for all that they multiply, before any is decoded.
pub fn check(nodes: &[Node], document: &Document, data: &Data) -> Result<()> {
    let target_counts: Vec<_> = document.meshes.iter().map(schema::Mesh::target_count).collect();
    let mut paid = HashSet::new();
    let mut objects = 0;
    for (index, Node { node, camera, light, instancing }) in nodes.iter().enumerate() {
        let mut check_one = || {
            camera.map(|it| pick(&document.cameras, it.get(), "camera")).transpose()?;
            light.map(|it| pick(document.lights(), it.get(), "light")).transpose()?;
            node.skin.map(|it| pick(&document.skins, it, "skin")).transpose()?;
            let Some(mesh) = node.mesh else { return Ok(()) };
            let primitives = pick(&document.meshes, mesh, "mesh")?.primitives.len();
            data.budget.spend(target_counts[mesh], size_of::<f32>())?;
            let copies = instancing.as_deref().map_or(Ok(1), |it| copy_count(it, data))?;
            objects += primitives as u64 * copies as u64;
            limits::check(objects, limits::OBJECTS, "objects to draw")?;
            match instancing {
                Some(it) if paid.insert(it) => data.budget.spend(copies, size_of::<DAffine3>()),
                _ => Ok(()),
            }
        };
        check_one().within("node", index)?;
    }
    Ok(())
}

fn copy_count(attributes: &Attributes, data: &Data) -> Result<usize> {
    let mut agreed = None;
    for accessor in attributes.values() {
        let count = pick(data.accessors, accessor.get(), "accessor")?.format.count;
        ensure!(*agreed.get_or_insert(count) == count, "its instance attributes differ in count");
    }
    Ok(agreed.unwrap_or(0))
}

/// Each `node_from_copy` of `EXT_mesh_gpu_instancing`.
fn copies(attributes: &Attributes, data: &Data) -> Result<Arc<[DAffine3]>> {
    let read = |name, width| -> Result<Vec<f32>> {
        let Some(&index) = attributes.get(name) else { return Ok(Vec::new()) };
        let accessor = Accessor::pick(data.accessors, index, &[width])?;
        accessor.spend(0, 0, data.budget)?;
        Ok(accessor.open()?.floats(None))
    };
    let (moves, turns, scales) = (read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?);
    let vector =
        |all: &[f32], i: usize| all.as_chunks().0.get(i).map(|&it| Vec3::from(it).as_dvec3());
    let copy = |i: usize| {
        let turn = turns.as_chunks::<4>().0.get(i).map(|it| crate::scene::quaternion(it));
        DAffine3::from_scale_rotation_translation(
            vector(&scales, i).unwrap_or(DVec3::ONE),
            turn.unwrap_or(DQuat::IDENTITY),
            vector(&moves, i).unwrap_or(DVec3::ZERO),
        )
    };
    Ok((0..copy_count(attributes, data)?).map(copy).collect())
}

pub fn skins(document: &Document, node_count: usize, data: &Data) -> Result<Vec<Skin>> {
    (document.skins.iter().enumerate())
        .map(|(index, written)| skin(written, node_count, data).within("skin", index))
        .collect()
}

fn skin(written: &schema::Skin, node_count: usize, data: &Data) -> Result<Skin> {
    let count = written.joints.len();
    ensure!(count > 0, "it has no joints");
    let mut joints = Vec::with_capacity(count);
    for node in written.joints.iter().copied().map(Whole::get) {
        ensure!(node < node_count, "node {node} is out of range: there are {node_count}");
        joints.push((node, DAffine3::IDENTITY));
    }
    if let Some(index) = written.inverse_bind_matrices {
        let accessor = Accessor::pick(data.accessors, index, &[16])?;
        let matrices = accessor.format.count;
        ensure!(matrices >= count, "it has {matrices} inverse bind matrices for {count} joints");
        accessor.spend(count, size_of::<DAffine3>(), data.budget)?;
        let numbers = accessor.open()?.floats(Some(&Vec::from_iter(0..count as u32)));
        for ((_, joint_from_mesh), matrix) in joints.iter_mut().zip(numbers.as_chunks().0) {
            let matrix: DMat4 = Mat4::from_cols_array(matrix).as_dmat4();
            *joint_from_mesh = DAffine3::from_mat4(matrix);
        }
    }
    Ok(Skin { joints })
}

/// What nodes need to know of a mesh, worked out once.
struct Summary {
    targets: usize,
    joints: usize,
    vertices: u64,
}

/// Gives checked nodes their lights, copies and morph weights, and matches skins to meshes.
pub fn finish(
    nodes: Vec<Node>,
    document: &Document,
    meshes: &[Vec<Primitive>],
    skins: &[Skin],
    data: &Data,
) -> Result<Vec<ModelNode>> {
    let summarize = |(primitives, written): (&Vec<Primitive>, &schema::Mesh)| Summary {
        targets: written.target_count(),
        joints: primitives.iter().map(|it| it.mesh.joint_count()).max().unwrap_or(0),
        vertices: primitives.iter().map(|it| it.mesh.data().positions.len() as u64).sum(),
    };
    let summaries: Vec<_> = meshes.iter().zip(document.meshes.iter()).map(summarize).collect();
    let mut shared_copies = HashMap::new();
    let mut posed = 0;

    let mut finish_one = |Node { mut node, light, instancing, .. }| {
        node.light = light.and_then(|light| document.lights()[light.get()].0);
        if light.is_some() && node.light.is_none() {
            data.job.warn("a light of an unknown type is left out");
        }
        let Some(mesh) = node.mesh else {
            return Ok(ModelNode { skin: None, weights: Vec::new(), ..node });
        };
        let Summary { targets, joints, vertices } = summaries[mesh];
        if node.weights.is_empty() {
            node.weights
                .extend(document.meshes[mesh].weights.iter().take(targets).copied().map(tame));
        }
        node.weights.resize(targets, 0.0);

        node.skin = node.skin.filter(|_| joints > 0);
        let available = node.skin.map(|skin| skins[skin].joints.len());
        if let Some(available) = available.filter(|&available| joints > available) {
            let joint = joints - 1;
            return Err(invalid!("joint {joint} is out of range: its skin has {available}"));
        }
        if available.is_some() || targets > 0 {
            posed += vertices + available.unwrap_or(0) as u64;
            limits::check(posed, limits::POSED, "skinned and morphed vertices")?;
        }

        if let Some(attributes) = instancing {
            if !shared_copies.contains_key(&attributes) {
                shared_copies.insert(attributes.clone(), copies(&attributes, data)?);
            }
            node.copies = Some(Arc::clone(&shared_copies[&attributes]));
            if shared_copies[&attributes].is_empty() {
                return Ok(ModelNode {
                    mesh: None,
                    skin: None,
                    copies: None,
                    weights: Vec::new(),
                    ..node
                });
            }
        }
        Ok(node)
    };
    (nodes.into_iter().enumerate())
        .map(|(index, node)| finish_one(node).within("node", index))
        .collect()
}
