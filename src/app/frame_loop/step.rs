//! One iteration of the loop, in the order in which it runs. [`Connection::draw`] carries on from here.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

use super::connection::{Connection, DrawInput};
use super::{App, wait_reason};
use crate::app::statistics::Stopwatch;
use crate::app::{Error, Frame, Step};
use crate::camera::View;
use crate::headset::{FrameTiming, WaitResult};
use crate::input::{Input, RecordedFrame, Side};

/// How long a step waits for a file, when it has no frame to be late for.
const IDLE_TIMEOUT: Duration = Duration::from_millis(20);

/// A frame that the headset has asked for.
struct PendingFrame {
    timing: FrameTiming,
    /// In tracking space, and when they were located.
    eyes: ([View; 2], Instant),
}

impl App {
    /// One iteration of the loop: it waits for the headset and, if a frame is wanted, calls `update`
    /// and draws. It comes back promptly while the headset is away.
    ///
    /// # Errors
    /// The error of `update`, or of a file that would not load: the app can go on after those. Or
    /// that of a headset or GPU that cannot be had, where waiting would not help.
    pub fn step(
        &mut self,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        match self.connector.is_simulated() {
            true => self.watchdog.pause(),
            false => self.watchdog.start()?,
        }
        self.watchdog.enter(wait_reason::RENDERER);
        let step = self.run_step(update);
        self.watchdog.enter(wait_reason::PROGRAM);
        if let Ok(Step::Ended) = step {
            self.watchdog.pause();
        }
        step
    }

    fn run_step(
        &mut self,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        self.start_requests()?;
        // With nobody watching, frames would only slow the loading down.
        let headless = self.connector.is_simulated() && self.mirror.is_none();
        let idle = headless || self.connection.is_none();
        let (mut cpu, timeout) =
            (Stopwatch::default(), if idle { IDLE_TIMEOUT } else { Duration::ZERO });
        // Windows times by the clock, which would count the wait.
        match (self.loader.is_reading() || self.baker.is_blocking()) && idle && cfg!(windows) {
            true => self.collect_background_work(timeout)?,
            false => cpu.time(|| self.collect_background_work(timeout))?,
        }
        if self.poll_window().is_break() {
            return Ok(Step::Ended);
        }
        self.poll_hotplug();
        self.apply_settings()?;

        let Some(mut connection) = self.connection.take() else {
            return self.connect().map(|()| Step::Waiting);
        };
        let step = match headless && (self.loader.is_reading() || self.baker.is_blocking()) {
            true => {
                connection.collect_finished(true, &mut self.stats, None).map(|()| Step::Waiting)
            }
            false => self.frame(&mut connection, cpu, update),
        };
        self.connection = Some(connection);
        step.or_else(|error| self.recover(error).map(|()| Step::Waiting))
    }

    fn frame(
        &mut self,
        connection: &mut Connection,
        mut cpu: Stopwatch,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        let was_turning = self.desktop_input.pitch.is_some();
        let pending = match self.wait(connection)? {
            Continue(pending) => pending,
            Break(step) => return Ok(step),
        };
        let input = self.read_input(connection, pending.eyes.0)?;
        let presence = connection.headset.take_presence();

        let updated = cpu.time(|| {
            self.watchdog.enter(wait_reason::PROGRAM);
            self.hooks.run(connection)?;
            let updated = self.update(pending.timing, &input, presence, update)?;
            self.watchdog.enter(wait_reason::RENDERER);
            let head = self.player.origin * input.head;
            self.update_light(connection, head, updated.delta)?;
            #[cfg(feature = "section-caps")]
            self.caps.update(
                &self.scene,
                &mut self.overlay,
                self.clock.repeatable || self.requests.wants_screenshot,
            );
            connection.renderer.time = self.clock.time;
            if self.clock.repeatable {
                self.requests.drop_repeated_dispatches();
            }
            connection.renderer.dispatches.add(&mut self.requests.dispatches);
            self.requests
                .cameras
                .drain(..)
                .for_each(|(image, view)| connection.cameras.add(image, view));
            connection.renderer.sync_panels(self.panels.shown(), head.position)?;
            connection.sync(&mut self.scene, &mut self.overlay)?;
            // A frame that adds a model's last nodes is still one of loading.
            if !self.loader.was_busy() && self.remove_indicator(connection) {
                connection.sync(&mut self.scene, &mut self.overlay)?;
            }
            Ok::<_, Error>(updated)
        })?;
        for (side, vibration) in Side::BOTH.into_iter().zip(updated.haptics) {
            let Some((strength, seconds)) = vibration else { continue };
            connection.headset.vibrate(side, strength, seconds)?;
        }

        // A simulated head that was told to look elsewhere turns in the next frame, so this one is not final.
        let turning = self.desktop_input.pitch.is_some() && !was_turning;
        let draw_input = DrawInput {
            scene: &self.scene,
            overlay: &self.overlay,
            player: &self.player,
            eyes: pending.eyes,
            period: pending.timing.period,
            delta: updated.delta,
            loading: self.progress().is_some() || self.indicator.is_some() || turning,
            inserting: self.loader.was_busy(),
            awaits_light: self.baker.holds_frames_up(),
            wants_screenshot: self.requests.wants_screenshot,
            mirror: self.mirror.as_ref(),
        };
        let awaits_light = draw_input.awaits_light;
        let is_whole = connection.draw(draw_input, cpu, &mut self.stats)?;
        let fully_loaded = is_whole && !awaits_light;
        if is_whole {
            self.clock.start();
            if !self.baker.has_started() {
                self.baker.start_if_due(&self.scene);
            }
        }

        self.report(connection, &pending, &input, updated.delta, fully_loaded);
        if fully_loaded {
            self.clock.note_loaded_frame();
            self.requests.dispatched.clear();
            self.baker.note_shown_frame();
            self.collect_screenshot(connection)?;
        }
        self.hooks.failed_draw.take().map_or(Ok(()), Err)?;
        Ok(match (updated.ending, fully_loaded) {
            (true, _) => Step::Ended,
            (false, true) => Step::Shown,
            (false, false) => Step::Loading,
        })
    }

