//! [`App`], and one turn of its loop.

mod debugging;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::clock::Clock;
use super::connection::{Connection, Subject};
use super::connector::Connector;
use super::inspector::Inspector;
use super::loader::Loader;
use super::statistics::{Recorder, Stopwatch};
use super::tape::Tape;
use super::watcher::Watcher;
use super::{
    Backend, EnvironmentSource, Error, Frame, Screenshot, Settings, Statistics, Step, surroundings,
};
use crate::headset::{Timing, Wait};
use crate::input::{Event, Input, Moment, Steering};
use crate::mirror::{Mirror, MirrorMode};
use crate::player::Player;
use crate::player::loading_sign::LoadingSign;
use crate::scene::{NodeId, Scene};

/// A scene, and the loop that shows it on a headset.
///
/// The scene outlives the headset: when the runtime or the GPU is lost, the loop waits, connects
/// again and carries on. Dropping the app ends the session properly.
///
/// ```no_run
/// use vergence::{App, Settings, glam::DQuat};
///
/// let mut app = App::new(Settings::default())?;
/// let model = app.open("helmet.glb")?;
/// app.run(|frame| {
///     frame.scene.node_mut(model)?.transform.rotation = DQuat::from_rotation_y(frame.time);
///     Ok(())
/// })?;
/// # Ok::<(), vergence::Error>(())
/// ```
pub struct App {
    settings: Settings,
    scene: Scene,
    player: Player,
    clock: Clock,
    loader: Loader,
    sign: Option<LoadingSign>,
    recorder: Recorder,
    tape: Tape,
    inspector: Inspector,
    events: Vec<Event>,
    steering: Steering,
    buttons: [u8; 2],
    wants_screenshot: bool,
    screenshot: Option<Result<Screenshot, Error>>,
    /// Before the connection, so that it lets go of the device's pictures first.
    mirror: Option<Mirror>,
    connection: Option<Connection>,
    connector: Connector,
}

