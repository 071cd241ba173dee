//! The built-in controls: locomotion, grabbing and the hand models.

use super::hand_models::HandModels;
use super::locomotion::{ComfortSettings, Locomotion, Vignette};
use super::pick_up::PickUp;
use super::tools::Grab;
use super::{Movement, Player};
use crate::camera::Pose;
use crate::input::{Haptics, Input, Presence};
use crate::scene::{Scene, SceneError};

/// The part of the settings that concerns the hands.
#[derive(Clone, Copy)]
pub(crate) struct ControlSettings {
    pub comfort: ComfortSettings,
    pub grab: bool,
    /// The scale of a model at true size, where the placement has given it another.
    pub true_scale: Option<f64>,
    pub draw_hands: bool,
    /// Whether the wearer of a real headset starts facing the scene.
    pub face_scene: bool,
}

/// It adds nothing to the overlay until a hand is tracked.
pub(crate) struct Controls {
    settings: ControlSettings,
    fade: Vignette,
    locomotion: Locomotion,
    grab: Grab,
    hand_models: HandModels,
    pick_up: Option<PickUp>,
}

impl Controls {
    pub fn new(settings: ControlSettings) -> Self {
        let (locomotion, grab, hand_models) = Default::default();
        Self { settings, locomotion, grab, hand_models, fade: Vignette::closed(), pick_up: None }
    }

    /// `head` is in tracking space.
    pub fn change(&mut self, settings: ControlSettings, player: &mut Player, head: Option<Pose>) {
        let eye_height = settings.comfort.eye_height;
        if let Some(head) = head.filter(|_| eye_height != self.settings.comfort.eye_height) {
            player.set_eye_height(eye_height, head);
        }
        self.settings = settings;
    }

    /// Places a viewer who has just put the headset on or recentred it, and says whether it did.
    /// `presence` is `None` on a simulated headset.
    pub fn place_viewer(
        &mut self,
        player: &mut Player,
        input: &Input,
        presence: Option<Presence>,
        delta: f64,
    ) -> bool {
        let align = self.settings.face_scene && presence.is_some();
        let realign = align && presence.is_some_and(|it| it.recentered);
        if realign {
            player.realign(input.head);
        }
        if self.pick_up.take_if(|it| it.update(input.head, delta)).is_some() {
            player.undo_start();
        }
        let worn = presence.is_none_or(|it| it.worn);
        let started = worn && player.start(align, self.settings.comfort.eye_height, input.head);
        if started {
            self.pick_up = presence.and_then(|_| PickUp::expect(input.head));
        }
        started || realign
    }

    /// Runs before the program's update, so that the program can override it. `delta` is in seconds.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        player: &mut Player,
        input: &Input,
        delta: f64,
        haptics: &mut Haptics,
    ) {
        let ControlSettings { comfort, grab, true_scale, .. } = self.settings;
        player.keep_eye_height();
        // A control that has been turned off lets go, as if the hands had gone.
        let no_hands = Input::new(input.eyes);
        let given = |is_on| if is_on { input } else { &no_hands };
        let moves = comfort.movement != Movement::Off;
        self.locomotion.update(&comfort, scene, player, given(moves), delta, self.grab.held());
        self.grab.update(scene, player.origin, given(grab), true_scale, haptics);
    }

    /// Runs after the program's update, which may have moved the player. `fade` is from 0 to 1.
    pub fn show(
        &mut self,
        overlay: &mut Scene,
        player: &Player,
        input: &Input,
        fade: f64,
    ) -> Result<(), SceneError> {
        let no_hands = Input::new(input.eyes);
        self.hand_models.show(
            overlay,
            player.origin,
            if self.settings.draw_hands { input } else { &no_hands },
        )?;
        self.fade.strength = if fade > 0.0 { fade.min(1.0) } else { 0.0 };
        self.fade.show(overlay, player.origin * input.head, self.settings.comfort.near)?;
        self.locomotion.show(&self.settings.comfort, overlay, player.origin * input.head)
    }
}
