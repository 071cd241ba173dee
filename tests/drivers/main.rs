//! Other drivers than lavapipe as it comes: Mesa's AMD and NVIDIA drivers, which compile and accept
//! everything but draw nothing, and lavapipe with each optional feature turned off.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod fallbacks;
mod frames;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
mod materials;
#[path = "../rig/mod.rs"]
mod rig;
mod shader_statistics;
mod shim;
