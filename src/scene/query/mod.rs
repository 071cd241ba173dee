//! Spatial queries. A `mesh_instance` is one mesh as one node deforms it; `extent`
//! finds the bounds of those, and `raycast` the first that a ray hits, using the `ray_index`.
//! `point_hit` does the same for a point cloud.

mod extent;
mod mesh_instance;
mod point_hit;
mod ray_index;
mod raycast;

pub(crate) use mesh_instance::MeshInstance;
pub(crate) use point_hit::fit_plane;
pub(super) use ray_index::RayIndex;
pub use raycast::Hit;
