//! What is drawn, as plain CPU data. The GPU holds only a cache of it.
//!
//! World space is right-handed, in metres, with +Y up.

mod arrival;
mod bounds;
mod bvh;
mod changes;
mod clip;
mod detail;
mod environment;
mod error;
mod graph;
mod image;
mod instance;
#[cfg(feature = "labels")]
mod label;
mod light;
mod lighting;
mod material;
mod mesh;
mod model;
mod node;
mod playback;
mod posed;
mod ray_index;
mod raycast;
mod replacement;
mod resize;
mod shapes;
mod shared;
mod texture;
mod transform;

pub(crate) use arrival::PendingInsert;
pub use bounds::Bounds;
pub(crate) use clip::{Channel, Clip, Interpolation, NodeProperty, Setter, Target, quaternion};
pub use environment::Environment;
pub use error::SceneError;
pub(crate) use graph::GraphNode;
pub use graph::Scene;
pub use image::Image;
pub(crate) use image::Pixels;
#[cfg(feature = "basisu")]
pub(crate) use image::bc7_bytes;
pub use light::{Light, LightKind};
pub use lighting::{Lighting, Sun};
pub use material::{AlphaMode, Material, Slot};
pub(crate) use mesh::{Influences, MorphTarget};
pub use mesh::{Mesh, MeshData, Topology};
pub use model::Model;
pub(crate) use model::{ModelData, ModelNode, ModelScene, Primitive, Skin};
pub use node::{MaterialId, Node, NodeId, Part};
pub(crate) use node::{MaterialKey, NodeKey};
pub use playback::{Clips, Pace};
pub(crate) use posed::MeshInstance;
pub use raycast::Hit;
pub(crate) use replacement::PendingReplace;
use shared::Shared;
pub use texture::{Filter, Sampler, Texture, Wrap};
pub use transform::Transform;
