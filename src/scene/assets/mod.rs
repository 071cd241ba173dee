//! The data that nodes refer to: meshes, materials, images, lights, environments and shaders.
//!
//! The large ones are immutable and `shared`, so that the renderer can cache them by identity.

pub(crate) mod bc7;
mod buffer;
mod clusters;
mod edit_log;
mod environment;
mod image;
#[cfg(feature = "labels")]
mod label_style;
mod light;
mod lighting;
mod lod;
mod material;
mod mesh;
mod mesh_data;
mod opacity;
mod parameter;
mod shader;
mod shapes;
mod shared;
mod texture;
mod vertex_edits;

pub use buffer::{Buffer, BufferElement};
pub(crate) use clusters::{Cluster, ClusterGroup, Hierarchy};
pub(crate) use edit_log::EditLog;
pub use environment::Environment;
pub(crate) use environment::{CubeMap, EnvironmentMaps};
pub use image::Image;
pub(crate) use image::Pixels;
#[cfg(feature = "labels")]
pub use label_style::{Align, Font, LabelStyle};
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
pub(crate) use parameter::Parameters;
pub use parameter::{Compute, Parameter};
#[cfg_attr(
    not(feature = "shaders"),
    allow(unused_imports, reason = "nothing else makes a shader")
)]
pub(crate) use shader::{Declaration, ParameterKind, Program, ShaderState};
pub use shader::{Shader, ShaderError};
pub(crate) use shared::{Asset, Shared};
pub use texture::{Filter, Sampler, Texture, Wrap};
pub(crate) use vertex_edits::VertexEdits;
pub use vertex_edits::Vertices;
