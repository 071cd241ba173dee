//! Controllers and hands. `actions` reads controllers through the `bindings`, shapes their
//! `analog` values, and adds the joints from `hand_tracking`.

mod actions;
mod analog;
mod bindings;
mod gaze;
mod hand_tracking;

pub use actions::Actions;
pub use bindings::InteractionProfile;
