//! The GPU's copy of a scene, which all views share. It can be made again from the scene at any time.
//!
//! `gpu_scene` takes a scene's dirty nodes and materials to the `objects`, `materials` and `lights`
//! tables, and keeps the `draw_list`. `meshes` share one buffer, the `arena`, and `textures` one
//! descriptor array. All of them go through the `uploader`, which has a budget for each frame.

mod arena;
mod deformation;
mod draw_list;
mod gpu_scene;
mod lights;
mod materials;
mod meshes;
mod objects;
mod samplers;
mod table;
mod texture_source;
mod textures;
mod uploader;

pub use draw_list::{DrawList, Requirements};
pub use gpu_scene::GpuScene;
pub use objects::split_f64;
pub use samplers::Sampling;
pub use texture_source::TextureSource;
pub use textures::Textures;
pub use uploader::{UploadPipelines, Uploader};
