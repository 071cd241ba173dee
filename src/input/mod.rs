//! One frame's head and eyes, and what was done at the desk, as plain data.

mod desk;
mod tracked;

pub use desk::{Event, Steering};
pub use tracked::Input;
