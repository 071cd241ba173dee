use glam::{Vec2, Vec3, Vec4};

/// How indices join vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices each, counter-clockwise seen from the front.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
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

/// What a [`Mesh`] is made from. Each attribute is empty, or as long as `positions`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// How `indices` join the vertices.
    pub topology: Topology,
    /// Metres, in the node's space.
    pub positions: Vec<Vec3>,
    /// Without them, triangles are shaded flat, and lines and points are unlit.
    pub normals: Vec<Vec3>,
    /// Along increasing U, with the sign of the bitangent in `w`, as in glTF.
    pub tangents: Vec<Vec4>,
    /// Texture coordinates; (0, 0) is an image's top left corner.
    pub uvs: Vec<Vec2>,
    /// For textures whose [`uv_set`](super::Texture::uv_set) is 1.
    pub second_uvs: Vec<Vec2>,
    /// Linear RGB and alpha, from 0 to 1. They multiply the base colour.
    pub colors: Vec<Vec4>,
    /// Into the vertices.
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
}

impl MeshData {
    /// Triangles with no other attribute yet.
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

    pub(crate) fn check(&self) -> Result<(), String> {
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
            .flat_map(|target| [&target.positions, &target.normals, &target.tangents])
            .map(|values| ("morph displacements", values.len()));
        let skin = (self.influences.iter())
            .flat_map(|set| [("joints", set.joints.len()), ("weights", set.weights.len())]);
        let mut given = optional.into_iter().chain(morphs).filter(|&(_, len)| len > 0).chain(skin);
        match given.find(|&(_, len)| len != count) {
            Some((name, len)) => Err(format!("{len} {name} for {count} vertices")),
            None => Ok(()),
        }
    }
}
