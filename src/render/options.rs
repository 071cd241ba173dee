use std::path::PathBuf;

use ash::vk;

use crate::config::string_enum;

/// What all the views of a [`Renderer`](super::Renderer) have in common.
#[derive(Clone, Debug)]
pub struct RenderOptions {
    /// LODs are chosen for an eye of this many pixels, whatever size a view is drawn at.
    pub lod_resolution: [u32; 2],
    /// Of the targets. Shaders write linear colour, so an 8-bit format must be sRGB.
    pub format: vk::Format,
    /// An MSAA sample count that the device offers.
    pub samples: u32,
    /// Metres.
    pub near: f64,
    pub tone_map: ToneMap,
    /// Multiplies radiance.
    pub exposure: f32,
    /// Leaves the background transparent.
    pub passthrough: bool,
    pub shadows: bool,
    /// Whether any view is composited with an inset.
    pub foveated: bool,
    /// Whether surfaces can take baked light, and a scene's directional light replaces its sun.
    pub baked_light: bool,
    pub culling: CullOptions,
    pub memory: MemoryLimits,
    pub cache_folder: Option<PathBuf>,
}

/// In bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct MemoryLimits {
    /// In place of the device's budget.
    pub total: Option<u64>,
    /// For the textures alone, once an allocation has failed.
    pub textures: Option<u64>,
}

/// The ways to draw less, which can be turned off between frames.
#[derive(Clone, Copy, Debug)]
pub struct CullOptions {
    pub frustum: bool,
    pub occlusion: bool,
    pub lods: bool,
    pub clusters: bool,
}

/// The curve that fits the scene's brightness into what a display can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral, which keeps base colours true and compresses only highlights.
    Neutral,
    /// A fit of the ACES film curve, with more contrast.
    Aces,
    /// AgX, which fades very bright colours to white.
    Agx,
    /// No curve: whatever is brighter than white is clipped.
    None,
}

string_enum!(ToneMap, "tone map", { Neutral = "neutral", Aces = "aces", Agx = "agx", None = "none" });
