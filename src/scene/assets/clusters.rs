//! A large mesh as a hierarchy of clusters, after Nanite (Karis, Stubbe and Wihlidal 2021).
//!
//! A *cluster* is a few neighbouring triangles or points. A *group* of clusters is simplified as a
//! whole, with its border locked, into fewer clusters, which then join other groups. A cluster is
//! drawn if the simplified form of its own group is too coarse and it is not too coarse itself. A
//! group's error and AABB contain those of the groups below it, so that never leaves a crack.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::{Lod, MeshData, Topology};
use crate::scene::Bounds;

/// The shaders read it as it is.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Cluster {
    pub center: Vec3,
    /// Among the mesh's indices, which those of the hierarchy follow.
    pub first_index: u32,
    pub half_extent: Vec3,
    pub index_count: u32,
    /// The sum of its triangles' normals, each times its area.
    pub area_normal: Vec3,
    /// The group that it was simplified from, or [`Cluster::ORIGINAL`].
    pub source_group: u32,
    /// How wide its points must be drawn to close the surface.
    pub point_diameter: f32,
    /// How many times it has been simplified.
    pub level: u32,
    pub padding: [u32; 2],
}

/// The shaders read it as it is.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ClusterGroup {
    pub center: Vec3,
    /// Of its simplified form, in the mesh's units, or [`ClusterGroup::ROOT_ERROR`] if it has none.
    pub error: f32,
    pub half_extent: Vec3,
    /// Its clusters start where those of the group before it end.
    pub end_cluster: u32,
}

/// It is empty if building it was cancelled. The mesh is then drawn whole.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Hierarchy {
    /// From fine to coarse.
    pub groups: Vec<ClusterGroup>,
    pub clusters: Vec<Cluster>,
    /// Of the simplified clusters. They use the mesh's own vertices.
    pub indices: Vec<u32>,
    /// Some cuts through it, for what takes a mesh only as a whole.
    pub lods: Vec<Lod>,
}

impl Cluster {
    pub const ORIGINAL: u32 = u32::MAX;

    /// The triangles or points in every original cluster but the last.
    pub const fn capacity(topology: Topology) -> usize {
        match topology {
            Topology::Points => 1024,
            Topology::Triangles | Topology::Lines => 128,
        }
    }

    pub fn bounds(&self) -> Bounds {
        around(self.center, self.half_extent)
    }
}

impl ClusterGroup {
    /// A bit of one word stands for each.
    pub const MAX_CLUSTERS: usize = 32;
    pub const ROOT_ERROR: f32 = f32::MAX;

    pub fn bounds(&self) -> Bounds {
        around(self.center, self.half_extent)
    }
}

fn around(center: Vec3, half_extent: Vec3) -> Bounds {
    let (center, half_extent) = (center.as_dvec3(), half_extent.as_dvec3());
    Bounds { min: center - half_extent, max: center + half_extent }
}

impl Hierarchy {
    pub fn clusters_of(&self, group: usize) -> Range<usize> {
        let start = group.checked_sub(1).map_or(0, |before| self.groups[before].end_cluster);
        start as usize..self.groups[group].end_cluster as usize
    }

    pub fn indices_of<'a>(&'a self, cluster: &Cluster, data: &'a MeshData) -> &'a [u32] {
        let (first, count) = (cluster.first_index as usize, cluster.index_count as usize);
        match first.checked_sub(data.indices.len()) {
            Some(first) => &self.indices[first..][..count],
            None => &data.indices[first..][..count],
        }
    }

    /// The coarsest clusters that cover the mesh with no more than this error.
    pub fn cut(&self, max_error: f32) -> impl Iterator<Item = &Cluster> {
        let is_too_coarse = move |group: &ClusterGroup| group.error > max_error;
        let groups = (0..self.groups.len()).filter(move |&it| is_too_coarse(&self.groups[it]));
        let clusters = groups.flat_map(|group| &self.clusters[self.clusters_of(group)]);
        clusters
            .filter(move |it| !self.groups.get(it.source_group as usize).is_some_and(is_too_coarse))
    }
}
