//! [`Settings`]. `keys` reads and writes each as text, with `choices` and `head` for their values.

mod choices;
mod head;
mod keys;

use std::path::{Path, PathBuf};

use glam::DVec3;

use crate::camera::Pose;
use crate::config::{ConfigError, TomlFile, unknown};
use crate::headset::SimulatedGaze;
use crate::input::Side;
use crate::mirror::MirrorMode;
use crate::player::{ComfortSettings, ControlSettings, Movement, Placement, UpAxis};
use crate::render::{CullOptions, ToneMap};
use crate::scene::Section;
pub use choices::{Backend, EnvironmentSource, Foveation, LightingMode, Optimization};
use keys::{KEYS, Key};

const DEFAULTS: &str = include_str!("../../../config/default.toml");

/// How a scene is shown. Each field's name, with `-` for `_`, is also its key in a settings file,
/// and its flag.
///
/// ```
/// let mut settings = vergence::Settings::default();
/// settings.msaa = 2;
/// settings.set("resolution", "640x480")?;
/// assert_eq!(settings.resolution, Some([640, 480]));
/// # Ok::<(), vergence::ConfigError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// A real headset or the simulated one.
    pub backend: Backend,
    /// The seconds to wait for an installed OpenXR runtime to start, before giving up.
    #[doc(alias = "timeout")]
    pub wait: f64,
    /// The simulated headset: an id or a file, for [`HeadsetGeometry::find`](crate::HeadsetGeometry::find).
    pub headset: String,
    /// Where the simulated head starts, in tracking space.
    pub head: Pose,
    /// Where the scene is put.
    pub placement: Placement,
    /// Multiplies the size of the files shown: 0.001 suits one modelled in millimetres.
    pub scale: f64,
    /// Which axis of the files shown points up.
    pub up: UpAxis,
    /// Whether the back faces of the files shown are drawn, whatever their materials say.
    pub double_sided: bool,
    /// Glob patterns, with `*`, `?` and `[a-z]`. The files' nodes whose names match one are left
    /// out, with their children. [`set`](Self::set) takes one pattern on each line.
    pub hide: Vec<String>,
    /// How the files shown are lit.
    pub lighting: LightingMode,
    /// What the desktop window shows.
    pub mirror: MirrorMode,
    /// Each eye's width and height in pixels; `None` leaves them to the headset.
    pub resolution: Option<[u32; 2]>,
    /// Samples per pixel: 1, 2, 4 or 8.
    pub msaa: u32,
    /// The distance of the near plane, in metres.
    pub near: f64,
    /// An exact sRGB colour behind the scene, in place of the sky and the floor grid.
    pub background: Option<[u8; 3]>,
    /// What surrounds the scene and lights it.
    pub environment: EnvironmentSource,
    /// Whether the sun casts shadows.
    pub shadows: bool,
    /// The curve from the scene's brightness to the display's.
    pub tonemap: ToneMap,
    /// Brightens the image by this many stops; each one doubles the light.
    pub exposure: f32,
    /// The optimisations that are turned off.
    pub disable: Vec<Optimization>,
    /// Holds every animation at this many seconds; `None` lets them play.
    pub time: Option<f64>,
    /// Multiplies each side of the size that the headset recommends, as far as it allows. A
    /// `resolution` overrides it.
    pub render_scale: f64,
    /// Hertz, where the runtime offers a choice; `None` leaves it to the headset.
    pub refresh_rate: Option<f64>,
    /// Shows the real room in place of the sky and the floor grid, where the runtime can.
    pub passthrough: bool,
    /// How the sticks move the viewer.
    pub movement: Movement,
    /// Degrees for each flick of the stick.
    pub snap_turn: f64,
    /// Whether the edge of the view darkens during smooth movement.
    pub vignette: bool,
    /// For someone seated: the metres above the scene's floor to which their eyes are lifted.
    pub seated_height: Option<f64>,
    /// Swaps the jobs of the two sticks.
    pub left_handed: bool,
    /// Whether a squeeze picks up [grabbable](crate::scene::Node::grabbable) nodes.
    pub grab: bool,
    /// Whether controllers and tracked hands are drawn.
    pub draw_hands: bool,
    /// A TOML file whose controller profiles replace those of `config/bindings.toml`.
    pub bindings: Option<PathBuf>,
    /// The MiB of GPU memory to stay within, by reducing textures; `None` asks the device.
    #[doc(alias = "VRAM", alias = "budget")]
    pub gpu_memory: Option<u32>,
    /// Where the picture is sharp.
    pub foveation: Foveation,
    /// From 0 to 1. More makes the sharp part smaller, and the rest coarser.
    pub foveation_strength: f64,
    /// Where the simulated eyes look: degrees to the left of the head's forward, and up. With
    /// `None` they follow the mouse.
    pub gaze: Option<[f64; 2]>,
    /// Whether the menu is open. Once it has been, the menu button opens and closes it. It needs
    /// the `ui` feature.
    pub menu: bool,
    /// What [`Scene::section`](crate::scene::Scene::section) starts as.
    pub section: Option<Section>,
}

impl Settings {
    /// Overrides the settings that a TOML file names. Paths in it are relative to its folder.
    ///
    /// # Errors
    /// If the file cannot be read or anything in it is wrong. The settings are then unchanged.
    pub fn apply_file(&mut self, path: impl AsRef<Path>) -> Result<(), ConfigError> {
        let path = path.as_ref();
        *self = self.clone().with(&TomlFile::read(path)?, path.parent().unwrap_or(path))?;
        Ok(())
    }

