//! Decodes one primitive's geometry.

use glam::{Vec2, Vec3, Vec4};

use super::accessor::{Accessor, Array, Chosen, Data};
use super::schema::Whole;
use crate::import::error::{Result, Within, ensure, invalid};
use crate::import::io::limits::Budget;
use crate::import::mesh::{self, indices::Mode, indices::renumber};
use crate::scene::{Influences, Mesh, MeshData, MorphTarget};

/// All that decides a geometry. Primitives with equal recipes share one [`Mesh`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Recipe {
    pub mode: Mode,
    pub indices: Option<Whole>,
    pub positions: Whole,
    /// Joints come just before their weights.
    pub inputs: Vec<(Semantic, Input)>,
    pub target_count: usize,
    pub draco_view: Option<Whole>,
    /// The coordinates that missing tangents follow, if any are needed.
    pub tangent_uvs: Option<usize>,
    /// Blended triangles cover each other in the file's order, which must then be kept.
    pub blended: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Input {
    pub accessor: Whole,
    pub draco_id: Option<Whole>,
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
}

impl Semantic {
    fn widths(self) -> &'static [usize] {
        match self {
            Self::Uv(_) => &[2],
            Self::Position | Self::Normal | Self::MorphPosition(_) | Self::MorphNormal(_) => &[3],
            Self::MorphTangent(_) => &[3, 4],
            Self::Tangent | Self::Color => &[4, 3],
            Self::Joints | Self::Weights => &[4],
        }
    }
}

impl Recipe {
    /// The numbers of vertices and of indices that its accessors declare.
    fn counts(&self, accessors: &[Accessor]) -> Result<(usize, usize)> {
        let count =
            |index, width| Accessor::pick(accessors, index, &[width]).map(|it| it.format.count);
        let vertices = count(self.positions, 3)?;
        Ok((vertices, self.indices.map_or(Ok(vertices), |indices| count(indices, 1))?))
    }

    /// Checks the types and lengths of its accessors, and pays for decoding them.
    pub fn check(&self, accessors: &[Accessor], budget: &Budget) -> Result<()> {
        let (vertices, indices) = self.counts(accessors)?;
        let unrolled = !matches!(self.mode, Mode::Points | Mode::Lines | Mode::Triangles);
        budget.spend(indices, if unrolled { 16 } else { 4 })?;
        budget.spend(self.target_count, size_of::<MorphTarget>())?;
        if let Some(index) = self.indices {
            accessors[index.get()].spend(0, 0, budget)?;
        }
        let read = if self.draco_view.is_some() { vertices } else { vertices.min(indices) };
        for (semantic, input) in &self.inputs {
            let accessor = Accessor::pick(accessors, input.accessor, semantic.widths())?;
            if input.draco_id.is_none() {
                check_length(accessor.format.count, vertices)
                    .within("accessor", input.accessor.get())?;
            }
            accessor.spend(read, 4 * semantic.widths()[0], budget)?;
        }
        Ok(())
    }

    /// `None` if nothing of it would be drawn.
    pub fn make(&self, data: &Data) -> Result<Option<Mesh>> {
        let mesh = match self.draco_view {
            #[cfg(feature = "draco")]
            Some(view) => self.read_draco(view, data)?,
            _ => self.read_plain(data)?,
        };
        let Some(mesh) = mesh else { return Ok(None) };
        mesh::build(mesh, self.tangent_uvs, self.blended, data.budget, data.job)
    }

    fn read_plain(&self, data: &Data) -> Result<Option<MeshData>> {
        let (vertices, _) = self.counts(data.accessors)?;
        let indices = match self.indices {
            Some(index) => data.accessors[index.get()].open()?.integers(None),
            None => (0..vertices as u32).collect(),
        };
        self.read(self.mode, indices, vertices, data, |_, _, _, _| Ok(false))
    }

