//! Where the viewer stands in the scene, and what their hands do.
//!
//! `placement` decides where opened models go, and `play_area` holds where the viewer is. `controls`
//! runs `locomotion` and the `tools` in each frame, and draws them and the `hand_models` into the
//! overlay. `pick_up` tells it when a headset that lay on a desk has been put on.

mod controls;
mod hand_models;
mod locomotion;
mod pick_up;
pub(crate) mod placement;
mod play_area;
mod tools;

pub(crate) use controls::{ControlSettings, Controls};
pub(crate) use locomotion::ComfortSettings;
pub use locomotion::Movement;
pub use placement::{Placement, UpAxis};
pub use play_area::Player;
pub(crate) use play_area::pitch;