    /// Waits for the headset, and locates the eyes. It breaks if there is nothing to draw.
    fn wait(
        &mut self,
        connection: &mut Connection,
    ) -> Result<ControlFlow<Step, PendingFrame>, Error> {
        connection
            .headset
            .apply_desktop_input(self.panels.take_mouse(std::mem::take(&mut self.desktop_input)));
        let wait = connection.headset.wait()?;
        connection.collect_finished(false, &mut self.stats, self.mirror.as_ref())?;
        let should_render = matches!(wait, WaitResult::Frame(timing) if timing.should_render);
        self.connector.stuck_session.check(connection.headset.is_visible(), should_render)?;
        let located = Instant::now();
        if let WaitResult::Frame(timing @ FrameTiming { should_render: true, .. }) = wait
            && let Some(eyes) = connection.headset.locate()?
        {
            return Ok(Continue(PendingFrame { timing, eyes: (eyes, located) }));
        }
        if let WaitResult::Exit = wait {
            return Ok(Break(Step::Ended));
        }
        self.watchdog.note_waiting(match wait {
            WaitResult::Frame(_) if should_render => wait_reason::TRACKING,
            WaitResult::Frame(_) => wait_reason::SHOULD_RENDER,
            _ => wait_reason::SESSION,
        });
        self.clock.interrupt();
        self.sync(connection)?;
        if let WaitResult::Frame(_) = wait {
            connection.skip()?;
        }
        Ok(Break(Step::Waiting))
    }

    fn read_input(&mut self, connection: &mut Connection, eyes: [View; 2]) -> Result<Input, Error> {
        let mut hands = connection.headset.hands()?;
        for (hand, mock) in hands.iter_mut().zip(&self.mock_hands) {
            if mock.is_some() {
                hand.clone_from(mock);
            }
        }
        Ok(Input::new(eyes).with_hands(hands, &mut self.buttons))
    }

    /// Takes the loading indicator away if nothing is left to load, and says whether it did.
    fn remove_indicator(&mut self, connection: &Connection) -> bool {
        let loaded = self.progress().is_none() && connection.renderer.is_fully_loaded();
        self.indicator
            .take_if(|_| loaded)
            .map(|indicator| indicator.remove(&mut self.overlay))
            .is_some()
    }

    /// Reports a drawn frame to the connector, the mirror and the recorder.
    fn report(
        &mut self,
        connection: &mut Connection,
        pending: &PendingFrame,
        input: &Input,
        delta: f64,
        fully_loaded: bool,
    ) {
        self.connector.note_good_frame();
        if self.watchdog.note_frame() {
            log::info!("frames are reaching the headset again");
            self.set_status(&connection.headset.info().name, true);
        }
        if let Some(mirror) = &self.mirror {
            let world = (&mut self.scene, &self.player);
            self.inspector.report(mirror, connection, world, input, pending.timing);
        }
        self.record_replay.end_frame(fully_loaded, connection.headset.info(), |keys| {
            RecordedFrame {
                time: self.clock.time,
                delta,
                period: pending.timing.period,
                origin: self.player.origin,
                eyes: connection.drawn.map_or(pending.eyes.0, |drawn| drawn.eyes),
                hands: input.hands.clone(),
                keys,
                gaze: connection.gaze,
            }
        });
        // Checked here too: a program that uploads in every frame is never fully loaded before drawing.
        self.remove_indicator(connection);
    }

    fn collect_screenshot(&mut self, connection: &mut Connection) -> Result<(), Error> {
        if self.requests.wants_screenshot {
            let taken = connection.take_screenshot(&self.player, &mut self.stats)?;
            let why_not = "the runtime does not let its images be read";
            self.requests.screenshot =
                Some(taken.ok_or_else(|| Error::NoScreenshot(why_not.into())));
            self.requests.wants_screenshot = false;
            self.baker.set_picture_wanted(false);
        }
        Ok(())
    }
}
