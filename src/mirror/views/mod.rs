//! What each mirror mode shows. `compose` turns a `snapshot` into an image, with `crop`, `warp` and
//! the `spectator` camera; `canvas` fits that to the window, and `probe` measures a pixel of it.
//! Only the outside view draws on the GPU, from the `orbit` camera, and `gizmos` adds its wireframes.

pub mod canvas;
pub mod compose;
pub mod crop;
mod gizmos;
mod insets;
mod orbit;
pub mod probe;
pub mod snapshot;
mod spectator;
mod warp;
