//! One frame's input, as plain data: the `tracked` head and eyes, each `hand`, and the `desktop`'s
//! mouse and keyboard. `recording` writes it to a file and reads it back.

mod desktop;
mod hand;
mod recording;
mod tracked;

pub use desktop::{DesktopInput, DesktopKeys, Event, EyePoint};
pub use hand::{Button, Hand, Haptics, Joint, PRESS_THRESHOLDS, Side};
pub use recording::{RecordedFrame, Recording, RecordingError, RecordingWriter};
pub use tracked::{Input, Presence};
