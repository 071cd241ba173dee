//! Decodes one primitive's geometry.

use glam::{Vec2, Vec3, Vec4};

use super::accessor::{Accessor, Array, DecodeState, Subset};
use super::schema::Uint;
use crate::bake::compact_indices;
use crate::import::error::{Context, Result, ensure, invalid};
use crate::import::io::limits::Budget;
use crate::import::mesh::{self, indices::Mode};
use crate::scene::{Influences, Mesh, MeshData, MorphTarget};

/// Everything that determines a geometry. Primitives with equal descriptions share one [`Mesh`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct GeometryDesc {
    pub mode: Mode,
    pub indices: Option<Uint>,
    pub positions: Uint,
    /// Joints come just before their weights.
    pub attributes: Vec<(Semantic, Attribute)>,
    pub target_count: usize,
    pub draco_view: Option<Uint>,
    /// The UV set to generate missing tangents from, if the material needs tangents.
    pub tangent_uvs: Option<usize>,
    /// Blended triangles are composited in the file's order, so they must not be reordered.
    pub blended: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub accessor: Uint,
    pub draco_id: Option<Uint>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Semantic {
    Position,
    Normal,
    Tangent,
    Color,
    Uv(usize),
    Joints,
    Weights,
    MorphPosition(usize),
    MorphNormal(usize),
    MorphTangent(usize),
    MorphColor(usize),
    MorphUv { target: usize, set: usize },
}

impl Semantic {
    fn widths(self) -> &'static [usize] {
        match self {
            Self::Uv(_) | Self::MorphUv { .. } => &[2],
            Self::Position | Self::Normal | Self::MorphPosition(_) | Self::MorphNormal(_) => &[3],
            Self::MorphTangent(_) => &[3, 4],
            Self::Tangent | Self::Color | Self::MorphColor(_) => &[4, 3],
            Self::Joints | Self::Weights => &[4],
        }
    }
}

impl GeometryDesc {
    /// The numbers of vertices and of indices that its accessors declare.
    fn counts(&self, accessors: &[Accessor]) -> Result<(usize, usize)> {
        let count =
            |index, width| Accessor::lookup(accessors, index, &[width]).map(|it| it.format.count);
        let vertices = count(self.positions, 3)?;
        Ok((vertices, self.indices.map_or(Ok(vertices), |indices| count(indices, 1))?))
    }

    /// Checks the types and lengths of its accessors, and reserves budget for decoding them.
    pub fn validate(&self, accessors: &[Accessor], budget: &Budget) -> Result<()> {
        let (vertices, indices) = self.counts(accessors)?;
        let unrolled = !matches!(self.mode, Mode::Points | Mode::Lines | Mode::Triangles);
        budget.reserve(indices, if unrolled { 16 } else { 4 })?;
        budget.reserve(self.target_count, size_of::<MorphTarget>())?;
        if let Some(index) = self.indices {
            accessors[index.get()].reserve(0, 0, budget)?;
        }
        let read = if self.draco_view.is_some() { vertices } else { vertices.min(indices) };
        for (semantic, attribute) in &self.attributes {
            let accessor = Accessor::lookup(accessors, attribute.accessor, semantic.widths())?;
            if attribute.draco_id.is_none() {
                check_length(accessor.format.count, vertices)
                    .context("accessor", attribute.accessor.get())?;
            }
            accessor.reserve(read, 4 * semantic.widths()[0], budget)?;
        }
        Ok(())
    }

    /// Returns `None` if the geometry draws nothing.
    pub fn decode(&self, state: &DecodeState) -> Result<Option<Mesh>> {
        let mesh = match self.draco_view {
            #[cfg(feature = "draco")]
            Some(view) => self.read_draco(view, state)?,
            _ => self.read_uncompressed(state)?,
        };
        let Some(mesh) = mesh else { return Ok(None) };
        mesh::build(mesh, self.tangent_uvs, self.blended, state.budget, state.job)
    }

    fn read_uncompressed(&self, state: &DecodeState) -> Result<Option<MeshData>> {
        let (vertices, _) = self.counts(state.accessors)?;
        let indices = match self.indices {
            Some(index) => state.accessors[index.get()].open()?.integers(None),
            None => (0..vertices as u32).collect(),
        };
        self.read(self.mode, indices, vertices, state, |_, _, _, _| Ok(false))
    }

