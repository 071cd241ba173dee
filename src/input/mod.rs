//! One frame's head, eyes and hands, and what was done at the desk, as plain data.

mod desk;
mod hand;
mod recording;
mod tracked;

pub use desk::{DeskKeys, Event, Steering};
pub use hand::{Button, Hand, Haptics, Joint, Side};
pub use recording::{Moment, Recording, RecordingError, RecordingWriter};
pub use tracked::Input;
