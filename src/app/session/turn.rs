//! One frame: from waiting for the headset, through the program's update, to the drawing.

use std::time::Instant;

use super::App;
use crate::app::connection::{Connection, Subject};
use crate::app::statistics::Stopwatch;
use crate::app::{Error, Frame, Step};
use crate::camera::View;
use crate::headset::{Timing, Wait};
use crate::input::{Haptics, Input, Moment, Side};
use crate::player::loading_sign::LoadingSign;

impl App {
    pub(super) fn frame(
        &mut self,
        connection: &mut Connection,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        let already_steered = self.steering.pitch.is_some();
        connection.headset.steer(std::mem::take(&mut self.steering));
        let wait = connection.headset.wait()?;
        connection.catch_up(false, &mut self.recorder, self.mirror.as_ref())?;
        let located = Instant::now();
        let (timing, eyes) = match wait {
            Wait::Exit => return Ok(Step::Ended),
            Wait::Idle => (None, None),
            Wait::Frame(timing) if timing.should_render => {
                (Some(timing), connection.headset.locate()?)
            }
            Wait::Frame(timing) => (Some(timing), None),
        };
        let (Some(timing), Some(eyes)) = (timing, eyes) else {
            self.clock.interrupt();
            self.sync(connection)?;
            return timing.map_or(Ok(()), |_| connection.skip()).map(|()| Step::Waiting);
        };

        let (input, mut haptics) = (self.read_input(connection, eyes)?, Haptics::default());
        let mut cpu = Stopwatch::default();
        let (ending, delta) = cpu.time(|| {
            self.ways_down.run(connection)?;
            let updated = self.update(timing, &input, &mut haptics, update)?;
            self.sync(connection).map(|()| updated)
        })?;
        for (side, vibration) in Side::BOTH.into_iter().zip(haptics) {
            let Some((strength, seconds)) = vibration else { continue };
            connection.headset.vibrate(side, strength, seconds)?;
        }
        // A simulated head that was told to look elsewhere has yet to, unless it is told every frame.
        let turning = self.steering.pitch.is_some() && !already_steered;
        let loading = self.progress().is_some() || self.sign.is_some() || turning;
        connection.period = timing.period;
        let subject = Subject {
            scene: &self.scene,
            player: &self.player,
            eyes: (eyes, located),
            loading,
            wants_screenshot: self.wants_screenshot,
            mirror: self.mirror.as_ref(),
        };
        let whole = connection.draw(subject, cpu, &mut self.recorder)?;
        self.connector.note_good_frame();
        if let Some(mirror) = &self.mirror {
            let world = (&mut self.scene, &self.player);
            self.inspector.report(mirror, connection, world, &input, timing);
        }
        self.tape.note(whole, connection.headset.description(), || Moment {
            time: self.clock.time,
            delta,
            period: timing.period,
            origin: self.player.origin,
            eyes: connection.drawn.map_or(eyes, |drawn| drawn.eyes),
            hands: input.hands,
        });

        if self.progress().is_none() && connection.renderer.is_complete() {
            self.sign.take().into_iter().for_each(|sign| sign.remove(&mut self.scene));
        }
        if whole {
            self.clock.note_whole_frame();
        }
        if whole && self.wants_screenshot {
            let unreadable =
                Error::NoScreenshot("the runtime does not let its pictures be read".into());
            self.screenshot = Some(
                connection.take_screenshot(&self.player, &mut self.recorder)?.ok_or(unreadable),
            );
            self.wants_screenshot = false;
        }
        Ok(if ending {
            Step::Ended
        } else if whole {
            Step::Shown
        } else {
            Step::Loading
        })
    }

    fn read_input(&mut self, connection: &mut Connection, eyes: [View; 2]) -> Result<Input, Error> {
        let mut hands = connection.headset.hands()?;
        for (hand, pretended) in hands.iter_mut().zip(&self.pretended) {
            if pretended.is_some() {
                hand.clone_from(pretended);
            }
        }
        Ok(Input::new(eyes).with_hands(hands, &mut self.buttons))
    }

    /// Lets the hands, the program, the clips and the loading sign change the scene. It gives whether the
    /// program ends, and the seconds since the frame before.
    fn update(
        &mut self,
        timing: Timing,
        input: &Input,
        haptics: &mut Haptics,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<(bool, f64), Error> {
        let (mut delta, replayed) = (self.clock.advance(timing), self.tape.cue());
        if let Some(moment) = &replayed {
            self.clock.follow(moment.time);
            delta = moment.delta;
        }
        self.controls.act(&mut self.scene, &mut self.player, input, delta, haptics);
        let mut frame = Frame {
            scene: &mut self.scene,
            player: &mut self.player,
            input,
            events: &self.events,
            opened: &self.loader.opened,
            time: self.clock.time,
            delta,
            paused: self.clock.paused,
            haptics,
            lines: &mut self.lines.wanted,
            ending: false,
            simulated_pitch: None,
        };
        let updated = update(&mut frame);
        let Frame { paused, ending, simulated_pitch, .. } = frame;
        (self.clock.paused, self.steering.pitch) = (paused, simulated_pitch);
        self.events.clear();
        self.loader.opened.clear();
        self.lines.show(&mut self.scene);
        updated?;
        // Here, where the frame can still be ended in good order.
        self.player.origin = replayed.map_or(self.player.origin, |it| it.origin).validated()?;
        self.scene.animate(self.clock.time);
        self.controls.show(&mut self.scene, &self.player, input);

        if self.sign.is_none() && self.progress().is_some() {
            self.sign = Some(LoadingSign::add(&mut self.scene, self.player.origin * input.head)?);
        }
        let progress = self.progress().unwrap_or(1.0);
        // It fails only if the program has put another scene in place.
        self.sign
            .take_if(|sign| sign.show(&mut self.scene, progress, timing.display_time).is_err());
        Ok((ending, delta))
    }

    fn sync(&mut self, connection: &mut Connection) -> Result<(), Error> {
        self.scene.settle();
        connection.renderer.sync(&self.scene)?;
        self.scene.forget_changes();
        Ok(())
    }
}
