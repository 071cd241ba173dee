//! Where the viewer stands in the scene.

pub(crate) mod floor;
pub(crate) mod loading_sign;
mod mode;
pub(crate) mod placement;
pub(crate) mod stance;

pub use mode::Placement;
pub use stance::Player;
