use glam::{DVec3, Vec3};

use super::lines::Line;
use crate::camera::{Pose, Ray};
use crate::input::{Event, Haptics, Input, Side};
use crate::player::{Player, pitch};
use crate::scene::{NodeId, Scene};

/// What a program may read and change before a frame is drawn.
#[derive(Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// What is drawn.
    pub scene: &'a mut Scene,
    /// Where the viewer stands.
    pub player: &'a mut Player,
    /// Where the viewer's head, eyes and hands will be.
    pub input: &'a Input,
    /// What was done in the mirror window since the last frame.
    pub events: &'a [Event],
    /// The roots that [`App::open`](super::App::open) has filled since the last frame.
    pub opened: &'a [NodeId],
    /// Seconds on the animation clock when this frame is displayed. The clock starts with the
    /// first frame in which the scene is fully loaded.
    pub time: f64,
    /// Seconds since the frame before, whether or not the animation clock runs.
    pub delta: f64,
    /// Whether the animation clock stands still. Change it to pause or go on.
    pub paused: bool,
    pub(super) haptics: &'a mut Haptics,
    pub(super) lines: &'a mut Vec<Line>,
    pub(super) ending: bool,
    pub(super) simulated_pitch: Option<f64>,
}

impl Frame<'_> {
    /// Makes this the last frame of [`App::run`](super::App::run).
    #[doc(alias = "quit", alias = "exit")]
    pub fn end(&mut self) {
        self.ending = true;
    }

    /// Where a hand points, in world space, if it is there. Clear
    /// [`solid`](crate::scene::Node::solid) on whatever it holds, or the ray will hit that.
    pub fn aim(&self, side: Side) -> Option<Ray> {
        self.input.hand(side).map(|hand| (self.player.origin * hand.aim).ray())
    }

    /// Vibrates a controller with a strength from 0 to 1, for up to a minute, replacing any earlier
    /// pulse. Values beyond those count as the nearest; NaN counts as 0.
    #[doc(alias = "haptic", alias = "rumble")]
    pub fn vibrate(&mut self, side: Side, strength: f32, seconds: f64) {
        let (strength, seconds) = (strength.max(0.0), seconds.max(0.0));
        self.haptics[side as usize] = Some((strength.min(1.0), seconds.min(60.0)));
    }

    /// Draws a line one pixel wide in this frame alone, between points in world space, in an exact
    /// linear RGB colour. One that is not finite is not drawn.
    #[doc(alias = "debug line", alias = "gizmo")]
    pub fn line(&mut self, from: DVec3, to: DVec3, color: Vec3) {
        if from.is_finite() && to.is_finite() && color.is_finite() {
            self.lines.push(([from, to], color));
        }
    }

    /// Stands the viewer so that their head is at `pose`, in world space. The floor stays level; a
    /// simulated head also tilts to match.
    #[doc(alias = "set_camera")]
    pub fn look_from(&mut self, pose: Pose) {
        self.player.look_from(pose, self.input.head);
        self.simulated_pitch = Some(pitch(pose)).filter(|pitch| pitch.is_finite());
    }
}

/// The result of one iteration of the frame loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Nothing was drawn: the headset is away, asleep or not yet tracking.
    Waiting,
    /// A frame was drawn, but some of the scene is still loading.
    Loading,
    /// A frame was drawn, with the scene fully loaded.
    Shown,
    /// The window was closed, the runtime asked to quit, a replay ran out, or the program called
    /// [`Frame::end`].
    Ended,
}
