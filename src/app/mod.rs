//! The loop that joins the rest, and the library's front door.
//!
//! To follow a frame, read `session/step.rs` from the top, and then `Connection::draw`.

mod capture;
mod choices;
mod clock;
mod comparison;
mod connection;
mod connector;
mod diagnosis;
mod error;
mod frame;
mod inspector;
mod lines;
mod loader;
mod picture_test;
mod screenshot;
mod session;
mod settings;
mod statistics;
mod surroundings;
mod tape;
mod watcher;

pub use choices::{Backend, EnvironmentSource, Optimization};
pub use comparison::Tolerance;
pub use diagnosis::{Diagnosis, Finding};
pub use error::Error;
pub use frame::{Frame, Step};
pub use picture_test::PictureTest;
pub use screenshot::Screenshot;
pub use session::App;
pub use settings::Settings;
pub use statistics::{Percentiles, Statistics};
