//! One node's own copy of a mesh's vertices.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec4};

use super::{EditLog, Mesh, MeshData};
use crate::scene::{Bounds, SceneError};

/// Some of a mesh's vertices, for [`Scene::update_vertices`](crate::scene::Scene::update_vertices) to
/// change. An attribute that the mesh lacks is empty.
#[derive(Debug)]
#[non_exhaustive]
pub struct Vertices<'a> {
    /// In the node's space.
    pub positions: &'a mut [Vec3],
    /// Unit vectors.
    pub normals: &'a mut [Vec3],
    /// The first set of texture coordinates.
    pub uvs: &'a mut [Vec2],
    /// Linear RGBA.
    pub colors: &'a mut [Vec4],
}

#[derive(Clone, Debug)]
pub(crate) struct VertexEdits {
    /// They count only while the part has this mesh.
    pub mesh: Mesh,
    pub data: MeshData,
    pub bounds: Bounds,
    pub log: EditLog<Range<usize>>,
}

impl VertexEdits {
    pub fn new(mesh: &Mesh) -> Self {
        let mut log = EditLog::default();
        log.push(0..mesh.data().positions.len());
        Self { mesh: mesh.clone(), data: mesh.data().clone(), bounds: mesh.bounds(), log }
    }

    /// The range is within the mesh.
    pub fn edit(
        &mut self,
        range: Range<usize>,
        edit: impl FnOnce(Vertices<'_>),
    ) -> Result<(), SceneError> {
        let MeshData { positions, normals, uvs, colors, .. } = &mut self.data;
        edit(Vertices {
            positions: &mut positions[range.clone()],
            normals: normals.get_mut(range.clone()).unwrap_or_default(),
            uvs: uvs.get_mut(range.clone()).unwrap_or_default(),
            colors: colors.get_mut(range.clone()).unwrap_or_default(),
        });
        let mut outcome = Ok(());
        for index in range.clone() {
            if !positions[index].is_finite() {
                positions[index] = self.mesh.data().positions[index];
                outcome = Err(SceneError::BadMesh(format!("position {index} is not finite")));
            }
        }
        let edited = Bounds::around(positions[range.clone()].iter().map(|&it| it.into()));
        self.bounds =
            if range.len() == positions.len() { edited } else { self.bounds.union(edited) };
        self.log.push(range);
        outcome
    }
}
