//! The loop that joins the rest, and its settings.

mod choices;
mod settings;

pub use choices::{Backend, EnvironmentSource, Optimisation};
pub use settings::Settings;
