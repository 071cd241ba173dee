//! The loop that joins the rest, and the library's front door.
//!
//! To follow a frame, start at [`App::step`] in `session`, which hands over to `connection`.

mod choices;
mod clock;
mod connection;
mod connector;
mod error;
mod frame;
mod loader;
mod screenshot;
mod session;
mod settings;
mod statistics;
mod surroundings;

pub use choices::{Backend, EnvironmentSource, Optimisation};
pub use error::Error;
pub use frame::{Frame, Step};
pub use screenshot::Screenshot;
pub use session::App;
pub use settings::Settings;
pub use statistics::{Percentiles, Statistics};
