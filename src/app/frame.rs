use crate::camera::Pose;
use crate::input::{Event, Input};
use crate::player::{Player, stance};
use crate::scene::{NodeId, Scene};

/// What a program may read and change before a frame is drawn.
#[non_exhaustive]
pub struct Frame<'a> {
    /// What is drawn.
    pub scene: &'a mut Scene,
    /// Where the viewer stands.
    pub player: &'a mut Player,
    /// Where the viewer's head and eyes will be.
    pub input: &'a Input,
    /// What was done in the mirror window since the last frame.
    pub events: &'a [Event],
    /// The roots that [`App::open`](super::App::open) has filled since the last frame.
    pub opened: &'a [NodeId],
    /// Seconds on the animation clock when this frame is displayed. The clock starts with the
    /// first frame that shows the whole scene.
    pub time: f64,
    /// Seconds since the frame before, whether or not the animation clock runs.
    pub delta: f64,
    /// Whether the animation clock stands still.
    pub paused: bool,
    pub(super) ending: bool,
    pub(super) simulated_pitch: Option<f64>,
}

impl Frame<'_> {
    /// Makes this the last frame of [`App::run`](super::App::run).
    pub fn end(&mut self) {
        self.ending = true;
    }

    /// Stands the viewer so that their head is at `pose`, in world space. The floor stays level; a
    /// simulated head also tilts to match.
    pub fn look_from(&mut self, pose: Pose) {
        self.player.stand_at(pose, self.input.head);
        self.simulated_pitch = Some(stance::pitch(pose));
    }
}

/// What one turn of the loop came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Nothing was drawn: the headset is away, asleep or not yet tracking.
    Waiting,
    /// A frame was drawn, but some of the scene is still on its way.
    Loading,
    /// A frame of the whole scene was drawn.
    Shown,
    /// The window was closed, the runtime asked to quit, or the program called [`Frame::end`].
    Ended,
}
