//! Where the viewer stands in the scene.

mod mode;

pub use mode::Placement;
