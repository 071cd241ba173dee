//! What the hands do with no help from the program.

use super::drawn_hands::DrawnHands;
use super::grab::Grab;
use super::locomotion::{Comfort, Locomotion};
use super::{Movement, Player};
use crate::input::{Haptics, Input};
use crate::scene::{Scene, SceneError};

/// The part of the settings that concerns the hands.
#[derive(Clone, Copy)]
pub(crate) struct Preferences {
    pub comfort: Comfort,
    pub grab: bool,
    /// The scale of a model at true size, where the placement has given it another.
    pub true_scale: Option<f64>,
    pub draw_hands: bool,
}

/// It adds nothing to the scene until a hand is tracked.
pub(crate) struct Controls {
    preferences: Preferences,
    locomotion: Locomotion,
    grab: Grab,
    drawn: DrawnHands,
}

impl Controls {
    pub fn new(preferences: Preferences) -> Self {
        let (locomotion, grab, drawn) = Default::default();
        Self { preferences, locomotion, grab, drawn }
    }

    /// Before the program's update, which so has the last word. `delta` is in seconds.
    pub fn act(
        &mut self,
        scene: &mut Scene,
        player: &mut Player,
        input: &Input,
        delta: f64,
        haptics: &mut Haptics,
    ) {
        let Preferences { comfort, grab, true_scale, .. } = self.preferences;
        player.keep_eye_height(comfort.eye_height, input.head);
        if comfort.movement != Movement::Off {
            self.locomotion.act(&comfort, scene, player, input, delta, self.grab.held());
        }
        if grab {
            self.grab.act(scene, player.origin, input, true_scale, haptics);
        }
    }

    /// After the program's update, which may have moved the player.
    pub fn show(&mut self, scene: &mut Scene, player: &Player, input: &Input) {
        if self.try_show(scene, player, input).is_err() {
            // The program has put another scene in place; the next frame starts afresh in it.
            *self = Self::new(self.preferences);
        }
    }

    fn try_show(
        &mut self,
        scene: &mut Scene,
        player: &Player,
        input: &Input,
    ) -> Result<(), SceneError> {
        if self.preferences.draw_hands {
            self.drawn.show(scene, player.origin, input)?;
        }
        self.locomotion.show(&self.preferences.comfort, scene, player.origin * input.head)
    }
}
