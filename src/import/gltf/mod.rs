//! The glTF 2.0 reader. It parses, validates and budgets the whole file before it decodes anything.
//!
//! `container` parses the file into the types of `schema`. `buffers` and `accessor` give checked
//! access to the binary data, from which the other modules each build one part of the model. If
//! that fails, `salvage` tries again without the parts that are `unused`.

mod accessor;
mod animation;
mod buffers;
mod container;
#[cfg(feature = "draco")]
mod draco;
mod extensions;
mod geometry;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod salvage;
mod schema;
mod textures;
mod unused;

use super::error::{Context, ReadError, Result};
use super::info::{ImageInfo, Info};
use super::io::job::{Job, try_par_map};
use super::io::{limits::Budget, uri::Resolver};
use crate::scene::{Image, Mesh, Model, ModelData};
use accessor::{Accessor, DecodeState};
use buffers::View;
use container::Contents;
pub use container::recognize;
use meshes::MeshPlan;
use schema::{Document, Node, lookup};
use textures::ImagePlan;

/// The fraction of the progress that reading, parsing and planning each take.
const STAGE_SHARE: f64 = 0.05;
/// The fraction of the progress that decoding takes.
const DECODE_SHARE: f64 = 0.8;

pub fn load(bytes: Vec<u8>, job: &Job) -> Result<Model> {
    read(&bytes, job, |document, file| {
        let missing = extensions::unsupported(&document.extensions_required);
        if !missing.is_empty() {
            return Err(ReadError::Unsupported(missing));
        }
        Ok(assemble(document, file, job)?.0)
    })
}

/// Reports on the file. The caller adds its path and the warnings.
pub fn inspect(bytes: Vec<u8>, job: &Job) -> Result<Info> {
    read(&bytes, job, |document, file| {
        let mut info = summarize(&document);
        match assemble(document, file, job) {
            Ok((model, images)) => info.add_decoded(&model, images),
            Err(error) if info.loadable => return Err(error),
            Err(error) => job.warn(format!("its contents could not be decoded: {error}")),
        }
        Ok(info)
    })
}

fn read<T>(bytes: &[u8], job: &Job, build: impl Fn(Document, &Contents) -> Result<T>) -> Result<T> {
    job.advance(STAGE_SHARE);
    let file = Contents::new(bytes, job)?;
    let built = salvage::read(&file, job, |document| {
        job.advance(STAGE_SHARE);
        let required = extensions::unsupported(&document.extensions_required);
        for name in extensions::unsupported(&document.extensions_used) {
            if required.binary_search(&name).is_ok() {
                continue;
            }
            if name == "VRM" {
                job.warn(
                    "VRM's toon materials, expressions and spring bones are ignored".to_owned(),
                );
            } else {
                job.warn(format!("the extension {name} is not supported, and is ignored"));
            }
        }
        build(document, &file)
    })?;
    job.finish();
    Ok(built)
}

fn summarize(document: &Document) -> Info {
    let (used, required) = (&document.extensions_used, &document.extensions_required);
    let all = extensions::sorted_names(used.iter().chain(required.iter()));
    let asset = document.asset.as_ref();
    Info {
        generator: asset.map(|it| it.generator.0.clone()).unwrap_or_default(),
        copyright: asset.map(|it| it.copyright.0.clone()).unwrap_or_default(),
        loadable: extensions::unsupported(required).is_empty(),
        nodes: document.nodes.len(),
        meshes: document.meshes.len(),
        materials: document.materials.len(),
        skins: document.skins.len(),
        lights: document.lights().len(),
        scenes: document.scenes.iter().map(|scene| scene.name.0.clone()).collect(),
        variants: document.variants().iter().map(|variant| variant.name.0.clone()).collect(),
        required_extensions: extensions::sorted_names(required.iter()),
        unsupported_extensions: extensions::unsupported(&all),
        extensions: all,
        ..Info::default()
    }
}

