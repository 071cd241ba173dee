//! Where the viewer stands in the scene, and what their hands do.

mod controls;
mod drawn_hands;
pub(crate) mod floor;
mod grab;
pub(crate) mod loading_sign;
mod locomotion;
mod mode;
pub(crate) mod placement;
mod props;
pub(crate) mod stance;
mod teleport;
mod vignette;

pub(crate) use controls::{Controls, Preferences};
pub(crate) use locomotion::Comfort;
pub use locomotion::Movement;
pub use mode::Placement;
pub use stance::Player;
