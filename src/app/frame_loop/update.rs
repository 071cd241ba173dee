//! The part of a frame in which the scene changes.

use super::App;
use super::frame::Frame;
use crate::app::Error;
use crate::app::loading::LoadingIndicator;
use crate::headset::FrameTiming;
use crate::input::{Haptics, Input, Presence};

/// An update's results, other than its changes to the scene.
pub(super) struct Updated {
    /// Seconds since the frame before.
    pub delta: f64,
    pub haptics: Haptics,
    pub ending: bool,
}

impl App {
    /// Lets the hands, the program and the clips change the scene, in that order, and fills the overlay.
    pub(super) fn update(
        &mut self,
        timing: FrameTiming,
        input: &Input,
        presence: Option<Presence>,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Updated, Error> {
        let mut delta = self.clock.advance(timing, self.connector.is_simulated());
        let replayed = self.record_replay.begin_frame(&mut self.events);
        if let Some(recorded) = &replayed {
            self.clock.follow(recorded.time);
            delta = recorded.delta;
        }
        let mut haptics = Haptics::default();
        // Hands soon teleport or grab, and the first ray must not cost a frame.
        if input.hands.iter().any(Option::is_some) && self.progress().is_none() {
            self.scene.build_ray_index();
        }
        self.place_viewer(input, presence, delta);
        let left_over = self.panels.begin_frame(&mut self.scene, self.player.origin, input, delta);
        let for_controls = left_over.as_ref().unwrap_or(input);
        self.controls.update(&mut self.scene, &mut self.player, for_controls, delta, &mut haptics);

        let mut frame = Frame {
            progress: self.progress(),
            repeatable: self.clock.repeatable || replayed.is_some(),
            scene: &mut self.scene,
            player: &mut self.player,
            input,
            events: &self.events,
            opened: &self.loader.opened,
            failed: &self.loader.failed,
            fade: 0.0,
            settings: &mut self.settings,
            requests: &mut self.requests,
            panels: &mut self.panels,
            time: self.clock.time,
            delta,
            paused: self.clock.paused,
            haptics: &mut haptics,
            lines: &mut self.lines.wanted,
            ending: false,
            simulated_pitch: None,
        };
        let outcome =
            self.menu.as_mut().map_or(Ok(()), |menu| menu(&mut frame)).and(update(&mut frame));
        let Frame { paused, ending, fade, simulated_pitch, .. } = frame;
        (self.clock.paused, self.desktop_input.pitch) = (paused, simulated_pitch);
        self.events.clear();
        self.loader.opened.clear();
        self.loader.failed.clear();
        self.announce_screenshot();
        self.lines.show(&mut self.overlay);
        outcome?;
        // The update may have sent the viewer back to the start.
        self.place_viewer(input, presence.map(|it| Presence { recentered: false, ..it }), 0.0);

        // Here, where the frame can still be ended properly.
        self.player.origin = replayed.map_or(self.player.origin, |it| it.origin).validated()?;
        self.scene.animate(self.clock.time);
        self.controls.show(&mut self.overlay, &self.player, input, fade)?;
        self.panels.show_cursors(&mut self.overlay, (self.player.origin * input.head).position)?;
        if self.indicator.is_none() && self.progress().is_some() {
            self.indicator =
                Some(LoadingIndicator::add(&mut self.overlay, self.player.origin * input.head)?);
        }
        let progress = self.progress().unwrap_or(1.0);
        if let Some(indicator) = &self.indicator {
            indicator.show(&mut self.overlay, progress, timing.display_time)?;
        }
        Ok(Updated { delta, haptics, ending })
    }

    fn place_viewer(&mut self, input: &Input, presence: Option<Presence>, delta: f64) {
        if self.controls.place_viewer(&mut self.player, input, presence, delta)
            && let Some(indicator) = &self.indicator
        {
            indicator.move_before(&mut self.overlay, self.player.origin * input.head);
        }
    }
}