    /// Sets one setting from its spelling on the command line. Paths are made absolute.
    ///
    /// # Errors
    /// If there is no such key, or the value does not suit it. The settings are then unchanged.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), ConfigError> {
        let Some(key) = KEYS.iter().find(|known| known.name == key) else {
            return Err(ConfigError::invalid(unknown("setting", key, &key_names())));
        };
        (key.read)(self, value, Path::new(""))
            .map_err(|problem| ConfigError::invalid(format!("`{}`: {problem}", key.name)))
    }

    /// Checks fields that were assigned directly, as [`set`](Self::set) would have. Files that the
    /// settings name are not opened.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn validate(&self) -> Result<(), ConfigError> {
        self.validate_changes(None)
    }

    /// The same, but only for what differs from settings that were valid.
    pub(super) fn validate_changes(&self, before: Option<&Self>) -> Result<(), ConfigError> {
        self.head.validated().map_err(|error| ConfigError::invalid(format!("`head`: {error}")))?;
        // Reading back what would be written keeps each rule in one place.
        let mut copy = self.clone();
        copy.set("hide", &self.hide.join("\n"))?;
        KEYS.iter()
            .filter(|key| !matches!(key.name, "head" | "hide"))
            .filter(|key| before.is_none_or(|before| (key.differs)(self, before)))
            .try_for_each(|key| copy.set(key.name, &key.spelling(self)))
    }

    /// Every setting, as a TOML file that [`apply_file`](Self::apply_file) reads back exactly.
    /// Paths are written absolute, so that the file can be kept anywhere.
    pub fn to_toml(&self) -> String {
        KEYS.iter().map(|key| format!("{} = {}\n", key.name, (key.write)(self))).collect()
    }

    pub(super) fn uses(&self, optimization: Optimization) -> bool {
        !self.disable.contains(&optimization)
    }

    pub(super) fn simulated_gaze(&self) -> SimulatedGaze {
        match (self.gaze.map(|it| it.map(f64::to_radians)), self.foveation) {
            (Some([yaw, pitch]), _) => SimulatedGaze::Held(
                Pose::from_yaw_pitch_roll(DVec3::ZERO, yaw, pitch, 0.0).ray().direction,
            ),
            (None, Foveation::Gaze) => SimulatedGaze::Mouse,
            (None, _) => SimulatedGaze::Untracked,
        }
    }

    pub(super) fn culling(&self) -> CullOptions {
        CullOptions {
            frustum: self.uses(Optimization::Culling),
            occlusion: self.uses(Optimization::Occlusion),
            lods: self.uses(Optimization::Lod),
            clusters: self.uses(Optimization::Clusters),
        }
    }

    pub(super) fn controls(&self) -> ControlSettings {
        let comfort = ComfortSettings {
            movement: self.movement,
            snap_turn: self.snap_turn.to_radians(),
            vignette: self.vignette,
            main_hand: if self.left_handed { Side::Left } else { Side::Right },
            eye_height: self.seated_height,
            near: self.near,
        };
        let true_scale = (self.placement == Placement::Fit).then_some(self.scale);
        ControlSettings {
            comfort,
            grab: self.grab,
            true_scale,
            draw_hands: self.draw_hands,
            face_scene: self.placement != Placement::World,
        }
    }

    fn with(mut self, file: &TomlFile, folder: &Path) -> Result<Self, ConfigError> {
        let mut table = file.parse()?.only(&key_names())?;
        for Key { name, read, .. } in &KEYS {
            let Some(field) = table.take(name) else { continue };
            match *name {
                "head" if field.is_table() => self.head = head::from_table(&field)?,
                // Unquoted, a colour such as 0x102030 would arrive in decimal.
                "background" => {
                    field.text()?;
                    field.read(|text| read(&mut self, text, folder))?;
                }
                // A name may have a comma in it.
                "hide" => field.read_joined("\n", |text| read(&mut self, text, folder))?,
                _ => field.read(|text| read(&mut self, text, folder))?,
            }
        }
        Ok(self)
    }
}

impl Default for Settings {
    /// The settings of `config/default.toml`, which is built in. No file of the user's is read.
    ///
    /// The simulated headset is `quest-3`, or `generic` without the `headsets` feature.
    fn default() -> Self {
        // Only something to write over: the file names every key.
        let blank = Self {
            backend: Backend::Auto,
            wait: 0.0,
            headset: String::new(),
            head: Pose::IDENTITY,
            placement: Placement::World,
            scale: 0.0,
            up: UpAxis::Auto,
            double_sided: false,
            hide: Vec::new(),
            lighting: LightingMode::Auto,
            mirror: MirrorMode::Off,
            resolution: None,
            msaa: 0,
            near: 0.0,
            background: None,
            environment: EnvironmentSource::None,
            shadows: false,
            tonemap: ToneMap::None,
            exposure: 0.0,
            disable: Vec::new(),
            time: None,
            render_scale: 0.0,
            refresh_rate: None,
            passthrough: false,
            movement: Movement::Off,
            snap_turn: 0.0,
            vignette: false,
            seated_height: None,
            left_handed: false,
            grab: false,
            draw_hands: false,
            bindings: None,
            gpu_memory: None,
            foveation: Foveation::Auto,
            foveation_strength: 0.0,
            gaze: None,
            menu: false,
            section: None,
        };
        let text = if cfg!(feature = "headsets") {
            DEFAULTS
        } else {
            &DEFAULTS.replace("\"quest-3\"", "\"generic\"")
        };
        let file = TomlFile::embedded("config/default.toml", text);
        blank.with(&file, Path::new("")).expect("the built-in defaults are valid")
    }
}

fn key_names() -> Vec<&'static str> {
    KEYS.iter().map(|key| key.name).collect()
}
