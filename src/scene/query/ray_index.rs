//! The top-level BVH, which finds the nodes that a ray may hit without walking the whole scene.
//!
//! [`Scene::build_ray_index`] builds it in advance, partly in each frame and partly on another thread.
//! Otherwise the first ray starts that, and the first few test every AABB meanwhile. Either way, a ray
//! hits the same thing.

use std::collections::{BTreeSet, HashSet};
use std::mem::take;
use std::sync::Arc;

use crate::camera::Ray;
use crate::scene::bvh::{Bvh, DeferredBvh, SlabTest};
use crate::scene::{Bounds, GraphNode, Mesh, NodeKey, Scene};

/// How many nodes, instances or triangles one frame may process.
const FRAME_BUDGET: usize = 4096;

/// A BVH over the nodes as they were when it was built, and those that have changed since.
#[derive(Default)]
pub(in crate::scene) struct RayIndex {
    /// The nodes that existed at the start, and then each one that becomes unindexed.
    nodes: Vec<NodeKey>,
    /// The next of `nodes` whose AABB is needed, and which of its instances.
    next_aabb: (usize, usize),
    /// The next of `nodes` whose meshes may lack BVHs of their own.
    next_mesh_node: usize,
    /// A node, and which of its instances.
    items: Vec<(NodeKey, usize)>,
    /// One for each item, while they are being collected.
    aabbs: Vec<Bounds>,
    bvh: Option<Arc<(Vec<Bounds>, DeferredBvh)>>,
    /// Nodes that the BVH cannot be trusted for, which every ray tests.
    unindexed: BTreeSet<NodeKey>,
    skinned: usize,
    /// Each task on another thread holds a clone.
    tasks: Arc<()>,
}

impl Scene {
    /// Does one frame's work on the BVHs, and returns whether any remains.
    pub(crate) fn build_ray_index(&mut self) -> bool {
        self.sync_transforms();
        if self.ray_index.is_none() && self.too_dynamic_to_index {
            return false;
        }
        let mut index = self.ray_index.take().unwrap_or_else(|| RayIndex::new(self));
        let in_progress = index.build_step(self);
        self.ray_index = Some(index);
        in_progress
    }
}

/// With more unindexed nodes than this, rebuilding the BVH is cheaper than testing each of them.
fn max_unindexed(size: usize) -> usize {
    64 + size / 32
}

impl RayIndex {
    pub fn new(scene: &Scene) -> Self {
        Self { nodes: scene.nodes.keys().collect(), ..Self::default() }
    }

    /// Whether these changes alone would make a new index not worth keeping.
    pub fn invalidated_by(scene: &Scene, changed: &[NodeKey]) -> bool {
        let mut unindexed = changed.iter().filter(|&&key| hittable(scene, key).is_some());
        unindexed.nth(max_unindexed(scene.nodes.len())).is_some()
    }

    /// Notes nodes that changed, and says whether the index is still worth keeping.
    pub fn note_changes(&mut self, scene: &Scene, changed: &[NodeKey]) -> bool {
        let limit = self.skinned + max_unindexed(self.items.len().max(scene.nodes.len()));
        changed.iter().filter(|&&key| hittable(scene, key).is_some()).all(|&key| {
            if self.unindexed.insert(key) {
                self.nodes.push(key);
            }
            self.unindexed.len() <= limit
        })
    }

    /// Visits each visible node and instance that the ray may hit within `max_distance`, which
    /// `visit` reduces. Call `sync_transforms` first.
    pub fn traverse(
        &mut self,
        scene: &Scene,
        ray: Ray,
        mut max_distance: f64,
        mut visit: impl FnMut(NodeKey, usize, &mut f64),
    ) {
        self.collect_aabbs(scene, usize::MAX);
        let instances =
            |key| 0..hittable(scene, key).map_or(0, |it| it.node.instance_transforms().len());
        let mut visit_item = |item: usize, max_distance: &mut f64| {
            let (key, instance) = self.items[item];
            if instances(key).contains(&instance) && !self.unindexed.contains(&key) {
                visit(key, instance, max_distance);
            }
        };
        if let Some(shared) = &self.bvh {
            let (aabbs, bvh) = &**shared;
            let in_background = || {
                let shared = Arc::clone(shared);
                rayon::spawn(move || _ = build_bvh(&shared));
            };
            if bvh.should_wait(aabbs.len(), in_background) {
                build_bvh(shared).traverse(ray, &mut max_distance, visit_item);
            } else {
                let slabs = SlabTest::new(ray);
                for (item, aabb) in aabbs.iter().enumerate() {
                    if slabs.entry(aabb).is_some_and(|entry| entry <= max_distance) {
                        visit_item(item, &mut max_distance);
                    }
                }
            }
        }
        for &key in &self.unindexed {
            instances(key).for_each(|instance| visit(key, instance, &mut max_distance));
        }
    }

