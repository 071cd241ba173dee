use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use vergence::Settings;

use crate::failure::Failure;

pub const KEYS: &str = "\
In the mirror window:
  drag, arrows    look round       W A S D, Q E   move (Shift: faster; Home: back to the start)
  1 to 9          left, right, both, spectator, anaglyph, difference, depth, outside, insets
  M               the menu         Tab            the panel, which lists the other keys
  Space           pause            C V N K        next clip, variant, scene, camera
  T, Z X          teleport, turn   G H, - =, R    grab with each hand, resize, true scale
  Esc             quit             Drop model files on it to open them";

/// What `--disable` takes.
pub fn optimizations() -> Vec<String> {
    vergence::Optimization::ALL.iter().map(ToString::to_string).collect()
}

/// Shows glTF, OBJ, STL, PLY, FBX, LAS and LAZ files on a headset, or on a simulated one.
#[derive(Parser)]
#[command(name = "vergence", version, after_help = KEYS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub show: Show,
    #[command(flatten)]
    pub settings: SettingFlags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Checks the loader, runtime, headset, GPU, display and implicit layers, and says what to do
    Doctor {
        /// As JSON
        #[arg(long)]
        json: bool,
        /// Also draw to the headset for a few seconds, and report its formats, spaces, controllers
        /// and frame timing
        #[arg(long)]
        session: bool,
        /// Save the connected headset's geometry, for --headset
        #[arg(long, value_name = "FILE.toml")]
        save_headset: Option<PathBuf>,
    },
    /// Says what a file holds, and what of it is unsupported
    Info {
        /// A glTF, OBJ, STL, PLY, FBX, LAS or LAZ file
        file: PathBuf,
        /// As JSON
        #[arg(long)]
        json: bool,
    },
    /// Lists the simulated headsets
    Headsets,
    /// Prints the settings in force, as TOML
    Config(Box<SettingFlags>),
    /// Prints a script that completes these commands, flags and values in a shell
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
    /// Prints the manual page, for `man -l -`
    Man,
}

/// The arguments that apply to one run only, and so are not settings.
#[derive(Args)]
pub struct Show {
    /// Model files to show together; with none, the built-in scene
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Exit after this many frames that show the fully loaded scene
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frames: Option<u64>,
    /// Save the last frame: left eye, then right
    #[arg(long, value_name = "FILE.png")]
    pub screenshot: Option<PathBuf>,
    /// Save what the frames cost, at exit
    #[arg(long, value_name = "FILE.json")]
    pub stats: Option<PathBuf>,
    /// Save each frame's time, eyes, hands, buttons and keys
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Play a recording with no runtime, and exit at its end
    #[arg(long, value_name = "FILE")]
    pub replay: Option<PathBuf>,
    #[command(flatten)]
    pub choices: Choices,
}

/// Each is a name, or a number from 0, as `vergence info` lists them.
#[derive(Args, Default)]
#[command(next_help_heading = "Within a file")]
pub struct Choices {
    /// The one animation clip to play, or none
    #[arg(long, value_name = "NAME|N|none", requires = "files")]
    pub clip: Option<String>,
    /// The scene to show
    #[arg(long, value_name = "NAME|N", requires = "files")]
    pub scene: Option<String>,
    /// The material variant to show
    #[arg(long, value_name = "NAME|N", requires = "files")]
    pub variant: Option<String>,
    /// The camera to stand at
    #[arg(long, value_name = "NAME|N", requires = "files")]
    pub camera: Option<String>,
}

