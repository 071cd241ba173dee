//! The loop that joins all the other modules, and the library's entry point.
//!
//! `frame_loop` holds [`App`]: to follow a frame, read its `step.rs` and then its `connection.rs`.
//! It is configured by `settings`, and fed by `loading`. The `menu`, `testing` and `doctor` are built on top.

mod baking;
mod doctor;
mod error;
mod frame_loop;
mod loading;
#[cfg(feature = "ui")]
mod menu;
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

impl App {
    /// Adds the command's menu, closed. The menu button, a tap of B or Y, and the key M then open it,
    /// and the trigger works its tools. It acts on the files that are opened after this. If the user
    /// chooses another file or up axis, it removes those models and opens new ones.
    #[cfg(feature = "ui")]
    pub fn enable_menu(&mut self) {
        self.menu.get_or_insert_with(|| {
            let mut menu = menu::Menu::default();
            Box::new(move |frame| menu.update(frame))
        });
    }

    fn open_menu_if_set(&mut self) {
        if self.settings().menu {
            #[cfg(feature = "ui")]
            self.enable_menu();
            #[cfg(not(feature = "ui"))]
            log::warn!("there is no menu without the cargo feature `ui`");
        }
    }
}

/// Prints the library's messages to standard error, as far as `RUST_LOG` allows. It does nothing if
/// the program already has a logger.
#[cfg(feature = "logger")]
#[doc(alias = "env_logger")]
pub fn init_logger() {
    let filter = env_logger::Env::default().default_filter_or("error,vergence=info");
    let _there_is_one = env_logger::Builder::from_env(filter).try_init();
}
