//! The scene graph. `tree` adds and removes each `node`, and `dirty` tracks the edits and
//! propagates world transforms. A `model` is a file's own tree, instantiated into this one.

mod dirty;
#[cfg(feature = "labels")]
mod label;
mod model;
mod node;
mod reparent;
mod transform;
mod tree;
mod vertices;

pub(super) use dirty::DirtySet;
pub use model::Model;
pub(crate) use model::{
    ModelData, ModelInstance, ModelNode, ModelScene, PendingInsert, PendingRemovals,
    PendingReplace, Primitive, Skin,
};
#[cfg(test)]
pub(super) use node::Rigging;
pub(crate) use node::{DepthLayer, GraphNode};
pub use node::{Node, Part};
pub use transform::Transform;
