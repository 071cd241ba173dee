//! A model's largest triangles, in its own space.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3};

use crate::scene::{Bounds, Cluster, Mesh, ModelData, Topology};

/// No more objects than this are looked at.
const MAX_OBJECTS: usize = 250_000;
const MAX_TRIANGLES: usize = 300_000;
const CURVED_TRIANGLES: usize = 12_000;

/// Where a primitive is in [`ModelData::meshes`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PrimitiveId {
    pub mesh: usize,
    pub index: usize,
}

/// One drawing of a primitive.
pub struct Object {
    pub node: usize,
    pub instance: usize,
    pub primitive: PrimitiveId,
    pub mesh: Mesh,
    pub material: usize,
    pub model_from_mesh: DAffine3,
}

pub struct Triangle {
    pub object: usize,
    /// Among its mesh's.
    pub index: usize,
    pub corners: [DVec3; 3],
    /// Of its front.
    pub normal: DVec3,
    pub area: f64,
    /// How far 32-bit floats may have moved it.
    pub rounding: f64,
}

impl Triangle {
    fn new(objects: &[Object], object: usize, index: usize) -> Option<Self> {
        let Object { mesh, model_from_mesh, .. } = &objects[object];
        let local = mesh.triangle(index);
        let mut corners @ [a, b, c] = local.map(|at| model_from_mesh.transform_point3(at));
        let mut across = (b - a).cross(c - a);
        if model_from_mesh.matrix3.determinant() < 0.0 {
            (corners, across) = ([a, c, b], -across);
        }
        let reach = local[0].abs().max(local[1].abs()).max(local[2].abs());
        let reach = model_from_mesh.matrix3.abs() * reach + model_from_mesh.translation.abs();
        let normal = across.try_normalize()?;
        let rounding = 2.0 * f64::from(f32::EPSILON) * reach.dot(normal.abs());
        Some(Self { object, index, corners, normal, area: across.length() / 2.0, rounding })
    }

    pub fn bounds(&self, margin: f64) -> Bounds {
        let Bounds { min, max } = Bounds::around(self.corners);
        Bounds { min: min - margin, max: max + margin }
    }
}

/// The length of the longest axis.
pub(crate) fn max_scale(matrix: DMat3) -> f64 {
    DVec3::from([0, 1, 2].map(|axis| matrix.col(axis).length_squared())).max_element().sqrt()
}

/// In the file's order.
pub fn objects(data: &ModelData) -> Vec<Object> {
    let mut objects = Vec::new();
    let mut pending: Vec<_> =
        data.root_nodes.iter().rev().map(|&it| (it, DAffine3::IDENTITY)).collect();
    while let Some((index, model_from_parent)) = pending.pop() {
        let node = &data.nodes[index];
        let model_from_node = model_from_parent * node.transform.matrix();
        pending.extend(node.children.iter().rev().map(|&child| (child, model_from_node)));
        let Some(mesh) = node.mesh else { continue };
        // A skin ignores its node's transform, and is taken to be in its bind pose.
        let placed = if node.skin.is_some() { DAffine3::IDENTITY } else { model_from_node };
        let instances = node.instances.as_deref().unwrap_or(&[DAffine3::IDENTITY]);
        let each = data.meshes[mesh].iter().enumerate().flat_map(|(primitive, it)| {
            instances.iter().enumerate().map(move |(instance, node_from_instance)| Object {
                node: index,
                instance,
                primitive: PrimitiveId { mesh, index: primitive },
                mesh: it.mesh.clone(),
                material: it.material,
                model_from_mesh: placed * *node_from_instance,
            })
        });
        objects.extend(each.take(MAX_OBJECTS - objects.len()));
    }
    objects.retain(|it| it.model_from_mesh.is_finite());
    objects
}

/// A mesh's triangles, by whether they are flat and by the whole part of the logarithm of their area.
/// A flat one is parallel to the one before or after it, as in a wall and not in a scan.
type SizeClasses = BTreeMap<(bool, i32), Vec<u32>>;