    #[cfg(feature = "draco")]
    fn read_draco(&self, view: Uint, state: &DecodeState) -> Result<Option<MeshData>> {
        let (vertices, indices) = self.counts(state.accessors)?;
        let bytes = super::schema::lookup(state.views, view.get(), "buffer view")?.bytes()?;
        state.budget.reserve(bytes.len(), 1)?;
        let decoded = super::draco::Decoded::new(bytes, vertices, indices.max(3 * vertices))?;
        let (count, mut list) = (decoded.vertex_count(), decoded.indices());
        state.budget.reserve(count.saturating_sub(vertices), 16 * self.attributes.len())?;
        state.budget.reserve(list.len().saturating_sub(indices), 4)?;
        // Draco stores a triangle list or a point cloud, even if the primitive's mode is a strip.
        let mode = if list.is_empty() { Mode::Points } else { Mode::Triangles };
        if list.is_empty() && self.mode == Mode::Points {
            list.extend(0..count as u32);
        }
        self.read(mode, list, count, state, |mesh, semantic, attribute, subset| {
            let Some(id) = attribute.draco_id else { return Ok(false) };
            let declared = state.accessors[attribute.accessor.get()].format;
            let (format, bytes) = decoded.attribute(id.get(), declared)?;
            store(mesh, semantic, Array::packed(format, &bytes), subset).map(|()| true)
        })
    }

    /// Reads each attribute from its accessor, unless `decompress` stores it and returns true.
    fn read(
        &self,
        mode: Mode,
        indices: Vec<u32>,
        vertices: usize,
        state: &DecodeState,
        decompress: impl Fn(&mut MeshData, Semantic, Attribute, Subset) -> Result<bool>,
    ) -> Result<Option<MeshData>> {
        if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices) {
            return Err(invalid!("index {index} is out of range for {vertices} vertices"));
        }
        let partial = indices.len() < vertices;
        let mut indices = mode.into_list(indices);
        if indices.is_empty() {
            return Ok(None);
        }
        // Thousands of primitives may each use a small part of one large array, so read only that.
        let subset = partial.then(|| compact_indices(&mut indices));
        let mut mesh = MeshData { topology: mode.topology(), indices, ..MeshData::default() };
        mesh.targets.resize(self.target_count, MorphTarget::default());
        for &(semantic, attribute) in &self.attributes {
            state.job.check_cancelled()?;
            if !decompress(&mut mesh, semantic, attribute, subset.as_deref())? {
                let array = state.accessors[attribute.accessor.get()].open()?;
                check_length(array.format.count, vertices)?;
                let first = (array.format.count > vertices && !partial)
                    .then(|| Vec::from_iter(0..vertices as u32));
                store(&mut mesh, semantic, array, subset.as_deref().or(first.as_deref()))?;
            }
        }
        Ok(Some(mesh))
    }
}

fn check_length(count: usize, vertices: usize) -> Result<()> {
    ensure!(count >= vertices, "an attribute has {count} elements for {vertices} vertices");
    Ok(())
}

fn store(mesh: &mut MeshData, semantic: Semantic, mut array: Array, subset: Subset) -> Result<()> {
    match semantic {
        // Keep NaNs and infinities, so that the mesh repair can find them.
        Semantic::Position => {
            mesh.positions =
                array.raw_floats(subset).chunks_exact(3).map(Vec3::from_slice).collect();
        }
        Semantic::Normal => mesh.normals = array.vec3s(subset),
        Semantic::Tangent => mesh.tangents = array.vec4s(subset),
        Semantic::Color => {
            // Integer colours are always normalised, even if the file omits the flag.
            array.format.normalized = true;
            mesh.colors = array.vec4s(subset);
            mesh.colors.iter_mut().for_each(|color| *color = color.clamp(Vec4::ZERO, Vec4::ONE));
        }
        Semantic::Uv(set) => {
            *mesh.uv_sets_mut()[set] =
                array.floats(subset).chunks_exact(2).map(Vec2::from_slice).collect();
        }
        Semantic::Joints => {
            let narrow = |four: &[u32; 4]| four.map(|it| u16::try_from(it).unwrap_or(u16::MAX));
            let joints = array.integers(subset).as_chunks().0.iter().map(narrow).collect();
            mesh.influences.push(Influences { joints, weights: Vec::new() });
        }
        Semantic::Weights => {
            let set = mesh.influences.last_mut().ok_or_else(|| invalid!("weights lack joints"))?;
            set.weights = array.vec4s(subset);
        }
        Semantic::MorphPosition(target) => mesh.targets[target].positions = array.vec3s(subset),
        Semantic::MorphNormal(target) => mesh.targets[target].normals = array.vec3s(subset),
        Semantic::MorphTangent(target) => mesh.targets[target].tangents = array.vec3s(subset),
        Semantic::MorphColor(target) => {
            array.format.normalized = true;
            mesh.targets[target].colors = match array.format.width {
                3 => array.vec3s(subset).iter().map(|rgb| rgb.extend(0.0)).collect(),
                _ => array.vec4s(subset),
            };
        }
        Semantic::MorphUv { target, set } => {
            mesh.targets[target].uv_sets[set] =
                array.floats(subset).chunks_exact(2).map(Vec2::from_slice).collect();
        }
    }
    Ok(())
}
