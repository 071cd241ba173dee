//! Controllers and hands. `actions` reads controllers through the `bindings`, and adds the joints
//! from `hand_tracking`.

mod actions;
mod bindings;
mod hand_tracking;

pub use actions::Actions;
pub use bindings::InteractionProfile;
