//! [`App`], and what a program does with it between frames.
//!
//! `step` makes each frame, `update` changes its scene, and `connection` draws and submits it. `connecting` and `connector` get a
//! headset, and get it back when it is lost, with help from `hotplug` and `stuck_session`. The
//! `watchdog` reports the `wait_reason` when frames stop.
//!
//! The rest serve one part of a frame each: the `clock`, the `light`, `foveation`, the
//! program's `frame`, `requests`, `live_settings`, `lines`, `panels` and `hooks`, a section's `caps`,
//! `recording` and `replay`, screenshots (`capture`), and the mirror (`inspector`, `window`).

#[cfg(feature = "section-caps")]
mod caps;
mod capture;
mod clock;
mod connecting;
mod connection;
mod connector;
mod foveation;
mod frame;
mod hooks;
mod hotplug;
mod inspector;
mod light;
mod lines;
mod live_settings;
mod panels;
mod recording;
mod replay;
mod requests;
mod step;
mod stuck_session;
mod update;
mod wait_reason;
mod watchdog;
mod window;

use self::clock::Clock;
use self::connection::Connection;
use self::connector::Connector;
pub use self::frame::{Frame, Step};
use self::hooks::Hooks;
use self::inspector::Inspector;
use self::light::LightIndicator;
use self::lines::Lines;
use self::panels::Panels;
use self::replay::RecordReplay;
use self::requests::Requests;
use self::watchdog::Watchdog;
use super::baking::Baker;
use super::loading::{Loader, LoadingIndicator, Watcher, initial_lighting};
use super::statistics::StatsCollector;
use super::{EnvironmentSource, Error, Settings, Statistics};
use crate::input::{DesktopInput, Event, Hand, Side};
use crate::mirror::{Mirror, MirrorMode};
use crate::player::{Controls, Player};
use crate::scene::Scene;

type Update = Box<dyn FnMut(&mut Frame<'_>) -> Result<(), Error>>;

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
    /// First, so that it stops before the session is shut down.
    watchdog: Watchdog,
    settings: Settings,
    scene: Scene,
    /// What is drawn for the viewer: hands, the teleport arc, the loading indicator and lines.
    overlay: Scene,
    player: Player,
    clock: Clock,
    loader: Loader,
    indicator: Option<LoadingIndicator>,
    baker: Baker,
    light_indicator: LightIndicator,
    stats: StatsCollector,
    record_replay: RecordReplay,
    inspector: Inspector,
    events: Vec<Event>,
    desktop_input: DesktopInput,
    /// Each hand's buttons that were down in the previous frame.
    buttons: [u8; 2],
    mock_hands: [Option<Hand>; 2],
    controls: Controls,
    lines: Lines,
    panels: Panels,
    /// It runs before the program's update.
    pub(super) menu: Option<Update>,
    #[cfg(feature = "section-caps")]
    caps: caps::Caps,
    requests: Requests,
    /// Before the connection, so that it releases the device's images first.
    mirror: Option<Mirror>,
    /// Until the window is opened. One that was closed or refused stays so.
    first_mirror_mode: MirrorMode,
    /// Boxed, or the copies of an app in an unoptimised build would overflow a Windows stack.
    connection: Option<Box<Connection>>,
    connector: Connector,
    hooks: Hooks,
}

impl App {
    /// Checks the settings and makes an empty scene. The headset and the window wait for the first
    /// step, so that files can load meanwhile.
    ///
    /// # Errors
    /// [`Error::Config`] if a setting is out of range, or a headset or bindings file is wrong.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        let stats = StatsCollector::new();
        settings.validate()?;
        let connector = Connector::new(&settings)?;
        let (mut scene, mut loader) = (Scene::new(), Loader::default());
        loader.watcher = Some(Watcher::default());
        (scene.lighting, scene.section) = (initial_lighting(&settings), settings.section);
        if let EnvironmentSource::File(path) = &settings.environment {
            loader.open_environment(path.clone())?;
        }
        let mut app = Self {
            watchdog: Watchdog::default(),
            clock: Clock::new(settings.time),
            controls: Controls::new(settings.controls()),
            baker: Baker::new(settings.lighting),
            light_indicator: LightIndicator::default(),
            first_mirror_mode: settings.mirror,
            settings,
            scene,
            overlay: Scene::new(),
            player: Player::default(),
            loader,
            indicator: None,
            stats,
            record_replay: RecordReplay::default(),
            inspector: Inspector::default(),
            events: Vec::new(),
            desktop_input: DesktopInput::default(),
            buttons: [0; 2],
            mock_hands: [None, None],
            lines: Lines::default(),
            panels: Panels::default(),
            menu: None,
            #[cfg(feature = "section-caps")]
            caps: caps::Caps::default(),
            requests: Requests::default(),
            mirror: None,
            connection: None,
            connector,
            hooks: Hooks::default(),
        };
        app.open_menu_if_set();
        Ok(app)
    }

    /// Makes images depend on their inputs alone: the clock advances by one display period for
    /// each fully loaded frame, the resolution stays fixed, models that are saved again do not reload,
    /// and frames [wait for the light](Self::waiting_for_light).
    ///
    /// On a real headset the clock keeps real time, since somebody is wearing it.
    #[must_use]
    #[doc(alias = "deterministic")]
    pub fn repeatable(mut self) -> Self {
        (self.clock.repeatable, self.loader.watcher) = (true, None);
        self.waiting_for_light()
    }

    /// Makes frames count as [`Step::Loading`] while the light is being baked. Otherwise only a
    /// screenshot waits for that, and the light fades in when it is ready.
    #[must_use]
    pub fn waiting_for_light(mut self) -> Self {
        self.baker.is_awaited = true;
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

    /// Puts a mock hand in place of the headset's, until it is called with `None`. With
    /// it a test can point, squeeze and press buttons.
    #[doc(alias = "mock", alias = "fake_hand", alias = "inject_input")]
    pub fn pretend_hand(&mut self, side: Side, hand: Option<Hand>) {
        self.mock_hands[side as usize] = hand;
    }

    /// From 0 to 1, while files are being read.
    pub fn progress(&self) -> Option<f32> {
        self.loader.progress()
    }

    /// From 0 to 1, while bounced light is being baked.
    pub fn light_progress(&self) -> Option<f32> {
        self.baker.progress()
    }

    /// [Steps](Self::step) until the end, or an error. `update` is called before each frame.
    pub fn run(
        &mut self,
        mut update: impl FnMut(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while self.step(&mut update)? != Step::Ended {}
        Ok(())
    }

    /// What the frames so far have cost. It waits for the GPU to finish them.
    #[doc(alias = "stats", alias = "profiling")]
    pub fn statistics(&mut self) -> Statistics {
        if let Some(connection) = &mut self.connection {
            // The next step meets the same error, and can do something about it.
            let _lost = connection.collect_finished(true, &mut self.stats, None);
        }
        self.stats.statistics()
    }
}

impl std::fmt::Debug for App {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("App").field("scene", &self.scene).finish_non_exhaustive()
    }
}
