//! A scene and two views into one two-layer image. Nothing here knows of OpenXR or of a window.
//!
//! `renderer` is the way in. `cache` keeps the GPU's copy of the scene, and `passes` draws it.

mod arena;
mod blended;
mod cache;
mod counts;
mod culling;
mod draw_list;
mod guests;
mod lights;
mod mask;
mod materials;
mod meshes;
mod objects;
mod occlusion;
mod opaque_picture;
mod options;
mod passes;
mod pipelines;
mod renderer;
mod resolution;
mod samplers;
mod shadows;
mod shapes;
mod sky;
mod table;
mod texels;
mod textures;
mod tone_map;
mod uniforms;
mod uploader;
mod variant;
mod vertices;

mod shaders {
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

pub use counts::FrameStats;
pub use guests::{GuestDraw, VulkanHandles, VulkanPass};
pub use options::Options;
pub use passes::Target;
pub(crate) use renderer::RenderError;
pub use renderer::Renderer;
#[cfg(feature = "panel")]
pub use renderer::outside::LEVEL_COLORS;
pub use renderer::outside::Outside;
pub use resolution::DynamicResolution;
pub use tone_map::ToneMap;