    fn build_step(&mut self, scene: &Scene) -> bool {
        let collecting = self.bvh.is_none();
        self.collect_aabbs(scene, FRAME_BUDGET);
        let bvh = self.bvh.clone().filter(|_| collecting);
        let meshes = self.next_meshes(scene);
        let triangles: usize = meshes.iter().map(Mesh::triangle_count).sum();
        let size = triangles + bvh.as_ref().map_or(0, |_| self.items.len());
        let task = Arc::clone(&self.tasks);
        let build = move || {
            bvh.as_deref().map(build_bvh);
            meshes.iter().for_each(|mesh| _ = mesh.bvh());
            drop(task);
        };
        if size > FRAME_BUDGET {
            rayon::spawn(build)
        } else {
            build()
        }
        self.bvh.is_none()
            || self.next_mesh_node < self.nodes.len()
            || Arc::strong_count(&self.tasks) > 1
    }

    /// Computes the AABBs of up to `budget` more items. After the last, it sets `bvh`.
    fn collect_aabbs(&mut self, scene: &Scene, mut budget: usize) {
        while self.bvh.is_none() && budget > 0 {
            let (next, first_instance) = self.next_aabb;
            let Some(&key) = self.nodes.get(next) else {
                self.bvh = Some(Arc::new((take(&mut self.aabbs), DeferredBvh::default())));
                return;
            };
            let instances = self.collect_node_aabbs(scene, key, first_instance, budget);
            self.next_aabb =
                if instances <= budget { (next + 1, 0) } else { (next, first_instance + budget) };
            budget -= instances.clamp(1, budget);
        }
    }

    /// Adds up to `limit` of a node's instances from `first` on, and returns how many there are
    /// from there.
    fn collect_node_aabbs(
        &mut self,
        scene: &Scene,
        key: NodeKey,
        first: usize,
        limit: usize,
    ) -> usize {
        let Some(graph_node) = hittable(scene, key) else { return 0 };
        // A skin depends on other nodes, which may be removed without marking it as dirty.
        if !graph_node.node.joints().is_empty() {
            self.skinned += usize::from(self.unindexed.insert(key));
            return 0;
        }
        let each = graph_node.meshes(scene).map(|mesh| mesh.bounds());
        let bounds = each.fold(Bounds::EMPTY, Bounds::union);
        let instances = graph_node.node.instance_transforms().iter().enumerate().skip(first);
        let count = instances.len();
        for (index, &instance) in instances.take(limit) {
            let bounds = bounds.transformed(&(graph_node.world_from_node * instance));
            if bounds.min.is_finite() && bounds.max.is_finite() {
                self.items.push((key, index));
                self.aabbs.push(bounds);
            }
        }
        count
    }

    /// The meshes that still need a BVH, from the next frame's budget of nodes.
    fn next_meshes(&mut self, scene: &Scene) -> Vec<Mesh> {
        let keys = self.nodes[self.next_mesh_node..].iter().take(FRAME_BUDGET);
        self.next_mesh_node += keys.len();
        let all = keys.filter_map(|&key| hittable(scene, key)).flat_map(|it| it.meshes(scene));
        let lacking = all.filter(|it| !it.is_deformed() && !it.mesh.has_bvh());
        HashSet::<_>::from_iter(lacking.map(|it| it.mesh)).into_iter().cloned().collect()
    }
}

fn build_bvh((aabbs, bvh): &(Vec<Bounds>, DeferredBvh)) -> &Bvh {
    bvh.get_or_build(|| Bvh::new(aabbs.len(), 4, |item| aabbs[item]))
}

/// The node, if rays can hit it.
fn hittable(scene: &Scene, key: NodeKey) -> Option<&GraphNode> {
    let graph_node = scene.nodes.get(key)?;
    (graph_node.visible_in_tree && graph_node.node.solid && !graph_node.node.parts.is_empty())
        .then_some(graph_node)
}

#[cfg(test)]
mod tests;
