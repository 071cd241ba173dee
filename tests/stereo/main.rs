//! Stereo from end to end: where pixels land, what wins the depth test, the window and the command.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod command;
mod depth;
#[cfg(all(feature = "obj", feature = "stl", feature = "ply", feature = "fbx"))]
mod formats;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
mod markers;
#[path = "../model_builder/mod.rs"]
mod model_builder;
mod overlay;
mod pixels;
mod retained;
#[path = "../rig/mod.rs"]
mod rig;
mod trigonometry;
mod window;
