//! The loop that joins all the other modules, and the library's entry point.
//!
//! `frame_loop` holds [`App`]: to follow a frame, read its `step.rs` and then its `connection.rs`.
//! It is configured by `settings`, and fed by `loading`. `testing` and `doctor` are built on top.

mod baking;
mod doctor;
mod error;
mod frame_loop;
mod loading;
mod screenshot;
mod settings;
mod statistics;
mod testing;

pub use doctor::{Diagnosis, Finding, SessionReport};
pub use error::Error;
pub use frame_loop::{App, Frame, Step};
pub use screenshot::Screenshot;
pub use settings::{Backend, EnvironmentSource, Foveation, LightingMode, Optimization, Settings};
pub use statistics::{Percentiles, Statistics};
pub use testing::{PictureTest, Tolerance};