    #[cfg(feature = "draco")]
    fn read_draco(&self, view: Whole, data: &Data) -> Result<Option<MeshData>> {
        let (vertices, indices) = self.counts(data.accessors)?;
        let bytes = super::schema::pick(data.views, view.get(), "buffer view")?.bytes()?;
        data.budget.spend(bytes.len(), 1)?;
        let decoded = super::draco::Decoded::new(bytes, vertices, indices.max(3 * vertices))?;
        let (count, mut listed) = (decoded.vertex_count(), decoded.indices());
        data.budget.spend(count.saturating_sub(vertices), 16 * self.inputs.len())?;
        data.budget.spend(listed.len().saturating_sub(indices), 4)?;
        // Draco holds a list of triangles, also where the primitive says strip, or bare points.
        let mode = if listed.is_empty() { Mode::Points } else { Mode::Triangles };
        if listed.is_empty() && self.mode == Mode::Points {
            listed.extend(0..count as u32);
        }
        self.read(mode, listed, count, data, |mesh, semantic, input, chosen| {
            let Some(id) = input.draco_id else { return Ok(false) };
            let declared = data.accessors[input.accessor.get()].format;
            let (format, bytes) = decoded.attribute(id.get(), declared)?;
            store(mesh, semantic, Array::tight(format, &bytes), chosen).map(|()| true)
        })
    }

    /// Reads each input from its accessor, unless `decompress` says that it has stored it.
    fn read(
        &self,
        mode: Mode,
        indices: Vec<u32>,
        vertices: usize,
        data: &Data,
        decompress: impl Fn(&mut MeshData, Semantic, Input, Chosen) -> Result<bool>,
    ) -> Result<Option<MeshData>> {
        if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices) {
            return Err(invalid!("index {index} is out of range for {vertices} vertices"));
        }
        let sparing = indices.len() < vertices;
        let mut indices = mode.list(indices);
        if indices.is_empty() {
            return Ok(None);
        }
        // Thousands of primitives may each draw a little of one large array.
        let chosen = sparing.then(|| renumber(&mut indices));
        let mut mesh = MeshData { topology: mode.topology(), indices, ..MeshData::default() };
        mesh.targets.resize(self.target_count, MorphTarget::default());
        for &(semantic, input) in &self.inputs {
            data.job.proceed()?;
            if !decompress(&mut mesh, semantic, input, chosen.as_deref())? {
                let array = data.accessors[input.accessor.get()].open()?;
                check_length(array.format.count, vertices)?;
                let first = (array.format.count > vertices && !sparing)
                    .then(|| Vec::from_iter(0..vertices as u32));
                store(&mut mesh, semantic, array, chosen.as_deref().or(first.as_deref()))?;
            }
        }
        Ok(Some(mesh))
    }
}

fn check_length(count: usize, vertices: usize) -> Result<()> {
    ensure!(count >= vertices, "an attribute has {count} elements for {vertices} vertices");
    Ok(())
}

fn store(mesh: &mut MeshData, semantic: Semantic, mut array: Array, chosen: Chosen) -> Result<()> {
    match semantic {
        // Raw, so that `repair` can tell which are not finite.
        Semantic::Position => {
            mesh.positions =
                array.raw_floats(chosen).chunks_exact(3).map(Vec3::from_slice).collect();
        }
        Semantic::Normal => mesh.normals = array.vec3s(chosen),
        Semantic::Tangent => mesh.tangents = array.vec4s(chosen),
        Semantic::Color => {
            // Integer colours are fractions, whether or not the file remembers to say so.
            array.format.normalized = true;
            mesh.colors = array.vec4s(chosen);
            mesh.colors.iter_mut().for_each(|color| *color = color.clamp(Vec4::ZERO, Vec4::ONE));
        }
        Semantic::Uv(set) => {
            *mesh.uv_sets_mut()[set] =
                array.floats(chosen).chunks_exact(2).map(Vec2::from_slice).collect();
        }
        Semantic::Joints => {
            let narrow = |four: &[u32; 4]| four.map(|it| u16::try_from(it).unwrap_or(u16::MAX));
            let joints = array.integers(chosen).as_chunks().0.iter().map(narrow).collect();
            mesh.influences.push(Influences { joints, weights: Vec::new() });
        }
        Semantic::Weights => {
            let set = mesh.influences.last_mut().ok_or_else(|| invalid!("weights lack joints"))?;
            set.weights = array.vec4s(chosen);
        }
        Semantic::MorphPosition(target) => mesh.targets[target].positions = array.vec3s(chosen),
        Semantic::MorphNormal(target) => mesh.targets[target].normals = array.vec3s(chosen),
        Semantic::MorphTangent(target) => mesh.targets[target].tangents = array.vec3s(chosen),
    }
    Ok(())
}
