//! Builds a model from what the OBJ, STL, PLY, FBX and LAS readers parse.
//!
//! A reader splits its file with `text`, and gives its polygons to `geometry`, which `triangulate`s
//! them and welds their corners. It describes each `material`, whose files `textures` finds and
//! whose images `channels` converts. [`Builder::finish`] then decodes it all in parallel. What the
//! formats leave unsaid is inferred by `exporters` and `sidedness`.

mod channels;
pub mod exporters;
pub mod geometry;
pub mod material;
mod sidedness;
pub mod text;
pub mod textures;
mod triangulate;

use glam::{DVec3, Vec3};
use parking_lot::Mutex;

use super::error::{Result, ensure};
use super::info::Info;
use super::io::job::{Job, try_par_map};
use super::io::limits::{self, Budget};
use super::mesh;
use crate::scene::{
    AlphaMode, Material, MeshData, Model, ModelData, ModelNode, ModelScene, Primitive, Slot,
    Transform,
};
use geometry::{Attributes, Corners};
use material::MaterialDesc;
use textures::Textures;

/// The fraction of the progress that parsing takes. Images and meshes share the rest.
pub const PARSE_SHARE: f64 = 0.3;
pub const MILLIMETRE: f64 = 0.001;
/// Hardly any land has this many metres of relief, but every storey has as many millimetres.
const TALLER_THAN_LAND: f64 = 2000.0;
pub const FETCH_AGAIN: &str = "download or export it again";

/// A primitive's geometry, and its index in [`Builder::materials`] if it has a material.
pub type RawPrimitive = (MeshData, Option<usize>);

pub struct Builder<'a> {
    pub job: &'a Job<'a>,
    pub budget: Budget,
    pub textures: Textures<'a>,
    /// The program that wrote the file, safe to print.
    pub generator: String,
    pub materials: Vec<MaterialDesc>,
    pub meshes: Vec<Vec<RawPrimitive>>,
    /// Everything but the meshes, the materials and the scene. Node 0 is the only root.
    pub model: ModelData,
}

/// A named part of a file that has no hierarchy.
#[derive(Default)]
pub struct Object {
    pub name: String,
    pub primitives: Vec<(Corners, Option<usize>)>,
}

impl<'a> Builder<'a> {
    pub fn new(job: &'a Job, file_bytes: usize) -> Self {
        Self {
            job,
            budget: Budget::for_geometry(file_bytes as u64),
            textures: Textures::new(job, file_bytes),
            generator: String::new(),
            materials: Vec::new(),
            meshes: Vec::new(),
            model: ModelData { name: job.model_name(), ..ModelData::default() },
        }
    }

    /// Adds a root that converts to metres, with a child for each object. `stated_unit` is in metres.
    pub fn add_objects(
        &mut self,
        attributes: Attributes,
        objects: Vec<Object>,
        stated_unit: Option<f64>,
    ) -> Result<()> {
        limits::check(objects.len() as u64, limits::MAX_LIST_LENGTH as u64, "objects")?;
        let origin = attributes.local_origin();
        if stated_unit.is_none() && attributes.bulk_size().min_element() >= TALLER_THAN_LAND {
            self.model.likely_unit.get_or_insert(MILLIMETRE);
        }
        (self.model.up_axis_is_unstated, self.model.unit_is_unstated) =
            (true, stated_unit.is_none());
        let scale = DVec3::splat(stated_unit.unwrap_or(1.0));
        let transform = Transform::at(origin * scale).with_scale(scale);
        self.model.nodes.push(ModelNode { transform, ..ModelNode::default() });
        for Object { name, primitives } in objects {
            let mut mesh = Vec::new();
            for (corners, material) in primitives.into_iter().filter(|it| !it.0.is_empty()) {
                self.job.check_cancelled()?;
                mesh.push((attributes.weld(&corners, origin, &self.budget)?.0, material));
            }
            if !mesh.is_empty() {
                let node = ModelNode { name, mesh: Some(self.meshes.len()), ..Default::default() };
                self.add_child(0, node);
                self.meshes.push(mesh);
            }
        }
        ensure!(!self.meshes.is_empty(), "it has no faces, lines or points; {FETCH_AGAIN}");
        Ok(())
    }

