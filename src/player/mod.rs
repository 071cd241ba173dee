//! Where the viewer stands in the scene.

pub(crate) mod floor;
mod mode;
pub(crate) mod placement;

pub use mode::Placement;
