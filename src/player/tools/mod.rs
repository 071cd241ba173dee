//! What the hands can do to the scene.

mod grab;

pub(super) use grab::Grab;