    pub fn add_child(&mut self, parent: usize, node: ModelNode) -> usize {
        let index = self.model.nodes.len();
        self.model.nodes[parent].children.push(index);
        self.model.nodes.push(node);
        index
    }

    pub fn finish(self) -> Result<(Model, Info)> {
        let Self { job, budget, textures, generator, materials, meshes, mut model } = self;
        let draws = model.nodes.iter().filter_map(|node| Some(meshes[node.mesh?].len() as u64));
        limits::check(draws.sum(), limits::MAX_DRAWS, "objects to draw")?;
        job.advance(PARSE_SHARE);

        let mut images = textures.decode(job)?;
        model.materials =
            materials.iter().map(|it| it.finish(&mut images)).collect::<Result<_>>()?;
        job.advance(PARSE_SHARE);

        model.meshes = build_meshes(meshes, &mut model.materials, &budget, job)?;
        sidedness::set_double_sided(&mut model.materials, &model.meshes);
        model.scenes.push(ModelScene { name: String::new(), roots: vec![0] });

        let mut info = Info {
            generator,
            loadable: true,
            nodes: model.nodes.len(),
            meshes: model.meshes.len(),
            materials: materials.len(),
            skins: model.skins.len(),
            lights: model.nodes.iter().filter(|node| node.light.is_some()).count(),
            ..Info::default()
        };
        let model = Model::new(model);
        info.add_decoded(&model, images.infos);
        job.check_cancelled()?;
        job.finish();
        Ok((model, info))
    }
}

/// Repairs and optimises the meshes, and adds default materials for those that have none.
fn build_meshes(
    meshes: Vec<Vec<RawPrimitive>>,
    materials: &mut Vec<Material>,
    budget: &Budget,
    job: &Job,
) -> Result<Vec<Vec<Primitive>>> {
    let mut built = vec![Vec::new(); meshes.len()];
    // Grey for a plain mesh, and white for one with vertex colours.
    let mut defaults = [(None, material::DEFAULT_COLOR), (None, Vec3::ONE)];
    let mut pending = Vec::new();
    for (index, primitives) in meshes.into_iter().enumerate() {
        for (data, material) in primitives {
            let (default, color) = &mut defaults[usize::from(!data.colors.is_empty())];
            let material = material.unwrap_or_else(|| {
                *default.get_or_insert_with(|| {
                    materials.push(Material::new(*color, 0.0, material::DEFAULT_ROUGHNESS));
                    materials.len() - 1
                })
            });
            pending.push((index, material, Mutex::new(data)));
        }
    }
    let total: usize = pending.iter().map(|(.., data)| data.lock().indices.len()).sum();
    let meshes = try_par_map(&pending, job, |(_, material, data)| {
        let (material, mut data) = (&materials[*material], std::mem::take(&mut *data.lock()));
        let share = (1.0 - 2.0 * PARSE_SHARE) * data.indices.len() as f64 / total.max(1) as f64;
        // Beside a texture, vertex colours are a copy of it or a mask, and would only darken it.
        if material.texture(Slot::BaseColor).is_some() && !data.uvs.is_empty() {
            data.colors = Vec::new();
        }
        let tangent_uvs = material.texture(Slot::Normal).map(|_| 0);
        let blended = material.alpha_mode == AlphaMode::Blend;
        mesh::build(data, tangent_uvs, blended, budget, job).inspect(|_| job.advance(share))
    })?;
    for (&(index, material, _), mesh) in pending.iter().zip(meshes) {
        built[index].extend(mesh.map(|mesh| Primitive { mesh, material, variants: Vec::new() }));
    }
    Ok(built)
}