fn assemble(mut document: Document, file: &Contents, job: &Job) -> Result<(Model, Vec<ImageInfo>)> {
    let mut nodes = take_nodes(&mut document);
    let document = &document;
    let scenes = nodes::scenes(&mut nodes, document, job)?;
    let default_scene =
        document.scene.filter(|_| !document.scenes.is_empty()).unwrap_or_default().get();
    lookup(&scenes, default_scene, "scene")?;

    let mut resolver = Resolver::new(job, file.file_size);
    let buffers = buffers::fetch(document, file.binary_chunk, &mut resolver)?;
    let budget = &Budget::for_geometry(resolver.input_bytes());
    let views = &View::all(document, &buffers, budget)?;
    let accessors = &Accessor::all(&document.accessors, views)?;
    let state = &DecodeState {
        accessors,
        #[cfg(feature = "draco")]
        views,
        budget,
        job,
    };
    nodes::check(&nodes, document, state)?;
    let skins = nodes::skins(document, nodes.len(), state)?;
    let mesh_plan = MeshPlan::new(document, accessors, budget, job)?;
    let used = &mesh_plan.materials_used;
    let image_plan = ImagePlan::new(document, used, views, &mut resolver, job)?;
    job.advance(STAGE_SHARE);

    let (decoded_meshes, decoded) = decode(&mesh_plan, &image_plan, state)?;
    let images = image_plan.describe();
    let materials = materials::finish(document, used, &image_plan.finish(decoded), job)?;
    let meshes = mesh_plan.finish(&decoded_meshes);
    let light_nodes = light_nodes(&nodes, document);
    let mut model = ModelData {
        name: job.model_name(),
        nodes: nodes::finish(nodes, document, &meshes, &skins, state)?,
        meshes,
        materials,
        skins,
        scenes,
        default_scene,
        variants: document.variants().iter().map(|it| it.name.0.clone()).collect(),
        faces_negative_z: document.is_vrm_0(),
        ..ModelData::default()
    };
    model.clips = animation::clips(document, &model, &light_nodes, state)?;
    job.check_cancelled()?;
    Ok((Model::new(model), images))
}

/// Takes the nodes. A file that has only meshes gets a node for each, so that they are visible.
fn take_nodes(document: &mut Document) -> Vec<Node> {
    let mut nodes = std::mem::take(&mut document.nodes.0);
    if nodes.is_empty() && document.scenes.is_empty() {
        nodes.resize_with(document.meshes.len(), Node::default);
        nodes.iter_mut().enumerate().for_each(|(mesh, it)| it.node.mesh = Some(mesh));
    }
    nodes
}

fn light_nodes(nodes: &[Node], document: &Document) -> animation::LightNodes {
    let mut light_nodes = vec![Vec::new(); document.lights().len()];
    for (index, node) in nodes.iter().enumerate() {
        if let Some(light) = node.light.filter(|it| document.lights()[it.get()].0.is_some()) {
            light_nodes[light.get()].push(index);
        }
    }
    light_nodes
}

type Decoded = (Vec<Option<Mesh>>, Vec<Option<Image>>);

/// Decodes meshes before images, because only a mesh can still make the import fail.
fn decode(meshes: &MeshPlan, images: &ImagePlan, state: &DecodeState) -> Result<Decoded> {
    let job = state.job;
    let costs = meshes.geometries.iter().map(|it| it.cost);
    let total: u64 = costs.chain(images.encoded.iter().map(|it| it.cost())).sum();
    let advance = |cost: u64| job.advance(DECODE_SHARE * cost as f64 / total.max(1) as f64);
    let meshes = try_par_map(&meshes.geometries, job, |it| {
        it.geometry.decode(state).context("mesh", it.mesh).inspect(|_| advance(it.cost))
    })?;
    let images =
        try_par_map(&images.encoded, job, |it| it.decode(job).inspect(|_| advance(it.cost())))?;
    Ok((meshes, images))
}
