//! What is drawn, as plain CPU data. The GPU holds only a cache of it.
//!
//! World space is right-handed, in metres, with +Y up.

mod bounds;
pub(crate) mod clip;
mod error;
pub(crate) mod image;
mod light;
mod material;
pub(crate) mod mesh;
pub(crate) mod model;
mod shared;
mod texture;
mod transform;

pub use bounds::Bounds;
pub use error::SceneError;
pub use image::Image;
pub use light::{Light, LightKind};
pub use material::{AlphaMode, Material, Slot};
pub use mesh::{Mesh, MeshData, Topology};
pub use model::Model;
use shared::Shared;
pub use texture::{Filter, Sampler, Texture, Wrap};
pub use transform::Transform;
