//! The light that all views share: the environment (`ibl`), the baked `light_volume`, and the sun's
//! `shadows` in their `cascades`. The punctual lights are among the scene's `resources`.

mod cascades;
mod ibl;
mod light_volume;
mod shadows;

pub use ibl::Ibl;
pub use light_volume::LightVolume;
pub use shadows::ShadowMaps;
