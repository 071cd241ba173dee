//! Finds the nodes that a ray may hit, without walking the whole scene for each ray.
//!
//! The first ray builds what it needs. [`Scene::build_ray_index`] does that beforehand, a little in each
//! frame and the rest on another thread. Either way, a ray hits the same thing.

use std::collections::{BTreeSet, HashSet};
use std::mem::take;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use crate::camera::Ray;
use crate::scene::bvh::Bvh;
use crate::scene::{Bounds, GraphNode, Mesh, MeshInstance, NodeKey, Scene};

/// How many nodes, copies or triangles one frame can afford to prepare.
const SHARE: usize = 4096;

/// Built by whichever thread first needs it.
type Tree = LazyLock<Bvh, Box<dyn FnOnce() -> Bvh + Send + UnwindSafe>>;

/// A tree over the nodes as they once were, and a list of those that may have left it since.
#[derive(Default)]
pub(in crate::scene) struct RayIndex {
    /// All that there were at the start, and then each new stray.
    nodes: Vec<NodeKey>,
    /// The next of `nodes` to measure, and which of its copies.
    unmeasured: (usize, usize),
    /// The next of `nodes` whose meshes may lack trees of their own.
    unprepared: usize,
    /// A node, and which of its copies.
    items: Vec<(NodeKey, usize)>,
    /// Of the items, until the tree takes them.
    boxes: Vec<Bounds>,
    tree: Option<Arc<Tree>>,
    strays: BTreeSet<NodeKey>,
    skinned: usize,
    /// Each task on another thread holds a clone.
    tasks: Arc<()>,
}

impl Scene {
    /// Does one frame's share of making rays quick, and says whether that is still under way.
    pub(crate) fn build_ray_index(&mut self) -> bool {
        self.sync_transforms();
        if self.ray_index.is_none() && self.too_dynamic_to_index {
            return false;
        }
        let mut index = self.ray_index.take().unwrap_or_else(|| RayIndex::new(self));
        let under_way = index.prepare(self);
        self.ray_index = Some(index);
        under_way
    }
}

/// With more strays than this, a new tree is the better buy.
fn most_strays(size: usize) -> usize {
    64 + size / 32
}

impl RayIndex {
    pub fn new(scene: &Scene) -> Self {
        Self { nodes: scene.nodes.keys().collect(), ..Self::default() }
    }

    /// Whether these changes alone would make a new index not worth keeping.
    pub fn outdated_by(scene: &Scene, changed: &[NodeKey]) -> bool {
        let mut strays = changed.iter().filter(|&&key| target(scene, key).is_some());
        strays.nth(most_strays(scene.nodes.len())).is_some()
    }

    /// Notes nodes that changed, and says whether the index is still worth keeping.
    pub fn follow(&mut self, scene: &Scene, changed: &[NodeKey]) -> bool {
        let most = self.skinned + most_strays(self.items.len().max(scene.nodes.len()));
        changed.iter().filter(|&&key| target(scene, key).is_some()).all(|&key| {
            if self.strays.insert(key) {
                self.nodes.push(key);
            }
            self.strays.len() <= most
        })
    }

    /// Visits each shown node and copy that the ray may hit within `reach`, which `visit` shortens.
    /// The scene must be settled.
    pub fn search(
        &mut self,
        scene: &Scene,
        ray: Ray,
        mut reach: f64,
        mut visit: impl FnMut(NodeKey, usize, &mut f64),
    ) {
        self.measure(scene, usize::MAX);
        let copies = |key| {
            0..target(scene, key)
                .map_or(0, |graph_node| graph_node.node.instance_transforms().len())
        };
        if let Some(tree) = &self.tree {
            tree.search(ray, &mut reach, |item, reach| {
                let (key, copy) = self.items[item];
                if copies(key).contains(&copy) && !self.strays.contains(&key) {
                    visit(key, copy, reach);
                }
            });
        }
        for &key in &self.strays {
            copies(key).for_each(|copy| visit(key, copy, &mut reach));
        }
    }

