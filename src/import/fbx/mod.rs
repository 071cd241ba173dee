//! The FBX reader. `parse` runs ufbx, which hides the differences between versions and exporters.
//! Its scene is then copied by `nodes`, `meshes`, `materials` and `animation`, with `convert` for
//! its maths types.

mod animation;
mod convert;
mod materials;
mod meshes;
mod nodes;
mod parse;

use super::builder::Builder;
use super::error::{Result, invalid};
use super::info::Info;
use super::io::job::Job;
use crate::scene::Model;
use crate::text::sanitize;

pub fn read(bytes: Vec<u8>, job: &Job) -> Result<(Model, Info)> {
    let size = bytes.len();
    let scene = parse::parse(bytes, job)?;
    if scene.nodes.iter().all(|node| node.mesh.is_none() && node.light.is_none()) {
        let contents = match (scene.nurbs_surfaces.len(), scene.anim_curves.len()) {
            (1.., _) => "it holds only NURBS surfaces",
            (0, 1..) => "it holds only an animation",
            (0, 0) => "it may be cut short",
        };
        return Err(invalid!("the FBX file has no meshes: {contents}; export it again with them"));
    }
    if !scene.nurbs_surfaces.is_empty() {
        job.warn("its NURBS surfaces are left out; convert them to meshes");
    }
    let mut builder = Builder::new(job, size);
    let application = &scene.metadata.original_application.name;
    builder.generator =
        sanitize(if application.is_empty() { &scene.metadata.creator } else { application });
    nodes::add(&scene, &mut builder)?;
    builder.model.model_from_file = builder.model.nodes[0].transform.rotation;
    let morphs = meshes::add(&scene, &mut builder)?;
    builder.model.clips = animation::clips(&scene, &morphs, &builder)?;
    builder.finish()
}
