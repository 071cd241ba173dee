/// Notices when a program replaces a mesh or a texture again and again, as for a video.
///
/// Uploads are normally spread over frames. But then each version would be replaced before it had
/// arrived, so the new one must go at once, whatever that costs.
#[derive(Default)]
pub struct Churn {
    frame: u64,
    is_churning: bool,
    /// Whether a part or a material has been given another mesh or texture in this frame.
    pub has_switch: bool,
}

impl Churn {
    /// Something that is replaced within this many frames is expected to be replaced again.
    const FRAMES: u64 = 8;

    /// The number of the frame whose edits are being taken in.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    pub fn note_replaced(&mut self, added_in: u64) {
        self.is_churning |= (1..=Self::FRAMES).contains(&(self.frame - added_in));
    }

    pub fn note_switch(&mut self) {
        self.has_switch = true;
    }

    /// Moves on to the next frame. Returns this one's number if what it added is urgent.
    pub fn end_frame(&mut self) -> Option<u64> {
        (self.frame, self.has_switch) = (self.frame + 1, false);
        std::mem::take(&mut self.is_churning).then_some(self.frame - 1)
    }
}
