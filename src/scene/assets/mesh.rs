use std::mem::take;
use std::ops::Range;
use std::sync::OnceLock;

use glam::{DVec3, Vec3};

use super::{Asset, Cluster, Hierarchy, Lod, MeshData, Opacity, Shared, Topology};
use crate::scene::bvh::{Bvh, DeferredBvh};
use crate::scene::{Bounds, SceneError};

/// Validated, immutable geometry. Clones share it, on the GPU too, and are drawn instanced. Only
/// clones compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mesh(Shared<MeshInner>);

#[derive(Debug)]
struct MeshInner {
    data: MeshData,
    bounds: Bounds,
    deform_bounds: DeformBounds,
    lods: Vec<Lod>,
    clustering: Option<Box<Clustering>>,
    opacity: Opacity,
    bvh: DeferredBvh,
}

/// What a mesh has if it is drawn in clusters. Its indices are in their order from the start.
#[derive(Debug, Default)]
pub(crate) struct Clustering {
    /// The AABB of each original cluster.
    pub leaves: Vec<Bounds>,
    pub cache_key: Option<u64>,
    /// It may be built after the mesh has entered a scene.
    pub hierarchy: OnceLock<Hierarchy>,
    /// A rough copy, which is drawn until then.
    pub preview: OnceLock<Mesh>,
}

/// The AABBs from which a deformed mesh is bounded without visiting its vertices.
#[derive(Debug, Default)]
pub(crate) struct DeformBounds {
    /// Of the vertices that each joint influences, in the bind pose.
    pub joints: Vec<Bounds>,
    /// Of each morph target's displacements.
    pub targets: Vec<Bounds>,
}

impl Asset for MeshInner {
    fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
        let bytes = size_of_val(&*self.data.positions) + size_of_val(&*self.data.indices);
        (bytes >= Self::LARGE_BYTES).then(|| {
            let derived = (take(&mut self.lods), self.clustering.take(), take(&mut self.bvh));
            Box::new((take(&mut self.data), derived)) as _
        })
    }
}

impl DeformBounds {
    fn of(data: &MeshData) -> Self {
        let mut joints = Vec::new();
        for set in &data.influences {
            for ((indices, weights), &at) in
                set.joints.iter().zip(&set.weights).zip(&data.positions)
            {
                for (&joint, weight) in indices.iter().zip(weights.to_array()) {
                    let joint = usize::from(joint);
                    joints.resize(joints.len().max(joint + 1), Bounds::EMPTY);
                    if weight != 0.0 {
                        joints[joint] = joints[joint].union(Bounds::around([at.into()]));
                    }
                }
            }
        }
        let around = |offsets: &[Vec3]| match offsets {
            [] => Bounds::around([DVec3::ZERO]),
            _ => Bounds::around(offsets.iter().map(|&by| by.into())),
        };
        Self {
            joints,
            targets: data.targets.iter().map(|target| around(&target.positions)).collect(),
        }
    }
}

impl Mesh {
    /// Creates a mesh from the data, without reordering or simplifying it.
    ///
    /// # Errors
    /// Fails if there are no indices or one is out of range, a position is not finite, or an
    /// attribute is neither empty nor as long as the positions.
    pub fn new(data: MeshData) -> Result<Self, SceneError> {
        data.validate().map_err(SceneError::BadMesh)?;
        Ok(Self::new_unchecked(data))
    }

    /// For geometry that is valid by construction.
    pub(crate) fn new_unchecked(data: MeshData) -> Self {
        Self::with_lods(data, |_, _| Vec::new())
    }

    /// From valid data, with the LODs that `generate` makes from it and its bounds.
    pub(crate) fn with_lods(data: MeshData, generate: fn(&MeshData, Bounds) -> Vec<Lod>) -> Self {
        let used = data.indices.iter().map(|&index| data.positions[index as usize].into());
        let bounds = Bounds::around(used);
        let lods = generate(&data, bounds);
        Self::assemble(data, bounds, lods, None)
    }

    /// From valid data in cluster order. It has its BVH from the start, so that no ray has to wait.
    pub(crate) fn with_clustering(data: MeshData, clustering: Clustering) -> Self {
        let bounds = clustering.leaves.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let mesh = Self::assemble(data, bounds, Vec::new(), Some(Box::new(clustering)));
        mesh.bvh();
        mesh
    }

