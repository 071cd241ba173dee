//! Panels of text and controls in the headset, drawn with [`egui`].
//!
//! ```no_run
//! use vergence::ui::{Anchor, Panel};
//!
//! let mut app = vergence::App::new(vergence::Settings::default())?;
//! let mut panel = Panel::new([0.4, 0.2], Anchor::BeforeViewer(1.0));
//! app.run(|frame| {
//!     if frame.show_panel(&mut panel, |ui| ui.button("Quit").clicked())? {
//!         frame.end();
//!     }
//!     Ok(())
//! })?;
//! # Ok::<(), vergence::Error>(())
//! ```

// A `panel` runs its `surface`, which is one egui context, and a `keyboard` under it. `placement` puts
// it in the world. `pointers` finds which hand is on which panel, and `cursors` shows that.

mod cursors;
mod keyboard;
mod panel;
mod placement;
mod pointers;
mod style;
mod surface;
mod textures;

pub use egui;

pub(crate) use cursors::Cursors;
pub(crate) use panel::Surroundings;
pub use panel::{Panel, PanelError};
pub use placement::Anchor;
pub use pointers::Pointer;
pub(crate) use pointers::Pointers;
