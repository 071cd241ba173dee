use std::sync::OnceLock;

use glam::{DVec3, Vec3};

use super::{MeshData, Shared, Topology};
use crate::scene::bvh::Bvh;
use crate::scene::{Bounds, SceneError};

/// Checked, unchanging geometry. Clones share it, on the GPU too, and are drawn instanced.
/// Only clones are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mesh(Shared<Checked>);

#[derive(Debug)]
struct Checked {
    data: MeshData,
    bounds: Bounds,
    reach: Reach,
    levels: Vec<Level>,
    bvh: OnceLock<Bvh>,
}

/// Fewer triangles, on vertices of their own. Those are moved to where they best keep the shape:
/// on the whole mesh's vertices, a coarse level of anything round would lie wholly inside it.
#[derive(Debug, PartialEq)]
pub(crate) struct Level {
    pub data: MeshData,
    /// How far it strays from the whole mesh, in the mesh's own units; it never reaches farther
    /// than this beyond the bounds. A change of normal, colour or texture counts as the distance
    /// that would be as easy to see.
    pub error: f32,
    /// The part of that which comes of moving the vertices: how far it may stand proud of the whole
    /// mesh. It is drawn that much deeper, so that it does not come through a decal.
    pub bulge: f32,
}

/// Enough to bound a deformed mesh without visiting its vertices.
#[derive(Debug, Default)]
pub(crate) struct Reach {
    /// Of the vertices that each joint pulls on, undeformed.
    pub joints: Vec<Bounds>,
    /// Of each morph target's displacements.
    pub targets: Vec<Bounds>,
}

impl Reach {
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
        let around = |moves: &[Vec3]| match moves {
            [] => Bounds::around([DVec3::ZERO]),
            _ => Bounds::around(moves.iter().map(|&by| by.into())),
        };
        Self {
            joints,
            targets: data.targets.iter().map(|target| around(&target.positions)).collect(),
        }
    }
}

impl Mesh {
    /// Takes the data as it is.
    ///
    /// # Errors
    /// If there are no indices or one is out of range, a position is not finite, or an attribute is
    /// neither empty nor whole.
    pub fn new(data: MeshData) -> Result<Self, SceneError> {
        data.check().map_err(SceneError::BadMesh)?;
        Ok(Self::new_unchecked(data))
    }

    /// For geometry that is right by construction.
    pub(crate) fn new_unchecked(data: MeshData) -> Self {
        Self::with_lods(data, |_, _| Vec::new())
    }

    /// From valid data, with the LODs that `generate` makes from it and its bounds.
    pub(crate) fn with_lods(data: MeshData, generate: fn(&MeshData, Bounds) -> Vec<Level>) -> Self {
        let used = data.indices.iter().map(|&index| data.positions[index as usize].into());
        let (bounds, reach) = (Bounds::around(used), Reach::of(&data));
        let levels = generate(&data, bounds);
        Self(Shared::new(Checked { data, bounds, reach, levels, bvh: OnceLock::new() }))
    }

    /// What it was made from.
    pub fn data(&self) -> &MeshData {
        &self.0.data
    }

    /// In the node's space, before any skin or morph.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// Zero for lines and points.
    pub fn triangle_count(&self) -> usize {
        if self.data().topology == Topology::Triangles { self.data().indices.len() / 3 } else { 0 }
    }

    /// At most seven, each with fewer triangles and a greater error.
    pub(crate) fn lods(&self) -> &[Level] {
        &self.0.levels
    }

    /// One more than the highest joint that a vertex names.
    pub(crate) fn joint_count(&self) -> usize {
        self.0.reach.joints.len()
    }

    pub(in crate::scene) fn triangle(&self, index: usize) -> [DVec3; 3] {
        let MeshData { positions, indices, .. } = self.data();
        indices.as_chunks().0[index].map(|vertex| positions[vertex as usize].into())
    }

    /// Over its triangles at rest. It is built when first asked for.
    pub(in crate::scene) fn bvh(&self) -> &Bvh {
        // Large leaves keep it under 28 bytes a triangle.
        let build = || Bvh::new(self.triangle_count(), 8, |i| Bounds::around(self.triangle(i)));
        self.0.bvh.get_or_init(build)
    }

    pub(in crate::scene) fn has_bvh(&self) -> bool {
        self.0.bvh.get().is_some()
    }

    pub(in crate::scene) fn reach(&self) -> &Reach {
        &self.0.reach
    }
}
