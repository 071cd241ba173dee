//! Baked light, against closed forms and against rooms that no light can enter.
#![cfg(all(feature = "command", feature = "baked-light"))]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod changes;
mod files;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
mod lamps;
#[path = "../rig/mod.rs"]
mod rig;
mod rooms;
mod transport;
