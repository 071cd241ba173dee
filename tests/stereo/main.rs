//! Stereo from end to end: where pixels land, what wins the depth test, the window and the command.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod command;
mod depth;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
mod markers;
mod overlay;
mod pixels;
mod retained;
#[path = "../rig/mod.rs"]
mod rig;
mod trigonometry;
mod window;
