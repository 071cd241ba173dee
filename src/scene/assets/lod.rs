use super::MeshData;

/// A level of detail. It has its own vertices, moved to where they best keep the shape: on the
/// original vertices, a coarse LOD of anything round would lie wholly inside it.
#[derive(Debug, PartialEq)]
pub(crate) struct Lod {
    pub data: MeshData,
    /// Its deviation from the full mesh, in the mesh's units. It extends no farther than this
    /// beyond the bounds. A change of normal, colour or UV counts as the distance that would be as
    /// easy to see.
    pub error: f32,
    /// The part of the error that comes from moving vertices: how far the LOD may protrude from the
    /// full mesh. It is drawn with that depth bias, so that it does not poke through a decal.
    pub depth_offset: f32,
}
