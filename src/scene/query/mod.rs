//! Spatial queries. A `mesh_instance` is one mesh as one node deforms it; `extent`
//! finds the bounds of those, and `raycast` the first that a ray hits, using the `ray_index`.

mod extent;
mod mesh_instance;
mod ray_index;
mod raycast;

pub(crate) use mesh_instance::MeshInstance;
pub(super) use ray_index::RayIndex;
pub use raycast::Hit;
