//! One frame's head, eyes and hands, and what was done at the desk, as plain data.

mod desk;
mod hand;
mod recording;
mod tracked;

pub use desk::{DesktopInput, DesktopKeys, Event};
pub use hand::{Button, Hand, Haptics, Joint, Side};
pub use recording::{RecordedFrame, Recording, RecordingError, RecordingWriter};
pub use tracked::Input;
