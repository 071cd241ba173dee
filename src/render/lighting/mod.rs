//! The light that all views share: the environment's cube maps for image-based lighting (`ibl`), and
//! the sun's cascaded shadow maps (`shadows`). Each writes its part of the frame's uniforms.

mod cascades;
mod ibl;
mod shadows;

pub use ibl::Ibl;
pub use shadows::ShadowMaps;
