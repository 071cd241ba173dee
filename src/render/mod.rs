//! Draws a scene for pairs of eyes. Nothing here knows of OpenXR or of a window.
//!
//! The [`Renderer`] holds what exists once: the scene's copy on the GPU (`resources`), its
//! `lighting`, the `overlay` and the `panels`. A [`RenderView`] (`view`) is a stereo pair with its own targets,
//! culling state and uniforms. It finds what it sees with `visibility`, and draws that in `passes`,
//! with the pipelines of `material`. `interface` is all that the shaders and Rust must agree on.

mod interface;
mod lighting;
mod material;
mod options;
mod overlay;
mod panels;
mod passes;
mod renderer;
mod resources;
mod view;
mod visibility;

#[cfg(feature = "shaders")]
pub use interface::constants;
pub use options::{CullOptions, MemoryLimits, RenderOptions, ToneMap};
#[cfg(feature = "panel")]
pub use passes::LOD_COLORS;
pub use passes::{CustomDraw, Target, VulkanHandles, VulkanPass};
pub(crate) use renderer::RenderError;
pub use renderer::{LightState, Renderer};
pub use view::{
    Cameras, CullCamera, DynamicResolution, EyeLayout, EyePoses, EyeViews, Fovea, FrameStats,
    MonoView,
};
