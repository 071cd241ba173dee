//! The data that nodes refer to: meshes, materials, images, lights and environments.
//!
//! The large ones are immutable and `shared`, so that the renderer can cache them by identity.

pub(crate) mod bc7;
mod clusters;
mod edit_log;
mod environment;
mod image;
mod light;
mod lighting;
mod lod;
mod material;
mod mesh;
mod mesh_data;
mod opacity;
mod shapes;
mod shared;
mod texture;

pub(crate) use clusters::{Cluster, ClusterGroup, Hierarchy};
pub(crate) use edit_log::EditLog;
pub use environment::Environment;
pub(crate) use environment::{CubeMap, EnvironmentMaps};
pub use image::Image;
pub(crate) use image::Pixels;
pub(crate) use light::PlacedLight;
pub use light::{Light, LightKind, Sun};
pub use lighting::Lighting;
pub(crate) use lod::Lod;
pub use material::{AlphaMode, Material, Slot};
pub(crate) use mesh::Clustering;
pub use mesh::Mesh;
pub(crate) use mesh_data::{Influences, MorphTarget};
pub use mesh_data::{MeshData, Topology};
pub(crate) use opacity::Opacity;
pub(crate) use shared::{Asset, Shared};
pub use texture::{Filter, Sampler, Texture, Wrap};