fn size_classes(mesh: &Mesh) -> (SizeClasses, f64) {
    let across = |index| {
        let [a, b, c] = mesh.triangle(index);
        (b - a).cross(c - a)
    };
    let (mut classes, mut total, mut follows_parallel) = (SizeClasses::new(), 0.0, false);
    let (runs, share) = runs_to_search(mesh);
    for index in runs.into_iter().flatten() {
        let this = across(index);
        let precedes_parallel = index + 1 < mesh.triangle_count()
            && this.normalize_or_zero().dot(across(index + 1).normalize_or_zero()) > 1.0 - 1e-8;
        let is_flat =
            std::mem::replace(&mut follows_parallel, precedes_parallel) || precedes_parallel;
        let area = this.length() / 2.0;
        if area > 0.0 {
            classes.entry((is_flat, area.log2().floor() as i32)).or_default().push(index as u32);
            total += area;
        }
    }
    (classes, total / share)
}

/// All of a mesh's triangles, or those of its largest clusters, with their share of the whole.
fn runs_to_search(mesh: &Mesh) -> (Vec<Range<usize>>, f64) {
    let leaves = mesh.clustering().map_or(&[][..], |it| &it.leaves);
    let most = 2 * MAX_TRIANGLES / Cluster::capacity(Topology::Triangles);
    if leaves.len() <= most {
        return (Vec::from_iter(std::iter::once(0..mesh.triangle_count())), 1.0);
    }
    let (mut largest, size) =
        (Vec::from_iter(0..leaves.len()), |it: usize| leaves[it].size().length_squared());
    largest.select_nth_unstable_by(most, |&a, &b| size(b).total_cmp(&size(a)));
    largest[..most].sort_unstable();
    let runs = largest[..most].iter().map(|&leaf| mesh.triangles_of(leaf));
    (runs.collect(), most as f64 / leaves.len() as f64)
}

/// As many of the largest triangles as take a small part of the time that reading the model did,
/// largest first. With them comes the whole area of each object.
pub fn largest(objects: &[Object]) -> (Vec<Triangle>, Vec<f64>) {
    let mut meshes = HashMap::new();
    for object in objects {
        meshes.entry(object.mesh.clone()).or_insert_with_key(size_classes);
    }
    let classes_of = |object: &Object| {
        let shift = (2.0 * max_scale(object.model_from_mesh.matrix3).log2()).round() as i32;
        let classes = meshes[&object.mesh].0.iter();
        classes.map(move |(&(is_flat, size), members)| {
            ((is_flat, size.saturating_add(shift)), members)
        })
    };
    let mut counts = BTreeMap::<_, usize>::new();
    for (class, members) in objects.iter().flat_map(classes_of) {
        *counts.entry(class).or_default() += members.len();
    }
    let distinct: usize = meshes.keys().map(Mesh::triangle_count).sum();
    // For curved triangles and then flat ones. It is mostly flat surfaces that lie on one another.
    let mut budgets =
        [CURVED_TRIANGLES, (30_000 + 2 * distinct + 2 * objects.len()).min(MAX_TRIANGLES)]
            .map(Some);
    let mut kept = BTreeSet::new();
    for (&class, &count) in counts.iter().rev() {
        let budget = &mut budgets[usize::from(class.0)];
        *budget = budget.and_then(|left| left.checked_sub(count));
        kept.extend(budget.map(|_| class));
    }

    let mut triangles = Vec::new();
    for (index, object) in objects.iter().enumerate() {
        let members =
            classes_of(object).filter(|(class, _)| kept.contains(class)).flat_map(|it| it.1);
        triangles.extend(members.filter_map(|&it| Triangle::new(objects, index, it as usize)));
    }
    triangles.sort_by(|a, b| b.area.total_cmp(&a.area));
    let area = |it: &Object| meshes[&it.mesh].1 * max_scale(it.model_from_mesh.matrix3).powi(2);
    (triangles, objects.iter().map(area).collect())
}
