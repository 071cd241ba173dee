use std::path::PathBuf;

use ash::vk;

use super::ToneMap;

/// Fixed for the life of a [`Renderer`](super::Renderer), but for what its `switch` takes.
#[derive(Clone, Debug)]
pub struct Options {
    /// Of one eye, at most.
    pub size: [u32; 2],
    /// Levels of detail are chosen for pixels of this many to an eye.
    pub detail_size: [u32; 2],
    /// Of the target. Shaders write linear colour, so an 8-bit format must be sRGB.
    pub format: vk::Format,
    /// A count that the device offers.
    pub samples: u32,
    /// Metres.
    pub near: f64,
    pub tone_map: ToneMap,
    /// Multiplies radiance.
    pub exposure: f32,
    /// Leaves what is behind the scene transparent.
    pub see_through: bool,
    pub shadows: bool,
    pub culling: bool,
    pub occlusion: bool,
    pub levels_of_detail: bool,
    pub cache_folder: Option<PathBuf>,
}
