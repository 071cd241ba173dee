use glam::{Vec2, Vec3, Vec4};

use super::Opacity;

/// The kind of primitive that a mesh's indices form.
#[doc(alias = "primitive type")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Each triangle has three indices, counter-clockwise when seen from the front.
    #[default]
    Triangles,
    /// Each line has two indices.
    Lines,
    /// Each point has one index.
    Points,
}

impl Topology {
    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// The vertices and indices from which a [`Mesh`](super::Mesh) is made. Each attribute is either
/// empty or as long as `positions`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// The kind of primitive that `indices` form.
    pub topology: Topology,
    /// The positions, in metres, in the node's space.
    pub positions: Vec<Vec3>,
    /// The normals. Without them, triangles are shaded flat, and lines and points are unlit.
    pub normals: Vec<Vec3>,
    /// The tangents, which point along increasing U, with the sign of the bitangent in `w`, as in
    /// glTF.
    pub tangents: Vec<Vec4>,
    /// The texture coordinates. (0, 0) is an image's top left corner.
    #[doc(alias = "texcoords")]
    pub uvs: Vec<Vec2>,
    /// The coordinates for textures whose [`uv_set`](super::Texture::uv_set) is 1.
    pub second_uvs: Vec<Vec2>,
    /// The vertex colours, as linear RGB and alpha from 0 to 1. They multiply the base colour.
    pub colors: Vec<Vec4>,
    /// The vertex indices of each primitive in turn.
    pub indices: Vec<u32>,
    pub(crate) influences: Vec<Influences>,
    pub(crate) targets: Vec<MorphTarget>,
}

/// Four joints for each vertex. A vertex's weights sum to 1 over all the sets of its mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Influences {
    pub joints: Vec<[u16; 4]>,
    pub weights: Vec<Vec4>,
}

/// Displacements at full weight. Each is empty, or has one for each vertex.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
    pub uv_sets: [Vec<Vec2>; 2],
    pub colors: Vec<Vec4>,
}

impl MorphTarget {
    /// In the order of the fields.
    pub fn lengths(&self) -> [usize; 6] {
        let Self { positions, normals, tangents, uv_sets: [first, second], colors } = self;
        [positions.len(), normals.len(), tangents.len(), first.len(), second.len(), colors.len()]
    }
}

impl MeshData {
    /// Creates triangles that have positions and no other attribute.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }

    /// In the order of [`Texture::uv_set`](super::Texture::uv_set).
    pub(crate) fn uv_sets(&self) -> [&Vec<Vec2>; 2] {
        [&self.uvs, &self.second_uvs]
    }

    pub(crate) fn uv_sets_mut(&mut self) -> [&mut Vec<Vec2>; 2] {
        [&mut self.uvs, &mut self.second_uvs]
    }

    /// Of its vertex colours, however they are morphed.
    pub(super) fn opacity(&self) -> Opacity {
        let mut changes = self.targets.iter().flat_map(|target| &target.colors);
        match changes.any(|change| change.w != 0.0) {
            true => Opacity::Mixed,
            false => Opacity::of(self.colors.iter().map(|color| color.w)),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        let count = self.positions.len();
        let corners = self.topology.corners();
        if self.indices.is_empty() || !self.indices.len().is_multiple_of(corners) {
            return Err(format!("{} indices do not make groups of {corners}", self.indices.len()));
        }
        if let Some(index) = self.indices.iter().find(|&&index| index as usize >= count) {
            return Err(format!("index {index} is out of range for {count} vertices"));
        }
        let displacements = self.targets.iter().flat_map(|target| &target.positions);
        if !self.positions.iter().chain(displacements).all(|position| position.is_finite()) {
            return Err("a position is not a finite number".into());
        }
        let optional = [
            ("normals", self.normals.len()),
            ("tangents", self.tangents.len()),
            ("texture coordinates", self.uvs.len()),
            ("second texture coordinates", self.second_uvs.len()),
            ("colours", self.colors.len()),
        ];
        let morphs = (self.targets.iter())
            .flat_map(MorphTarget::lengths)
            .map(|length| ("morph displacements", length));
        let skin = (self.influences.iter())
            .flat_map(|set| [("joints", set.joints.len()), ("weights", set.weights.len())]);
        let mut given = optional.into_iter().chain(morphs).filter(|&(_, len)| len > 0).chain(skin);
        match given.find(|&(_, len)| len != count) {
            Some((name, len)) => Err(format!("{len} {name} for {count} vertices")),
            None => Ok(()),
        }
    }
}
