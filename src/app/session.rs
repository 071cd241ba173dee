//! [`App`], and its loop. `turn` makes each frame.

mod debugging;
mod turn;
mod ways_down;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::clock::Clock;
use super::connection::Connection;
use super::connector::Connector;
use super::inspector::Inspector;
use super::lines::Lines;
use super::loader::Loader;
use super::statistics::Recorder;
use super::tape::Tape;
use super::watcher::Watcher;
use super::{
    Backend, EnvironmentSource, Error, Frame, Screenshot, Settings, Statistics, Step, surroundings,
};
use crate::input::{Event, Hand, Side, Steering};
use crate::mirror::{Mirror, MirrorMode};
use crate::player::loading_sign::LoadingSign;
use crate::player::{Controls, Player};
use crate::scene::{NodeId, Scene};
use ways_down::WaysDown;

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
    pretended: [Option<Hand>; 2],
    controls: Controls,
    lines: Lines,
    wants_screenshot: bool,
    screenshot: Option<Result<Screenshot, Error>>,
    /// Before the connection, so that it lets go of the device's pictures first.
    mirror: Option<Mirror>,
    connection: Option<Connection>,
    connector: Connector,
    ways_down: WaysDown,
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
            controls: Controls::new(settings.preferences()),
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
            pretended: [None, None],
            lines: Lines::default(),
            wants_screenshot: false,
            screenshot: None,
            mirror: None,
            connection: None,
            connector,
            ways_down: WaysDown::default(),
        })
    }

    /// Makes pictures depend on their inputs alone: the clock advances by one display period for
    /// each whole frame, the resolution stays fixed, and files that are saved again do not reload.
    #[must_use]
    pub fn repeatable(mut self) -> Self {
        (self.clock.repeatable, self.loader.watcher) = (true, None);
        self
    }

    /// What is shown.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The scene, to fill or change between steps.
    pub fn scene_mut(&mut self) -> &mut Scene {
        &mut self.scene
    }

    /// Where the viewer stands.
    pub fn player(&self) -> &Player {
        &self.player
    }

    /// The viewer, to move between steps.
    pub fn player_mut(&mut self) -> &mut Player {
        &mut self.player
    }

    /// Puts a hand of your making in place of the headset's, until it is called with `None`. With
    /// it a test can point, squeeze and press buttons.
    pub fn pretend_hand(&mut self, side: Side, hand: Option<Hand>) {
        self.pretended[side as usize] = hand;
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
        (self.wants_screenshot, self.screenshot) = (true, None);
    }

    /// The picture that was asked for, once a step has shown that frame.
    pub fn take_screenshot(&mut self) -> Result<Screenshot, Error> {
        self.screenshot.take().unwrap_or(Err(Error::NoScreenshot(
            "no frame has shown the whole scene since it was asked for".into(),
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
        if self.settings.mirror != MirrorMode::Off {
            // It can take seconds, which must not fall within a session.
            let _said_below = crate::mirror::find_display();
        }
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
}

impl std::fmt::Debug for App {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("App").field("scene", &self.scene).finish_non_exhaustive()
    }
}
