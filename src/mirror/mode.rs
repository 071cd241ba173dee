use crate::config::spelled;

/// What the desktop window shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MirrorMode {
    /// There is no window.
    Off,
    /// The left eye.
    Left,
    /// The right eye.
    Right,
    /// Both eyes, side by side.
    Both,
}

spelled!(MirrorMode, "mirror mode", { Off = "off", Left = "left", Right = "right", Both = "both" });