    fn assemble(
        data: MeshData,
        bounds: Bounds,
        lods: Vec<Lod>,
        clustering: Option<Box<Clustering>>,
    ) -> Self {
        Self(Shared::new(MeshInner {
            deform_bounds: DeformBounds::of(&data),
            opacity: data.opacity(),
            data,
            bounds,
            lods,
            clustering,
            bvh: DeferredBvh::default(),
        }))
    }

    /// Returns the vertices and indices.
    pub fn data(&self) -> &MeshData {
        &self.0.data
    }

    /// Returns the bounding box in the node's space, before skinning or morphing.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// Returns the number of triangles, which is zero for lines and points.
    pub fn triangle_count(&self) -> usize {
        if self.data().topology == Topology::Triangles { self.data().indices.len() / 3 } else { 0 }
    }

    /// Returns how many morph targets it has, for [`Node::set_weights`](crate::scene::Node::set_weights).
    pub fn morph_target_count(&self) -> usize {
        self.data().targets.len()
    }

    /// At most seven, each with fewer triangles and a greater error.
    pub(crate) fn lods(&self) -> &[Lod] {
        self.hierarchy().map_or(&self.0.lods, |hierarchy| &hierarchy.lods)
    }

    pub(crate) fn clustering(&self) -> Option<&Clustering> {
        self.0.clustering.as_deref()
    }

    pub(crate) fn hierarchy(&self) -> Option<&Hierarchy> {
        self.clustering()?.hierarchy.get().filter(|hierarchy| !hierarchy.groups.is_empty())
    }

    pub(crate) fn awaits_hierarchy(&self) -> bool {
        self.clustering().is_some_and(|clustering| clustering.hierarchy.get().is_none())
    }

    /// What is drawn in its place, while it awaits its hierarchy.
    pub(crate) fn preview(&self) -> Option<&Self> {
        self.clustering().filter(|_| self.awaits_hierarchy())?.preview.get()
    }

    /// The triangles of an original cluster or, in a mesh that has none, the one with this index.
    pub(crate) fn triangles_of(&self, leaf: usize) -> Range<usize> {
        let each = self.clustering().map_or(1, |_| Cluster::capacity(Topology::Triangles));
        leaf * each..self.triangle_count().min((leaf + 1) * each)
    }

    /// Of its vertex colours.
    pub(crate) fn opacity(&self) -> Opacity {
        self.0.opacity
    }

    /// One more than the highest joint index that a vertex uses.
    pub(crate) fn joint_count(&self) -> usize {
        self.0.deform_bounds.joints.len()
    }

    pub(crate) fn triangle(&self, index: usize) -> [DVec3; 3] {
        let MeshData { positions, indices, .. } = self.data();
        indices.as_chunks().0[index].map(|vertex| positions[vertex as usize].into())
    }

    /// The BVH of its original clusters or else of its undeformed triangles, built on first use.
    pub(in crate::scene) fn bvh(&self) -> &Bvh {
        self.0.bvh.get_or_build(|| match (self.clustering(), self.hierarchy()) {
            // These AABBs take in the points' width.
            (Some(it), Some(cloud)) if self.data().topology == Topology::Points => {
                Bvh::new(it.leaves.len(), 1, |i| cloud.clusters[i].bounds())
            }
            (Some(it), _) => Bvh::new(it.leaves.len(), 1, |i| it.leaves[i]),
            // Large leaves keep it under 28 bytes a triangle.
            (None, _) => Bvh::new(self.triangle_count(), 8, |i| Bounds::around(self.triangle(i))),
        })
    }

    /// `None` if it would be quicker, for now, to test every triangle.
    pub(in crate::scene) fn bvh_for_ray(&self) -> Option<&Bvh> {
        let in_background = || {
            let mesh = self.clone();
            rayon::spawn(move || _ = mesh.bvh());
        };
        self.0.bvh.should_wait(self.triangle_count(), in_background).then(|| self.bvh())
    }

    /// Whether it seems to have one user. Its model and the renderer hold handles too.
    pub(in crate::scene) fn has_few_handles(&self) -> bool {
        self.0.handle_count() <= 6
    }

    pub(in crate::scene) fn has_bvh(&self) -> bool {
        self.0.bvh.is_built()
    }

    pub(in crate::scene) fn deform_bounds(&self) -> &DeformBounds {
        &self.0.deform_bounds
    }
}
