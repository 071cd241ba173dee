//! Checks performance by counts, never by time, and that no optimisation changes the image.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod allocations;
#[allow(dead_code, reason = "only some of its scenes are needed")]
#[path = "../../benches/frame/scenes.rs"]
mod benchmark;
mod clusters;
mod counts;
mod decals;
mod edits;
mod foveation;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
mod hitches;
mod random_edits;
#[path = "../rig/mod.rs"]
mod rig;
mod runtime;
mod same_image;
mod scenes;
mod thin_parts;
mod transmission;