    fn prepare(&mut self, scene: &Scene) -> bool {
        let measuring = self.tree.is_none();
        self.measure(scene, SHARE);
        let tree = self.tree.clone().filter(|_| measuring);
        let meshes = self.next_meshes(scene);
        let triangles: usize = meshes.iter().map(Mesh::triangle_count).sum();
        let size = triangles + tree.as_ref().map_or(0, |_| self.items.len());
        let task = Arc::clone(&self.tasks);
        let build = move || {
            tree.as_deref().map(LazyLock::force);
            meshes.iter().for_each(|mesh| _ = mesh.bvh());
            drop(task);
        };
        if size > SHARE {
            rayon::spawn(build)
        } else {
            build()
        }
        self.tree.is_none()
            || self.unprepared < self.nodes.len()
            || Arc::strong_count(&self.tasks) > 1
    }

    /// Finds the boxes of up to `allowance` more items. After the last, there is a tree.
    fn measure(&mut self, scene: &Scene, mut allowance: usize) {
        while self.tree.is_none() && allowance > 0 {
            let (next, first_copy) = self.unmeasured;
            let Some(&key) = self.nodes.get(next) else {
                let boxes = take(&mut self.boxes);
                let build = move || Bvh::new(boxes.len(), 4, |item| boxes[item]);
                self.tree = Some(Arc::new(Tree::new(Box::new(build))));
                return;
            };
            let copies = self.measure_node(scene, key, first_copy, allowance);
            self.unmeasured =
                if copies <= allowance { (next + 1, 0) } else { (next, first_copy + allowance) };
            allowance -= copies.clamp(1, allowance);
        }
    }

    /// Measures up to `most` of a node's copies from `first` on, and says how many there are from there.
    fn measure_node(&mut self, scene: &Scene, key: NodeKey, first: usize, most: usize) -> usize {
        let Some(graph_node) = target(scene, key) else { return 0 };
        // A skin follows other nodes, which may be removed without its hearing of it.
        if !graph_node.node.joints().is_empty() {
            self.skinned += usize::from(self.strays.insert(key));
            return 0;
        }
        let each = parts(scene, graph_node).map(|posed| posed.bounds());
        let bounds = each.fold(Bounds::EMPTY, Bounds::union);
        let copies = graph_node.node.instance_transforms().iter().enumerate().skip(first);
        let count = copies.len();
        for (index, &copy) in copies.take(most) {
            let bounds = bounds.transformed(&(graph_node.world_from_node * copy));
            if bounds.min.is_finite() && bounds.max.is_finite() {
                self.items.push((key, index));
                self.boxes.push(bounds);
            }
        }
        count
    }

    /// Those of a frame's share of the nodes that a ray would have to build a tree for.
    fn next_meshes(&mut self, scene: &Scene) -> Vec<Mesh> {
        let keys = self.nodes[self.unprepared..].iter().take(SHARE);
        self.unprepared += keys.len();
        let posed = keys.filter_map(|&key| target(scene, key)).flat_map(|it| parts(scene, it));
        let lacking = posed.filter(|posed| !posed.is_deformed() && !posed.mesh.has_bvh());
        HashSet::<_>::from_iter(lacking.map(|posed| posed.mesh)).into_iter().cloned().collect()
    }
}

/// The node, if rays can hit it.
fn target(scene: &Scene, key: NodeKey) -> Option<&GraphNode> {
    let graph_node = scene.nodes.get(key)?;
    (graph_node.visible_in_tree && graph_node.node.solid && !graph_node.node.parts.is_empty())
        .then_some(graph_node)
}

fn parts<'a>(
    scene: &'a Scene,
    graph_node: &'a GraphNode,
) -> impl Iterator<Item = MeshInstance<'a>> {
    graph_node.node.parts.iter().map(move |part| MeshInstance {
        scene,
        graph_node,
        mesh: &part.mesh,
    })
}

#[cfg(test)]
mod tests;