impl App {
    /// Checks the settings and makes an empty scene. The headset and the window wait for the first
    /// step, so that files can load meanwhile.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        let recorder = Recorder::new();
        settings.validate()?;
        let connector = Connector::new(&settings)?;
        let (mut scene, mut loader) = (Scene::new(), Loader::default());
        loader.watcher = Some(Watcher::default());
        scene.lighting = surroundings::lighting(&settings);
        if let EnvironmentSource::File(path) = &settings.environment {
            loader.open_environment(path.clone())?;
        }
        Ok(Self {
            clock: Clock::new(settings.time),
            settings,
            scene,
            player: Player::default(),
            loader,
            sign: None,
            recorder,
            tape: Tape::default(),
            inspector: Inspector::default(),
            events: Vec::new(),
            steering: Steering::default(),
            buttons: [0; 2],
            wants_screenshot: false,
            screenshot: None,
            mirror: None,
            connection: None,
            connector,
        })
    }

    /// Makes pictures depend on their inputs alone: the clock advances by one display period for
    /// each whole frame, the resolution stays fixed, and files that are saved again do not reload.
    #[must_use]
    pub fn repeatable(mut self) -> Self {
        (self.clock.repeatable, self.loader.watcher) = (true, None);
        self
    }

    /// The scene, to fill or change between steps.
    pub fn scene(&mut self) -> &mut Scene {
        &mut self.scene
    }

    /// Where the viewer stands.
    pub fn player(&mut self) -> &mut Player {
        &mut self.player
    }

    /// Starts loading a glTF file, to be placed as the settings say. The node can be used at once,
    /// and is empty until the model arrives. If that fails, a step gives the error.
    ///
    /// Whenever the file, its buffers or its images are saved again, the model reloads under the
    /// same node. The nodes and materials that came from the old file are then stale.
    pub fn open(&mut self, path: impl AsRef<Path>) -> Result<NodeId, Error> {
        Ok(self.open_together([path])?[0])
    }

    /// Like [`App::open`], for files that keep their places relative to one another. They all
    /// arrive, or none does.
    pub fn open_together(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Vec<NodeId>, Error> {
        let paths = paths.into_iter().map(|path| PathBuf::from(path.as_ref())).collect();
        self.loader.open_models(paths, &self.settings, &mut self.scene)
    }

    /// From 0 to 1, while files are being read.
    pub fn progress(&self) -> Option<f32> {
        self.loader.progress()
    }

    /// Steps until the end, or an error.
    pub fn run(
        &mut self,
        mut update: impl FnMut(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while self.step(&mut update)? != Step::Ended {}
        Ok(())
    }

    /// One turn of the loop: it waits for the headset and, if a frame is wanted, calls `update`
    /// and draws. It comes back promptly while the headset is away.
    pub fn step(
        &mut self,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        // With nobody watching, frames would only slow the loading down.
        let unwatched = self.connector.backend == Backend::Simulated && self.mirror.is_none();
        let brief = unwatched || self.connection.is_none();
        self.loader.collect(&mut self.scene, Duration::from_millis(if brief { 20 } else { 0 }))?;
        if self.hear_from_window() {
            return Ok(Step::Ended);
        }
        self.serve_panel();
        let Some(mut connection) = self.connection.take() else {
            self.scene.settle();
            self.scene.forget_changes();
            return self.connect().map(|()| Step::Waiting);
        };
        if unwatched && self.progress().is_some() {
            self.connection = Some(connection);
            return Ok(Step::Waiting);
        }
        match self.frame(&mut connection, update) {
            Err(error) if !error.is_bad_input() => {
                self.mirror.as_ref().inspect(|mirror| mirror.set_status("disconnecting", false));
                self.connector.left_at = connection.headset.untracked_head().copied();
                drop(connection);
                self.recorder.awaited.clear();
                self.clock.interrupt();
                self.connector.wait_out(error).map(|()| Step::Waiting)
            }
            step => {
                self.connection = Some(connection);
                step
            }
        }
    }

    /// Asks for a picture of the next frame that shows the whole scene.
    pub fn request_screenshot(&mut self) {
        self.wants_screenshot = true;
    }

    /// The picture that was asked for, once a step has shown that frame.
    pub fn take_screenshot(&mut self) -> Result<Screenshot, Error> {
        self.screenshot.take().unwrap_or(Err(Error::NoScreenshot(
            "no frame has shown the whole scene since it was asked for",
        )))
    }

    /// What the frames so far have cost. It waits for the GPU to finish them.
    pub fn statistics(&mut self) -> Statistics {
        if let Some(connection) = &mut self.connection {
            // The next step meets the same error, and can do something about it.
            let _lost = connection.catch_up(true, &mut self.recorder, None);
        }
        self.recorder.statistics()
    }

    /// True if it was closed.
    fn hear_from_window(&mut self) -> bool {
        let Some(mirror) = &mut self.mirror else { return false };
        let requests = mirror.take_requests(&mut self.events);
        self.steering = Steering { pitch: self.steering.pitch, ..requests.steering };
        self.mirror.take_if(|_| requests.close).is_some()
    }

    fn connect(&mut self) -> Result<(), Error> {
        let before = self.connector.status.clone();
        if let Some(headset) = self.connector.connect(self.settings.head)? {
            match Connection::new(self.tape.drive(headset), &self.settings, self.clock.repeatable) {
                Ok(connection) => self.connection = Some(connection),
                Err(error) => self.connector.wait_out(error)?,
            }
        }
        let description = self.connection.as_ref().map(|it| it.headset.description());
        // The setting is used up, so that a window that was closed or refused stays so.
        let mode = std::mem::replace(&mut self.settings.mirror, MirrorMode::Off);
        if mode != MirrorMode::Off {
            let opened = Mirror::open(mode, description.map_or([720, 800], |it| it.size));
            self.mirror = opened.inspect_err(|why| log::info!("no mirror window: {why}")).ok();
        }
        if let Some(description) = description {
            self.inspector.told = "";
            self.recorder.so_far.backend =
                if self.connector.backend == Backend::Simulated { "simulated" } else { "openxr" };
            self.mirror.as_ref().inspect(|mirror| mirror.set_status(&description.name, true));
        } else if !self.connector.status.is_empty() || !before.is_empty() {
            self.mirror.as_ref().inspect(|mirror| mirror.set_status(&self.connector.status, false));
        }
        Ok(())
    }

    fn frame(
        &mut self,
        connection: &mut Connection,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step, Error> {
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

        let mut cpu = Stopwatch::default();
        let (input, (ending, delta)) = cpu.time(|| {
            let input = Input::new(eyes).with_hands(connection.headset.hands()?, &mut self.buttons);
            let ending = self.update(timing, &input, update)?;
            self.sync(connection).map(|()| (input, ending))
        })?;
        // A simulated head that was told to look elsewhere has yet to.
        let loading =
            self.progress().is_some() || self.sign.is_some() || self.steering.pitch.is_some();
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
            let unreadable = Error::NoScreenshot("the runtime does not let its pictures be read");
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

    /// Lets the program, the clips and the loading sign change the scene. It gives whether the
    /// program ends, and the seconds since the frame before.
    fn update(
        &mut self,
        timing: Timing,
        input: &Input,
        update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<(bool, f64), Error> {
        let (mut delta, replayed) = (self.clock.advance(timing), self.tape.cue());
        if let Some(moment) = &replayed {
            self.clock.follow(moment.time);
            delta = moment.delta;
        }
        let mut frame = Frame {
            scene: &mut self.scene,
            player: &mut self.player,
            input,
            events: &self.events,
            opened: &self.loader.opened,
            time: self.clock.time,
            delta,
            paused: self.clock.paused,
            ending: false,
            simulated_pitch: None,
        };
        let updated = update(&mut frame);
        let Frame { paused, ending, simulated_pitch, .. } = frame;
        (self.clock.paused, self.steering.pitch) = (paused, simulated_pitch);
        self.events.clear();
        self.loader.opened.clear();
        updated?;
        // Here, where the frame can still be ended in good order.
        self.player.origin = replayed.map_or(self.player.origin, |it| it.origin).validated()?;
        self.scene.animate(self.clock.time);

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

impl std::fmt::Debug for App {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("App").field("scene", &self.scene).finish_non_exhaustive()
    }
}
