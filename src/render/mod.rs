//! Draws a scene and two views into one two-layer image.

mod tone_map;

pub use tone_map::ToneMap;
