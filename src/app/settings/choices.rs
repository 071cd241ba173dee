//! The settings that are a choice among a few words.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::config::{ConfigError, is_path, string_enum, unknown};

/// Where head poses come from and images go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// OpenXR if a runtime has a headset at the start, and the simulated headset otherwise.
    Auto,
    /// OpenXR alone. It waits for an installed runtime for as long as [`wait`](crate::Settings::wait)
    /// says, and for an unplugged headset without limit.
    OpenXr,
    /// The simulated headset, which needs no OpenXR loader.
    Simulated,
}

string_enum!(Backend, "backend", { Auto = "auto", OpenXr = "openxr", Simulated = "simulated" });

/// How surfaces are lit. `docs/lighting.md` compares the modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LightingMode {
    /// With bounced light and shadows from lamps, and with whatever exposure and fill light a scene
    /// needs to look good.
    Auto,
    /// By the sun, the environment and lamps, with no bounced light and no shadows from lamps.
    Direct,
    /// Not at all: the base colours of opened files are shown as they are. It suits scans, whose light is in their
    /// textures.
    Unlit,
    /// Like [`Auto`](Self::Auto), but in the scene's own units: with no light that it did not bring,
    /// and no exposure but the setting.
    Exact,
}

impl LightingMode {
    pub(in crate::app) fn is_baked(self) -> bool {
        cfg!(feature = "baked-light") && matches!(self, Self::Auto | Self::Exact)
    }
}

string_enum!(LightingMode, "lighting", { Auto = "auto", Exact = "exact", Direct = "direct", Unlit = "unlit" });

/// Whether the edge of the view is drawn more coarsely than the part that is looked at.
/// `docs/foveation.md` compares the modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("foveated rendering", "quad views", "eye tracking"))]
pub enum Foveation {
    /// The runtime's own quad views, or else [`Gaze`](Self::Gaze) where the eyes are tracked, or
    /// else nothing.
    Auto,
    /// The whole picture is sharp.
    Off,
    /// It is sharp straight ahead of the head.
    Fixed,
    /// It is sharp where the eyes look. Without eye tracking this is [`Fixed`](Self::Fixed).
    Gaze,
}

string_enum!(Foveation, "foveation", { Auto = "auto", Off = "off", Fixed = "fixed", Gaze = "gaze" });

/// Something done for speed or comfort, which can be turned off to measure it or rule it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Optimization {
    /// Skipping what is outside both eyes' views.
    #[doc(alias = "frustum culling")]
    Culling,
    /// Skipping what is hidden behind other things.
    Occlusion,
    /// Drawing fewer triangles at a distance.
    Lod,
    /// Skipping the pixels that the lenses never show.
    #[doc(alias = "hidden area mesh", alias = "visibility mask")]
    Mask,
    /// Handing depth to the runtime, for its reprojection.
    DepthLayer,
    /// Drawing fewer pixels when frames run late.
    DynamicResolution,
    /// Locating the eyes once more, just before a frame is submitted.
    LateLatching,
    /// Culling a large mesh or a point cloud in small parts, each with its own level of detail.
    #[doc(alias = "meshlets")]
    Clusters,
}

string_enum!(Optimization, "optimisation", {
    Culling = "culling",
    Occlusion = "occlusion",
    Lod = "lod",
    Mask = "mask",
    DepthLayer = "depth-layer",
    DynamicResolution = "dynamic-resolution",
    LateLatching = "late-latching",
    Clusters = "clusters",
});

/// What surrounds the scene and lights it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EnvironmentSource {
    /// The built-in sky.
    Sky,
    /// Nothing: the sun and a flat ambient term remain.
    None,
    /// An equirectangular Radiance `.hdr` image.
    File(PathBuf),
    /// No light at all from outside the scene.
    Black,
}

impl EnvironmentSource {
    /// A bare word that is no file in `folder` is taken for a misspelt keyword.
    pub(super) fn parse(text: &str, folder: &Path) -> Result<Self, String> {
        match text.trim().to_ascii_lowercase().as_str() {
            "sky" => Ok(Self::Sky),
            "none" => Ok(Self::None),
            "black" if !folder.join(text).is_file() => Ok(Self::Black),
            _ if is_path(text, folder) => Ok(Self::File(text.into())),
            _ => Err(unknown("environment", text, &["sky", "none", "black", "FILE.hdr"])),
        }
    }
}

impl fmt::Display for EnvironmentSource {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Sky => formatter.pad("sky"),
            Self::None => formatter.pad("none"),
            Self::Black => formatter.pad("black"),
            Self::File(path) => path.display().fmt(formatter),
        }
    }
}

impl FromStr for EnvironmentSource {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        Self::parse(text, Path::new("")).map_err(ConfigError::invalid)
    }
}
