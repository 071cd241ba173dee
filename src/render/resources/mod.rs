//! The GPU's copy of a scene, which all views share. It can be made again from the scene at any time.
//!
//! `gpu_scene` takes a scene's dirty nodes and materials to the `objects`, `materials` and `lights`
//! tables, and notes where shadow `casters` changed. The `draw_list` gives each batch of objects its
//! `batch_state` and a place in the `indirect_layout` and the `cluster_layout`.
//!
//! `meshes` and their `previews` share one buffer, the `arena`, and `textures` one descriptor array.
//! Each frame's `uploader` stages what is small, or is urgent because of `churn`. The rest waits in an
//! `upload_queue`, in pieces such as `mesh_layout` cuts.
//!
//! A program's own shaders get `arguments`. `compute` runs those that are not materials, which write
//! an image by way of a `storage_image`.

mod arena;
mod arguments;
mod batch_state;
mod casters;
mod churn;
mod cluster_layout;
mod compute;
mod deformation;
mod draw_list;
mod gpu_scene;
mod indirect_layout;
mod lights;
mod materials;
mod mesh_layout;
mod meshes;
mod object_row;
mod objects;
mod previews;
mod storage_image;
mod table;
mod textures;
mod upload_queue;
mod uploader;

pub use batch_state::Requirements;
pub use casters::DirtyPlaces;
pub use cluster_layout::ClusterLayout;
pub use compute::Dispatches;
pub use gpu_scene::GpuScene;
pub use indirect_layout::Group;
pub use object_row::split_f64;
pub use textures::{Sampling, TextureSource, Textures};
pub use upload_queue::{PIECE_BYTES, Piece, UploadQueue};
pub use uploader::{UploadPipelines, Uploader};