/// Each flag is a setting of the same name, and the library reads its value. The lower-case words
/// of a value's name are what a shell completes.
macro_rules! setting_flags {
    ($($(#[$attribute:meta])* $name:ident: $value:literal,)*) => {
        #[derive(Args)]
        #[command(next_help_heading = "Settings (`vergence config` shows their values)")]
        pub struct SettingFlags {
            /// A settings file. It overrides the user's own, and flags override it
            #[arg(long, value_name = "FILE")]
            config: Option<PathBuf>,
            $($(#[$attribute])*
            #[arg(long, value_name = $value, allow_hyphen_values = true)]
            $name: Vec<String>,)*
        }

        impl SettingFlags {
            fn given(&self) -> impl Iterator<Item = (&'static str, &Vec<String>)> {
                [$((stringify!($name), &self.$name)),*].into_iter()
            }
        }
    };
}

setting_flags! {
    /// Auto uses a headset if there is one, and otherwise simulates
    backend: "auto|openxr|simulated",
    /// How long to wait for an installed OpenXR runtime to start
    wait: "SECONDS",
    /// The simulated geometry; `vergence headsets` lists them
    headset: "ID|FILE.toml",
    /// The simulated head, in metres and degrees
    head: "X,Y,Z[,YAW,PITCH,ROLL]",
    /// Auto is true scale, world is as authored, and fit is 2 m across
    placement: "auto|world|fit",
    /// Multiplies the files' size: 0.01 for a file in centimetres. Fit ignores it
    scale: "FACTOR",
    /// The files' up axis. Auto follows the format's own rule
    up: "auto|x|y|z",
    /// On draws back faces, whatever the materials say
    double_sided: "on|off",
    /// Leave out the nodes whose names match this glob, with their children. It may be repeated
    hide: "PATTERN",
    /// Unlit shows base colours as they are, which suits scans
    lighting: "auto|exact|direct|unlit",
    /// What the desktop window shows
    mirror: "off|left|right|both|spectator|anaglyph|difference|depth|outside|insets",
    /// Pixels for each eye
    resolution: "WxH",
    /// Samples for each pixel
    msaa: "1|2|4|8",
    /// The nearest that anything is drawn
    near: "METRES",
    /// That exact colour behind the scene, with no sky or floor
    background: "RRGGBB",
    /// What lights the scene; none leaves the sun and a flat ambient term
    environment: "sky|none|black|FILE.hdr",
    /// The sun's shadows
    shadows: "on|off",
    /// How bright light is fitted to the display
    tonemap: "neutral|aces|agx|none",
    /// Each stop doubles the light
    exposure: "STOPS",
    #[arg(help = format!("Optimisations to turn off: {}", optimizations().join(", ")))]
    disable: "NAME,...",
    /// Hold every animation at this time
    time: "SECONDS",
    /// Multiplies each side of the size that the headset advises
    render_scale: "FACTOR",
    /// The display's rate, where the runtime offers a choice
    refresh_rate: "HZ|auto",
    /// The real room behind the scene, where the runtime can show it
    passthrough: "on|off",
    /// What the sticks do
    movement: "teleport|smooth|off",
    /// The turn for each flick of the stick
    snap_turn: "DEGREES",
    /// Darken the edge of the view during smooth movement
    vignette: "on|off",
    /// Lift a seated viewer's eyes to this height above the scene's floor
    seated_height: "METRES|off",
    /// Swap the jobs of the two sticks
    left_handed: "on|off",
    /// Whether a squeeze picks a model up
    grab: "on|off",
    /// Whether controllers and tracked hands are drawn
    draw_hands: "on|off",
    /// Controller bindings that replace the built-in ones
    bindings: "FILE.toml",
    /// The GPU memory to stay within, in place of what the device reports
    gpu_memory: "MIB|auto",
    /// Draw the edge of the view more coarsely. Auto needs quad views or eye tracking
    foveation: "auto|off|fixed|gaze",
    /// From 0 to 1: more makes the sharp part smaller, and the rest coarser
    foveation_strength: "STRENGTH",
    /// Where the simulated eyes look, in degrees from the head's forward
    gaze: "YAW,PITCH|mouse",
    /// Start with the menu open; --menu=off overrides a settings file
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "on")]
    menu: "on|off",
    /// Cut away all that is on the normal's side of the plane through this point, in world space
    section: "X,Y,Z,NX,NY,NZ|off",
}

impl Arguments {
    /// The defaults, then the user's own file, then `--config`, then the flags. Those can stand on
    /// either side of the word `config`.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut sides = vec![&self.settings];
        if let Some(Command::Config(after)) = &self.command {
            sides.push(after);
        }
        let mut settings = Settings::default();
        let own = dirs::config_dir().map(|folder| folder.join("vergence").join("config.toml"));
        let named = sides.iter().flat_map(|flags| &flags.config);
        for file in own.iter().filter(|file| file.exists()).chain(named) {
            settings.apply_file(file)?;
        }
        for (name, values) in sides.iter().flat_map(|flags| flags.given()) {
            let Some(last) = values.last() else { continue };
            let value = match name {
                "disable" => &values.join(","),
                "hide" => &values.join("\n"),
                _ => last,
            };
            settings.set(&name.replace('_', "-"), value)?;
        }
        Ok(settings)
    }
}
