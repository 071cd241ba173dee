//! What is drawn, as plain CPU data. The GPU holds only a cache of it.
//!
//! World space is right-handed, in metres, with +Y up.

pub(crate) mod arrival;
mod bounds;
mod bvh;
mod changes;
pub(crate) mod clip;
pub(crate) mod detail;
pub(crate) mod environment;
mod error;
mod graph;
pub(crate) mod image;
mod instance;
#[cfg(feature = "labels")]
mod label;
mod light;
mod lighting;
mod material;
pub(crate) mod mesh;
pub(crate) mod model;
mod node;
mod playback;
mod posed;
mod ray_index;
mod raycast;
pub(crate) mod replacement;
mod resize;
mod shapes;
mod shared;
mod texture;
mod transform;

pub use bounds::Bounds;
pub use environment::Environment;
pub use error::SceneError;
pub(crate) use graph::Placed;
pub use graph::Scene;
pub use image::Image;
pub use light::{Light, LightKind};
pub use lighting::{Lighting, Sun};
pub use material::{AlphaMode, Material, Slot};
pub use mesh::{Mesh, MeshData, Topology};
pub use model::Model;
pub use node::{MaterialId, Node, NodeId, Part};
pub(crate) use node::{MaterialKey, NodeKey};
pub use playback::{Clips, Pace};
pub(crate) use posed::Posed;
pub use raycast::Hit;
use shared::Shared;
pub use texture::{Filter, Sampler, Texture, Wrap};
pub use transform::Transform;
