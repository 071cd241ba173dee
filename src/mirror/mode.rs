use crate::config::string_enum;

/// What the desktop window shows. `docs/debugging.md` says which view reveals which fault.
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
    /// One eye, upright, smoothed and cropped to the window, for a stream or a recording.
    Spectator,
    /// The left eye in red and the right in cyan, in one view where things at infinity coincide.
    Anaglyph,
    /// Where the eyes differ, in that same view.
    Difference,
    /// Both eyes' depth, on a logarithmic scale.
    Depth,
    /// A free camera on what culling kept, with the head, the hands and both frusta.
    Outside,
    /// Both eyes, dimmed where foveation draws them coarsely, with each inset's outline.
    Insets,
}

string_enum!(MirrorMode, "mirror mode", {
    Off = "off",
    Left = "left",
    Right = "right",
    Both = "both",
    Spectator = "spectator",
    Anaglyph = "anaglyph",
    Difference = "difference",
    Depth = "depth",
    Outside = "outside",
    Insets = "insets",
});

impl MirrorMode {
    /// All but `Off`, in the order of their keys, from 1.
    pub(super) const SHOWN: &[Self] = Self::ALL.split_at(1).1;

    /// The eyes that the view is composed from.
    pub(super) fn eyes(self) -> std::ops::Range<u32> {
        match self {
            Self::Left | Self::Spectator => 0..1,
            Self::Right => 1..2,
            _ => 0..2,
        }
    }
}
